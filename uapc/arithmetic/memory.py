"""What earlier queries have shown. A query is the set of its pieces."""

from __future__ import annotations

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model

Query = frozenset[Expr]

models: dict[Query, Model] = ex.memo()
spent: dict[Query, float] = ex.memo()
"""The largest budget, in seconds, that did not settle a query."""
_cores: dict[Expr, list[Query]] = ex.memo()
"""Each core under that one of its pieces which had the fewest, so that the lists stay short."""
_shrunk: dict[Query, bool] = ex.memo()


def remember_core(core: Query, shrunk: bool) -> None:
    """Record pieces that cannot hold together, and whether fewer of them were looked for."""
    if core not in _shrunk:
        rarest = min(
            core, key=lambda piece: (len(_cores.get(piece, ())), -piece.size, piece.serial)
        )
        _cores.setdefault(rarest, []).append(core)
    _shrunk[core] = shrunk or was_shrunk(core)


def was_shrunk(core: Query) -> bool:
    return _shrunk.get(core, False)


def core_within(query: Query) -> Query | None:
    """The smallest known core among the pieces of a query, and of those the oldest."""
    found = [core for piece in query for core in _cores.get(piece, ()) if core <= query]
    return min(found, key=_rank, default=None)


def _rank(core: Query) -> tuple[int, list[int]]:
    return len(core), sorted(piece.serial for piece in core)
