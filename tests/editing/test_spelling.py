"""What an edit does not touch keeps the author's letters, and the rest follows KeYmaera X."""

import pytest

from tests.editing.helpers import apply
from tests.editing.test_for_keymaera import archive, passes_strictly
from tests.support import ROOT, analysis_of
from uapc.editing.quotations import carried_over
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula

# KeYmaera X 5.1.2 proves each of these files, and the edit that has these parts.
KNOWN = {
    "clock_ghost": ["""'R=="\\exists t [{x'=2,t'=1}]x>=0\""""],
    "linear_ghost": ["""'R=="\\exists y [{x'=-x,y'=1/2*y+0}]x*y^2=1\""""],
    "constant": ["""'R=="[y':=k();][x':=k();]x'>=y'+0\""""],
    "witness": ["""'R=="\\exists w [{x0'=1}]x0>=w\""""],
    "empty_loop": ["x>=0 -> [?x>=0;]x>=0 End.", '"script" implyR(1); auto End.'],
    "folded": ["expandAllDefs(); auto"],
}


@pytest.mark.parametrize("name", KNOWN)
def test_an_edit_is_the_one_that_keymaera_proves(name):
    (entry,) = load(ROOT / f"tests/data/edits/edit_{name}.kyx").entries
    text = apply(entry, analysis_of(entry))
    assert [part for part in KNOWN[name] if part not in text] == []
    (edited,) = loads(text).entries
    assert {passes_strictly(edited, script.text) for script in edited.tactics} == {True}


@pytest.mark.parametrize(
    ("quoted", "old", "new", "result"),
    [
        (" x > (0) ", "x>0", "x>0", " x > (0) "),
        (" x  > (0) ", "x>0", "x>=0", " x  >= (0) "),
        ("x < k()", "x < k", "x<=k", "x<=k()"),
        ("[{x' = k() & z>0}]x>0", "[{x'=k&z>0}]x>0", "[{x'=k}]x>=0", "[{x' = k()}]x>=0"),
        ("[{u'=1, y'=2, t'=1}]u>0", "[{x'=1,y'=2,t'=1}]x>0", "[{y'=2}]x>0", "[{y'=2}]u>0"),
        ("(a>0 & b>0) & c_1>0", "a>0&b>0&c>0", "a>0&c>0", "a>0 & c_1>0"),
        ("(true&a>0)&b>0", "a>0&b>0", "a>0", "true&a>0"),
        ("[a;](p > 0 & q>0)", "[a;](p>0&q>0)", "[a;]p>0", "[a;]p > 0"),
        ("(a > 0|b>0) & c>0", "(a>0|b>0)&c>0", "a>0|b>0", "a > 0|b>0"),
        ("a>0 -> b>0 -> c>0*t", "a>0->b>0->c>0", "a>0->c>0", "a>0 -> c>0*t"),
        ("a>0 -> #[x:=1; y:=2;]x>0#", "a>0->#[x:=1;y:=2;]x>0#", "[x:=1;]x>0", "[x:=1;]x>0"),
        ("[y:=2;][x := 1;]x>0", "[y:=2;][x:=1;]x>0", "[x:=1;]x>0", "[x := 1;]x>0"),
        ("p(k()) & z>0", "p(k)&z>0", "k>0&k < 9&z>0", "k()>0&k() < 9&z>0"),
        ("x_1+t*v>0 & z>0", "v*t+x>0&z>0", "v*t+x>=0", "x_1+t*v>=0"),
    ],
)
def test_only_the_change_is_carried_over(quoted, old, new, result):
    assert carried_over(quoted, old, new) == result


def script_of(text):
    return loads(text).entries[0].tactics[0].text.strip()


def test_strings_that_the_edit_does_not_reach_stay(applied):
    script = """implyR({}); andL('L); andR('R == {{`x+0 > 0 & c >= 0`}}); <(
        "x > 0": QE using "{}  ::  x > 0 :: nil", "c >= 0": QE)"""
    before = script.format("""'R=="y > 0 & x > 1 & c>0 -> x>0 & c>=0\"""", "x>1 & c>0")
    after = script.format("""'R=="x >= 1 & c>0 -> x>0 & c>=0\"""", "x>=1 & c>0")
    text = applied(archive("y>0 & x>1 & c>0 -> x>0 & c>=0", before), "y>0=R x>1=G")
    assert script_of(text) == after.replace(" andL('L);", "")


def test_a_constant_of_the_induction_rule_is_a_variable_once_it_leaves_the_postcondition(applied):
    script = """implyR(1); dC("{}", 1); <(dW(1); QE, dIRule(1); <(QE, Dassignb('R=="{}"); QE))"""
    before = script.format("x>=0 & y>0", "[x':=y()^2;](x'>=0&0>=0)")
    text = archive("x>=0 & y>0 -> [{x'=y^2}]x>=0", before)
    assert script_of(applied(text, "a2=R")) == script.format("x>=0", "[x':=y^2;]x'>=0")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("x>0 -> [{y:=1; ?x<9;}* x:=2*x;]x>0", "x>0 -> [x:=2*x;]x>0"),
        ("x>0 -> [{y:=1; ++ ?x<9;}*@invariant(x>0)]x>0", "x>0 -> [?true; ++ ?x<9;]x>0"),
        ("x>0 -> [{x:=2*x; {y:=1; ?x<9;}*}*]x>0", "x>0 -> [{x:=2*x;}*]x>0"),
        ("x>0 -> [y:=1; {?x<9;}*]x>0", "x>0 -> [{?x<9;}*]x>0"),
    ],
)
def test_a_loop_goes_if_the_edit_leaves_it_nothing_to_write(applied, before, after):
    assert applied(before, "y:=1=R") == after


def test_definitions_are_expanded_only_if_auto_no_longer_has_to(applied):
    text = archive("x>=c & y>0 -> [x:=x+c;]x>=c", "auto", "Real c = 1;")
    assert script_of(applied(text, "y>0=R")) == "auto"
    model = (ROOT / "tests/data/edits/edit_folded.kyx").read_text().rstrip().removesuffix("End.")
    assert script_of(applied(model + 'Tactic "s" auto End. End.')) == "expandAllDefs(); auto"


def goals(problem, script, strict=True):
    return run_script(Goal(Sequent((), (parse_formula(problem),))), script, strict=strict)


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("1", "1"),
        ("y/2", "1/2*y+0"),
        ("3*y/2", "3/2*y+0"),
        ("y*x", "x*y+0"),
        ("1+2*y", "2*y+1"),
    ],
)
def test_a_ghost_is_in_linear_form_unless_it_is_a_clock(written, shown):
    (goal,) = goals("[{x'=1}]x>0", f"""dG("y'={written}", 1)""")
    assert goal.sequent.right == (parse_formula(f"\\exists y [{{x'=1, y'={shown}}}]x>0"),)


def test_a_witness_that_the_body_reads_renames_nothing():
    assert goals("\\exists x [{x'=1}]x<=y", 'existsR("y", 1); auto') != []


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("x>1 -> [{x'=1-x}]x>1", 'implyR(1); dbx("-1", 1)'),
        ("x>0 -> [{?x>1;}*]x>0", 'implyR(1); loop("x>0", 1); doall(auto)'),
    ],
)
def test_strict_mode_refuses_what_keymaera_fails_on(problem, script):
    assert goals(problem, script, strict=False) == []
    with pytest.raises(Refused, match="KeYmaera X"):
        goals(problem, script)


@pytest.mark.parametrize("name", ["parachute", "holding_pattern", "suspension"])
def test_the_scripts_of_our_examples_pass_strictly(name):
    (entry,) = load(ROOT / f"examples/{name}.kyx").entries
    assert passes_strictly(entry)
    assert prove(entry).script == "as-written"
