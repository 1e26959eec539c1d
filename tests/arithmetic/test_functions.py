"""Z3 is told only true facts about exp, sin and their kin, and gives only real models."""

import math
import random
from fractions import Fraction
from itertools import product

import pytest

from uapc.arithmetic import calls, normal_form
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.functions import facts
from uapc.arithmetic.models import Model
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute
from uapc.check.arithmetic import laws
from uapc.check.terms import Not
from uapc.syntax.archive import loads

FUNCTIONS = {name: getattr(math, name) for name in ("exp", "sin", "cos", "tanh")}
FUNCTIONS |= {"arctan": math.atan, "pi": lambda: math.pi}
FUNCTIONS["arcsin"] = lambda x: math.asin(x) if abs(x) < 1 else 77  # unspecified, so anything
QUARTERS = [n * math.pi / 4 for n in range(-8, 9)]
POINTS = [*QUARTERS, -2, -1, -0.5, 0.5, 1, 2, math.sqrt(0.5)]


def problem(text, definitions=""):
    (entry,) = loads(
        f"Definitions import kyx.math.*; {definitions} End. Problem {text} End."
    ).entries
    assert entry.error is None
    return entry.problem


def in_floats(root, values):
    """Numbers that differ only by rounding count as equal."""

    def combine(node, args):
        if node.op in ex.RELATIONS:
            return ex.RELATIONS[node.op](0 if abs(gap := args[0] - args[1]) < 1e-10 else gap, 0)
        if node.op == "call":
            return FUNCTIONS[calls.name_of(node)](*args)
        if node.op in ("number", "symbol", "^"):
            return args[0] ** node.head if args else values.get(node.head, node.head)
        if node.op == "/":
            return args[0] / args[1]
        return {"+": sum, "*": math.prod, "max": max, "and": all, "or": any}[node.op](args)

    return root is ex.TRUE or ex.fold(root, {}, ex.arguments, combine)


@pytest.mark.parametrize("law", laws.LAWS)
def test_each_law_holds_where_its_premise_does(law):
    formula = laws.read(law)
    whole, premise = normal_form.normalise(formula), laws.read(law.split(" -> ")[0])
    names = [
        name
        for name in "abck"
        if normal_form.of_term(problem(f"{name}=0").left).symbols & whole.symbols
    ]
    ranges = [
        (-1, 0, 1) if name == "k" else QUARTERS[4:13] if "c" in names else POINTS for name in names
    ]
    met = 0
    for point in product(*ranges):
        values = {("variable", name): value for name, value in zip(names, point, strict=True)}
        if in_floats(normal_form.normalise(premise), values):
            met += 1
            assert in_floats(whole, values), values
    assert met


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tanh", "arctan", "arcsin"])
def test_ranges_initial_values_and_enclosures_hold(name):
    term, chance = normal_form.of_term(problem(f"{name}(x)=0").left), random.Random(name)
    points = [Fraction(chance.randint(-30, 30), 10) for _ in range(20)]
    told = [calls.bounds(term), facts.defining(term), *(facts.near(term, p) for p in points)]
    assert sum(fact is not ex.TRUE for fact in told) > 3
    for fact, x in product(told, [0, *points, *POINTS]):
        assert in_floats(fact, {("variable", "x"): float(x)})


@pytest.mark.parametrize(
    "claim",
    [
        "sin(x)^2+cos(x)^2=1",
        "\\exists x exp(x)>0 & \\forall x (abs(sin(x))<=1 & tanh(x)^2<1)",
        "x>0 -> sin(x)<x",
        "sin(5*pi/2)=1 & cos(-pi)=-1",
        "sin(2*x)=2*sin(x)*cos(x)",
        "x<y -> exp(x)<exp(y)",
        "exp(x)*exp(-x)=1",
        "2.7182<e & e<2.7183 & 3.14<pi & sin(1)>0.84",
        "cos(x)!=0 -> tan(x)*cos(x)=sin(x)",
        "-pi/2<x & x<pi/2 -> arctan(tan(x))=x",
        "y!=0 -> div(x,y)*y=x",
    ],
)
def test_valid(claim):
    assert isinstance(refute([Not(problem(claim))], seconds=120), Unsat)


@pytest.mark.parametrize(
    "claim",
    ["exp(x)>1", "sin(x)<0.9", "x>1 -> cos(x)<0", "y=exp(x) -> y>1", "arctan(tan(x))=x", "pi>3.2"],
)
def test_a_countermodel_holds_with_the_real_functions(claim):
    model = refute([Not(problem(claim))], seconds=120).model
    assert model.holds(problem(claim)) is False
    values = {("variable", name): float(Fraction(text)) for name, text in model.values().items()}
    if "tan" not in claim:
        assert not in_floats(normal_form.normalise(problem(claim)), values)


@pytest.mark.parametrize(
    "claim",
    [
        "sin(x)<1",  # false at pi/2 alone
        "arcsin(2)<=pi/2",  # unspecified
        "exp(x)+exp(-x)>=2+x^2",  # true, but no law says it
    ],
)
def test_a_model_that_may_be_spurious_is_no_answer(claim):
    assert isinstance(refute([Not(problem(claim))], seconds=120), Unknown)


def test_a_model_never_guesses_the_value_of_a_call():
    model = refute([problem("x=2")]).model
    assert model.holds(problem("sin(x)=1")) is False
    assert model.holds(problem("sin(x)^2+cos(x)^2=1")) is None
    assert model.holds(problem("exp(x-2)=1")) is True


def test_a_declared_function_that_shares_a_name_is_arbitrary():
    claim = problem("sin(x)<=1 & pi>3", "Real sin(Real u); Real pi;")
    assert isinstance(refute([Not(claim.left)]), Sat)
    assert isinstance(refute([Not(claim.right)]), Sat)


def test_an_answer_does_not_leak_to_another_meaning_of_a_name():
    def claim(start):
        return problem("f(0)=1", f"implicit Real f(Real t) = {{{{f:={start};}}; {{f'=-f}}}};")

    assert isinstance(refute([Not(claim(1))]), Unsat)
    assert isinstance(refute([Not(claim(2))]), Sat)


def test_a_function_is_known_by_its_meaning():
    grow = "implicit Real grow(Real s) = {{grow:=1; s:=0;}; {grow'=grow, s'=1}};"
    assert isinstance(refute([Not(problem("grow(x)=exp(x) & grow(y)>0", grow))]), Unsat)


@pytest.mark.parametrize(
    ("claim", "answer"),
    [
        ("x>=0 -> f(x)^2=x", Unsat),
        ("f(x)>=0", Unknown),
        ("x>0 -> f(x)<1", Sat),
        ("g(x)=2*x", Unsat),
    ],
)
def test_a_described_function_has_its_formula_only_where_some_value_does(claim, answer):
    definitions = "Real f<<._0^2=u & ._0>=0>>(Real u); Real g<<._0=._1+._1>>(Real u);"
    assert isinstance(refute([Not(problem(claim, definitions))], seconds=120), answer)


@pytest.mark.parametrize(
    ("description", "claim", "answer"),
    [
        ("._0>0", "f(x)=g(x)", Sat),
        ("._0^2=u", "f(1)=g(1)", Sat),
        ("._0^2=u & ._0>=0", "f(2)=g(2)", Unsat),
        ("._0>0", "x=y -> f(x)=f(y)", Unsat),
    ],
)
def test_two_functions_with_one_description_are_equal_only_if_it_says_so(
    description, claim, answer
):
    definitions = " ".join(f"Real {name}<<{description}>>(Real u);" for name in "fg")
    assert isinstance(refute([Not(problem(claim, definitions))], seconds=120), answer)


@pytest.mark.parametrize(
    ("claim", "shown"),
    [
        ("x=pi/2 -> cos(x)>0", {"x": "1.570796..."}),
        ("-pi/2<=x & x<0 -> -pi/2<x", {"x": "-1.570796..."}),
        ("x=1 & y=sin(x) -> y>sin(x)", {"x": "1", "y": "0.841470..."}),
        (
            "x=5*pi/2 & y*(1+cos(x)^2)=sin(x)+exp(1) -> y<3",
            {"x": "7.853981...", "y": "3.718281..."},
        ),
    ],
)
def test_a_countermodel_can_lie_on_an_equation_with_real_functions(claim, shown):
    model = refute([Not(problem(claim))], seconds=120).model
    assert model.holds(problem(claim)) is False
    assert model.values() == shown


def test_exact_reals_agree_with_floats():
    rng, signs = random.Random(3), []
    model = Model({}, {})

    def term(depth):
        if depth == 0:
            return rng.choice(["pi", "(pi/2)", "(-3*pi/2)", "1", "2", "0"])
        a, b = term(depth - 1), term(rng.randrange(depth))
        forms = ["({}+{})", "({}-{})", "({}*{})", "({}/(1+{}^2))", "max({},{})", "sin({})"]
        return rng.choice([*forms, "cos({})", "tanh({})", "({0}-{1}-{0})"]).format(a, b)

    for _ in range(400):
        expression = normal_form.of_term(problem(f"{term(3)}=0").left)
        sign, close = model.real(expression).sign(), in_floats(expression, {})
        assert abs(close) < 1e-9 if not sign else sign * close > 0
        signs.append(sign)
    assert min(map(signs.count, (-1, 0, 1))) >= 20 > signs.count(None)


@pytest.mark.parametrize(
    "argument", ["-10^12", "-exp(20)", "-10^6", "-3", "12", "25", "35", "10^6"]
)
def test_the_digits_of_a_countermodel_are_right(argument):
    answer = refute([problem(f"y=exp(x) & x={argument}")], briefly=True)
    assert isinstance(answer, Sat) or argument not in ("-3", "12")
    if isinstance(answer, Sat):
        x, y = (float(answer.model.values()[name].rstrip(".")) for name in "xy")
        assert y == pytest.approx(math.exp(x), abs=2e-6)


def test_a_model_keeps_no_unchecked_value_of_a_described_function():
    def read(text):
        return problem(text, "Real g<<._0>._1>>(Real u);")

    formulas = [read(r"y*z>1 | \forall t (t!=0 | g(t)=-5)"), read("y*y>1")]
    answer = refute(formulas, briefly=True)
    assert answer.model.holds(read("g(0)<=0")) is None
