"""Asks Z3 for values that make the moves of a path.

Without a number of seconds, Z3 gets a few steps in this process, the same on every machine.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Model, Sat, Unknown, Unsat, refute
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import And, BinOp, Cmp, Formula, Not, Or, Term, conjunction, walk
from uapc.runs.candidates import Candidate
from uapc.runs.plain_numbers import approximate, pin, plainest, substituted
from uapc.runs.results import Run
from uapc.runs.unrolling import Unrolling

SHORT_RUNS = {Fraction(1): 2, Fraction(1, 10): 2, Fraction(1, 1000): 1000}
"""Durations for a Taylor polynomial, each with the largest value that an unknown may have."""
_GUESSES = [Fraction(guess) for guess in (1, 0, -1, 2)]
_PLAIN_SECONDS = 1.0
_OTHER_STARTS = 3


def solve(
    candidate: Candidate, unrolling: Unrolling, seconds: float | None = None
) -> Run | Unsat | None:
    """A run, or `Unsat` if the conditions of this unrolling have no solution."""
    conditions = unrolling.conditions
    for added in ([], unrolling.throughout)[: 1 + bool(unrolling.throughout)]:
        answer = _ask([*conditions, *added], seconds)
        if not isinstance(answer, Sat):
            return answer if isinstance(answer, Unsat) else None
        if run := _plain_run(candidate, unrolling, [*conditions, *added], answer.model, {}):
            return run
    return None


def solve_by_guessing(
    candidate: Candidate, unrolling: Unrolling, seconds: float | None = None
) -> Run | None:
    return _guess(candidate, unrolling, unrolling.conditions, {}, seconds)


def solve_for_short_time(
    candidate: Candidate, duration: Fraction, seconds: float | None = None
) -> Run | None:
    """Let a Taylor polynomial stand in for the solution of the path's one ODE."""
    unrolling = Unrolling("approximate").follow(candidate.moves)
    (flow,) = unrolling.flows
    # Left alone, Z3 meets the margin with huge values, at which the polynomial is far off.
    conditions: list[Formula] = [
        Cmp(op, unknown, numeral(sign * SHORT_RUNS[duration]))
        for unknown in candidate.unknowns(unrolling)
        for op, sign in (("<=", 1), (">=", -1))
    ]
    conditions += unrolling.conditions[: unrolling.claim]
    conditions += [_clearly(c, duration**2 / 4) for c in unrolling.conditions[unrolling.claim :]]
    return _guess(candidate, unrolling, conditions, {flow.duration: duration}, seconds)


def solve_elsewhere(candidate: Candidate, rounds: int, seconds: float) -> Run | None:
    """Where a requirement could only be guessed at, one start may fail and another do."""
    unrolling = Unrolling(rounds=rounds).follow(candidate.moves)
    conditions = list(unrolling.conditions)
    for _ in range(_OTHER_STARTS):
        if not isinstance(answer := _ask(conditions, seconds), Sat):
            break
        exact, model = _plain(candidate.unknowns(unrolling), conditions, answer.model)
        if run := _checked(candidate, unrolling, exact, model):
            return run
        conditions.append(Not(conjunction([Cmp("=", x, numeral(v)) for x, v in exact.items()])))
    return None


def _ask(conditions: Sequence[Formula], seconds: float | None) -> Sat | Unsat | Unknown:
    deadline.check()
    return refute(conditions, seconds=seconds, briefly=seconds is None)


def _guess(
    candidate: Candidate,
    unrolling: Unrolling,
    conditions: Sequence[Formula],
    fixed: dict[Term, Fraction],
    seconds: float | None,
) -> Run | None:
    """Fix one constant or duration after another, until the degree is low enough for an answer."""
    constants = [s for s in candidate.symbols if not s.names & candidate.formula.writes]
    durations = [flow.duration for flow in unrolling.flows if flow.duration.names]
    read = {part for condition in conditions for part in walk(condition)}
    conditions = substituted(conditions, fixed)
    answer = _ask(conditions, None)
    for unknown in (x for x in (*constants, *durations) if x in read and x not in fixed):
        if not isinstance(answer, Unknown):
            break
        for guess in _GUESSES:
            narrower = substituted(conditions, {unknown: guess})
            if not isinstance(found := _ask(narrower, None), Unsat):
                answer, conditions, fixed = found, narrower, fixed | {unknown: guess}
                break
    if isinstance(answer, Unknown) and seconds is not None:
        answer = _ask(conditions, seconds)
    if not isinstance(answer, Sat):
        return None
    return _plain_run(candidate, unrolling, conditions, answer.model, fixed)


def _clearly(condition: Formula, margin: Fraction) -> Formula:
    """The condition with a margin in its inequalities, to outweigh the error of a polynomial."""
    if isinstance(condition, And | Or):
        return condition.rebuild([_clearly(part, margin) for part in condition.parts])
    if not isinstance(condition, Cmp) or condition.op == "=":
        return condition
    gap = BinOp("-", *condition.parts)
    above, below = Cmp(">=", gap, numeral(margin)), Cmp("<=", gap, numeral(-margin))
    return Or(above, below) if condition.op == "!=" else above if ">" in condition.op else below


def _plain_run(
    candidate: Candidate,
    unrolling: Unrolling,
    conditions: Sequence[Formula],
    model: Model,
    fixed: Mapping[Term, Fraction],
) -> Run | None:
    unknowns = [unknown for unknown in candidate.unknowns(unrolling) if unknown not in fixed]
    exact, plain = _plain(unknowns, conditions, model)
    if irrational := [unknown for unknown in unknowns if unknown not in exact]:
        # Whatever comes first can nearly always be made rational.
        other, other_model = _plain([*irrational, *reversed(exact)], conditions, plain)
        if len(other) > len(exact) or not {*irrational}.isdisjoint(candidate.symbols):
            exact, plain = other, other_model
    for unknown, value in fixed.items():
        plain = plain.moved(unknown, value)
    return _checked(candidate, unrolling, {**exact, **fixed}, plain)


def _checked(
    candidate: Candidate, unrolling: Unrolling, exact: Mapping[Term, Fraction], model: Model
) -> Run | None:
    return candidate.check(unrolling, exact, lambda term: approximate(model, term))


def _plain(
    unknowns: Sequence[Term], conditions: Sequence[Formula], model: Model
) -> tuple[dict[Term, Fraction], Model]:
    def wishes(unknown: Term, model: Model) -> Iterator[Fraction]:
        return plainest(approximate(model, unknown), model.rational(unknown))

    with deadline.within(min(_PLAIN_SECONDS, deadline.remaining() / 2)):
        return pin(conditions, model, unknowns, wishes)
