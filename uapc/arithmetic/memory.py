"""What earlier queries have shown. A query is the set of its pieces."""

from __future__ import annotations

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import Effort
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.numbers.algebraic import Irrational

Query = frozenset[Expr]
Pieces = tuple[Expr, ...]
"""A query in its order, which ends with the goal."""

_SHAPES_PER_GOAL = 8
_MODELS_TO_TRY = 32

models: dict[Query, Model] = ex.memo()
spent: dict[Query, float] = ex.memo()
"""The largest budget, in seconds, that did not settle a query."""
tried: dict[Query, Effort] = ex.memo()
"""The largest effort whose attempts in this process did not."""
_cores: dict[Expr, list[Query]] = ex.memo()
"""Each core under that one of its pieces which had the fewest, so that the lists stay short."""
_shrunk: dict[Query, bool] = ex.memo()
_shapes: dict[object, list[frozenset[object]]] = ex.memo()
_recent_models: dict[Model, None] = ex.memo()
"""Those that were last found or of use are at the end."""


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


def shape(piece: Expr) -> object:
    """What `x>0`, `x>=0` and `x=0` have in common."""
    return frozenset(piece.args) if piece.op in ex.RELATIONS else piece


def remember_shape(goal: Expr, core: Query) -> None:
    known = _shapes.setdefault(shape(goal), [])
    known[:] = [frozenset(map(shape, core)), *known[: _SHAPES_PER_GOAL - 1]]


def likely_core(pieces: Pieces) -> Pieces | None:
    """A guess: fewer pieces, with the shapes of those that refuted a goal of this shape."""
    for wanted in _shapes.get(shape(pieces[-1]), ()):
        found = tuple(piece for piece in pieces if shape(piece) in wanted)
        if len(found) < len(pieces) and wanted.issubset(map(shape, found)):
            return found
    return None


def remember_model(model: Model) -> None:
    # Irrational numbers are slow to compute with. Z3's values for a function obey only those of
    # its definitions that its own query had.
    if model.points or Irrational in map(type, model.symbols.values()):
        return
    _recent_models.pop(model, None)
    _recent_models[model] = None
    if len(_recent_models) > _MODELS_TO_TRY:
        del _recent_models[next(iter(_recent_models))]


def recent_models() -> list[Model]:
    """Models of other queries, the latest first. Leaves of one proof often fail alike."""
    return list(reversed(_recent_models))
