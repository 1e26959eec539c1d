"""What the user asks of an analysis, and how an ATOM in an option picks out atoms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from uapc.analysis.results import GUARDS, KINDS, PROGRAM, Atom
from uapc.errors import InputError
from uapc.syntax.parser import parse_equations, parse_formula, parse_program
from uapc.syntax.printer import show
from uapc.syntax.scope import Scope
from uapc.syntax.source import printable

CALCULI = ("tight", "uapc", "plus", "diag")
ENGINES = ("clingo", "datalog")
COMPOSITIONS = ("lexicographic", "pareto")
_NEAREST = 5


@dataclass(frozen=True)
class Options:
    """An ATOM is a label, the text of an atom, a kind, or `if` for the conditions of `if`."""

    calculus: str = "tight"
    keep: tuple[str, ...] = ()
    """ATOMs that stay as they are."""
    cap: tuple[tuple[str, str], ...] = ()
    """ATOMs with the highest level that they may take: `id`, `G` or `R`."""
    generalize: tuple[tuple[str, str], ...] = ()
    """ATOMs with the term that G gives them."""
    open_goals: bool = False
    require: tuple[tuple[str, str], ...] = ()
    """ATOMs with the level that they must reach: `G` or `R`."""
    most_removals: bool = False
    weights: tuple[tuple[str, int], ...] = ()
    """ATOMs with what their removal is worth. Only the heaviest sets are then given."""
    encoding: str | None = None
    """A name in `encodings/`, or the path of a program. The default depends on the calculus."""
    rules: str | None = None
    """A folder to use in place of `rules/`."""
    clingo: tuple[str, ...] = ()
    engine: str = "clingo"
    levels: tuple[str, ...] = ()
    """Levels to turn on, among those that the rules declare optional, such as `ne` and `any`."""
    preferences: tuple[str, ...] = ()
    """Names in `encodings/preferences/`, or paths of programs. The most important comes first."""
    compose: str = "lexicographic"
    """How several preferences make one."""
    keep_program: bool = False
    """Short for keeping `assignment`, `ode` and `if`."""

    def __post_init__(self) -> None:
        # One string for a list of them, or a dictionary for pairs, can mean only one thing.
        lists = ("keep", "clingo", "levels", "preferences")
        for name in (*lists, "cap", "generalize", "require", "weights"):
            given = getattr(self, name)
            if isinstance(given, str) and name not in lists:
                raise TypeError(f"{name} takes pairs of an ATOM and a value")
            items = given.items() if isinstance(given, Mapping) else given
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(items))
        if self.keep_program:
            object.__setattr__(self, "keep", tuple(dict.fromkeys((*self.keep, *PROGRAM))))
        checks: list[tuple[str, Iterable[str], Sequence[str]]] = [
            ("calculus", [self.calculus], CALCULI),
            ("engine", [self.engine], ENGINES),
            ("composition", [self.compose], COMPOSITIONS),
            ("level", [level for _, level in self.cap], ("id", "G", "R")),
            ("required level", [level for _, level in self.require], ("G", "R")),
        ]
        for what, values, allowed in checks:
            for value in values:
                if value not in allowed:
                    listed = ", ".join(allowed)
                    raise InputError(printable(f'the {what} "{value}" is not one of {listed}'))
        if any(not 0 <= weight <= 100_000 for _, weight in self.weights):
            raise InputError("a weight must be a whole number from 0 to 100000")

    def selectors(self) -> list[str]:
        pairs = (*self.cap, *self.generalize, *self.require, *self.weights)
        return [*self.keep, *(selector for selector, _ in pairs)]


def is_hint_label(selector: str) -> bool:
    return re.fullmatch(r"h\d+", selector.strip()) is not None


def _spellings(text: str, scope: Scope | None) -> set[str]:
    """The ways in which the printer could write what the user typed."""
    found = {text.rstrip(";")}
    for read in (
        lambda: parse_formula(text, scope),
        lambda: parse_program(text.rstrip(";") + ";", scope),
        lambda: parse_equations(text, scope)[0],
    ):
        try:
            found.add(show(read()).rstrip(";"))
        except InputError:
            continue
    return found


def select(selector: str, atoms: Sequence[Atom], scope: Scope | None = None) -> list[Atom]:
    """The atoms that an ATOM names, which may be none. Only a label names a hint."""
    selector = selector.strip()
    if re.fullmatch(r"[ah]\d+", selector):
        return [atom for atom in atoms if atom.label == selector]
    if selector == GUARDS:
        return [atom for atom in atoms if atom.guard]
    if selector in KINDS:
        return [atom for atom in atoms if atom.kind == selector]
    spellings = _spellings(selector, scope)
    return [atom for atom in atoms if atom.text in spellings and atom.kind in KINDS]


def nearest(selector: str, atoms: Sequence[Atom]) -> str:
    """The atoms that the user most likely meant, for an error message."""
    numbered = re.fullmatch(r"([a-zA-Z])(\d{1,9})", selector.strip())
    if numbered:
        letter, number = numbered[1], int(numbered[2])
        close = sorted(atoms, key=lambda a: (a.label[0] != letter, abs(int(a.label[1:]) - number)))
    else:
        texts = get_close_matches(selector, [atom.text for atom in atoms], _NEAREST, cutoff=0)
        close = [atom for text in texts for atom in atoms if atom.text == text]
    listed = list(dict.fromkeys(f"{atom.label} ({atom.text})" for atom in close))[:_NEAREST]
    return f"the nearest are {', '.join(listed)}" if listed else "there are no atoms"


def no_such_atom(selector: str, atoms: Sequence[Atom]) -> InputError:
    return InputError(printable(f'there is no atom "{selector}"; {nearest(selector, atoms)}'))
