"""Ways to decide the pieces of a query with one or more checks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from uapc.arithmetic import engines, opaque_terms
from uapc.arithmetic.engines import Engine, Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import DEFAULT, Model
from uapc.arithmetic.strategies import instances, relaxations
from uapc.arithmetic.strategies.truth import satisfies
from uapc.arithmetic.translation import Arbitrary

Strategy = Callable[[Sequence[Expr]], Outcome]
"""It goes to a solver worker, so it has to pickle: no closure will do."""


def direct(engine: Engine, way: Arbitrary = Arbitrary.FREE, track: bool = False) -> Strategy:
    return partial(engines.check, engine=engine, way=way, track=track)


def with_core(engine: Engine) -> Strategy:
    """Ask which pieces were needed. Tactics only pass that along, so it is checked once more."""
    return partial(_with_core, engine)


def _with_core(engine: Engine, pieces: Sequence[Expr]) -> Outcome:
    outcome = engines.check(pieces, engine, track=True)
    if isinstance(outcome, frozenset) and len(outcome) < len(pieces):
        confirmed = on_slice(direct(engine), pieces, sorted(outcome))
        return outcome if isinstance(confirmed, frozenset) else frozenset(range(len(pieces)))
    return outcome


def on_slice(strategy: Strategy, pieces: Sequence[Expr], positions: Sequence[int]) -> Outcome:
    """Decide some of the pieces. A model is one of those alone."""
    outcome = strategy([pieces[position] for position in positions])
    return frozenset(positions[i] for i in outcome) if isinstance(outcome, frozenset) else outcome


def cleared(strategy: Strategy) -> Strategy:
    """Decide the pieces without their denominators; with them if a model makes one zero."""
    return partial(_cleared, strategy)


def _cleared(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    weaker = [relaxations.clear_denominators(piece) for piece in pieces]
    return _relaxed(strategy, weaker, pieces, after_misfit=strategy)


def instantiated(strategy: Strategy) -> Strategy:
    """Decide the pieces with the instances of each universal at the bounds of its variable."""
    return partial(_instantiated, strategy)


def _instantiated(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    return _relaxed(strategy, [instances.at_bounds(piece) for piece in pieces], pieces)


def matched(strategy: Strategy) -> Strategy:
    """Decide the pieces with the instances that match their other terms, if there are such."""
    return partial(_matched, strategy)


def _matched(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    weaker = instances.at_matches(pieces)
    if weaker == [instances.at_bounds(piece) for piece in pieces]:
        return None
    return _relaxed(strategy, weaker, pieces)


def _relaxed(
    strategy: Strategy,
    weaker: Sequence[Expr],
    pieces: Sequence[Expr],
    after_misfit: Strategy | None = None,
) -> Outcome:
    outcome = strategy(weaker)
    if not isinstance(outcome, Model):
        return outcome
    changed = (piece for piece, used in zip(pieces, weaker, strict=True) if used is not piece)
    if all(satisfies(outcome, piece) for piece in changed):
        return completed(outcome, pieces)
    return after_misfit(pieces) if after_misfit else None


def linearised(strategy: Strategy) -> Strategy:
    """Refute the pieces, which have no quantifier, by linear reasoning alone."""
    return partial(_linearised, strategy)


def _linearised(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    return _refuting(strategy, [relaxations.linearise(piece) for piece in pieces])


def abbreviated(strategy: Strategy) -> Strategy:
    """Refute the pieces with a symbol for each large term that they repeat."""
    return partial(_abbreviated, strategy)


def _abbreviated(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    shorter = relaxations.abbreviate(pieces)
    return _refuting(strategy, shorter) if shorter != list(pieces) else None


def refuting(strategy: Strategy) -> Strategy:
    """Take no model from a strategy."""
    return partial(_refuting, strategy)


def _refuting(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    outcome = strategy(pieces)
    return None if isinstance(outcome, Model) else outcome


def growing(strategy: Strategy) -> Strategy:
    """Start from the last piece, usually the goal, and add one that the model breaks each time.

    Cheap pieces that share a symbol with the slice come first, so most of the irrelevant
    assumptions never reach Z3.
    """
    return partial(_growing, strategy)


def _growing(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    chosen, reached = [len(pieces) - 1], pieces[-1].symbols
    others = sorted(range(len(pieces) - 1), key=lambda position: _cost(pieces[position]))
    while True:
        outcome = on_slice(strategy, pieces, sorted(chosen))
        if not isinstance(outcome, Model):
            return outcome
        near = [i for i in others if pieces[i].symbols & reached]
        broken = next((i for i in near + others if not satisfies(outcome, pieces[i])), None)
        if broken is None:
            return completed(outcome, pieces)
        others.remove(broken)
        chosen.append(broken)
        reached |= pieces[broken].symbols


def within_goal(strategy: Strategy) -> Strategy:
    """Use only the pieces that have no symbol but those of the last one."""
    return partial(_within_goal, strategy)


def _within_goal(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    near = [i for i, piece in enumerate(pieces) if not piece.symbols & ~pieces[-1].symbols]
    outcome = on_slice(strategy, pieces, near) if len(near) < len(pieces) else None
    return None if isinstance(outcome, Model) else outcome


def first_of(*strategies: Strategy) -> Strategy:
    return partial(_first_of, strategies)


def _first_of(strategies: Sequence[Strategy], pieces: Sequence[Expr]) -> Outcome:
    outcomes = (strategy(pieces) for strategy in strategies)
    return next((outcome for outcome in outcomes if outcome is not None), None)


def _cost(piece: Expr) -> tuple[int, int, int]:
    return piece.height, piece.degree, piece.size


def completed(model: Model, pieces: Sequence[Expr]) -> Model:
    """The same interpretation, listing also the symbols that Z3 did not see."""
    for piece in pieces:
        for leaf in engines.leaves(piece):
            model.symbols.setdefault(leaf.head, DEFAULT)
    return model


def restricted(model: Model, pieces: Sequence[Expr]) -> Model:
    """An interpretation that agrees with a model on some pieces, and lists only what they have."""
    heads = (leaf.head for piece in pieces for leaf in engines.leaves(piece))
    symbols = {head: model.symbols.get(head, DEFAULT) for head in heads}
    arbitrary = any(term.op != "max" for term in opaque_terms.inside(pieces))
    return Model(symbols, model.points, model.total) if arbitrary else Model(symbols, {})
