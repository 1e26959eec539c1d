"""Evidence that some formulas cannot all hold, and how it is followed (docs/evidence.md).

Evidence is a tuple of steps, such as `(("keep", 0, 2), ("clear",), ("z3", "nlsat", 0, False,
"free"))`. A step works on a *state*: a list of formulas in normal form, none of them a conjunction.
If the formulas before a step can hold together, so can those after it. The last step shows that
they cannot.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from math import inf
from typing import Any

from uapc.check import terms as t
from uapc.check.arithmetic import laws, rewritings
from uapc.check.arithmetic.graphs import fold
from uapc.check.arithmetic.normal_form import (
    MAX_NODES,
    Signed,
    mapped,
    normal,
    operands,
    signed_parts,
    substituted,
)
from uapc.check.arithmetic.procedures import ORDERS, TACTICS, Procedure, ask
from uapc.check.arithmetic.translation import FUNCTIONS, Script
from uapc.check.errors import NoAnswer, Refused

Step = tuple[Any, ...]
Evidence = tuple[Step, ...]
State = list[t.Formula]

_MAX_WORK = 3_000_000
"""Of the sizes of all states, added up."""


def pieces(formulas: Iterable[t.Formula]) -> list[t.Formula]:
    """The conjuncts of some formulas, through negations: `A` and `!B` for `!(A -> B)`."""

    def parts(signed: Signed) -> Sequence[Signed]:
        kinds = t.Not | t.Sealed | (t.And if signed[1] else t.Or | t.Imply)
        return signed_parts(signed) if isinstance(signed[0], kinds) else ()

    is_piece: dict[Signed, bool] = {}
    for formula in formulas:
        fold((formula, True), is_piece, parts, lambda _, inner: not inner)
    return [formula if sign else t.Not(formula) for (formula, sign), so in is_piece.items() if so]


def require_refuted(formulas: Sequence[t.Formula], evidence: Evidence, seconds: float) -> None:
    """Return only if the formulas cannot all hold."""
    end = time.monotonic() + seconds
    for script, procedure in follow(start(formulas), evidence, end):
        answer = ask(script, procedure, end - time.monotonic())
        if answer == "sat":
            raise Refused("Z3 finds that the formulas can hold together")
        if answer != "unsat":
            raise NoAnswer("Z3 gave no answer")


def follow(state: State, evidence: Evidence, end: float = inf) -> Iterator[tuple[str, Procedure]]:
    """The questions for Z3. The state cannot hold if each script that comes is unsatisfiable."""
    pending, work = [(state, evidence)], 0
    while pending:
        state, steps = pending.pop()
        if not (isinstance(steps, tuple) and steps):
            raise Refused("evidence is a list of steps, the last of which closes it")
        for position, step in enumerate(steps, 1 - len(steps)):  # the last one is at 0
            if (work := work + 50 + _size(state)) > _MAX_WORK:
                raise Refused("the evidence is too long")
            if time.monotonic() > end:
                raise NoAnswer("the time for the evidence is up")
            match step:
                case ("have", t.Formula() as formula, reason) if position:
                    pending.append((assuming(state, t.Not(formula)), reason))
                    state = assuming(state, formula)
                case _ if position:
                    state = after(state, step)
                case ("cases", index, *reasons) if len(split := cases(state, index)) == len(
                    reasons
                ):
                    work += len(state) * len(split)
                    pending += zip(split, reasons, strict=True)
                case ("clash", index) if clashes(state, index):
                    pass
                case ("z3", str(tactic), int(order), bool(classic), str(functions)) if (
                    tactic in TACTICS and order in ORDERS and functions in FUNCTIONS
                ):
                    yield Script(state, functions).text, Procedure(tactic, order, classic)
                case _:
                    raise Refused("the last step of the evidence does not close it")


def start(formulas: Iterable[t.Formula]) -> State:
    return joined(map(partial(normal, done={}), formulas))


def assuming(state: State, formula: t.Formula) -> State:
    return joined([*state, normal(formula)])


def joined(formulas: Iterable[t.Formula]) -> State:
    return operands(t.And, formulas)


def cases(state: State, index: object) -> list[State]:
    """A state for each operand of a disjunction, which comes last in it."""
    split = operands(t.Or, [chosen := _at(state, index)])
    if len(split) * _size(state) > _MAX_WORK:
        raise Refused("there are too many cases")
    return [joined([*(formula for formula in state if formula != chosen), case]) for case in split]


def clashes(state: State, index: object) -> bool:
    """Whether the state has the negation of one of its formulas, conjunct by conjunct."""
    return set(start([t.Not(_at(state, index))])) <= {*state, t.TRUE}


def after(state: State, step: Step) -> State:
    """The state after a step that needs no evidence of its own."""
    found: Iterable[t.Formula]
    match step:
        case ("keep", *indices):
            found = [_at(state, index) for index in indices]
        case ("define", t.Var() as name, t.Term() as term):
            _require_fresh([name], t.conjunction(state).names | term.names)
            found = [*state, t.Cmp("=", name, normal(term))]
        case ("rewrite", index, bool(backwards), *indices) if _is_equation(_at(state, index)):
            old, new = _at(state, index).parts[:: -1 if backwards else 1]
            chosen = {_at(state, target) for target in indices}
            found = [substituted(f, {old: new}) if f in chosen else f for f in state]
        case ("open", *choices):
            found = [_opened(t.conjunction(state), choices)]
        case ("clear",):
            clear = partial(rewritings.cleared, ratios={})
            found = [mapped(t.conjunction(state), lambda f: not isinstance(f, t.Cmp), clear)]
        case ("square", t.Var() | t.Func(args=()) as symbol) if halved := rewritings.halved(
            t.conjunction(state), symbol
        ):
            found = [t.Cmp("<=", t.ZERO, symbol), halved]
        case ("square",):
            found = [mapped(t.conjunction(state), lambda f: f.writes, rewritings.over_squares)]
        case ("law", str(text), int(k), *terms) if all(isinstance(e, t.Term) for e in terms):
            found = [laws.law(text, k, *map(normal, terms[:3])), *state]
        case ("definition", t.Term() as call):
            found = [laws.defining(normal(call)), *state]
        case ("enclose", t.Term() as call, t.Term() as p, t.Term() as a, t.Term() as b):
            found = [laws.enclosure(*map(normal, (call, p, a, b))), *state]
        case _:
            raise Refused("a step of the evidence is unknown, or does not apply")
    return joined(found)


def _opened(formula: t.Formula, choices: list[Any]) -> t.Formula:
    """Each outermost quantifier gets some terms: instances, or one new variable as its witness."""
    remaining, witnesses = choices[::-1], []
    copies = MAX_NODES // _size([formula])

    def opened(quantified: t.Quantifier) -> t.Formula:
        terms = remaining.pop() if remaining else None
        if not (isinstance(terms, tuple) and all(isinstance(term, t.Term) for term in terms)):
            raise Refused("a quantifier lacks its terms")
        if isinstance(quantified, t.Exists):
            witnesses.extend(terms)
        if len(terms) > copies:
            raise Refused("there are too many instances")
        instances = [rewritings.instance(quantified, normal(term)) for term in terms]
        return t.conjunction(instances) if instances else quantified

    result: t.Formula = rewritings.at_outermost(formula, opened)
    _require_fresh(witnesses, formula.names)
    return result


def _require_fresh(variables: Sequence[t.Term], taken: int) -> None:
    for variable in variables:
        if not isinstance(variable, t.Var) or variable.names & taken:
            raise Refused("a witness or a defined name must be a new variable")
        taken |= variable.names


def _is_equation(formula: t.Formula) -> bool:
    return isinstance(formula, t.Cmp) and formula.op == "="


def _at(state: State, index: object) -> t.Formula:
    if not (isinstance(index, int) and 0 <= index < len(state)):
        raise Refused("a step names a formula that is not there")
    return state[index]


def _size(state: State) -> int:
    size = sum(1 for _ in t.walk(t.conjunction(state)))
    if size > MAX_NODES:
        raise Refused("the formulas are too large")
    return size
