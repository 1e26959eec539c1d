"""Small files as people write and export them."""

import pytest

from tests.support import ROOT, all_sets, analysis_of, assert_not_proved, proof_of
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula


def entry(name):
    (found,) = load(ROOT / f"tests/data/scripts/{name}.kyx").entries
    return found


@pytest.mark.parametrize(
    "name",
    ["monb", "not_diamond", "abbrv_like_function", "tactic_after_end", "zero_width_in_script"],
)
def test_the_script_runs_as_written(name):
    assert prove(entry(name)).script == "as-written"


@pytest.mark.parametrize("name", ["typed_numerals", "unknown_program"])
def test_auto_proves(name):
    assert prove(entry(name)).proof


def test_a_run_of_choices_takes_steps_in_proportion_to_its_length():
    analysis = analysis_of(entry("twenty_choices"))
    assert len(proof_of(entry("twenty_choices")).nodes) < 20 * 20
    (found,) = all_sets(analysis)
    about_y = {atom.label for atom in analysis.atoms if atom.text.startswith("y>")}
    assert len(about_y) == 21 and about_y == {label for label in found if found[label] == "r"}


@pytest.mark.parametrize(
    "problem",
    [
        "x>0 & y>0 -> [{run}]x>0",  # each choice needs y>0, which the claim does not mention
        "x>0 & y>0 & z=0 -> [{run} {x'=y}]x>0",  # z=0 is lost on the way
        "x>0 & y>0 -> [{{run} {x'=x}}*@invariant(x>0 & y>0)]x>=0",
    ],
)
def test_the_condition_is_sought_among_the_assumptions(problem):
    run = "if (z>1) {x:=x+y; z:=z+1;} else {y:=2*y; z:=1;} x:=x*y;" * 24
    assert len(proof_of(problem.replace("{run}", run)).nodes) < 24 * 50


def test_a_run_without_such_a_condition_is_split_into_its_paths():
    run = "{x:=x+1; ++ x:=x+2;}" * 7
    assert proof_of(f"x=0 -> [{run}]x>=7")
    wrong = prove_formula(parse_formula(f"x=0 -> [{run}]x>7"))
    assert_not_proved(wrong)
    assert wrong.countermodel == {"x": "0"}
