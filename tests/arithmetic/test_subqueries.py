"""Cases, parts and the rewritings around them, judged against the pieces themselves."""

import random

import pytest

from tests.arithmetic.test_differential import random_formula, random_term
from uapc.arithmetic import engines, normal_form, pool
from uapc.arithmetic.models import Model
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute, reset, settle_ahead, statistics
from uapc.arithmetic.strategies import relaxations
from uapc.arithmetic.strategies.combinators import abbreviated, direct, with_core
from uapc.arithmetic.strategies.guessing import guessing
from uapc.arithmetic.strategies.peeling import peeled
from uapc.arithmetic.strategies.substitution import substituting
from uapc.check import terms as t
from uapc.syntax.parser import parse_formula

NLSAT = direct(engines.NLSAT.using(rlimit=100_000))


@pytest.fixture(autouse=True)
def _fresh():
    reset()


def parse(text):
    return [parse_formula(part) for part in text.split(",")]


def pieces_of(formulas):
    return list(dict.fromkeys(p for formula in formulas for p in normal_form.pieces(formula)))


def test_each_conjunct_of_a_goal_is_remembered():
    assert refute(parse("x>1, y>1, z>1, !(x^2>1 & y^2>1)")) == Unsat(frozenset({0, 1, 3}))
    calls = statistics.calls
    assert refute(parse("z>1, y>1, !(y^2>1 & z>=1)"), seconds=0) == Unsat(frozenset({0, 1, 2}))
    assert statistics.calls == calls


def test_one_case_with_a_model_satisfies_the_query():
    formulas = parse("x>1, y>0, !(x^2>1 & y^2>1 & w*w>=0)")
    model = refute(formulas).model
    assert [model.holds(formula) for formula in formulas] == [True] * 3
    assert set(model.values()) == {"w", "x", "y"}


def test_a_remembered_case_does_not_overwrite_another_part():
    refute(parse("x>1, x^2>4 | y^2<0"))
    formulas = parse("x>1, x^2>4, y^3 < -8")
    model = refute(formulas).model
    assert all(model.holds(formula) for formula in formulas)


@pytest.mark.parametrize("seed", range(6))
def test_cores_and_models_agree_with_one_plain_check(seed):
    rng, verdicts = random.Random(seed), set()
    for _ in range(12):
        *assumed, p, q = (random_formula(rng, 0, specified=True) for _ in range(6))
        formulas = [*assumed, t.Not(t.And(p, t.And(q, rng.choice(assumed))))]
        answer = refute(formulas, core=True, briefly=True)
        verdicts.add(type(answer))
        if isinstance(answer, Sat):
            assert all(answer.model.holds(formula) for formula in formulas)
        elif isinstance(answer, Unsat):
            assert not isinstance(NLSAT(pieces_of(formulas[i] for i in answer.core)), Model)
    assert {Sat, Unsat} <= verdicts


def test_a_brief_question_never_starts_a_worker(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pool, "submit", None)
        assert refute(parse("x>1, x^99<1"), briefly=True) == Unknown()
    assert isinstance(refute(parse("x>1, x^99<1")), Unsat)


@pytest.mark.parametrize("workers", [1, 2])
def test_questions_that_were_settled_ahead_are_remembered(workers):
    questions = [parse(f"x>1, x^{degree}<1") for degree in (15, 17, 19)]
    pool.resize(workers)
    try:
        settle_ahead(questions, 60)
    finally:
        pool.resize(1)
    assert all(isinstance(refute(one, seconds=0), Unsat) for one in questions)


def test_a_broken_chain_needs_no_check():
    chain = pieces_of(parse(",".join(f"x{n}<x{n + 1}" for n in range(300)) + ",x300<=-5"))
    model = peeled(NLSAT)(chain)
    assert statistics.calls == 0
    assert all(model.value(piece) for piece in chain)


@pytest.mark.parametrize("text", ["x<y, y<x", "x<x^2, x^2<x", "x=1, x=2", "x<=0, x!=0, x*x<=0"])
def test_peeling_finds_no_model_of_a_contradiction(text):
    assert isinstance(peeled(NLSAT)(pieces_of(parse(text))), frozenset)


def test_a_long_chain_has_its_own_links_as_its_core():
    formulas = parse("y>0, y<1," + ",".join(f"x{n}<=x{n + 1}" for n in range(300)) + ",x300<x0")
    assert refute(formulas, core=True) == Unsat(frozenset(range(2, 303)))


def test_an_abbreviation_refutes_but_gives_no_model():
    pieces = pieces_of(parse("x*y>1, x*y=z, z<0"))
    assert max(piece.degree for piece in relaxations.abbreviate(pieces)) == 1
    assert isinstance(abbreviated(NLSAT)(pieces), frozenset)
    assert abbreviated(NLSAT)(pieces_of(parse("x*x<0, x*x=z, z<1"))) is None


def test_a_wrong_guess_refutes_nothing():
    product = "*".join(f"x{n}" for n in range(8))
    squares = "+".join(f"(x{n}-7)^2" for n in range(8))
    assert guessing(NLSAT, 0)(pieces_of(parse(f"{squares}=0"))) is None
    (piece,) = pieces_of(parse(f"{product}>5"))
    assert guessing(NLSAT, 0)([piece]).value(piece) is True


def test_solving_equations_leaves_nlsat_a_query_that_it_takes():
    pieces = pieces_of(parse("w*r=v, r!=0, v>1, u=v*v+w, u*r<3"))
    assert isinstance(direct(engines.SUBSTITUTING)(pieces), Model)


def test_an_earlier_model_answers_a_query_that_it_satisfies():
    refute(parse("x>1, y*x>2, z*y>7"))
    calls = statistics.calls
    formulas = parse("x>=1, y*x>=2")
    model = refute(formulas).model
    assert statistics.calls == calls
    assert all(map(model.holds, formulas)) and set(model.values()) == {"x", "y"}
    assert refute(parse("x < -1, y*x>2")).model.holds(parse_formula("y<0"))


def test_a_core_has_the_equations_that_went_into_it():
    pieces = pieces_of(parse("a=b+1, u=7*w, b=c*c, d>0, a<1"))
    assert substituting(with_core(engines.NLSAT))(pieces) == frozenset({0, 2, 4})


def test_substituting_changes_no_answer():
    rng, answers = random.Random(9), []
    for _ in range(150):
        defined = [t.Cmp("=", t.Var(name), random_term(rng, 1, True)) for name in "xy"]
        formulas = [*defined, *(random_formula(rng, 1) for _ in range(2))]
        rng.shuffle(formulas)
        pieces = pieces_of(formulas)
        outcome = substituting(with_core(engines.NLSAT.using(rlimit=100_000)))(pieces)
        if isinstance(outcome, Model):
            assert all(outcome.value(piece) for piece in pieces), formulas
        elif outcome is not None:
            assert not isinstance(NLSAT([pieces[index] for index in outcome]), Model), formulas
        answers.append(type(outcome))
    assert min(answers.count(Model), answers.count(frozenset)) >= 20


@pytest.mark.parametrize(
    "text",
    [
        "w=1, w*x>y | w*y>x, !(1*x>y | 1*y>x)",
        r"\forall t (a*b)*t^2>=c, a*b=k, !\forall t k*t^2>=c",
        "k=a*b, k>c^3, !a*b>c^3",
    ],
)
def test_what_rewriting_leaves_needs_no_z3(text):
    assert refute(parse(text)) == Unsat(frozenset({0, 1, 2}))
    assert statistics.calls == 0


@pytest.mark.parametrize(
    "text",
    [
        "w>=1, w*x>y, !1*x>y",
        "w=1, w*x>y, !2*x>y",
        r"t=1, \exists t t*x>1, !\exists s 1*x>1",
        "w=1, [x:=w;]x>0, ![x:=1;]x<0",
    ],
)
def test_what_only_looks_like_rewriting_is_not_refuted(text):
    assert not isinstance(refute(parse(text)), Unsat)
