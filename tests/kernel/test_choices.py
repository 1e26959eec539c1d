"""One constant stands for a choice only where one run refutes the goal."""

import pytest

from tests.calculus.harness import goal_after
from uapc import kernel


@pytest.mark.parametrize(
    ("problem", "path"),
    [
        ("[x:=*;]x>0", ()),
        ("!<x:=*;>x>0", (0,)),
        (r"y>0 -> [{y:=y+1;}*]\forall z (z>0 | [x:=*;]x>y)", (1, 1, 0, 1)),
        (r"(\exists z <y:=*;><x:=*;>x>y) -> y>0", (0, 0, 1)),
    ],
)
def test_a_choice_gets_a_name(problem, path):
    (goal,) = goal_after(problem, kernel.name_choice(1, path, "c")).open_goals()
    assert "x:=chosen c" in str(goal.sequent)


@pytest.mark.parametrize(
    ("problem", "path"),
    [
        # With x:=c() for x:=*, each of these false formulas would be valid.
        (r"\exists y [x:=*;]x=y", (0,)),
        ("<y:=*;>[x:=*;]x=y", (1,)),
        ("[{y:=*;}^@][x:=*;]x=y", (1,)),
        (r"!\forall y <x:=*;>x!=y", (0, 0)),
        ("<y:=*;?[x:=*;]x=y;>true", (0, 1, 0)),
        # Here not every run counts, or there is no choice.
        ("[x:=*;]x=y <-> z=y", (0,)),
        ("<x:=*;>x>0", ()),
        ("[x:=1;]x>0", ()),
    ],
)
def test_a_choice_that_can_depend_on_another_is_refused(problem, path):
    with pytest.raises(kernel.Refused, match="name_choice"):
        goal_after(problem, kernel.name_choice(1, path, "c"))


def test_two_choices_cannot_share_a_name():
    first, second = (kernel.name_choice(1, path, "c") for path in [(), (1,)])
    with pytest.raises(kernel.Refused, match="not a new name"):
        goal_after("[x:=*;][y:=*;]x=y", first, second)
