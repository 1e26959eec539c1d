"""Questions that tactics ask of a formula at every step, answered once for each node."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from uapc.check.terms import (
    ATOMS,
    ODE,
    DifferentialFormula,
    Formula,
    Loop,
    Modality,
    Node,
    mask,
)
from uapc.check.variables import N
from uapc.kernel import Sequent
from uapc.syntax.naming import fresh, without_index

Path = tuple[int, ...]

_MAX_REMEMBERED = 200_000


class _Shape(NamedTuple):
    node: Node
    """Held, so that no other node can take its id."""
    modal: bool
    annotated: int


# By identity, because equality ignores annotations.
_shapes: dict[int, _Shape] = {}


def _shape(node: Node) -> _Shape:
    known = _shapes.get(id(node))
    if known is not None:
        return known
    if isinstance(node, ATOMS):
        return _Shape(node, False, 0)
    modal, annotated = isinstance(node, Modality | DifferentialFormula), 0
    for part in node.parts:
        inner = _shape(part)
        modal, annotated = modal or inner.modal, annotated | inner.annotated
    for invariant in node.invariants if isinstance(node, Loop | ODE) else ():
        annotated |= invariant.names
    if len(_shapes) > _MAX_REMEMBERED:
        _shapes.clear()
    known = _shapes[id(node)] = _Shape(node, modal, annotated)
    return known


def is_modal(formula: Formula) -> bool:
    """Whether a formula has a modality or a differential formula, which arithmetic cannot read."""
    if isinstance(formula, ATOMS):
        return False
    return isinstance(formula, Modality) or _shape(formula).modal


def is_unspecified(node: Node) -> bool:
    """Whether a node has a program without a body, which alone can write every variable."""
    return node.writes < 0


def annotated_variables(node: Node) -> int:
    return _shape(node).annotated


def part_at(sequent: Sequent, at: int, path: Path) -> Any:
    node = sequent[at]
    for index in path:
        node = node.parts[index]
    return node


def subformulas(root: Node) -> Iterator[tuple[Path, Formula]]:
    """The formulas in a tree that a rule can act on, with their paths, in reading order."""
    pending: list[tuple[Path, Node]] = [((), root)]
    while pending:
        path, node = pending.pop()
        if isinstance(node, Formula):
            yield path, node
        if not isinstance(node, (*ATOMS, DifferentialFormula)):
            pending += reversed([((*path, i), part) for i, part in enumerate(node.parts)])


def unused_name(name: str, taken: int) -> str:
    """The name with some index that is not taken. Unlike `fresh`, it lists no variables."""
    if taken < 0:  # beside an unspecified program, no name is unused
        return fresh(name, taken)
    base = without_index(name.rstrip("'"))
    names = (f"{base}_{index}" for index in count(taken.bit_count()))
    return next(new for new in names if not mask(new, new + "'") & taken)


def invented(root: N) -> N:
    """A copy whose atoms have no origins, which marks a hint as ours and not the user's.

    Other nodes keep an origin in a definition, by which scripts see that definition folded.
    """
    done: dict[int, Any] = {}

    def copy(node: Any) -> Any:
        if id(node) not in done:
            parts = [copy(part) for part in node.parts]
            kept = node.origin and node.origin.via and not isinstance(node, ATOMS)
            origin = node.origin if kept else None
            done[id(node)] = type(node)(*node._arguments(parts), origin=origin)
        return done[id(node)]

    result: N = copy(root)
    return result
