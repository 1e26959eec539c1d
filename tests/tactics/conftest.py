import pytest

from uapc.kernel import Goal, Sequent
from uapc.proving.prover import run_script
from uapc.syntax.parser import parse_formula


def _sequent(text):
    *left, right = text.split("==>")
    sides = ("".join(left).split("::"), right.split("::"))
    return Sequent(*(tuple(parse_formula(f) for f in side if f.strip()) for side in sides))


@pytest.fixture
def sequent():
    """Reads `A :: B ==> C`, or a formula alone."""
    return _sequent


@pytest.fixture
def after():
    """The sequents that a script leaves. They must be exactly the open goals of the proof."""

    def run(text, script):
        root = Goal(_sequent(text))
        goals = run_script(root, script)
        assert set(goals) == set(root.open_goals())
        return [goal.sequent for goal in goals]

    return run
