"""Each step of evidence does what it says, and refuses where it would show something false."""

import math
import random
import re
from contextlib import suppress
from fractions import Fraction
from functools import reduce

import pytest

from tests.arithmetic.test_differential import evaluate, random_term, true_cases
from tests.arithmetic.test_functions import problem
from tests.test_docs import blocks
from uapc.certifying.smt import queries
from uapc.check import terms as t
from uapc.check.arithmetic import laws, procedures
from uapc.check.arithmetic.evidence import after, pieces, require_refuted, start
from uapc.check.arithmetic.graphs import operands
from uapc.check.arithmetic.normal_form import normal
from uapc.check.arithmetic.polynomials import number
from uapc.check.errors import NoAnswer, Refused
from uapc.check.functions import Description, Solution, call
from uapc.syntax.parser import parse_formula

DEFINITIONS = """
    Real f(Real u); Real c; Bool p(Real u);
    Real root<<._0^2=u & ._0>=0>>(Real u); Real other<<._0^2=u & ._0>=0>>(Real u);
    Real above<<\\forall x (x<u -> x<._0)>>(Real u);
    implicit Real decay(Real t) = {{decay:=2; t:=1;}; {decay'=-decay, t'=1}};
"""
X, Y, W = map(t.Var, "xyw")
NLSAT, SMT = ("z3", "nlsat", 0, False, "congruent"), ("z3", "smt", 0, False, "declared")
FREE, NLQSAT = ("z3", "nlsat", 0, False, "free"), ("z3", "nlqsat", 0, False, "congruent")
GROWTH, TURNS = "a!=0 -> exp(a)>1+a", "a=2*k*pi -> sin(a)=0 & cos(a)=1"


def formula(text):
    return problem(text, DEFINITIONS)


def term(text):
    return formula(f"{text}=0").left


def case(text, *steps):
    return pytest.param(text, steps, id=text)


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        case("x>1 & x^2<1", FREE),
        case("x>0 & y>0 & x<0", ("keep", 2, 0), FREE),
        case("x>0 & y>0 & !(x>0 & y>0)", ("clash", 2)),
        case("x>0 & false", ("clash", 0)),
        case("\\forall y y<x & !\\forall z z<x", ("clash", 0)),
        case("x=0 & (x>0 | x^2>1)", ("cases", (("keep", 0, 1), SMT), (FREE,))),
        case("x>1 & x<0", ("have", formula("x>=0"), (SMT,)), ("clash", 2)),
        case("x^2<0", ("define", W, term("x^2")), ("rewrite", 1, True, 0), FREE),
        case("x=y & p(x) & !p(y)", ("rewrite", 0, False, 1), ("clash", 2)),
        case("\\forall y y>x & x>0", ("open", (X, t.ZERO)), FREE),
        case("\\forall y y>x & \\exists y y<x", ("open", (), (W,)), ("open", (W,)), FREE),
        case("x>0 & y<0 & x/y>0", ("clear",), FREE),
        case("x^2+y^2=1 & x*x+y^4>1", ("square", X), ("square", Y), FREE),
        case("c()^2<0", ("square", term("c()")), SMT),
        case("\\exists y y^2<0", ("square",), NLQSAT),
        case("x>0 & exp(x)<1", ("law", GROWTH, 0, X), FREE),
        case("x=4*pi & sin(x)>0", ("law", TURNS, 2, X), FREE),
        case("decay(1)!=2", ("definition", term("decay(1)")), FREE),
        case("root(4)!=2", ("definition", term("root(4)")), NLQSAT),
        case("above(x)<x", ("definition", term("above(x)")), NLQSAT),
        case("x>1 & exp(x)<2", ("enclose", *map(term, ("exp(x)", "1", "2.7", "2.8"))), FREE),
        case("x=y & x/0!=y/0", NLSAT),
        case("x=y & f(x)!=f(y)", SMT),
        case("\\forall y f(y)>0 & f(x)<0", SMT),
        case("x>0 & x^y<=0", FREE),
        case("!\\exists y (y>0 & 1/y=2 & abs(y)<sqrt(y))", NLQSAT),
        case("cos(x)=1 & tan(x)!=sin(x)", FREE),
        case("x=4 & x^(-1/2)+x^(3/2)+x^(-1)+min(x,1)+max(x,1)!=13.75", FREE),
    ],
)
def test_a_step_that_applies_is_accepted(text, steps):
    require_refuted([formula(text)], steps, 5)


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        case("x>0"),
        case("x>0", FREE),
        case("x>0", ("keep", 0)),
        case("x>0", ("keep", 1), FREE),
        case("x>0", ("keep", "0"), FREE),
        case("x>0", ("clash", 0)),
        case("x>0 & !(x>0 & y>0)", ("clash", 1)),
        case("x>0", ("have", t.TRUE, (SMT,))),
        case("x>0", ("have", t.FALSE, (SMT,)), SMT),
        case("x>0", ("have", t.FALSE, ()), SMT),
        case("x>0", ("have", t.FALSE, None), SMT),
        case("x>0", ("keep",), ("cases",)),
        case("x=0 & (x>0 | y>0)", ("cases", (SMT,))),
        case("x=0 & (x>0 | y>0)", ("cases", (SMT,), (SMT,))),
        case("x>0", ("define", X, t.ZERO), FREE),
        case("x>0", ("define", W, term("w+1")), FREE),
        case("x>0", ("define", t.ONE, t.ZERO), FREE),
        case("x<y & x<0 & y>0", ("rewrite", 0, False, 1), FREE),
        case("p(x) & x<0", ("rewrite", 0, False, 1), FREE),
        case("(x=y | y>0) & x<0", ("rewrite", 0, False, 1), FREE),
        case("x>0 & \\exists y y<0", ("open", (X,)), FREE),
        case("\\exists y y<0 & \\exists y y>0", ("open", (W,), (W,)), FREE),
        case("\\exists y y<0", ("open", (t.ONE,)), FREE),
        case("\\exists y y<0", ("open",), FREE),
        case("\\forall y y^2>=0", ("open", (t.TRUE,)), FREE),
        case("\\forall y \\exists x x<y", ("open", (X,)), NLQSAT),
        case("\\forall y \\exists x x<y", ("open", (t.Var("#1"),)), NLQSAT),
        case("\\forall x (x)'=0 & (x)'=0 & (y)'=1", ("open", (Y,)), NLSAT),
        case("x/y>0 & y<0", ("clear",), FREE),
        case("x/y>1 & y=0 & x=0", ("clear",), FREE),
        case("x^2>1 & x<0", ("square", X), FREE),
        case("x^3<0", ("square", X), FREE),
        case("abs(x)^2=4 & x=2", ("square", term("abs(x)")), FREE),
        case("\\forall y y^2>=0", ("square",), NLQSAT),
        case("\\exists y y^3<0", ("square",), NLQSAT),
        case("x>0", ("law", "a<0", 0, X), FREE),
        case("x=pi & cos(x)=-1", ("law", TURNS, Fraction(1, 2), X), FREE),
        case("x>0", ("law", GROWTH, 0, "x"), FREE),
        case("x>0", ("definition", term("f(x)")), FREE),
        case("root(-1)=3", ("definition", term("root(-1)")), NLQSAT),
        case("decay(0)!=2", ("definition", term("decay(0)")), FREE),
        case("x=1 & exp(x)<2.8", ("enclose", *map(term, ("exp(x)", "1", "2.8", "3"))), FREE),
        case("x=1 & exp(x)>2.7", ("enclose", *map(term, ("exp(x)", "1", "2", "2.7"))), FREE),
        case("arcsin(1)=7", ("enclose", *map(term, ("arcsin(1)", "1", "1", "2"))), FREE),
        case("x>0", ("enclose", *map(term, ("f(x)", "1", "2", "3"))), FREE),
        case("x>0", ("enclose", *map(term, ("exp(x)", "x", "2", "3"))), FREE),
        # What is unspecified, or no arithmetic, is whatever helps to satisfy the formulas.
        *(
            case(text, last)
            for last in (NLSAT, SMT)
            for text in (
                "x/x!=1",
                "x/0!=y/0",
                "sqrt(x)<0",
                "x=0 & x^(-1/2)=-1",
                "x^y<0",
                "root(-1)!=other(-1)",
                "(x)'!=(x+0)'",
                "[x:=1;]x>0 & ![x:=1;]x>0",
            )
        ),
        case("[x:=1;]x>0 & ![x:=1;]x>0", ("clash", 0)),
    ],
)
def test_nothing_is_accepted_against_formulas_that_can_hold(text, steps):
    with pytest.raises(Refused):
        require_refuted([formula(text)], steps, 5)


@pytest.mark.parametrize(
    "steps",
    [
        None,
        [FREE],
        ("z3",),
        ((),),
        (("z3", "skip", 0, False, "free"),),
        (("z3", "nlsat", 10**9, False, "free"),),
        (("z3", "nlsat", 0, False, "other"),),
        (("z3", ("nlsat",), 0, False, "free"),),
        (("keep", -1, 0), FREE),
        (("law", GROWTH, 0, X, X, X, X), FREE),
        (("guess",), FREE),
        (("law", GROWTH, 0, t.TRUE), FREE),
        (FREE, FREE),
    ],
)
def test_a_wrong_shape_is_refused_even_for_a_true_claim(steps):
    with pytest.raises(Refused):
        require_refuted([formula("x>0 & x<0")], steps, 5)


def test_variables_constants_functions_and_predicates_of_one_name_differ():
    positive = [t.Cmp(">", e, t.ZERO) for e in (t.Var("q"), t.Func("q", (X,)))]
    others = [t.Cmp("<", t.Func("q"), t.ZERO), t.Not(t.Pred("q", (X,))), t.Not(t.Pred("q"))]
    for last in (NLSAT, SMT):
        with pytest.raises(Refused, match="can hold"):
            require_refuted([*positive, *others], (last,), 5)


def test_a_definition_that_reads_a_variable_gives_no_fact():
    loose = t.Interpreted("g", Description(0, t.Cmp("=", t.Var("._0"), X)))
    fixed = [("define", X, t.ZERO), ("definition", loose)]
    steps = (*fixed, ("have", t.Cmp("=", loose, t.ZERO), (NLQSAT,)), ("keep", 3))
    steps += (("define", X, t.ONE), ("definition", loose), NLQSAT)
    with pytest.raises(Refused, match="defined by neither"):
        require_refuted([t.TRUE], steps, 5)


def test_the_initial_value_is_that_of_the_call_at_hand():
    shifted = Solution(1, ("g",), 0, t.Var("._2"), (t.Var("._3"),), (t.ONE,))
    g = t.Interpreted("g", shifted, (t.Var("._2"), t.Var("._3"), t.Var("._1")))
    expected = t.Imply(t.Cmp("=", *g.args[:2]), t.Cmp("=", g, g.args[2]))
    assert laws.defining(g) == normal(expected)


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tanh", "arctan", "arcsin"])
def test_ranges_and_enclosures_hold_of_the_real_functions(name):
    real, called = getattr(math, name.replace("arc", "a")), call(name, X)
    points = [Fraction(n, 10) for n in ((-9, 0, 7) if name == "arcsin" else (-99, -16, 0, 7, 16))]
    facts = [laws.definition(called), laws.defining(called)]
    for point in points:
        ends = (t.Num(Fraction(real(point) + margin)) for margin in (-1e-9, 1e-9))
        facts.append(laws.enclosure(called, t.Num(point), *ends))
    for point in points:
        state = {X: point, called: Fraction(real(point))}
        assert all(fact == t.TRUE or evaluate(fact, state, None) for fact in facts)


def test_the_bounds_on_pi_hold():
    assert evaluate(laws.definition(call("pi")), {call("pi"): Fraction(math.pi)}, None)


@pytest.mark.parametrize("law", laws.LAWS)
def test_a_law_is_read_as_the_parser_of_models_reads_it(law):
    unchained = law.replace("-pi/2", "(-pi)/2")
    while (spelt := _unchained(unchained)) != unchained:
        unchained = spelt
    ours, theirs = (start([f]) for f in (laws.read(law), problem(unchained)))
    assert list(map(_atoms_by_case, ours)) == list(map(_atoms_by_case, theirs))


def _unchained(text):
    return re.sub(r"(<=?)([^<>=&| ]+)(<=?)", r"\1\2 & \2\3", text, count=1)


def _atoms_by_case(formula):
    return [operands(t.And, [case]) for case in operands(t.Or, [formula])]


def test_pieces_go_through_negations_and_seals():
    a, b, c, d = map(t.Pred, "abcd")
    found = pieces([t.Not(t.Sealed(t.Imply(t.And(a, t.Not(t.Not(b))), t.Or(c, t.And(a, d))))), a])
    assert found == [a, b, t.Not(c), t.Not(t.And(a, d))]
    whole = [t.Or(a, b), t.Imply(a, b), t.Not(t.And(a, b)), t.Forall("x", t.And(a, b))]
    assert pieces(whole) == whole


def _doubled(join, seed, times):
    return reduce(lambda part, _: join(part, part), range(times), seed)


def test_shared_parts_are_never_unfolded():
    total = _doubled(lambda a, b: t.BinOp("+", a, t.Neg(t.Neg(b))), X, 60)
    positive = _doubled(t.And, t.Cmp(">", X, t.ZERO), 60)
    require_refuted([positive, t.Cmp("<", total, t.ZERO)], (("clear",), SMT), 20)
    assert number(_doubled(lambda a, b: t.BinOp("+", a, t.Neg(t.Neg(b))), t.ONE, 60)) == 2**60


def test_deep_formulas_and_long_numbers_are_no_obstacle():
    deep = reduce(lambda a, _: t.Neg(a), range(4000), X)
    huge = t.Num(Fraction(10**5000))
    require_refuted([t.Cmp(">", deep, huge), t.Cmp("<", X, huge)], (SMT,), 20)


def _sum(terms):
    return reduce(lambda a, b: t.BinOp("+", a, b), terms)


@pytest.mark.parametrize(
    ("large", "steps", "reason"),
    [
        (lambda: _doubled(lambda a, b: t.BinOp("*", a, b), X, 20), (), "term is too large"),
        (lambda: _sum(t.BinOp("/", X, t.Var(f"v{n}")) for n in range(102)), [("clear",)], "divis"),
        (
            lambda: t.BinOp("+", t.BinOp("^", term("1/x^1000"), term("2")), X),
            [("clear",)],
            "exponent",
        ),
    ],
)
def test_what_would_grow_without_bounds_is_refused(large, steps, reason):
    with pytest.raises(Refused, match=reason):
        require_refuted([t.Cmp("<", large(), t.ZERO), t.Cmp("<", X, X)], (*steps, SMT), 20)


@pytest.mark.parametrize(
    ("limit", "steps"),
    [
        ("normal_form.MAX_NODES", ()),
        ("rewritings.MAX_NODES", [("open", (X, Y, W))]),
        ("translation._MAX_CHARACTERS", ()),
        ("translation._MAX_LOCALS", ()),
    ],
)
def test_sizes_are_limited(limit, steps, monkeypatch):
    formulas = [formula("\\forall y abs(y)+abs(y+1)+abs(y+2)<0")]
    require_refuted(formulas, (*steps, NLQSAT), 5)
    monkeypatch.setattr(f"uapc.check.arithmetic.{limit}", 3)
    with pytest.raises(Refused, match=r"too (large|many)"):
        require_refuted(formulas, (*steps, NLQSAT), 5)


def test_no_answer_is_no_refutation():
    with pytest.raises(NoAnswer):
        require_refuted([t.FALSE], (("clash", 0),), -1)
    with pytest.raises(NoAnswer):  # nlsat takes no quantifier
        require_refuted([formula("\\forall y y*x>0")], (FREE,), 5)


@pytest.mark.parametrize("tactic", procedures.TACTICS)
def test_each_procedure_tells_both_answers(tactic):
    for order, classic in ((0, False), (5, True), (procedures.ORDERS[-1], False)):
        last = ("z3", tactic, order, classic, "free")
        require_refuted([parse_formula("x>y & y>1 & x<0")], (last,), 5)
        with pytest.raises(Refused, match="can hold"):
            require_refuted([parse_formula("x>y & y>1")], (last,), 5)


def test_cvc5_reads_the_queries_and_names_stay_comments():
    cvc5 = pytest.importorskip("cvc5")
    hostile = t.Var("x|)\n(assert false)")
    long = formula("\\forall y (x+y+1)*(x+y+2)*(x-y-3.5)+f(y)+x/y-f(y)-x/y>(x+y+1)*(x+y+2)*(x-y)")
    for formulas, expected in (
        ([t.Cmp(">", hostile, t.ZERO)], "sat"),
        ([long, formula("x=y & p(x) & !p(y)")], "unsat"),
    ):
        (script,) = queries(formulas, (SMT,))
        solver = cvc5.Solver(manager := cvc5.TermManager())
        parser = cvc5.InputParser(solver, symbols := cvc5.SymbolManager(manager))
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "query")
        said = ""
        while not (command := parser.nextCommand()).isNull():
            said += command.invoke(solver, symbols)
        assert said.split() == [expected]


def _random_step(rng, state):
    def some_term():
        return random_term(rng, 1, specified=False)

    index, name = rng.randrange(len(state)), rng.choice([X, Y, W])
    return rng.choice(
        [
            ("clear",),
            ("square",),
            ("square", name),
            ("define", name, some_term()),
            ("rewrite", index, rng.random() < 0.5, *range(len(state))),
            ("open", *((rng.choice([W, t.Var("v"), X, some_term()]),) for _ in range(6))),
        ]
    )


@pytest.mark.parametrize("quantifiers", [False, True])
def test_no_steps_refute_what_a_plain_evaluator_finds_true(quantifiers):
    rng, applied = random.Random(8), 0
    for true, pins in true_cases(9, 70, quantifiers=quantifiers):
        formulas, steps = [*pins, true], []
        state = start(formulas)
        for _ in range(4):
            with suppress(Refused):
                state = start((), after(state, step := _random_step(rng, state)))
                steps.append(step)
        applied += len(steps)
        last = NLQSAT if quantifiers else rng.choice([NLSAT, SMT])
        with pytest.raises(Refused):
            require_refuted(formulas, (*steps, last), 0.1)
    assert applied > 140


def test_the_negation_of_what_it_finds_true_is_refuted():
    for true, pins in true_cases(10, 80, specified=True):
        require_refuted([*pins, t.Not(true)], (SMT,), 20)


def test_the_example_in_the_manual():
    (example,) = blocks("docs/certificates.md", "python")
    exec(example, names := {})
    assert start(names["core"]) == list(map(parse_formula, ["0<x", "0<y", "x/y<=0 | y<=0"]))
