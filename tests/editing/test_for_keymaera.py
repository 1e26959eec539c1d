"""An edited entry is one that KeYmaera X can load and run, or the user is told."""

import pytest

from uapc.editing import apply_all, revise
from uapc.editing.generating import script_from
from uapc.kernel import Goal, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads


def archive(problem, script, definitions="Real c;"):
    return (
        f'ArchiveEntry "e"\nDefinitions {definitions} End.\nProgramVariables Real x, y; End.\n'
        f'Problem {problem} End.\nTactic "s" {script} End.\nEnd.\n'
    )


def passes_strictly(entry, script=None):
    root = Goal(Sequent((), (entry.problem,)))
    return run_script(root, script or entry.tactics[0].text, entry.scope, strict=True) == []


@pytest.fixture
def edited(analysed):
    """The new entry and the notes."""

    def edited(text, mutations=""):
        entry, analysis = analysed(text)
        mutate = [tuple(word.rsplit("=", 1)) for word in mutations.split()]
        revision = revise(entry, analysis, mutate=mutate)
        return loads(apply_all(entry.source, [revision])).entries[0], revision.notes

    return edited


PRE = "Real c; Bool pre(Real x, Real y) <-> x>0 & y>0;"


@pytest.mark.parametrize(
    ("problem", "mutations", "before", "after"),
    [
        (
            "x>c -> [x:=x+1;y:=1; ++ x:=x+2;]x>c",
            "y:=1=R",
            "implyR(1); choiceb(1); andR(1); "
            '<("[x:=x+1;y:=1;]x>c()": unfold; QE, "[x:=x+2;]x>c()": unfold; QE)',
            "implyR(1); choiceb(1); andR(1); "
            '<("[x:=x+1;]x>c()": unfold; QE, "[x:=x+2;]x>c()": unfold; QE)',
        ),
        (
            "[x:=1;y:=1; ++ x:=1;]x>0",
            "y:=1=R",
            'choiceb(1); andR(1); <("[x:=1;y:=1;]x>0": auto, "[x:=1;]x>0": auto)',
            'choiceb(1); andR(1); <("L//[x:=1;]x>0": auto, "R//[x:=1;]x>0": auto)',
        ),
        (
            "pre(x,y) -> x+1>0",
            "",
            'implyR(1); QE using "pre(x,y) :: x+1>0 :: nil"',
            'implyR(1); QE using "pre(x,y) :: x+1>0 :: nil"',
        ),
        (
            "c>0 & pre(x,y) & x<c -> x+1>0",
            "c>0=R",
            """implyR('R=="c()>0&pre(x,y)&x < c()->x+1>0");"""
            ' QE using "c()>0&pre(x,y)&x < c() :: x+1>0 :: nil"',
            """implyR('R=="pre(x,y)&x < c()->x+1>0");"""
            ' QE using "pre(x,y)&x < c() :: x+1>0 :: nil"',
        ),
        (
            "x>c -> [{x'=1, y'=c}]x>c",
            "y'=c=R",
            """implyR(1); dI('R=="[{x'=1,y'=c()}]x>c()") using "x>c() :: nil\"""",
            """implyR(1); dI('R=="[{x'=1}]x>c()") using "x>c() :: nil\"""",
        ),
        (
            "y>0 & c>0 & x>c -> [{x'=1}]x>c",
            "y>0=R",
            """unfold; dI(1) using "x>c() :: nil\"""",
            """unfold; dI(1) using "x>c() :: nil\"""",
        ),
        (
            "y>0 & c>0 & x>0 -> c>0 & x>=0",
            "y>0=R",
            """unfold; edit("x>=0", -3=="x>0") using "y>0"; QE""",
            """unfold; edit("x>=0", -2=="x>0") using "nil"; QE""",
        ),
        (
            "y>0 & x>0 -> 1*x+0>0",
            "y>0=R",
            """simplify('R=="y>0&x>0->#1*x#+0>0"); QE""",
            """simplify('R=="x>0->#1*x#+0>0"); QE""",
        ),
        (
            "y>0 -> x=0 | x=1 -> x>=0",
            "y>0=R",
            """tactic t as (hideL('L=="y>0"); QE); unfold; orL('L); <(t, t)""",
            """tactic t as (QE); unfold; orL('L); <(t, t)""",
        ),
    ],
)
def test_a_script_that_passed_strictly_still_does(edited, problem, mutations, before, after):
    text = archive(problem, before, PRE)
    assert passes_strictly(loads(text).entries[0])
    entry, notes = edited(text, mutations)
    assert (entry.tactics[0].text.strip(), notes) == (after, ())
    assert passes_strictly(entry)


@pytest.mark.parametrize(
    ("annotation", "left", "dropped"),
    [
        ("y>0", "", "y>0"),
        ("x>=0, (y>0 & x>=0)", "@invariant(x>=0)", "y>0&x>=0"),
        ("pre(x,y), x>=0", "@invariant(x>=0)", "pre(x,y)"),
    ],
)
def test_an_annotation_that_stops_holding_is_dropped(edited, annotation, left, dropped):
    problem = f"y>1 -> [{{x'=1,y'=1 & x>0}}@invariant({annotation})]x>0"
    entry, notes = edited(archive(problem, "implyR(1); ODE(1)", PRE), "y>1=R")
    assert f"Problem [{{x'=1,y'=1 & x>0}}{left}]x>0 End." in entry.source.text
    assert notes == (f"the annotation {dropped} was dropped",)
    assert passes_strictly(entry) and passes_strictly(entry, "auto")


def test_the_user_is_told_if_a_script_passes_only_leniently(edited):
    # One call serves both goals, and its formula changes in only one of them.
    script = """unfold; doall(hideL('L=="y>0"); QE)"""
    text = archive("[?y>0; ++ ?y>0;]x^2>=0", script)
    assert passes_strictly(loads(text).entries[0])
    _, (note,) = edited(text, "a1=G")
    assert note.startswith('the tactic "s" may no longer run in KeYmaera X: hideL failed')


def test_a_tactic_that_only_uapc_has_is_named(edited):
    _, notes = edited(archive("y>0 & x>0 -> x>0", "implyR(1); andL(-1); PL(-1,-2); QE"), "y>0=G")
    assert notes == ('the tactic "s" uses PL, which only uapc has',)


def test_a_generated_script_passes_strictly():
    definitions = "Real c; HP step ::= {x:=x+c; {y'=1}};"
    script = """implyR(1); loop("x>c & y>0", 1); doall(auto)"""
    (entry,) = loads(archive("c>0 & x=2*c & y=1 -> [{step;}*]x!=0", script, definitions)).entries
    root = Goal(Sequent((), (entry.problem,)))
    generated = script_from(prove(entry).proof, root, entry.scope, strict=True)
    assert generated.startswith("expandAllDefs();") and 'loop("x>c()&y>0", 1)' in generated
    assert passes_strictly(entry, generated)
