"""What the search refutes, the checker accepts; and nothing else, whatever the search says."""

import random

import pytest

from tests.arithmetic.test_differential import true_cases
from tests.check.test_evidence import NLQSAT, NLSAT, formula
from uapc.arithmetic import engines, solver
from uapc.arithmetic.proposing import propose, refuted, trials
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.routes import routes
from uapc.arithmetic.solver import Unsat, refute, reset
from uapc.check import terms as t
from uapc.check.arithmetic.evidence import pieces, require_refuted, start
from uapc.check.errors import Refused
from uapc.check.wellformed import require_wellformed

# Each query, with a step that it needs, and a change to it after which it can hold.
QUERIES = [
    ("x>0 :: y>0 :: !(x>0 & y>0)", "clash", ("y>0 ::", "y>=0 ::")),
    ("\\forall z f(z)>x :: !(0<=0 & x=x & \\forall z f(z)>x)", "have", ("0<=0", "0<0")),
    ("\\forall z f(z)>x :: !((-x)/0=(0-x)/0 & \\forall z f(z)>x)", "have", ("(0-x)", "(1-x)")),
    ("!(-x)/0=(0-x)/0", "z3", ("(0-x)", "(1-x)")),
    ("x*y=c() :: \\forall z f(z)>x*y :: !\\forall z f(z)>c()", "rewrite", ("y=c", "y<c")),
    ("x>1 :: y>x :: !(x^2>1 & y*x>1 & y>x)", "cases", ("x>1 ::", "x>=1 ::")),
    ("x>0 :: y>0 :: !x/y>0", "clear", ("y>0 ::", "y>=0 ::")),
    ("y>=0 :: \\forall s (0<=s & s<=y -> x>s^3) :: !x>0", "open", ("y>=0", "y<0")),
    ("\\exists z z^2<x :: !\\forall z z^2+x>0", "open", ("z^2<x", "z^2<=x")),
    ("x>0 :: !sin(x)<x", "law", ("x>0", "x>=0")),
    ("\\exists z (z>x & exp(z)<exp(x))", "law", ("z>x", "z<x")),
    ("x=1 :: !sin(x)>0.8414", "enclose", ("0.8414", "0.8415")),
    ("x=1 :: !decay(x)=2", "definition", ("x=1", "x=2")),
    ("x>=0 :: !root(x)>=0", "definition", ("x>=0 ::", "x<0 ::")),
    ("\\forall z z*(x)'>=0 :: \\forall z (z>(x)' -> z>1)", "z3", ("z>1", "z>0")),
]


def query(text):
    return [formula(part) for part in text.split("::")]


def names_in(evidence):
    if isinstance(evidence, tuple):
        return {name for part in evidence for name in names_in(part)}
    return {evidence}


@pytest.fixture(autouse=True)
def _fresh():
    reset()
    yield
    reset()


@pytest.mark.parametrize(("text", "step", "_"), QUERIES)
def test_the_trick_of_the_search_becomes_a_step(text, step, _):
    formulas = query(text)
    core, evidence = propose(formulas, require_refuted)
    assert step in names_in(evidence)
    assert set(core) <= set(pieces(formulas))
    require_wellformed(evidence)
    reset()
    require_refuted(core, evidence, 20)


def test_a_core_has_only_the_pieces_that_matter():
    core, _ = propose(query("z>0 & x>1 & y<z :: !(y>0 -> x^2>1)"), require_refuted)
    assert core == tuple(query("x>1 :: !x^2>1"))


@pytest.mark.parametrize(
    ("text", "name", "last"),
    [
        ("x^2+y^2=1 & x^2+y^4>1", "squares", NLSAT),
        ("\\forall z (z^2>x -> z^4<y)", "squares", NLQSAT),
        ("x*y+z^3>0 & w=x*y+z^3 & w*w<=0", "abbreviated", NLSAT),
        ("1<=u & u<=2 & -1<=v & v<=1 & x^2<1 & u*v*x^3>2", "corners", NLSAT),
        ("1<=u & u<=1 & x^2<1 & u*x^3>1", "corners", NLSAT),
        ("\\forall s x*s+y<s^2 & x*z+y>=z^2", "matches", NLSAT),
    ],
)
def test_each_route_leads_to_evidence(text, name, last):
    formulas = query(text)
    found = [route for route in routes(Draft(start(formulas))) if route.name == name]
    require_refuted(formulas, found[0].finish(last), 20)


def test_a_worker_finds_evidence_where_this_process_does_not(monkeypatch):
    monkeypatch.setattr(trials, "_BRIEF_TRIES", 0)
    formulas = query("x^14+y^14<1 :: x*y>1")
    assert trials.guess(start(formulas)) is None
    assert refuted(formulas, 60)


def test_a_wrong_guess_is_followed_by_trials():
    offers = []

    def accept(*lemma):
        offers.append(lemma[1])
        require_refuted(*lemma)

    assert propose(query("x=y :: y^2=0 :: sqrt(x-1)!=sqrt(y-1)"), accept)
    assert [evidence[-1][-1] for evidence in offers] == ["free", "congruent"]


@pytest.mark.parametrize("quantifiers", [False, True])
def test_random_refutations_are_accepted(quantifiers):
    count = 0
    for true, pins in true_cases(11, 40, specified=quantifiers, quantifiers=quantifiers):
        formulas = [*pins, t.Not(true)]
        if isinstance(refute(formulas, briefly=True), Unsat):
            count += 1
            assert refuted(formulas, 60), true
    assert count >= 10


@pytest.mark.parametrize("liar", ["Z3", "clash"])
def test_a_false_unsat_of_the_search_is_not_accepted(liar, monkeypatch):
    if liar == "Z3":
        monkeypatch.setattr(engines, "_model", lambda _, asked, way: frozenset(range(len(asked))))
    else:
        monkeypatch.setattr(solver, "obvious_clash", lambda asked, _: frozenset(range(len(asked))))
    for text, _, change in QUERIES[:8]:
        formulas = query(text.replace(*change))
        assert isinstance(refute(formulas), Unsat), text
        assert not refuted(formulas, 2), text


def _damaged(rng, value):
    """The value with one of its parts changed, dropped or doubled."""
    if isinstance(value, tuple) and value:
        at = rng.randrange(len(value))
        middle = rng.choice([[_damaged(rng, value[at])]] * 6 + [[], [value[at]] * 2])
        return (*value[:at], *middle, *value[at + 1 :])
    if isinstance(value, t.Term):
        return rng.choice([t.Var("x"), t.ZERO, t.Neg(value), t.BinOp("+", value, t.ONE)])
    return rng.choice([0, 1, 2, -1, True, None, "clash", "keep", "cases", "smt", (), t.FALSE])


@pytest.mark.parametrize(("text", "_", "change"), QUERIES)
def test_no_damage_makes_evidence_fit_a_query_that_can_hold(text, _, change):
    core, evidence = propose(query(text), require_refuted)
    satisfiable = pieces(query(text.replace(*change)))
    assert not isinstance(refute(satisfiable, briefly=True), Unsat)
    assert len(core) == len(satisfiable)
    rng = random.Random(text)
    for tried in [evidence, *(_damaged(rng, evidence) for _ in range(25))]:
        with pytest.raises(Refused):
            require_refuted(satisfiable, tried, 0.2)
