"""Combinators, labels and locators."""

import random

import pytest

from uapc.errors import InputError, UapcError
from uapc.kernel import Goal, Refused
from uapc.proving.prover import run_script

FOUR = "(a>0 & b>0) & (c>0 & d>0)"


@pytest.mark.parametrize(
    ("goal", "script", "left"),
    [
        ("a>0", "", ["a>0"]),
        ("a>0 -> b>0", "/* first */ implyR(1) & hideL(-1); // last", ["b>0"]),
        ("a>0 -> b>0", "andR(1) | implyR(1)", ["a>0 ==> b>0"]),
        ("a>0 -> b>0", "nil | implyR(1)", ["a>0 ==> b>0"]),
        ("a>0 -> b>0", "implyR(1); QE | skip", ["a>0 -> b>0"]),
        ("a>0 -> b>0", "?andR(1); implyR(1)", ["a>0 ==> b>0"]),
        ("a>0 -> b>0 -> c>0 -> d>0", "implyR(1)*2", ["a>0 :: b>0 ==> c>0 -> d>0"]),
        ("a>0 -> b>0 -> c>0", "implyR('R)*", ["a>0 :: b>0 ==> c>0"]),
        ("a>0 -> b>0 -> c>0", "implyR('R)+", ["a>0 :: b>0 ==> c>0"]),
        (FOUR, "andR(1); doall(andR(1))", ["a>0", "c>0", "d>0", "b>0"]),
        (FOUR, "andR(1) <(andR(1), nil)", ["a>0", "c>0 & d>0", "b>0"]),
        ("a>0 -> b>0", "tactic go as (implyR(1)); tactic go as (go; hideL(-1)); go", ["b>0"]),
        ("a>0", 'cut({`b>0`}); <("Show": hideR(1), "Use": hideL(-1))', ["a>0", "b>0"]),
        ("a>0 & 1>0", 'andR(1); <("1 > 0": QE, "a>0": nil)', ["a>0"]),
        ("a>0 & a>0", 'andR(1); <("R//a>0": hideR(1), "L//a>0": nil)', ["a>0", "==>"]),
        (
            "a>0 & 1>0",
            'andR(1); <(label("hard"), label("easy")); <("easy": QE, "hard": nil)',
            ["a>0"],
        ),
        ("1>0", 'QE; expand "f"; expandAllDefs(); done', []),
    ],
)
def test_combinators(after, sequent, goal, script, left):
    assert after(goal, script) == [sequent(text) for text in left]


@pytest.mark.parametrize(
    ("goal", "script", "left"),
    [
        ("a>0 :: b>0 | c>0", "orR('R)", "a>0 :: b>0 :: c>0"),
        ("a>0 :: b>0 ==>", "hideL('Llast)", "a>0 ==>"),
        ("a>0 :: b>0 ==>", 'hideL(\'L=="b>0")', "a>0 ==>"),
        ("a>0 :: b>0 ==>", 'hideL(-1=="b>0")', "a>0 ==>"),
        ("a>0 :: b*b/2>0 ==>", 'hideL(\'L=="0.5*b^2>0")', "a>0 ==>"),
        ("a>0 :: b_1>0 ==>", 'hideL(\'L=="b_0>0")', "a>0 ==>"),
        ("a>0 :: b>0 ==>", 'hideL(\'L=="c>0")', "a>0 :: b>0 ==>"),
        ("a>0 :: b=c+1 ==>", 'hideL(\'L~="b=f()")', "a>0 ==>"),
        ("a>0 -> [x:=1;]x>0", 'assignb(\'R=="a>0->#[x:=1;]x>0#")', "a>0 -> 1>0"),
        ("a>0 -> b>0 & [x:=1;]x>0", 'assignb(\'R=="a>0->#[x:=1;]x>0#")', "a>0 -> b>0 & 1>0"),
        ("[{x'=1, y'=1 & true & x>0}]y>0", "trueAnd(1.0.1)", "[{x'=1, y'=1 & x>0}]y>0"),
        ("[?[x:=1;]x>0;]y>0", "assignb(1.0.0)", "[?1>0;]y>0"),
    ],
)
def test_locators(after, sequent, goal, script, left):
    assert after(goal, script) == [sequent(left)]


def test_using_hides_the_other_formulas_from_arithmetic(sequent):
    root = Goal(sequent("a>0 :: b>0 ==> c>0 :: b>=0"))
    assert run_script(root, 'QE using "b>0 :: b>=0 :: nil"') == []
    assert root.proof().nodes[-1].sequent == sequent("b>0 ==> b>=0")


def test_using_loses_no_formula_of_an_open_goal(after, sequent):
    script = 'implyR(1) using "a>0 :: nil"'
    assert after("a>0 :: b>0 ==> c>0 -> d>0", script) == [sequent("a>0 :: b>0 :: c>0 ==> d>0")]


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("?andR(3)", "andR failed at line 1, column 2: there is no formula at position 3"),
        ("(andR(1); <(nil, nil, nil)) | nil", "2 goals for 3 branches"),
        ('andR(1); <("Init": nil)', "no label fits"),
        ("implyR(1)+", "expected an implication"),
        ("hideL(1)", "on the left"),
    ],
)
def test_what_no_combinator_catches(after, script, reason):
    with pytest.raises(Refused, match=reason):
        after("a>0 & b>0", script)


@pytest.mark.parametrize(
    ("script", "line", "column", "reason"),
    [
        ("nil;\n  implyr(1)", 2, 3, "no tactic implyr; the nearest are implyR"),
        ("nil;; nil", 1, 5, "expected a tactic"),
        ("andR(1", 1, 7, "the end of the script"),
        ('cut("x>0)', 1, 5, "never closed"),
        ('cut("x>>0")', 1, 7, "'>>'"),
        ("cut(1)", 1, 1, "takes 1 quoted argument"),
        ('<("Use": nil, nil)', 1, 1, "every branch"),
        ("nil # nil", 1, 5, "cannot have '#'"),
        pytest.param("(" * 20_000, 1, 10_002, "too deeply", id="deep"),
    ],
)
def test_a_broken_script_is_reported_with_its_place(after, script, line, column, reason):
    with pytest.raises(InputError, match=reason) as caught:
        after("a>0", script)
    assert (caught.value.line, caught.value.column) == (line, column)


def test_mutated_scripts_raise_only_our_own_errors(sequent):
    script = (
        'tactic t as (QE using "x>0 :: nil"); implyR(\'R=="x>0->#[{x:=x+1;}*]x>0#") | implyR(1);'
        'loop("x>0", 1); <("Init": id, "Post": ?t, "Step": assignb(1.0)* ; doall(auto))'
    )
    generator, outcomes = random.Random(1), set()
    for _ in range(400):
        start = generator.randrange(len(script))
        copied = generator.randrange(len(script))
        insert = script[copied : copied + generator.randrange(4)]
        mutant = script[:start] + insert + script[start + generator.randrange(4) :]
        try:
            run_script(Goal(sequent("x>0 -> [{x:=x+1;}*]x>0")), mutant)
        except UapcError as error:
            outcomes.add(isinstance(error, InputError))
    assert outcomes == {True, False}
