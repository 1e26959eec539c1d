"""Expressions as plain data, so that another process can build the same ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr


class Packed(NamedTuple):
    nodes: list[tuple[str, Any, list[int]]]
    """The operator, the head and the positions of the arguments, which come earlier."""
    roots: list[int]


def pack(roots: Sequence[Expr]) -> Packed:
    # An expression is made after its arguments, so its serial number is higher.
    nodes = sorted({node for root in roots for node in ex.nodes(root)}, key=lambda n: n.serial)
    position = {node: index for index, node in enumerate(nodes)}
    return Packed(
        [(node.op, node.head, [position[arg] for arg in node.args]) for node in nodes],
        [position[root] for root in roots],
    )


def unpack(packed: Packed) -> list[Expr]:
    made: list[Expr] = []
    for op, head, args in packed.nodes:
        made.append(ex.make(op, head, *(made[index] for index in args)))
    return [made[index] for index in packed.roots]
