"""Everything that a report can say about one entry."""

from __future__ import annotations

from dataclasses import dataclass, field

from uapc.analysis.results import (
    Atom,
    Bound,
    Finding,
    MutationSet,
    OpenLevel,
    ProofNode,
    Reason,
    Summary,
)
from uapc.audit.results import AuditRecord
from uapc.certifying.writing import Rows, document
from uapc.check.terms import Origin
from uapc.errors import InputError
from uapc.kernel import Sequent
from uapc.margins.results import Margin, Together
from uapc.minimizing.results import Minimal
from uapc.runs.results import Run
from uapc.syntax.archive import Entry
from uapc.syntax.warnings import ReadingWarning


@dataclass
class Stats:
    prove_seconds: float = 0.0
    analyze_seconds: float = 0.0
    z3_calls: int = 0


@dataclass
class CrossCheck:
    """What cvc5 says about the distinct arithmetic goals that Z3 closed."""

    agree: int = 0
    no_answer: int = 0
    conflicts: tuple[str, ...] = ()
    """The goals for which cvc5 claims a countermodel."""


@dataclass(frozen=True)
class Explanation:
    """The answer to `why` for one atom."""

    reason: Reason
    weaker: tuple[str, ...]
    """The weaker forms that it can take, although it cannot go."""
    weakenings: tuple[Reason, ...] = ()
    """For each of these forms, in which sets it can."""
    needed_by: str | None = None
    """`model` if there is a run, `proof` if none was found; None if the atom can go."""
    run: Run | None = None
    """It breaks the claim of the model without the atom."""


@dataclass
class EntryResult:
    """It is filled in as the work goes on, so that it is a valid result at any moment."""

    entry: Entry = field(repr=False)
    status: str = "timeout"
    """`proved`, `conditional`, `unproved`, `unsupported`, `timeout` or `error`."""
    message: str | None = None
    proof: str | None = None
    """Which proof was analysed, in words."""
    open_goal: str | None = None
    countermodel: dict[str, str] | None = None
    calculus: str = "tight"
    atoms: tuple[Atom, ...] = ()
    hints: tuple[Atom, ...] = ()
    sets: list[MutationSet] = field(default_factory=list)
    complete: bool = False
    summary: Summary | None = None
    findings: list[Finding] = field(default_factory=list)
    unmet: list[Reason] = field(default_factory=list)
    """Why no set meets the requirements."""
    bounds: dict[int, list[Bound]] = field(default_factory=dict)
    """The loosened comparisons, by the index of their set."""
    reasons: dict[int, dict[str, Reason]] = field(default_factory=dict)
    """Why each atom that stays is needed, by the index of the set and the label."""
    nodes: list[ProofNode] = field(default_factory=list)
    stats: Stats = field(default_factory=Stats)
    stopped: str | None = None
    """Why work was left undone: `limit`, `time`, `undecided`, `interrupted` or `crash`."""
    input_error: InputError | None = None
    """Set if the status is `error` because of the file or the options."""
    cross_check: CrossCheck | None = None
    explanations: list[Explanation] = field(default_factory=list)
    warnings: tuple[ReadingWarning, ...] = ()
    """What was read leniently."""
    counterexample: Run | None = None
    """A run that shows an unproved entry to be false."""
    script: str | None = None
    """How much of a script the proof is: `as-written`, `repaired`, only its `hints`, or None."""
    assumed_goals: tuple[Sequent, ...] = field(default=(), repr=False)
    legacy: bool = field(default=False, kw_only=True)
    """Whether the script needed the tactics of uapc's first release, which KeYmaera X lacks."""

    @property
    def assumed(self) -> list[str]:
        """The arithmetic goals on which a `conditional` result rests."""
        return [str(goal) for goal in self.assumed_goals]

    @property
    def has_proof(self) -> bool:
        """Whether there is a proof to analyse, if only a conditional one."""
        return self.status in ("proved", "conditional")

    minimal: Minimal | None = None
    """What `minimize` has found."""
    undecided: tuple[OpenLevel, ...] = ()
    """The levels that a set may lack only because Z3 gave no answer."""
    margins: tuple[Margin, ...] | None = None
    """What `margins` has found."""
    together: Together | None = None
    certificate_rows: list[Rows] = field(default_factory=list, repr=False)

    @property
    def certificate(self) -> str | None:
        """The JSON that `uapc check` accepts, if it was asked for and there is a proof."""
        rows = [row for part in self.certificate_rows for row in part]
        return document(self.name, rows) if rows and self.has_proof else None

    audits: list[AuditRecord] = field(default_factory=list)
    """Which audits were run, and what came of each."""

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def origin(self) -> Origin:
        return self.entry.origin

    @property
    def proved(self) -> bool:
        return self.status == "proved"
