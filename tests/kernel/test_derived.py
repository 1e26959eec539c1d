"""A derived rule gives just the premises of its definition, and cannot cheat the kernel."""

from contextlib import suppress

import pytest

from tests.calculus.harness import ASSUME, analysis_by, goal_after
from uapc import kernel as k
from uapc.analysis.labels import tracking
from uapc.analysis.replay import certification as replay
from uapc.check.terms import Equiv
from uapc.kernel.rules import derive
from uapc.kernel.table import RULES, premises
from uapc.syntax.parser import parse_formula as formula
from uapc.tactics import steps
from uapc.tactics.shapes import subformulas


def sequent(text):
    sides = (
        tuple(formula(one) for one in side.split(",") if one.strip()) for side in text.split("==>")
    )
    return k.Sequent(*sides)


Q = formula("q>0")
EXAMPLES = [
    ("a>0, b>0, c>0 ==> d>0", k.exchange(-1, -3), ["c>0, b>0, a>0 ==> d>0"]),
    ("a>0 ==> b>0, c>0", k.cut_right(1, Q), ["a>0 ==> q>0, c>0", "a>0 ==> q>0 -> b>0, c>0"]),
    ("a>0, b>0 ==> c>0", k.cut_left(-1, Q), ["q>0, b>0 ==> c>0", "b>0 ==> c>0, a>0 -> q>0"]),
    ("c>0 ==> a>0 -> b>0, d>0", k.equivify(1), ["c>0 ==> a>0 <-> b>0, d>0"]),
    ("a>0, b>0 ==> c>0, d>0", k.imply_intro(-1, 1), ["b>0 ==> a>0 -> c>0, d>0"]),
    ("a>0, x>0 ==> b>0, [x:=1;]c>0", k.generalize(2, (-1, 1)), ["a>0 ==> c>0, b>0"]),
    (
        "x>0 ==> b>0, [{x'=1 & x<2}]x<3, c>0",
        k.dw(2, None, (("x", "y"),)),
        ["y>0, x<2 ==> x<3, b>0, c>0"],
    ),
    (
        "a>0 ==> [{x'=1 & x<2}]x<3, c>0",
        k.dr(1, Q),
        ["a>0 ==> [{x'=1 & q>0}]x<3, c>0", "a>0 ==> [{x'=1 & x<2}]q>0, c>0"],
    ),
]


@pytest.mark.parametrize(("goal", "step", "expected"), EXAMPLES)
def test_each_formula_ends_up_in_its_place(goal, step, expected):
    assert RULES[step.rule].kind == "derived"
    found = k.Goal(sequent(goal)).apply(step)
    assert [one.sequent for one in found] == [sequent(text) for text in expected]


@pytest.mark.parametrize(
    "tactic",
    [
        lambda goal: [],
        lambda goal: goal.apply(k.cut(Q))[:1],
        lambda goal: [goal.apply(k.hide(1)), goal][1:],
        lambda goal: [goal.sequent],
    ],
)
def test_a_derived_rule_cannot_drop_a_goal(tactic):
    with pytest.raises(k.Refused, match="exactly the goals"):
        derive(sequent("==> x>0"), tactic, premises)


@pytest.mark.parametrize("leaf", [k.qe(), k.assume_arithmetic()])
def test_a_derived_rule_cannot_hide_a_leaf(leaf):
    with pytest.raises(k.Refused, match="cannot use"):
        derive(sequent("==> 1>0"), lambda goal: goal.apply(leaf), premises)


def test_an_assumed_leaf_never_gives_a_proof():
    root = goal_after("x>0 -> x>1", ASSUME, k.assume_arithmetic())
    with pytest.raises(k.Refused, match="only assumed"):
        root.proof()
    conditional = root.conditional_proof()
    assert not isinstance(conditional, k.Proof)
    assert conditional.assumed == (sequent("x>0 ==> x>1"),)


def test_replay_assumes_no_other_goal_than_the_original_proof():
    labelled = analysis_by("x>0 -> x>=0", ASSUME, k.assume_arithmetic()).labelled
    assert isinstance(replay.replay_instance(labelled, {}), k.ConditionalProof)
    with pytest.raises(replay.ReplayFailed, match="assumes a goal"):
        replay.replay_instance(labelled, {"a1": "r"})


def test_replay_runs_no_label_code(monkeypatch):
    labelled = analysis_by("x>0 -> [x:=x+1;]x>0", ASSUME, k.assign(1, ())).labelled
    monkeypatch.setattr(tracking.Tracking, "__init__", None)
    proof = replay.replay_instance(labelled, {"a1": "ge"})
    assert str(proof.conclusion) == "==> x>=0 -> [x:=x+1;]x>0"


def test_putting_a_variable_for_itself_captures_nothing():
    (goal,) = goal_after("[x:=x;][{x'=1}]x>0", k.assign(1, ())).open_goals()
    assert goal.sequent == sequent("==> [{x'=1}]x>0")


@pytest.mark.parametrize(
    ("name", "diamond"),
    [
        ("test", "<?q(x);>p(x)"),
        ("compose", "<x:=*; {x'=1}>p(x)"),
        ("choice", "<x:=*; ++ {x'=1}>p(x)"),
        ("iterate", "<{x:=*;}*>p(x)"),
        ("dual", "<{x:=*;}^@>p(x)"),
    ],
)
def test_a_diamond_axiom_follows_from_the_one_for_boxes(name, diamond):
    def without_diamonds(goal):
        """Every modality as a box, and then every `!!` gone."""
        for axiom, backward in (("diamond", True), ("not_not", False)):
            while True:
                for path, _ in subformulas(goal.sequent[1]):
                    with suppress(k.Refused):
                        (goal,) = goal.apply(k.axiom(1, path, axiom, backward))
                        break
                else:
                    break
        return goal.sequent[1]

    direct = goal_after(diamond, k.axiom(1, (), f"{name}_diamond"))
    by_box = goal_after(diamond, k.axiom(1, (), "diamond", True), k.axiom(1, (0,), name))
    sides = (without_diamonds(*root.open_goals()) for root in (direct, by_box))
    assert is_tautology(Equiv(*sides))


def is_tautology(claim):
    pending = [k.Goal(k.Sequent((), (claim,)))]
    while pending:
        goal = steps.exhaust(pending.pop())
        if not steps.close_by_identity(goal):
            cases = (
                steps.connective_step(goal, at, steps.BRANCHING) for at in goal.sequent.positions()
            )
            if not (found := next(filter(None, cases), None)):
                return False
            pending += found
    return True
