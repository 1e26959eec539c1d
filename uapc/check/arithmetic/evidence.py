"""Evidence that some formulas cannot all hold: a tuple of steps, which docs/certificates.md lists.

A step works on a *state*: a list of formulas in normal form, none of them a conjunction. If those
before a step can hold together, so can those after it. The last step shows that they cannot.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from uapc.check import terms as t
from uapc.check.arithmetic import laws, rewritings
from uapc.check.arithmetic import normal_form as nf
from uapc.check.arithmetic.graphs import fold, mapped, operands, substituted
from uapc.check.arithmetic.procedures import ORDERS, TACTICS, Procedure, ask
from uapc.check.arithmetic.translation import FUNCTIONS, Script
from uapc.check.errors import NoAnswer, Refused

Step = tuple[Any, ...]
Evidence = tuple[Step, ...]
State = list[t.Formula]


def pieces(formulas: Iterable[t.Formula]) -> list[t.Formula]:
    """The conjuncts of some formulas, through negations: `A` and `!B` for `!(A -> B)`."""

    def parts(signed: nf.Signed) -> Sequence[nf.Signed]:
        kinds = (t.Not, t.Sealed, t.And) if signed[1] else (t.Not, t.Sealed, t.Or, t.Imply)
        return nf.signed_parts(signed) if isinstance(signed[0], kinds) else ()

    is_piece: dict[nf.Signed, bool] = {}
    for formula in formulas:
        fold((formula, True), is_piece, parts, lambda _, inner: not inner)
    return [formula if sign else t.Not(formula) for (formula, sign), so in is_piece.items() if so]


def require_refuted(formulas: Sequence[t.Formula], evidence: Evidence, seconds: float) -> None:
    """Return only if the formulas cannot all hold."""
    end = time.monotonic() + seconds
    for script, procedure in follow(start(formulas), evidence, end):
        if (answer := ask(script, procedure, end - time.monotonic())) == "sat":
            raise Refused("Z3 finds that the formulas can hold together")
        if answer != "unsat":
            raise NoAnswer("Z3 gave no answer")


def start(formulas: Iterable[t.Formula], known: Iterable[t.Formula] = ()) -> State:
    """The state of some formulas, after those of a known state."""
    return operands(t.And, [*known, *map(partial(nf.normal, done={}), formulas)])


def follow(state: State, evidence: Evidence, end: float = 0) -> Iterator[tuple[str, Procedure]]:
    """The questions for Z3. The state cannot hold if each script that comes is unsatisfiable."""
    pending: list[tuple[State, list[t.Formula], object]] = [(state, [], evidence)]
    while pending:
        state, assumed, steps = pending.pop()
        if not (isinstance(steps, tuple) and steps):
            raise Refused("evidence is a list of steps, the last of which closes it")
        state = start(assumed, state)
        for to_come, step in zip(range(len(steps))[::-1], steps, strict=True):
            if end and time.monotonic() > end:
                raise NoAnswer("the time for the evidence is up")
            match step:
                case ("have", t.Formula() as formula, reason) if to_come:
                    pending.append((state, [t.Not(formula)], reason))
                    state = start([formula], state)
                case _ if to_come:
                    state = operands(t.And, after(state, step))
                case ("cases", *by) if len(cases := operands(t.Or, state[-1:])) == len(by) > 0:
                    rest = state[:-1]
                    pending += ((rest, [case], how) for case, how in zip(cases, by, strict=True))
                case ("clash", index) if set(start([t.Not(_at(state, index))])) <= {*state, t.TRUE}:
                    pass
                case ("z3", str(tactic), int(order), bool(classic), str(functions)) if (
                    tactic in TACTICS and order in ORDERS and functions in FUNCTIONS
                ):
                    yield Script(state, functions).text, Procedure(tactic, order, classic)
                case _:
                    raise Refused("the last step of the evidence does not close it")


def after(state: State, step: Step) -> list[t.Formula]:
    """The formulas after a step that needs no evidence of its own."""
    whole = t.conjunction(state)
    match step:
        case ("keep", *indices):
            return [_at(state, index) for index in indices]
        case ("define", t.Var() as name, t.Term() as term):
            rewritings.require_fresh([name], whole.names | term.names)
            return [*state, t.Cmp("=", name, nf.normal(term))]
        case ("rewrite", i, bool(back), *indices) if isinstance(e := _at(state, i), t.Cmp) and (
            e.op == "="
        ):
            old, new = e.parts[:: -1 if back else 1]
            chosen = {_at(state, index) for index in indices}
            return [substituted(f, {old: new}) if f in chosen else f for f in state]
        case ("open", *choices):
            return [rewritings.opened(whole, choices)]
        case ("clear",):
            clear = partial(rewritings.cleared, ratios={})
            return [mapped(whole, lambda node: not isinstance(node, t.Cmp), clear)]
        case ("square", t.Var() | t.Func(args=()) as x) if halved := rewritings.halved(whole, x):
            return [t.Cmp("<=", t.ZERO, x), halved]
        case ("square",):
            return [mapped(whole, lambda node: node.writes, rewritings.over_squares)]
        case ("law", str(text), int(k), *terms) if text in laws.LAWS and len(terms) <= 3:
            return [laws.law(text, k, *map(nf.normal_term, terms)), *state]
        case ("definition", call):
            return [laws.defining(nf.normal_term(call)), *state]
        case ("enclose", call, point, low, high):
            return [laws.enclosure(*map(nf.normal_term, (call, point, low, high))), *state]
    raise Refused("a step of the evidence is unknown, or does not apply")


def _at(state: State, index: object) -> t.Formula:
    if not (isinstance(index, int) and 0 <= index < len(state)):
        raise Refused("a step names a formula that is not there")
    return state[index]
