"""The places in a goal that a locator can mean, the likeliest first."""

from __future__ import annotations

from typing import NamedTuple

from uapc.bellerophon.language.folds import View
from uapc.bellerophon.language.likeness import NEARLY, REINDEXED, RESPELLED, is_instance, likeness
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Locator
from uapc.check.terms import ATOMS, ODE, Formula, Func, Node, Pred
from uapc.kernel import Refused, Sequent
from uapc.tactics.shapes import Path, is_modal, part_at, subformulas


class Position(NamedTuple):
    at: int
    path: Path = ()


class IllFormed(Refused):
    """A script asks for something that makes no sense here. `|`, `?` and `*` do not catch it."""


def positions(locator: Locator, sequent: Sequent, reader: Reader, least: float) -> list[Position]:
    """The candidates. A formula other than the quoted one needs a `likeness` of `least`."""
    start = locator.start
    left = start < 0 if isinstance(start, int) else start.startswith("L")
    side = [at for at in sequent.positions() if (at < 0) == left or start == "_"]
    wanted = side[-1] if side and start in ("Rlast", "Llast") else start
    if locator.formula is not None:
        side.sort(key=lambda at: at != wanted)
        return _by_formula(locator, side, sequent, reader, least)
    if isinstance(wanted, str):
        found = ((at, _our_path(sequent[at], locator.path)) for at in side)
        return [Position(at, path) for at, path in found if path is not None]
    path = _our_path(sequent[wanted], locator.path) if wanted in side else None
    if path is None:
        spelled = ".".join(str(index) for index in (wanted, *locator.path))
        raise IllFormed(f"there is no formula at position {spelled}")
    return [Position(wanted, path)]


def exact_positions(
    locator: Locator, sequent: Sequent, reader: Reader, view: View
) -> list[Position]:
    """Those that KeYmaera X finds: no formula stands in for another, and no path enters a fold."""
    found = positions(locator, sequent, reader, REINDEXED)
    if locator.formula is not None and not locator.is_pattern:
        whole = reader.marked(locator.formula)[0]
        found = [position for position in found if sequent[position.at] == whole]
        if isinstance(locator.start, int) or locator.start.endswith("last"):
            fixed = positions(Locator(locator.start), sequent, reader, REINDEXED)
            found = [
                position
                for position in found
                if Position(position.at) in fixed
                and view.shown(sequent[position.at]) == reader.view.shown(whole)
            ]
    return [
        (position)
        for position in found
        if not any(
            view.is_folded(part_at(sequent, position.at, position.path[:length]))
            for length in range(len(position.path))
        )
    ]


def term_path(locator: Locator, position: Position, sequent: Sequent, reader: Reader) -> Path:
    """The rest of a locator's path inside the atom at its position."""
    node = part_at(sequent, *position)
    if not isinstance(node, ATOMS):
        return ()
    marked = reader.marked(locator.formula, locator.is_pattern)[1] if locator.formula else ()
    rest, path = list((marked or locator.path)[len(position.path) :]), []
    while rest:
        index = rest.pop(0)
        if not marked and isinstance(node, Func | Pred):
            # A script sees one argument, made of pairs that are nested to the right.
            while index < len(node.parts) - 1 and rest and rest.pop(0):
                index += 1
        if index >= len(node.parts):
            return ()
        path.append(index)
        node = node.parts[index]
    return tuple(path)


def _our_path(node: Node, path: Path) -> Path | None:
    """In a script, part 1 of an ODE is its domain. A path into a term stops at its atom."""
    ours = []
    for index in path:
        if isinstance(node, ATOMS):
            break
        if isinstance(node, ODE):
            index = len(node.equations) if index == 1 else len(node.parts)
        if index >= len(node.parts):
            return None
        ours.append(index)
        node = node.parts[index]
    return tuple(ours) if isinstance(node, Formula) else None


def _by_formula(
    locator: Locator, side: list[int], sequent: Sequent, reader: Reader, least: float
) -> list[Position]:
    assert locator.formula is not None
    whole, marked = reader.marked(locator.formula, locator.is_pattern)
    inner, part = (), whole
    for index in marked:
        if isinstance(part, ATOMS):
            break
        inner, part = (*inner, index), part.parts[index]  # type: ignore[assignment]
    path = inner or _our_path(whole, locator.path) or ()
    if not inner:
        for index in path:
            part = part.parts[index]
    if exact := [Position(at, path) for at in side if sequent[at] == whole]:
        return exact
    for indices in (True, False) if locator.is_pattern else ():
        if fit := [at for at in side if is_instance(whole, sequent[at], indices)]:
            return [Position(at, path) for at in fit]
    scores = {at: likeness(whole, sequent[at]) for at in side}
    if not path:
        if is_modal(whole):  # releases differ in how they solve an ODE in it
            least = min(least, NEARLY)
        # Among merely similar formulas, only the closest can be the one that is meant.
        least = max(least, min(max(scores.values(), default=0), REINDEXED))
        ranked = [(scores[at], Position(at)) for at in side if scores[at] >= least]
    else:
        ranked = [
            (score + min(scores[at], RESPELLED) * (1.0 if own == path else 0.5), Position(at, own))
            for at in side
            for own, formula in subformulas(sequent[at])
            if type(formula) is type(part) and (score := likeness(part, formula)) >= least
        ]
    return [position for _, position in sorted(ranked, key=lambda item: -item[0])]
