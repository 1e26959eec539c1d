"""The formulas that `using` leaves visible."""

from __future__ import annotations

from dataclasses import replace

from uapc.bellerophon.language.folds import View
from uapc.bellerophon.language.likeness import REINDEXED, likeness, spelling
from uapc.bellerophon.language.locators import Position
from uapc.bellerophon.language.trees import Call, Locator
from uapc.check.terms import Formula, conjuncts
from uapc.kernel import Refused, Sequent


def listed(sequent: Sequent, formulas: list[Formula]) -> tuple[int, ...]:
    """The positions of some formulas. In our goal, one may be respelled or split."""
    keep = {at for at in sequent.positions() if sequent[at] in formulas}
    missing = [formula for formula in formulas if formula not in sequent.left + sequent.right]
    parts = {spelling(part) for formula in missing for part in conjuncts(formula)}
    spelled = {at: spelling(sequent[at]) for at in sequent.positions()} if missing else {}
    keep.update(at for at, symbols in spelled.items() if symbols in parts)
    for formula in missing:
        symbols = spelling(formula)
        same = [at for at in spelled if spelled[at] == symbols]
        keep.update(same or (at for at in spelled if likeness(formula, sequent[at]) >= REINDEXED))
    return tuple(sorted(keep, key=abs))


def exactly_listed(
    sequent: Sequent, formulas: list[Formula], view: View, as_written: View
) -> tuple[int, ...]:
    """The positions of some formulas, each of which the goal must have, folded alike."""
    shown = {at: view.shown(sequent[at]) for at in sequent.positions()}
    wanted = [as_written.shown(formula) for formula in formulas]
    for formula in wanted:
        if formula not in shown.values():
            raise Refused(f"the goal has no formula {as_written.text(formula)}")
    return tuple(sorted((at for at in shown if shown[at] in wanted), key=abs))


def with_targets(
    call: Call, targets: tuple[Position, ...], keep: tuple[int, ...]
) -> tuple[Call, tuple[int, ...]]:
    """Keep the targets of a call too, and give it the positions that they have among the kept."""
    keep = tuple(sorted({*keep, *(target.at for target in targets)}, key=abs))
    moved = []
    for at, path in targets:
        rank = [other for other in keep if (other > 0) == (at > 0)].index(at) + 1
        moved.append(Locator(rank if at > 0 else -rank, path))
    return replace(call, locators=tuple(moved)), keep
