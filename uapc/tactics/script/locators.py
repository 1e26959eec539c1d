"""The places in a goal that a locator can mean, the likeliest first."""

from __future__ import annotations

from typing import NamedTuple

from uapc.kernel import Refused, Sequent
from uapc.syntax.trees import ATOMS, ODE, Formula, Node
from uapc.tactics.script.likeness import RESPELLED, is_instance, likeness
from uapc.tactics.script.reader import Reader
from uapc.tactics.script.trees import Locator
from uapc.tactics.shapes import Path, subformulas


class Position(NamedTuple):
    at: int
    path: Path = ()


class IllFormed(Refused):
    """A script asks for something that makes no sense here. `|`, `?` and `*` do not catch it."""


def positions(locator: Locator, sequent: Sequent, reader: Reader, least: float) -> list[Position]:
    """`least` is the likeness that a formula needs to stand in for the one that is quoted."""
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
    whole, marked = reader.marked(locator.formula)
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
    if locator.is_pattern and (fit := [at for at in side if is_instance(whole, sequent[at])]):
        return [Position(at, path) for at in fit]
    scores = {at: likeness(whole, sequent[at]) for at in side}
    if not path:
        ranked = [(scores[at], Position(at)) for at in side if scores[at] >= least]
    else:
        ranked = [
            (score + min(scores[at], RESPELLED) * (1.0 if own == path else 0.5), Position(at, own))
            for at in side
            for own, formula in subformulas(sequent[at])
            if type(formula) is type(part) and (score := likeness(part, formula)) >= least
        ]
    return [position for _, position in sorted(ranked, key=lambda item: -item[0])]
