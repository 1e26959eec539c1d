import subprocess
import sys
from fractions import Fraction
from functools import reduce

import pytest

from uapc.arithmetic import deadline, pool, solver
from uapc.arithmetic.second_solver import cross_check
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute, reset, statistics
from uapc.check import terms as t
from uapc.errors import InputError
from uapc.syntax.parser import parse_formula

X, Y = t.Var("x"), t.Var("y")
OVERSIZED = t.Cmp("<", t.BinOp("^", X, t.Num(Fraction(1001))), t.ONE)


def parse(text):
    return [parse_formula(part) for part in text.split(",")]


@pytest.fixture(autouse=True)
def _fresh():
    reset()


@pytest.mark.parametrize(
    ("text", "core"),
    [
        ("y>0, x>1, z=y, x<0", {1, 3}),
        ("y*z>0, x>1 & z>0, w^2=2, x^2<1", {1, 3}),
        (r"y>0, x>0, z<y, !\exists u x*u^2=1", {1, 3}),
        ("y>1, x>1, x^13<1", {1, 2}),
    ],
)
def test_a_core_leaves_out_what_is_irrelevant(text, core):
    assert refute(parse(text), core=True) == Unsat(frozenset(core))
    reset()
    assert isinstance(refute(parse(text)), Unsat)
    assert refute(parse(text), core=True) == Unsat(frozenset(core))


def test_a_known_core_answers_without_z3_or_time():
    refute(parse("y>0, x>1 & z>0, x^2<1"), core=True)
    calls = statistics.calls
    assert refute(parse("!(x^2>=1), w=3, 1<x"), seconds=0) == Unsat(frozenset({0, 2}))
    assert statistics.calls == calls > 0
    assert isinstance(refute(parse("y>0, x^2<1")), Sat)


def test_a_model_is_remembered_until_a_reset():
    first = refute(parse("x>0, y>x"))
    assert refute(parse("y>x & x>0")).model is first.model
    assert statistics.calls == 1
    reset()
    assert (statistics.calls, statistics.seconds) == (0, 0)
    assert first.model.holds(parse_formula("y>0"))


def test_trivial_queries_do_not_import_z3():
    code = """
import sys
from uapc.arithmetic.solver import refute
from uapc.check.terms import *
x = Cmp(">", Var("x"), ONE)
queries = [x, Not(x)], [Cmp("<", ONE, ZERO)], [TRUE], [Forall("x", x), Not(Forall("x", x))]
print(*(type(refute(query)).__name__ for query in queries), "z3" in sys.modules)
"""
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output.split() == ["Unsat", "Unsat", "Sat", "Unsat", "False"]


def test_no_time_is_no_answer_and_no_obstacle_later():
    with deadline.within(0):
        assert refute(parse("x>1, x<0")) == Unknown()
    assert isinstance(refute(parse("x>1, x<0")), Unsat)


def test_a_spent_budget_is_not_spent_again(monkeypatch):
    query = parse("x>1, x^99<1")
    with monkeypatch.context() as patch:
        patch.setattr(pool, "wait", lambda requests: requests[0].cancel())  # none is answered
        assert refute(query, seconds=0.1) == Unknown()
    calls = statistics.calls
    assert refute(query, seconds=0.1) == Unknown()
    assert statistics.calls == calls
    assert isinstance(refute(query), Unsat)


def test_full_caches_are_dropped(monkeypatch):
    monkeypatch.setattr(solver, "MAX_REMEMBERED", 0)
    for _ in range(2):
        assert isinstance(refute(parse("x>1, x<0")), Unsat)
    assert statistics.calls == 2


def test_a_model_covers_parts_that_were_decided_apart():
    formulas = parse("x^13=2, y>3 & z=y/0, w=1/0+1, u^11 < -1")
    model = refute(formulas).model
    assert [model.holds(formula) for formula in formulas] == [True] * 4


def test_a_model_is_exact_on_irrational_values():
    model = refute(parse("x^2=2, x>0, y=sqrt(3)")).model
    truths = parse("x=sqrt(2), x*y=sqrt(6), x>1.4142135623730950488, 1/x=x/2, abs(x)<y")
    assert [model.holds(formula) for formula in truths] == [True] * 5
    assert model.holds(parse_formula("x^2>2")) is False
    assert model.values() == {"x": "1.414213...", "y": "1.732050..."}


def test_a_model_says_when_it_cannot_tell():
    model = refute(parse("x=2")).model
    formulas = parse(r"[x:=1;]x>0, ![x:=1;]x>0, \forall y y>x, x>0 | [x:=1;]x>0")
    assert model.holds(OVERSIZED) is None
    assert [model.holds(formula) for formula in formulas] == [None, None, None, True]


def test_values_show_the_symbols_of_the_user_only():
    query = parse(r"x=1/2, x()=3, g()=-2, \exists y y>1/x, p(), f(x)>0")
    assert refute(query).model.values() == {"g": "-2", "x": "1/2", "x()": "3"}


def test_a_switch_follows_the_predicate_of_its_flag():
    flag = 'a1 | "G"'
    switch = t.Switch(flag, *parse("x>1, x < -2"))
    assert isinstance(refute([switch, t.Pred(flag), parse_formula("x<0")]), Unsat)
    assert refute([switch, parse_formula("x<0")]).model.holds(t.Pred(flag)) is False


def test_an_oversized_power_gives_no_false_model():
    assert refute([*parse("x=2"), OVERSIZED], seconds=0.2) == Unknown()


def test_numbers_may_have_very_many_digits():
    huge = t.Num(Fraction(10**5000))
    model = refute([t.Cmp(">", X, huge)]).model
    assert model.holds(t.Cmp(">", X, huge))
    assert len(model.values()["x"]) > 5000


@pytest.fixture
def _usual_recursion_limit():
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    yield
    sys.setrecursionlimit(limit)


@pytest.mark.usefixtures("_usual_recursion_limit")
def test_deep_formulas_need_no_recursion():
    atoms = [t.Cmp(">", t.Var(f"x{n}"), t.ZERO) for n in range(2500)]
    total = reduce(lambda a, b: t.BinOp("+", a, b), (atom.left for atom in atoms))
    goal = t.Cmp(">", total, t.ZERO)
    assert isinstance(refute([t.conjunction(atoms), t.Not(goal)]), Unsat)
    chain = reduce(lambda a, b: t.Imply(b, a), atoms)
    assert refute([t.Not(chain)]).model.holds(chain) is False


def test_shared_subterms_are_translated_once():
    term = reduce(lambda a, _: t.BinOp("+", a, a), range(200), X)
    formula = t.Cmp(">", term, Y)
    assert isinstance(refute([*parse("x>0, y<0"), t.Not(formula)]), Unsat)
    assert refute(parse("x=1, y=2^199")).model.holds(formula)
    nested = reduce(lambda a, _: t.Equiv(a, a), range(100), parse_formula("x>0"))
    assert not isinstance(refute([nested], seconds=1), Unsat)


def test_cvc5_agrees_or_conflicts():
    assert cross_check(parse("x>1, x^2<1"), 20) == "agree"
    assert cross_check(parse("x>1"), 20) == "conflict"
    assert cross_check(parse("x>1"), 0) == "no-answer"


def test_a_missing_cvc5_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvc5", None)
    with pytest.raises(InputError, match="pip install cvc5"):
        cross_check(parse("x>1, x<0"), 1)


def test_no_irrational_number_is_computed_past_the_time_limit():
    model = refute(parse("x^2=2, y^2=3, x>0, y>0")).model
    assert model.holds(parse_formula("x+y>3")) is True
    with deadline.within(0):
        assert model.holds(parse_formula("x*y>2")) is None
