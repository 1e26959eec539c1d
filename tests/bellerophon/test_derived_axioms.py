"""Each derived axiom on an instance, and on the false twins that the kernel has to refuse."""

import re

import pytest

from tests.support import all_sets, analysis_of
from uapc.bellerophon.library.derived_axioms import DERIVED
from uapc.check.terms import Equiv
from uapc.kernel import Goal, Refused
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show
from uapc.tactics.schemas import Schema

TEXTS = {name.split()[0]: schema.text for name, schema in DERIVED.items()}
# P is spelled like a larger part of several laws, and C has a program of its own.
LETTERS = {"P": "(y>0 | z>w)", "Q": "y>0", "R": "z>w", "e": "(y+1)", "f": "(z*z)"}
PROGRAMS = ["y:=y+1; {z'=y^2+z^2}", "{y:=*; ++ ?[z:=1;]z>y;}*", "ctrl;"]
GAME = "{y:=1; ++ y:=-1;}^@"
NOT_FOR_GAMES = ["Kd", "Kd2", "Kand", "boxDiamondPropagation", "boxImpliesAnd", "barcan", "dBarcan"]


def instance(name, program=PROGRAMS[0], **letters):
    letters = LETTERS | {"a;": f"{{{program}}}"} | letters
    if "arcan" in name or name in ("selfassignb", "existsOr"):
        letters["P"] = "(x>y | [y:=x;]y>0)"
    return parse_formula(re.sub(r"\b([PQRef]\b|a;)", lambda m: letters[m[0]], TEXTS[name]))


def cases():
    for name, text in TEXTS.items():
        for program in PROGRAMS if "a;" in text else PROGRAMS[:1]:
            if "arcan" not in name or program != "ctrl;":
                yield name, program
        if "a;" in text and name not in NOT_FOR_GAMES:
            yield name, GAME


@pytest.mark.parametrize(("name", "program"), list(cases()))
def test_an_instance_is_proved_and_rewrites_inside_a_formula(after, sequent, name, program):
    law = instance(name, program)
    assert after(show(law), f'byUS("{name}")') == []
    left, right = (f"[w:=1;]({show(side)})" for side in law.parts)
    given = f"P~>{LETTERS['P']} :: Q~>y>0 :: R~>z>w :: x~>x :: e~>y+1"
    assert after(f"{left} ==>", f'useAt("{name}", "0", "{given}", -1.1)') == [
        sequent(f"{right} ==>")
    ]
    assert after(right, f'useAt("{name}", "1", "{given}", 1.1)') == [sequent(left)]
    if isinstance(law, Equiv):
        assert after(left, f"{name}(1.1)") == [sequent(right)]


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        *((name, instance(name, GAME)) for name in NOT_FOR_GAMES),
        *((name, instance(name, a)) for name in ("barcan", "dBarcan") for a in ("x:=1;", "y:=x;")),
        *((name, instance(name, "ctrl;")) for name in ("barcan", "dBarcan")),
        *((name, instance(name, P="x>0")) for name in ("vacuousAssignb", "vacuousBoxAssignNondet")),
        ("vacuousAssignb", instance("vacuousAssignb", P="[ctrl;]y>0")),
        ("DWQinitial", instance("DWQinitial", Q="x'>0")),
    ],
)
def test_a_game_or_a_captured_variable_is_refused(after, name, twin):
    assert after(show(twin), "skip")
    with pytest.raises(Refused):
        after(show(twin), f'byUS("{name}")')
    for side in ("{} ==>", "==> {}")[: 1 + isinstance(twin, Equiv)]:
        with pytest.raises(Refused):
            after(side.format(show(twin.left)), f"""{name}("Q~>y>0", '_)""")


@pytest.mark.parametrize("name", TEXTS)
def test_a_law_with_a_side_negated_is_refused(sequent, name):
    """Even if it is entered in the table, since nothing but the kernel vouches for a law."""
    law, claim = parse_formula(TEXTS[name]), instance(name)
    arrow = "<->" if isinstance(law, Equiv) else "->"
    wrong, twin = (f"({show(f.left)}) {arrow} !({show(f.right)})" for f in (law, claim))
    with pytest.raises(Refused):
        Schema(wrong).close(Goal(sequent(twin)), 1)


@pytest.mark.parametrize(
    ("goal", "script", "left"),
    [
        ("[y:=1;](y>0 | z>0)", "boxOrRight(1)", ["[y:=1;]z>0"]),
        ("<y:=*;>(z>0 & y>0)", "Kd2(1)", ["[y:=*;]z>0 & <y:=*;>y>0"]),
        ("y>0 :: [x:=1;]x>2 ==> [x:=1;]x>1", "monb", ["x>2 ==> x>1"]),
        (f"<{GAME}>y>2 ==> <{GAME}>y>1", "mond", ["y>2 ==> y>1"]),
        ("[x:=2;]x>0", 'postCut("x>1", 1)', ["[x:=2;]x>1", "[x:=2;](x>1 -> x>0)"]),
        (
            "x>=1 ==> [{x'=x-1}]x>=1",
            "splitWeakInequality(1)",
            ["x>=1 :: x>1 ==> [{x'=x-1}]x>1", "x>=1 :: x=1 ==> [{x'=x-1}]x=1"],
        ),
        (
            "[{x'=0}]x<=1",
            "splitWeakInequality(1); <(dI(1), dI(1), skip)",
            ["==> x<1 | x=1"],
        ),
        (
            "x>0 :: y>0 :: z>y ==> x>z :: w>0",
            'keepFactsAbout("x :: z :: nil")',
            ["x>0 :: z>y ==> x>z"],
        ),
    ],
)
def test_a_rule(after, sequent, goal, script, left):
    assert after(goal, script) == [sequent(text) for text in left]


@pytest.mark.parametrize(
    ("goal", "script", "reason"),
    [
        ("[x:=1;]x>2 ==> [x:=0;]x>1", "monb", "of one program"),
        ("[x:=1;]x>2 ==> <x:=1;>x>1", "mond", "of one program"),
        (f"[{GAME}]false", 'postCut("y>0", 1)', "games"),
        ("[{x'=1}]x>1", "splitWeakInequality(1)", ">= or <="),
        ("[y:=1;]y>0 ==>", "boxOrLeft(-1)", "needs to be given Q"),
    ],
)
def test_a_wrong_use_is_refused(after, goal, script, reason):
    with pytest.raises(Refused, match=reason):
        after(goal, script)


@pytest.mark.parametrize(
    ("problem", "step", "rest"),
    [
        ("x>1 & z>0 -> [y:=x;?z<9;](y>0 | x<0)", "boxOrLeft(1.1)", "auto"),
        ("x>1 & z>0 -> x>0", "andCommute(1.0)", "QE"),
        ("y>0 & z>0 -> \\forall x [?z>1; y:=2*y;]y+x^2>0", "barcan(1.1)", "auto"),
    ],
)
def test_a_law_costs_the_analysis_no_removal(problem, step, rest):
    def removed(script):
        found = all_sets(analysis_of(problem, script))
        return [{label for label in one if one[label] == "r"} for one in found]

    assert removed(f"{step}; {rest}") == removed(rest) != [set()]
