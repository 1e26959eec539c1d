"""What an analysis reports. These hold plain data, so they can go between processes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from uapc.audit.results import WARNING
from uapc.check.terms import Origin
from uapc.runs.results import Run

ASSUMED_KINDS = ("assumption", "test", "domain")
STATEMENT_KINDS = ("assignment", "ode")
KINDS = (*ASSUMED_KINDS, "goal", *STATEMENT_KINDS)
GUARDS = "if"
"""As an ATOM, it names the atoms in the condition of every `if`."""
CLASSES = (*KINDS, GUARDS)
PROGRAM = (*STATEMENT_KINDS, GUARDS)


@dataclass(frozen=True, slots=True)
class Atom:
    """An atom of the problem, of one of the `KINDS`, or a hint, whose kind is its rule.

    A hint that automation made up has no origin.
    """

    label: str
    text: str
    kind: str
    origin: Origin | None
    options: Mapping[str, str] = field(default_factory=dict)
    """Its text at each level that changes it: a form of G, such as `ge` or `term`, or `r`."""
    dual: bool = False
    """Whether it goes by becoming `false`, as under a negation."""
    guard: bool = False
    """Whether it is in the condition of an `if`. Its kind is then `test`."""

    @property
    def shapes_program(self) -> bool:
        """Whether a change to it makes a different model, and not a more general one."""
        return self.guard or self.kind in STATEMENT_KINDS

    @property
    def is_assumed(self) -> bool:
        """Whether the model only assumes less without it."""
        return self.kind in ASSUMED_KINDS and not self.guard


@dataclass(frozen=True, slots=True)
class Mutation:
    label: str
    level: str
    """`id`, `G` or `R`."""
    text: str
    choice: str
    """The level as a key of `Atom.options`, which tells the forms of G apart; or `id`."""

    @property
    def keeps_every_run(self) -> bool:
        """Whether it makes `x:=*` of an assignment, and so a more general model."""
        return self.text.endswith(":=*")


@dataclass(frozen=True, slots=True)
class Alike:
    """The two copies of an atom in `?P; a ++ ?!P; b`, and a text that both can take at once."""

    labels: tuple[str, str]
    text: str


@dataclass(frozen=True, slots=True)
class MutationSet:
    """Levels for the atoms such that every choice at or below them is valid."""

    mutations: tuple[Mutation, ...]
    """The atoms above `id`."""
    fused: tuple[tuple[str, ...], ...]
    """Groups of atoms that must be mutated alike."""
    hints: tuple[Mutation, ...]
    """The level of every hint, in the calculi that report it."""
    formula: str
    certified: bool
    admitted: Mapping[str, frozenset[str]] = field(default_factory=dict, repr=False)
    """For every label, hints too, the levels that instances can take. An exact hint has one."""
    alike: tuple[Alike, ...] = ()
    """These hold all together, in the place of what the set says of their labels."""


@dataclass(frozen=True, slots=True)
class Summary:
    """The atoms that can go in every optimal set, in some but not all, and in none."""

    always: tuple[str, ...]
    sometimes: tuple[str, ...]
    never: tuple[str, ...]
    undecided: tuple[str, ...] = ()
    """Those that the time limit or Z3 left open."""


@dataclass(frozen=True, slots=True)
class OpenLevel:
    """A level that a set may lack only because Z3 gave no answer, or had no time for one."""

    label: str
    level: str
    """`G` or `R`."""
    text: str
    nodes: tuple[int, ...]
    """The leaves of the proof whose questions are open."""


@dataclass(frozen=True, slots=True)
class Reason:
    """Why an atom cannot reach a level."""

    label: str
    cause: str
    """`input`, `rule` or `leaf`; `undecided` if Z3 gave no answer; `none` if it can."""
    message: str
    rule: str | None = None
    node: int | None = None
    path: tuple[tuple[int, str], ...] = ()
    """The nodes from the root to `node`, each with its rule."""
    sequent: str | None = None
    countermodel: Mapping[str, str] | None = None


@dataclass(frozen=True, slots=True)
class ProofNode:
    """A node of the labelled proof. Premises are indices into the list of nodes."""

    rule: str
    sequent: str
    premises: tuple[int, ...]
    output: Mapping[str, str] | None = None
    """The output set, as `id`, `G` or `R` for each label, if the encoding computes it."""
    fused: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class Bound:
    """How far one comparison can be loosened, with the rest of a set applied."""

    label: str
    text: str
    moved: bool
    """False if no looser bound was found, so that `text` is the atom as the set has it."""
    exact: bool
    """Whether Z3 showed that the proof fails for every looser bound."""
    formula: str
    certified: bool


@dataclass(frozen=True, slots=True)
class Finding:
    kind: str
    labels: tuple[str, ...]
    message: str
    severity: str = WARNING
    """`warning`, or `note` for what is true but seldom a mistake."""
    run: Run | None = None
