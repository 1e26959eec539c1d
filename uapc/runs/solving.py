"""Asks Z3 for values that make the moves of a path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from uapc.arithmetic import deadline
from uapc.arithmetic.polynomials import numeral
from uapc.arithmetic.solver import Model, Sat, Unknown, Unsat, refute
from uapc.runs.candidates import Candidate
from uapc.runs.plain_numbers import approximate, pin, plainest, substituted
from uapc.runs.results import Run
from uapc.runs.unrolling import Unrolling
from uapc.syntax.trees import And, BinOp, Cmp, Formula, Not, Or, Term, conjunction, walk

_PLAIN_SECONDS = 1.0
_SHORT_RUNS = ((Fraction(1), 2), (Fraction(1, 10), 2), (Fraction(1, 1000), 1000))
"""Durations for a Taylor polynomial, each with the largest value that an unknown may have."""
_OTHER_STARTS = 3


def ask(conditions: Sequence[Formula], seconds: float | None) -> Sat | Unsat | Unknown:
    """Without seconds, Z3 gets a few steps in this process, which are the same on every machine."""
    return refute(conditions, seconds=seconds, briefly=seconds is None)


def solve(candidate: Candidate, unrolling: Unrolling, seconds: float | None) -> Run | Unsat | None:
    """A run, or `Unsat` if the conditions of this unrolling have no solution."""
    conditions = unrolling.conditions
    for added in ([], unrolling.throughout)[: 1 + bool(unrolling.throughout)]:
        answer = ask([*conditions, *added], seconds)
        if not isinstance(answer, Sat):
            return answer if isinstance(answer, Unsat) else None
        if run := _plain_run(candidate, unrolling, [*conditions, *added], answer.model):
            return run
    return None


def solve_nearly(candidate: Candidate, seconds: float | None) -> Run | None:
    """Let polynomials stand in for the solutions: of simpler ODEs, or Taylor's for a short time."""
    unrolling = Unrolling("simplify").follow(candidate.moves)
    if unrolling.simplified and isinstance(run := solve(candidate, unrolling, seconds), Run):
        return run
    unrolling = Unrolling("approximate").follow(candidate.moves)
    # The errors of several ODEs add up to solutions that are none, and each costs a check.
    for duration, largest in _SHORT_RUNS if len(unrolling.flows) == 1 else ():
        before, claim = (
            unrolling.conditions[: unrolling.claim],
            unrolling.conditions[unrolling.claim :],
        )
        fixed = {unrolling.flows[0].duration: duration}
        conditions = substituted(
            [*before, *(_clearly(one, duration**2 / 4) for one in claim)], fixed
        )
        others = [unknown for unknown in candidate.unknowns(unrolling) if unknown not in fixed]
        # Left alone, Z3 meets the margin with huge values, at which the polynomial is far off.
        tame = [
            Cmp(op, unknown, numeral(sign * largest))
            for unknown in others
            for op, sign in (("<=", 1), (">=", -1))
        ]
        conditions = [*tame, *conditions]
        if isinstance(answer := ask(conditions, seconds), Sat):
            exact, model = _plain(others, conditions, answer.model)
            if run := _checked(candidate, unrolling, exact | fixed, model):
                return run
    return None


def _clearly(condition: Formula, margin: Fraction) -> Formula:
    """The condition with a margin in its inequalities, to outweigh the error of a polynomial."""
    if isinstance(condition, And | Or):
        return condition.rebuild([_clearly(part, margin) for part in condition.parts])
    if not isinstance(condition, Cmp) or condition.op == "=":
        return condition
    gap = BinOp("-", *condition.parts)
    above, below = Cmp(">=", gap, numeral(margin)), Cmp("<=", gap, numeral(-margin))
    return Or(above, below) if condition.op == "!=" else above if ">" in condition.op else below


def solve_with_fixed_constants(candidate: Candidate, seconds: float | None) -> Run | None:
    """Much of the degree comes from constants such as a braking force, and few matter."""
    unrolling = Unrolling().follow(candidate.moves)
    constants = [s for s in candidate.symbols if not s.names & candidate.formula.writes]
    variables = {*candidate.unknowns(unrolling)} - {*constants}
    own = [condition for condition in unrolling.conditions if variables.isdisjoint(walk(condition))]
    constrained = [s for s in constants if any(s in walk(condition) for condition in own)]
    for favourites in ((1, -1, 2), (-1, 1, -2)):
        if not constrained or not isinstance(answer := ask(own, seconds), Sat):
            break
        wishes = [Fraction(favourite) for favourite in favourites]
        fixed, _ = pin(own, answer.model, constrained, lambda *_, wishes=wishes: iter(wishes))
        answer = ask(substituted(unrolling.conditions, fixed), seconds)
        if isinstance(answer, Sat):
            model = answer.model
            for constant, value in fixed.items():
                model = model.moved(constant, value)
            equations = [Cmp("=", constant, numeral(value)) for constant, value in fixed.items()]
            conditions = [*equations, *substituted(unrolling.conditions, fixed)]
            if run := _plain_run(candidate, unrolling, conditions, model):
                return run
    return None


def solve_elsewhere(candidate: Candidate, rounds: int, seconds: float | None) -> Run | None:
    """Where a requirement could only be guessed at, one start may fail and another do."""
    unrolling = Unrolling(rounds=rounds).follow(candidate.moves)
    conditions = list(unrolling.conditions)
    for _ in range(_OTHER_STARTS):
        if not isinstance(answer := ask(conditions, seconds), Sat):
            break
        exact, model = _plain(candidate.unknowns(unrolling), conditions, answer.model)
        if run := _checked(candidate, unrolling, exact, model):
            return run
        conditions.append(Not(conjunction([Cmp("=", x, numeral(v)) for x, v in exact.items()])))
    return None


def _plain_run(
    candidate: Candidate, unrolling: Unrolling, conditions: Sequence[Formula], model: Model
) -> Run | None:
    unknowns = candidate.unknowns(unrolling)
    exact, plain = _plain(unknowns, conditions, model)
    if irrational := [unknown for unknown in unknowns if unknown not in exact]:
        # Whatever comes first can nearly always be made rational.
        order = [*irrational, *reversed(exact)]
        other, other_model = _plain(order, conditions, plain)
        if len(other) > len(exact) or not all(symbol in exact for symbol in candidate.symbols):
            exact, plain = other, other_model
    return _checked(candidate, unrolling, exact, plain)


def _checked(
    candidate: Candidate, unrolling: Unrolling, exact: dict[Term, Fraction], model: Model
) -> Run | None:
    return candidate.check(unrolling, exact, lambda term: approximate(model, term))


def _plain(
    unknowns: Sequence[Term], conditions: Sequence[Formula], model: Model
) -> tuple[dict[Term, Fraction], Model]:
    def wishes(unknown: Term, model: Model) -> Iterator[Fraction]:
        return plainest(approximate(model, unknown), model.rational(unknown))

    with deadline.within(min(_PLAIN_SECONDS, deadline.remaining() / 2)):
        return pin(conditions, model, unknowns, wishes)
