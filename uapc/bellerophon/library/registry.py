"""The table of tactics, and what one of them is given when a script calls it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.locators import Position
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Quoted
from uapc.check.terms import Formula, Term
from uapc.kernel import Goal, Step
from uapc.syntax.archive import Entry
from uapc.tactics.shapes import Path, part_at

Results = Sequence[Goal | Task]


@dataclass(frozen=True)
class Lemma:
    entry: Entry
    steps: tuple[Step, ...]


Lookup = Callable[[str], Lemma | None]
"""Gives the lemma of a name; None if there is none. It refuses one that is not proved."""


@dataclass(frozen=True)
class Use:
    goal: Goal
    positions: tuple[Position, ...]
    strings: tuple[Quoted, ...]
    reader: Reader
    lemma: Lookup
    run: Callable[[Quoted, Task], list[Task]]
    """Runs the script that a string holds."""
    view: View = EXPANDED
    strict: bool = False
    """Whether to do only what KeYmaera X would."""
    term_path: Path = ()
    """Where the position goes on inside its atom, through `Node.parts`."""
    next_tactic: str | None = None
    """The one that follows in the script, which tells what goal the script expects."""

    @property
    def visible(self) -> list[int]:
        """The positions of the formulas that `using` has not masked."""
        sequent = self.goal.sequent
        return [at for at in sequent.positions() if not self.view.is_masked(sequent[at])]

    @property
    def at(self) -> int:
        return self.positions[0].at

    @property
    def path(self) -> Path:
        return self.positions[0].path

    @property
    def target(self) -> Any:
        """The formula at the position."""
        return part_at(self.goal.sequent, self.at, self.path)

    def has(self, index: int) -> bool:
        return index < len(self.strings)

    def text(self, index: int) -> str:
        return self.strings[index].text.strip()

    def formula(self, index: int = 0) -> Formula:
        return self.reader.formula(self.strings[index])

    def term(self, index: int = 0) -> Term:
        return self.reader.term(self.strings[index])

    def variable(self, index: int = 0) -> str:
        return self.reader.variable(self.strings[index])

    def apply(self, step: Step) -> tuple[Goal, ...]:
        return self.goal.apply(step)


Run = Callable[[Use], Results]


@dataclass(frozen=True)
class Tactic:
    run: Run
    strings: tuple[int, int]
    """The least and the greatest number of quoted arguments."""
    sides: str
    """For each position its side: L, R, or _ for either. One that a script leaves out is sought."""
    inner: bool
    """Whether a position may lie inside a formula."""
    closes: bool
    """Whether it sets out to close its goal, so that `using` can drop formulas for good."""
    dispensable: bool
    """Whether it is skipped if the goal lacks the formula that its locator quotes."""
    drops: bool
    """Whether it removes a formula. A merely similar one must then not be taken for it."""


_Run = TypeVar("_Run", bound=Run)

TACTICS: dict[str, Tactic] = {}

DECOMPOSING = frozenset(
    {
        rule + side
        for rule in ("imply", "equiv", "and", "or", "not", "all", "exists")
        for side in "LR"
    }
    | {rule + kind for rule in ("compose", "choice", "test", "assign", "random") for kind in "bd"}
    | {"assignEquality", "assignbeq", "Dassignb", "iterateb", "iterated", "step", "stepAt"}
)
"""The tactics that take the outermost symbol of a formula or of its program apart."""
SILENT = frozenset(
    {"nil", "skip", "todo", "done", "print", "debug", "label", "useSolver", "pending"}
    | {"expand", "expandAllDefs"}
)
"""The tactics that add no step to a proof."""


def tactic(
    names: str,
    at: str = "",
    strings: int | tuple[int, int] = 0,
    *,
    inner: bool = False,
    closes: bool = False,
    dispensable: bool = False,
    drops: bool = False,
) -> Callable[[_Run], _Run]:
    """Enter a function under each of some names, which blanks separate."""
    counts = (strings, strings) if isinstance(strings, int) else strings

    def register(run: _Run) -> _Run:
        for name in names.split():
            TACTICS[name] = Tactic(run, counts, at, inner, closes, dispensable, drops)
        return run

    return register
