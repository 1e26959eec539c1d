"""The checker, on proposals that no search made: it must pass no run that is none."""

import math
from fractions import Fraction

import pytest
from flint import arb

from uapc.check.terms import ODE, Var
from uapc.runs.checking.flows import Duration
from uapc.runs.checking.paths import Require, path, ways
from uapc.runs.checking.replay import Proposal, refuted_by_kernel, replay
from uapc.runs.checking.values import precision
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula


def parse(text):
    imports = "Definitions import kyx.math.{exp,sin,cos,tan,tanh,arcsin,arctan,pi,abs,min}; End."
    (entry,) = loads(f'ArchiveEntry "e" {imports} Problem {text} End. End.').entries
    assert entry.error is None
    return entry.problem


def first_turns(formula):
    rest, turns = Require(formula, False), []
    while rest is not None:
        rest = ways(rest)[0].rest
        turns.append(0)
    return turns


def end_of(text, start, time=0, until=None):
    """The last state of the first path, with one duration for its ODEs; None if it is refused."""
    formula = parse(text)
    turns = first_turns(formula)
    duration = Duration(Fraction(time), until and parse_formula(until))
    odes = {i: duration for i, move in enumerate(path(formula, turns)) if isinstance(move, ODE)}
    values = {Var(name): Fraction(value) for name, value in start.items()}
    made = replay(formula, Proposal(values, turns, {}, odes))
    return made and {symbol.head: value for symbol, value in made[-1].state.values.items()}


@pytest.mark.parametrize(
    ("text", "start", "time"),
    [
        ("x>0 -> x>1", {"x": 0}, 0),
        ("x>0 -> x>1", {"x": 2}, 0),
        ("x>0 -> x>1", {}, 0),
        ("[?x>0;]false", {"x": 0}, 0),
        ("[{x'=1}]x>=0", {"x": 0}, -1),
        ("[{x'=1 & x>0}]false", {"x": 0}, 1),
        ("[{x'=1 & x<1}]false", {"x": 0}, 1),
        # The domain holds at both ends, but not between them.
        ("[{x'=1 & x!=1/3}]false", {"x": 0}, 1),
        ("[{x'=1 & (x<=1 | x>=2)}]false", {"x": 0}, 3),
        ("[{x'=v, v'=2 & x>0}]false", {"x": 1, "v": -2}, 2),
        ("[{x'=x & x!=2}]false", {"x": 1}, 1),
        ("[{x'=y, y'=-x & x<0.999999999}]false", {"x": 0, "y": 1}, 3),
        ("[{x'=y, y'=-x & x<1}]false", {"x": 0, "y": 1}, 3),
        ("[{x'=y, y'=-x, t'=1 & x>=0}]false", {"x": 0, "y": 1, "t": 0}, 7),
        # It starts on the boundary, and leaves on the wrong side.
        ("[{x'=y, y'=-1-y^2 & x>=0}]false", {"x": 0, "y": 0}, "1/1000"),
        ("[{x'=1+x^2 & x=0}]false", {"x": 0}, "1/1000000"),
        ("[{x'=1 & x'>=5}]false", {"x": 0, "x'": 5}, 1),
        # There is no solution for so long.
        ("[{x'=x^2}]false", {"x": 1}, 1),
        ("[{x'=-1/x}]false", {"x": 1}, 1),
        # Unspecified values show nothing.
        ("1/x>0", {"x": 0}, 0),
        ("x/x!=1", {"x": 0}, 0),
        ("x^(1/2)<0", {"x": -1}, 0),
        ("x^(1/3)>0", {"x": -8}, 0),
        ("x^(-1)=0", {"x": 0}, 0),
        ("arcsin(x)>9", {"x": 2}, 0),
        ("[y:=1/x;]y>0", {"x": 0}, 0),
        ("[{y'=1/x}]y=0", {"x": 0, "y": 0}, 1),
        ("[{x'=1 & 1/x!=0}]false", {"x": -1}, 2),
        # These hold exactly, and rounding would say otherwise.
        ("x+0.2=0.3", {"x": "1/10"}, 0),
        ("(x^(1/2))^2=x", {"x": 2}, 0),
        ("sin(x)^2+cos(x)^2=1", {"x": 1}, 0),
        ("sin(pi)=0", {}, 0),
        ("[{x'=y, y'=-x}]x^2+y^2=1", {"x": 0, "y": 1}, 5),
        ("[{x'=-x}]x>0", {"x": 1}, 20),
    ],
)
def test_what_is_no_run_is_refused(text, start, time):
    assert end_of(text, start, time) is None


@pytest.mark.parametrize(
    ("text", "start", "time"),
    [
        ("[{x'=1 & x<=1}]x<1", {"x": 0}, 1),
        ("[{x'=v, v'=2 & x>=0}]false", {"x": 1, "v": -2}, 2),
        ("[{x'=1 & x=0}]false", {"x": 0}, 0),
        ("[{x'=x, t'=1 & x=0 & t<=2}]t<2", {"x": 0, "t": 0}, 2),
        ("[{x'=x, t'=1 & t<=2}]t<2", {"x": 1, "t": 0}, 2),
        ("[{x'=y, y'=1+y^2 & x>=0 & y>=0}]x=0", {"x": 0, "y": 0}, 1),
        ("[{x'=x-y, y'=x-y}]x!=3", {"x": 1, "y": 0}, 2),
        ("[{x'=y, y'=-x & abs(x)<=2}]false", {"x": 0, "y": 1}, 4),
        # The first step is so long that the ball of tanh's divisor holds zero.
        ("[{x'=20, y'=y & tanh(x)<y+1}]false", {"x": 0, "y": 1}, 1),
        ("[{x'=2}]x'!=2", {"x": 0}, 1),
        ("(x=0 | 1/x>0) -> false", {"x": 0}, 0),
        ("x^(1/2)!=3/2", {"x": "9/4"}, 0),
        ("min(x, exp(x))>0", {"x": 0}, 0),
        ("\\forall y y^2>=x -> x>0", {"x": 0}, 0),
    ],
)
def test_boundaries_are_met_exactly(text, start, time):
    assert end_of(text, start, time) is not None


@pytest.mark.parametrize(
    ("ode", "start", "time", "solution"),
    [
        ("x'=x", {"x": 1}, 3, lambda: arb(3).exp()),
        ("x'=y, y'=-x", {"x": 0, "y": 1}, 7, lambda: arb(7).sin()),
        ("x'=1+x^2", {"x": 0}, "3/2", lambda: arb(1.5).tan()),
        ("x'=1/(2*x)", {"x": 1}, 1, lambda: arb(2).sqrt()),
        ("x'=2*x^(1/2)", {"x": 1}, 2, lambda: arb(9)),
        ("x'=cos(t), t'=1", {"x": 0, "t": 0}, 2, lambda: arb(2).sin()),
        ("x'=1-tanh(t)^2, t'=1", {"x": 0, "t": 0}, 1, lambda: arb(1).tanh()),
        ("x'=tan(arctan(t)), t'=1", {"x": 0, "t": 0}, 1, lambda: arb(0.5)),
        ("x'=sin(arcsin(t)), t'=1", {"x": 0, "t": 0}, "1/2", lambda: arb(0.125)),
    ],
)
def test_an_enclosure_is_tight_and_holds_the_solution(ode, start, time, solution):
    found = end_of(f"[{{{ode}}}]false", start, time)["x"]
    with precision():
        assert found.contains(solution())
    assert found.rad() < 1e-6


def test_an_ode_can_end_exactly_at_an_event():
    text = "[{x'=v, v'=-1+v^2, t'=1 & x>=0} ?0=x;]false"
    end = end_of(text, {"x": 1, "v": 0, "t": 0}, 1, until="x>=0")
    assert end["x"] == 0
    assert float(end["t"].mid()) == pytest.approx(math.acosh(math.e))
    assert end_of(text, {"x": 1, "v": 0, "t": 0}, "1.6574544") is None


@pytest.mark.parametrize(
    ("text", "until"),
    [
        ("[{x'=y, y'=-x & x>0}]false", "x=0"),
        ("[{x'=y, y'=-x & y>=-0.9999}]false", "x=0"),
        ("[{x'=y, y'=-x}]false", "x=2"),
        ("[{x'=y, y'=-x} x:=x+y;]x!=y+y", "x=y+y"),
    ],
)
def test_an_event_does_not_excuse_the_domain_or_outlive_its_variables(text, until):
    assert end_of(text, {"x": 1, "y": 0}, 0, until) is None


def test_a_path_must_be_complete():
    formula = parse("x>0 -> [x:=1;]x>0")
    assert replay(formula, Proposal({Var("x"): Fraction(1)}, [0], {}, {})) is None


def test_only_symbols_take_start_values():
    formula = parse("pi>3")
    with pytest.raises(ValueError, match="start values"):
        refuted_by_kernel(formula, {formula.left: Fraction(1)})


def test_the_kernel_judges_a_diamond():
    formula = parse("<{x'=1}>x=0")
    assert refuted_by_kernel(formula, {Var("x"): Fraction(1)})
    assert not refuted_by_kernel(formula, {Var("x"): Fraction(-1)})
