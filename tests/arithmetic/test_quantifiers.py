"""Instances of universals, and models of quantified queries, judged by the plain evaluator."""

import random
from fractions import Fraction

import pytest

from tests.arithmetic.test_differential import evaluate, random_formula, random_world, true_cases
from tests.arithmetic.test_subqueries import NLSAT, parse, pieces_of
from uapc.arithmetic import engines, normal_form
from uapc.arithmetic.models import Model
from uapc.arithmetic.solver import Sat, Unsat, refute, reset, satisfies
from uapc.arithmetic.strategies import instances, truth
from uapc.arithmetic.strategies.coefficients import with_fixed_coefficients
from uapc.arithmetic.strategies.combinators import direct, linearised, matched
from uapc.arithmetic.strategies.idle import with_idle_quantifiers
from uapc.arithmetic.strategies.squares import over_squares
from uapc.check import terms as t
from uapc.syntax.parser import parse_formula

LINEAR = direct(engines.SMT, track=True)


@pytest.fixture(autouse=True)
def _fresh():
    reset()


def model_of(**values):
    return Model({("variable", name): Fraction(value) for name, value in values.items()}, {})


@pytest.mark.parametrize(
    ("given", "claimed"),
    [
        (r"\forall t (v*t^3<r*r)", "v*u^3<=r*r"),
        (
            r"\forall t \forall h (h=a*t^2 -> abs(r-v*t)>p | w*h>q)",
            r"\forall s \forall k (k=a*s^2 -> abs(r-v*s)>=p | w*k>q)",
        ),
        (
            r"\forall a \exists b \forall c (a*b*c^2>=x*a & x*b>1)",
            r"\forall d \exists e \forall f (d*e*f^2>=x*d & x*e>=1)",
        ),
    ],
)
def test_a_goal_that_repeats_a_universal_needs_linear_reasoning_only(given, claimed):
    pieces = pieces_of(parse(f"z>0, {given}, !({claimed})"))
    core = matched(linearised(LINEAR))(pieces)
    assert core and 0 not in core


def test_a_match_does_not_turn_the_order_of_quantifiers_round():
    pieces = pieces_of(parse(r"\forall a \exists b 2*b>3*a, !\exists b \forall a 2*b>3*a"))
    assert not isinstance(matched(NLSAT)(pieces), frozenset)


def test_matching_and_linearising_keep_what_is_true():
    changed = 0
    for formula, pins in true_cases(11, 150, quantifiers=True):
        sides = (
            side for atom in t.atoms(formula) for side in atom.parts if isinstance(side, t.Term)
        )
        truisms = [t.Cmp("<", side, t.BinOp("+", side, t.ONE)) for side in sides]
        pieces = pieces_of([*pins, formula, *truisms])
        weaker = instances.at_matches(pieces)
        changed += weaker != [instances.at_bounds(piece) for piece in pieces]
        assert not isinstance(NLSAT(weaker), frozenset), formula
        assert linearised(LINEAR)(weaker) is None, formula
    assert changed >= 20


@pytest.mark.parametrize(
    ("text", "true"),
    [
        (r"\forall t (t>=0 -> x+v*t>0)", True),
        (r"\forall t x+v*t>0", False),
        (r"\exists t t^2=v", True),
        (r"\exists t t^2 < -x", False),
        (r"\forall a \exists b b*v=a", True),
        (r"\exists b \forall a b*v>a", False),
        (r"x<0 | \forall t t^2+x>0", True),
        (r"\exists t f(t)>5", False),  # the model has chosen f, and it is 1 everywhere
        (r"\exists t t/(x-1)>5", False),
        (r"\forall t (t^2>=0 & [x:=t;]x>0)", False),
    ],
)
def test_a_quantified_formula_in_a_model(text, true):
    assert satisfies(model_of(x=1, v=2), parse_formula(text)) is true


def test_a_model_satisfies_what_the_plain_evaluator_finds_true():
    rng, found = random.Random(12), []
    for _ in range(150):
        state, pins, arbitrary = random_world(rng)
        formula = random_formula(rng, 3, specified=True, quantifiers=True)
        found.append((satisfies(refute(pins).model, formula), evaluate(formula, state, arbitrary)))
    assert (True, False) not in found
    assert found.count((False, True)) <= found.count((True, True)) / 20


@pytest.mark.parametrize(
    "strategy", [with_idle_quantifiers(NLSAT), with_fixed_coefficients(NLSAT, 0)]
)
def test_a_search_for_models_finds_real_ones_and_refutes_nothing(strategy):
    formulas = parse(r"p>0, v>=0, \forall t (t>=0 -> abs(r-v*t)>p | h*t^2>5), h<0, r<0")
    model = strategy(pieces_of(formulas))
    assert all(satisfies(model, formula) for formula in formulas)
    assert strategy(pieces_of(parse(r"v>0, \forall t r-v*t>0"))) is None


@pytest.mark.parametrize(
    ("text", "degree"),
    [
        (r"\forall x (x^2<d -> x^4<e)", 2),
        (r"\exists x \exists y (x*x+y^2<d & x^2>e)", 1),
        (r"\exists x x^2<d", 1),
        (r"\forall x (x^2<d -> x<e)", 2),
        (r"\forall x x^2>d | \forall x (x>e -> x^2>d)", 2),
    ],
)
def test_a_quantifier_over_squares_means_the_same(text, degree):
    before = normal_form.normalise(parse_formula(text))
    after = over_squares(before)
    assert after.degree == degree
    for model in (model_of(d=d, e=e) for d in (-1, 0, 1, 2) for e in (-2, 0, 1, 4)):
        assert truth.satisfies(model, after) == truth.satisfies(model, before)


def test_a_sublevel_set_of_a_lyapunov_function_is_bounded_for_any_radius():
    claim = r"\exists v \forall x \forall y (x^2+y^2<d^2 -> x^2/2+y^4/4<=v)"
    assert isinstance(refute(parse(f"!{claim}")), Unsat)
    assert isinstance(refute(parse(f"!{claim.replace('+y^2<', '<')}")), Sat)
