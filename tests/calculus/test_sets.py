"""Each rule and axiom gives the set that it should, and every instance of that set replays."""

import pytest

from tests.calculus.axiom_cases import AXIOM_CASES
from tests.calculus.harness import analysis_by, check_sets, replay_every_instance
from tests.calculus.rule_cases import RULE_CASES


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.row)


def analysis_of(case, calculus):
    return analysis_by(case.problem, *case.steps, calculus=calculus, open_goals=case.open_goals)


@each(RULE_CASES + AXIOM_CASES)
def test_in_the_papers_calculus(case):
    check_sets(analysis_of(case, "uapc"), case.sets)


@each(RULE_CASES)
def test_a_rule_in_tight(case):
    check_sets(analysis_of(case, "tight"), case.sets if case.tight is None else case.tight)


@each(AXIOM_CASES)
def test_every_instance_of_an_axiom_replays_in_tight(case):
    analysis = analysis_of(case, "tight")
    found = list(analysis.sets())
    assert found
    for one in found:
        replay_every_instance(analysis, one)
