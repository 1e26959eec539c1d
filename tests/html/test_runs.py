"""The geometry of the plots. `test_browser.py` has them in the page."""

from uapc.report.html.plots import BOTTOM, LEFT, RIGHT, TOP, plots
from uapc.runs.search import find_run
from uapc.syntax.parser import parse_formula


def plots_of(text):
    return plots(find_run(parse_formula(text)))


def test_the_broken_variable_comes_first_with_its_bound():
    x, a = plots_of("x=0 & a=0 -> [a:=1; {x'=a & x<=2}]x<2")
    assert (x.name, x.breaks, x.axis, x.end) == ("x", True, "time", "2")
    assert (x.last, x.limits) == ((RIGHT, TOP), [TOP])
    assert (a.breaks, a.jumps) == (False, f"M{LEFT}.0 {BOTTOM}.0V{TOP}.0")


def test_a_run_without_time_is_drawn_by_steps():
    (x,) = plots_of("x=0 -> [x:=x+1; x:=x+1;]x<2")
    assert (x.axis, x.end) == ("step", "2")


def test_values_too_large_for_a_float_are_left_out():
    drawn = plots_of("[x:=10^300; z:=x*x; x:=-x;]x>0")
    assert [plot.name for plot in drawn] == ["x"]
    assert "nan" not in repr(drawn) and "inf" not in repr(drawn)
