"""Random formulas, judged by an evaluator that shares nothing with the solver."""

import operator
import pickle
import random
from fractions import Fraction
from functools import reduce
from math import isqrt

import pytest

from uapc.arithmetic import engines, normal_form
from uapc.arithmetic.engines import NLSAT
from uapc.arithmetic.models import Model
from uapc.arithmetic.second_solver import cross_check
from uapc.arithmetic.solver import Sat, Unsat, refute, reset
from uapc.arithmetic.strategies import combinators, instances, relaxations
from uapc.check import terms as t

OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne,
}  # fmt: skip
CONNECTIVES = {t.And: operator.and_, t.Or: operator.or_, t.Imply: operator.le, t.Equiv: operator.eq}
RANGE = [Fraction(n) for n in (-1, 0, 4)]
"""Every quantifier is guarded to range over these values, so that it can be evaluated."""


class Irrational(Exception):
    pass


def num(value):
    return t.Num(Fraction(value))


def random_term(rng, depth, specified):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice([t.Var("x"), t.Var("y"), t.Func("x"), num(rng.randint(-2, 2))])
    a, b = (random_term(rng, depth - 1, specified) for _ in "ab")
    choices = [t.BinOp(op, a, b) for op in "+-*"]
    choices += [t.Neg(a), t.Func("abs", (a,)), t.Func(rng.choice(["min", "max"]), (a, b))]
    choices += [t.BinOp("^", a, num(rng.choice([0, 1, 2])))]
    if not specified:
        exponent = rng.choice(["-1", "-2", "1/2", "3/2", "-1/2"])
        choices += [t.BinOp("/", a, b)] * 2 + [t.BinOp("^", a, num(exponent))]
        choices += [t.Func("sqrt", (a,)), t.Func("f", (a,))]
    return rng.choice(choices)


def random_formula(rng, depth, specified=False, quantifiers=False):
    if depth == 0:
        a, b = (random_term(rng, 2, specified) for _ in "ab")
        if not specified and rng.random() < 0.1:
            return t.Pred("p", rng.choice([(), (a,)]))
        return t.Cmp(rng.choice(["<", "<=", ">", ">=", "=", "!="]), a, b)
    a, b = (random_formula(rng, rng.randrange(depth), specified, quantifiers) for _ in "ab")
    if quantifiers and rng.random() < 0.6:
        name = rng.choice("xy")
        guard = reduce(t.Or, [t.Cmp("=", t.Var(name), t.Num(value)) for value in RANGE])
        return rng.choice([t.Forall(name, t.Imply(guard, a)), t.Exists(name, t.And(guard, a))])
    choices = [kind(a, b) for kind in CONNECTIVES] + [t.Not(a), t.Sealed(a)]
    return rng.choice(choices if specified else [*choices, t.Switch("p", a, b)])


def evaluate(node, state, arbitrary):
    if isinstance(node, t.Quantifier):
        truths = [evaluate(node.body, state | {t.Var(node.var): v}, arbitrary) for v in RANGE]
        return all(truths) if isinstance(node, t.Forall) else any(truths)
    if node in state:
        return state[node]
    args = [evaluate(part, state, arbitrary) for part in node.parts]
    match node:
        case t.Num():
            return node.value
        case t.Neg():
            return -args[0]
        case t.Not() | t.Sealed():
            return args[0] != isinstance(node, t.Not)
        case t.Switch():
            return args[0] if arbitrary("p") > 0 else args[1]
        case t.Connective():
            return CONNECTIVES[type(node)](*args)
        case t.Pred():
            return arbitrary("p", *args) > 0
        case t.Func(name="abs" | "min" | "max"):
            return {"abs": abs, "min": min, "max": max}[node.name](*args)
        case t.Func(name="sqrt"):
            return power(args[0], Fraction(1, 2), arbitrary)
        case t.Func():
            return arbitrary(node.name, *args)
        case t.BinOp(op="/"):
            return args[0] / args[1] if args[1] else arbitrary("/", args[0])
        case t.BinOp(op="^"):
            return power(*args, arbitrary)
    return OPERATORS[node.op](*args)


def power(base, exponent, arbitrary):
    if exponent.denominator == 1:
        return base**exponent if base or exponent >= 0 else arbitrary("/", Fraction(1))
    if base < 0 or (base == 0 and exponent < 0):
        return arbitrary(exponent, base)
    root = Fraction(isqrt(base.numerator), isqrt(base.denominator))
    if root * root != base:
        raise Irrational
    return root**exponent.numerator


def random_world(rng):
    """A state, formulas that pin it, and an interpretation of all that is unspecified."""
    values = [Fraction(v) for v in ("-1", "0", "0", "1", "4", "1/4")]
    state = {symbol: rng.choice(values) for symbol in (t.Var("x"), t.Var("y"), t.Func("x"))}
    table = {}
    pins = [t.Cmp("=", symbol, t.Num(value)) for symbol, value in state.items()]
    return state, pins, lambda *point: table.setdefault(point, rng.choice(values))


def true_cases(seed, count, **shape):
    """Formulas with the pins of a state in which they are true."""
    rng = random.Random(seed)
    while count:
        formula = random_formula(rng, 3, **shape)
        state, pins, arbitrary = random_world(rng)
        try:
            truth = evaluate(formula, state, arbitrary)
        except Irrational:
            continue
        count -= 1
        yield formula if truth else t.Not(formula), pins


@pytest.fixture(autouse=True)
def _fresh():
    reset()


def test_what_is_true_somewhere_has_a_model():
    for formula, pins in true_cases(1, 250):
        answer = refute([*pins, formula])
        assert isinstance(answer, Sat), formula
        # A copy keeps nothing but the interpretation, so it computes every term again.
        copy = pickle.loads(pickle.dumps(answer.model))
        assert all(copy.holds(part) for part in [*pins, formula]), formula


def test_quantified_truths_are_never_refuted():
    for formula, pins in true_cases(2, 50, quantifiers=True):
        assert not isinstance(refute([*pins, formula], seconds=0.3), Unsat), formula


@pytest.mark.parametrize("quantifiers", [False, True])
def test_the_negation_of_a_specified_truth_is_never_satisfied(quantifiers):
    refuted = 0
    for formula, pins in true_cases(3, 100, specified=True, quantifiers=quantifiers):
        answer = refute([*pins, t.Not(formula)], seconds=1, core=True)
        assert not isinstance(answer, Sat), formula
        refuted += isinstance(answer, Unsat)
    assert refuted >= 90


@pytest.mark.parametrize("relax", [relaxations.clear_denominators, instances.at_bounds])
def test_a_relaxation_keeps_what_is_true(relax):
    for formula, pins in true_cases(4, 200, quantifiers=relax is instances.at_bounds):
        pieces = [relax(piece) for part in [*pins, formula] for piece in normal_form.pieces(part)]
        assert isinstance(engines.check(pieces, NLSAT.using(rlimit=10**6)), Model | None), formula


def test_a_growing_slice_finds_a_model_of_everything():
    for formula, pins in true_cases(5, 100, specified=True):
        pieces = [piece for part in [formula, *pins] for piece in normal_form.pieces(part)]
        model = combinators.growing(combinators.direct(NLSAT))(pieces)
        assert all(model.holds(part) for part in [*pins, formula]), formula


def test_a_model_evaluates_like_the_plain_evaluator():
    rng = random.Random(6)
    for _ in range(30):
        state, pins, arbitrary = random_world(rng)
        model = refute(pins).model
        for _ in range(20):
            formula = random_formula(rng, 3, specified=True)
            assert model.holds(formula) is evaluate(formula, state, arbitrary), formula


def test_cvc5_confirms_cores():
    rng = random.Random(7)
    opinions = []
    while len(opinions) < 12:
        formulas = [random_formula(rng, 1) for _ in range(8)]
        answer = refute(formulas, seconds=0.3, core=True)
        if isinstance(answer, Unsat):
            opinions.append(cross_check([formulas[index] for index in answer.core], 0.6))
    assert "conflict" not in opinions
    assert "agree" in opinions
