"""The attempts that a query gets in this process, under limits on Z3's own count of steps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce
from operator import or_

from uapc.arithmetic import opaque_terms
from uapc.arithmetic.answers import Effort
from uapc.arithmetic.engines import CLASSIC, NLQSAT, NLSAT, SMT, SUBSTITUTING, Engine, Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.strategies.coefficients import with_fixed_coefficients
from uapc.arithmetic.strategies.combinators import (
    Strategy,
    abbreviated,
    cleared,
    direct,
    first_of,
    growing,
    instantiated,
    linearised,
    matched,
    refuting,
    with_core,
)
from uapc.arithmetic.strategies.guessing import guessing
from uapc.arithmetic.strategies.idle import with_idle_quantifiers
from uapc.arithmetic.strategies.peeling import peeled
from uapc.arithmetic.strategies.squares import quantifying_squares
from uapc.arithmetic.strategies.substitution import substituting

_LINEAR = direct(SMT.using(rlimit=300_000), track=True)
_ELIMINATION = Engine(("simplify", "fm", "smt")).using(rlimit=300_000)
_LONG = 150
"""On a longer chain such as `x<y, y<z`, the simplex method can take cubic time."""
_SMALL, _LARGE = 300, 700
"""Sizes of a query with quantifiers: nlqsat can take a small one, and a large one has few tries."""
_NLSAT = NLSAT.briefly()
_CLASSIC = CLASSIC.using(variable_ordering_strategy=4).briefly()
_SUBSTITUTING = SUBSTITUTING.using(rlimit=60_000, timeout=200)
_FOR_CORE = SUBSTITUTING.briefly()
_NLQSAT = NLQSAT.briefly()


def is_linear(pieces: Sequence[Expr]) -> bool:
    return all(piece.degree <= 1 and not piece.height for piece in pieces)


def has_few_symbols(pieces: Sequence[Expr]) -> bool:
    return reduce(or_, (piece.symbols for piece in pieces), 0).bit_count() <= 3


def has_quotients(pieces: Sequence[Expr]) -> bool:
    return any(term.op == "/" for term in opaque_terms.inside(pieces))


def is_small(pieces: Sequence[Expr]) -> bool:
    """Whether Z3 can be relied on to stop at its limits."""
    size, opaque = sum(piece.size for piece in pieces), opaque_terms.inside(pieces)
    if len(opaque) > 50:  # each pair of them may need a congruence
        return False
    if is_linear(pieces):
        return size <= 50_000
    # The degree of a maximum counts that of its arguments, though Z3 sees it as an unknown.
    # So does that of a quotient.
    mild = has_few_symbols(pieces) or any(term.op == "max" for term in opaque)
    highest = 12 if mild else 8 if has_quotients(pieces) else 6
    return size <= 2000 and all(piece.degree <= highest for piece in pieces)


def attempt(pieces: Sequence[Expr], effort: Effort, small_core: bool) -> Outcome:
    """What one effort adds to those below it; nothing where Z3 might not stop in time."""
    if not is_small(pieces):
        return None
    if not any(piece.height for piece in pieces):
        return _ground(effort, small_core, pieces)
    size = sum(piece.size for piece in pieces)
    return first_of(*_quantified(effort, small_core, size, has_quotients(pieces)))(pieces)


def _quantified(effort: Effort, small_core: bool, size: int, quotients: bool) -> list[Strategy]:
    if effort is Effort.FULL:
        briefly, fully = (partial(_ground, one, small_core) for one in (Effort.BRIEF, effort))
        return [instantiated(first_of(briefly, fully)), matched(briefly)]
    # Each of these gets one check of its instances, or a question without an answer takes long.
    once, for_model = partial(_once, small_core), partial(_once, False)
    fixed = [with_fixed_coefficients(for_model, seed) for seed in (0, 1)]
    strategies = [matched(linearised(_LINEAR))]
    if size > _LARGE:
        return [*strategies, with_idle_quantifiers(for_model), instantiated(once)]
    strategies += fixed[0], instantiated(once), matched(once), fixed[1]
    strategies.append(with_idle_quantifiers(for_model))
    if size <= _SMALL:
        eliminate = quantifying_squares(direct(_NLQSAT))
        if small_core:
            eliminate = first_of(growing(eliminate), eliminate)
        strategies += [cleared(eliminate), eliminate] if quotients else [eliminate]
    return strategies


def _once(small_core: bool, pieces: Sequence[Expr]) -> Outcome:
    """The first of the brief attempts at a query without quantifiers."""
    return _ground_strategies(Effort.BRIEF, small_core, pieces)[0](pieces)


def _ground(effort: Effort, small_core: bool, pieces: Sequence[Expr]) -> Outcome:
    return first_of(*_ground_strategies(effort, small_core, pieces))(pieces)


def _ground_strategies(effort: Effort, small_core: bool, pieces: Sequence[Expr]) -> list[Strategy]:
    if is_linear(pieces):
        if effort is not Effort.BRIEF:
            return []
        if len(pieces) <= _LONG:
            return [_LINEAR]
        return [peeled(first_of(refuting(with_core(_ELIMINATION)), _LINEAR))]
    run = with_core if small_core else direct
    quotients = has_quotients(pieces)

    def multiplied_out(strategy: Strategy) -> Strategy:
        return cleared(strategy) if quotients else strategy

    if has_few_symbols(pieces):
        brief = [multiplied_out(run(_NLSAT))]
        full = [*[run(_NLSAT)] * quotients, run(_CLASSIC)]
    else:
        guess = partial(guessing, direct(_SUBSTITUTING))
        usual = peeled(multiplied_out(direct(_SUBSTITUTING)))
        if small_core:  # Z3 answers less often when it is asked for a core
            usual = first_of(peeled(substituting(multiplied_out(with_core(_FOR_CORE)))), usual)
        brief = [usual, guess(0), abbreviated(usual)]
        full = [multiplied_out(run(_NLSAT)), guess(1), guess(2), *[run(_NLSAT)] * quotients]
    return brief if effort is Effort.BRIEF else full
