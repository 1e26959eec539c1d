"""Splitting a query into parts that share no symbol, and joining their models."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import opaque_terms
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model


def split(pieces: Sequence[Expr]) -> list[list[int]]:
    """The positions of the pieces in each part. The last part has the last piece."""
    parts: dict[int, list[int]] = {}
    for position, piece in enumerate(pieces):
        # All arbitrary functions stay in one part, whose model alone interprets them. `UNKNOWN`
        # is in no piece, so its bit is free to say that.
        arbitrary = piece.opaque and any(term.op != "max" for term in opaque_terms.inside([piece]))
        symbols = piece.symbols | (ex.UNKNOWN.symbols if arbitrary else 0)
        members = [position]
        for other in [other for other in parts if other & symbols or other == symbols]:
            symbols |= other
            members += parts.pop(other)
        parts[symbols] = members
    return [sorted(members) for members in parts.values()]


def join(models: Sequence[Model]) -> Model:
    return Model(
        {head: value for model in models for head, value in model.symbols.items()},
        {point: value for model in models for point, value in model.points.items()},
        all(model.total for model in models),
    )
