"""Margins against limits that are worked out by hand."""

import random
from fractions import Fraction

import pytest

from tests.support import ROOT, proof_of
from uapc import certifying
from uapc.arithmetic import deadline
from uapc.kernel import NotValid
from uapc.margins import finder, trials
from uapc.margins.disturbing import Range
from uapc.margins.finder import Finder
from uapc.margins.sources import chosen, sources_of
from uapc.margins.together import Combination
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show

TANK = load(ROOT / "tests/data/sampled_tank.kyx").entries[0]
CAR = load(ROOT / "examples/braking_car.kyx").entries[0]


def finished(problem, *only):
    proof = proof_of(problem)
    found = Finder(proof, chosen(only, sources_of(proof.conclusion.right[0]), None))
    with deadline.within(120):
        list(found.steps())
    return proof, found


def margins_of(problem, *only):
    return finished(problem, *only)[1].margins()


def limits(margins):
    return {margin.text: (margin.low, margin.high) for margin in margins}


def combined(problem, *only):
    proof, found = finished(problem, *only)
    combination = Combination(proof, {one.source: one.range for one in found.searches})
    with deadline.within(120):
        list(combination.steps())
    return combination.together()


def test_a_tank_with_numbers():
    """From a level of 5 there is room for 5 either way, and at 0 and 10 there is none."""
    margins = margins_of(TANK)
    assert limits(margins) == {
        "flow:=2": ("-2", "3"),
        "flow:=-1": ("-4", "1"),
        "t:=0": ("-1.5", None),
        "level'=flow": ("-2", "1"),
        "t'=1": ("-0.6", None),
        "t<=1": ("0", "1.5"),
        "level": ("-3", "4"),
    }
    assert [margin.period for margin in margins if margin.kind == "period"] == ["2.5"]
    for margin in margins:
        finite = [side for side in ("low", "high") if getattr(margin, side) not in (None, "0")]
        assert [beyond.side for beyond in margin.beyond] == finite
        for beyond in margin.beyond:
            limit = Fraction(getattr(margin, beyond.side))
            steps = (step for step in beyond.run.steps if margin.error in step.values)
            assert any(1 < Fraction(step.values[margin.error]) / limit <= 1.0101 for step in steps)


def test_a_decay_needs_another_proof():
    (margin,) = margins_of("x^2<=1 -> [{x'=-2*x}]x^2<=1")
    assert -2 <= Fraction(margin.low) <= -1.98 and 1.98 <= Fraction(margin.high) <= 2


def test_a_car_may_brake_harder_but_never_less():
    margins = margins_of(CAR, "a:=-B", "v'=a", "sensor:x", "period")
    assert limits(margins) == {
        "a:=-B": (None, "0"),
        "v'=a": (None, "0"),
        "t<=T": ("0", "0"),
        "x": ("0", None),
    }
    assert all(len(margin.beyond) == 1 for margin in margins)


@pytest.mark.parametrize(
    "problem, low, high",
    [
        ("g>0 & x+2*g<=m -> [x:=x+g;]x<=m", None, "g"),
        ("g>=1 & x+2*g<=m -> [x:=x+g;]x<=m", None, "g"),
        ("g<0 & x+4*g>=m -> [x:=x+g;]x>=m", "3*g", None),
        ("x<=a & a+2<=m -> [x:=x+1;]x<=m", None, "m-a-1"),
        ("T>0 & l<m & x<=l & t=0 -> [{x'=0,t'=1 & t<=T}]x<=m", None, "(m-l)/T"),
        ("x=0 -> [x:=x;]3*x<=1", None, "1/3"),
        ("x=0 -> [x:=x+1;]x<3", None, "1.999"),
        ("x=0 -> [x:=x+1;]x^2<=3", "-2.732", "0.732"),
        ("x=0 -> [x:=x;]x<=0.000025", None, "0.000025"),
        # A negative g would give an empty range, in which any claim holds.
        ("x+2*g<=m & x+g<=m -> [x:=x+g;]x<=m", None, "0"),
        # y is no constant, so it is no limit.
        ("y>0 & x+y<=m -> [x:=x;y:=*;]x<=m", None, "0"),
        # The error is chosen anew in each round.
        ("x=0 -> [{x:=-x/2;}*@invariant(x^2<=1)]x^2<=1", "-0.5", "0.5"),
        # Where the proof picks the run, it does not get to pick the error.
        ("x=0 -> <x:=x+1;>x>=0.5", "-0.5", None),
        ("x=0 -> [{x:=x+1;}^@]x>=0.5", "-0.5", None),
        ("([x:=1;]x>y) -> y<2", None, "1"),
        ("w1=5 & x=0 -> [x:=x;]x<=w1", None, "5"),
    ],
)
def test_the_first_statement(problem, low, high):
    margin = margins_of(problem, sources_of(parse_formula(problem))[0].label)[0]
    assert (margin.low, margin.high) == (low, high)


def test_both_branches_of_an_if_see_one_reading():
    """With a reading for each, the opponent could block both."""
    (margin,) = margins_of("<if (x>0) {y:=1;} else {y:=1;}>y=1", "sensor")
    assert (margin.low, margin.high) == (None, None)


def test_only_the_bound_of_a_clock_that_is_reset_is_a_period():
    problem = parse_formula("[t:=0; {t'=1, s'=1, x'=v & 2>=t & s<=3 & x<=4 & t>=0}]true")
    assert [source.text for source in sources_of(problem) if source.kind == "period"] == ["2>=t"]


def test_the_cuts_of_a_script_follow_the_error():
    problem = (
        "A>0 & v=0 & x=0 & t=0 & c^2+s^2=1 -> "
        "[a:=A; {x'=v*c, v'=a, c'=-s, s'=c, t'=1 & v>=0}]x<=A/2*t^2"
    )
    cuts = ("t>=0", "c^2+s^2=1", "v=A*t", "x<=A/2*t^2")
    script = "; ".join(["unfold", *(f'diffInvariant("{cut}", 1)' for cut in cuts), "dW(1); QE"])
    old = proof_of(problem, script)
    slower = {sources_of(old.conclusion.right[0])[0]: Range(below=None)}
    with deadline.within(120):
        assert trials.proof_of(old, slower, mend=False) is None
        new = trials.proof_of(old, slower, mend=True)
    cut = (node.step.arguments["formula"] for node in new.nodes if node.step.rule == "dc")
    assert list(map(show, cut))[2:] == ["v=(A+w1)*t", "x<=(A+w1)/2*t^2"]


@pytest.mark.parametrize("seed", range(8))
def test_random_linear_steps_have_their_exact_limits(seed):
    pick = random.Random(seed)
    a, c = pick.choice([1, 2, 3]), pick.choice([1, 2, 4, 7])
    b, d, below, above = (pick.randint(0, 9) for _ in range(4))
    claim = f"{c * b + d - below}<=x & x<={c * (a + b) + d + above}"
    first, second = margins_of(f"0<=x & x<=1 -> [x:={a}*x+{b}; x:={c}*x+{d};]({claim})")
    assert (Fraction(first.low), Fraction(first.high)) == (Fraction(-below, c), Fraction(above, c))
    assert (Fraction(second.low), Fraction(second.high)) == (-below, above)


def test_every_reported_formula_has_passed_the_checker(monkeypatch):
    accepted, confirm = [], certifying.confirm
    monkeypatch.setattr(certifying, "confirm", lambda p: (confirm(p), accepted.append(p)))
    proof = proof_of("x=0 -> [x:=x+1; x:=2*x;](0<=x & x<=8)")
    found = Finder(proof, sources_of(proof.conclusion.right[0]))
    for _ in found.steps():
        checked = [one.conclusion.right[0] for one in accepted]
        assert all(parse_formula(margin.formula) in checked for margin in found.margins())
    assert found.margins()[0].formula == (
        "x=0 -> [{w1:=*;?-1<=w1 & w1<=3;x:=x+1+w1;}x:=2*x;](0<=x & x<=8)"
    )


def test_a_limit_that_the_checker_refuses_is_not_reported(monkeypatch):
    def refuse(_proof):
        raise NotValid

    proof = proof_of("x=0 -> [x:=x+1;]x<=3")
    monkeypatch.setattr(certifying, "confirm", refuse)
    found = Finder(proof, sources_of(proof.conclusion.right[0]))
    list(found.steps())
    assert not found.margins()[0].has_room


def test_a_search_that_errs_gives_no_wrong_limit(monkeypatch):
    monkeypatch.setattr(trials.Leaves, "hold", lambda *_: True)
    monkeypatch.setattr(finder.Units, "is_unit", lambda *_: True)
    assert limits(margins_of("x=0 -> [x:=x+1;](0<=x & x<=3)")) == {"x:=x+1": ("-1", "2")}


@pytest.mark.parametrize(
    "problem, factor, ranges",
    [
        ("[x:=1; y:=1;]x+y<=4", "0.5", [(None, "1"), (None, "1")]),
        ("[x:=1; y:=1;](x<=2 & y<=3)", "1", [(None, "1"), (None, "2")]),
        ("[x:=0; y:=0;]x*y<=0.25", "0.5", [("-0.5", "0.5"), ("-0.5", "0.5")]),
        ("[x:=0; y:=0;]x*y=0", "0", []),
    ],
)
def test_together(problem, factor, ranges):
    together = combined(problem)
    assert together.factor == factor
    assert [(share.low, share.high) for share in together.limits] == ranges
