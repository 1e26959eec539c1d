"""Atoms under a negation, the conditions of `if`, and an `if` that is spelled out."""

import json

import pytest

import uapc
from tests import support
from tests.calculus.harness import ASSUME, ID, SPLIT, analysis_by, check_sets
from uapc import kernel as k
from uapc.analysis.options import CALCULI
from uapc.analysis.questions.instances import list_instances
from uapc.analysis.questions.loosening import loosen
from uapc.analysis.questions.reasons import Reasons
from uapc.analysis.results import Alike
from uapc.errors import InputError

PUMP = "l<=10 -> [if (l<8 & m=1) {l:=l+2;} else {l:=l-1;}]l<=10"
SPELLED = "l<=10 -> [?l<8 & m=1; l:=l+2; ++ ?!(l<8 & m=1); l:=l-1;]l<=10"


def analysis_of(problem, **options):
    """Only in an entry do the two copies of a condition have the place that makes them one."""
    return support.analysis_of(entry_of(problem), **options)


def formulas(problem, **options):
    return sorted(found.formula for found in analysis_of(problem, **options).sets())


def entry_of(problem):
    return uapc.loads(f'ArchiveEntry "e" Problem {problem} End. End.').entries[0]


@pytest.mark.parametrize("calculus", CALCULI)
@pytest.mark.parametrize(
    ("problem", "sets"),
    [
        ("!(x<0) & !(y<0) -> x>=0", ["!(x<0) & !false -> x>=0"]),
        ("!(x<=0 | y>0) -> x>=0", ["!(x<0 | false) -> x>=0"]),
        ("!(x!=0) -> x>=0", ["!(x<0) -> x>=0"]),
        ("!!(x>0) -> x>=0", ["!!(x>=0) -> x>=0"]),
        ("(m>=1 -> x>=0) & m>=2 -> x>=0", ["(m>1 -> x>=0) & m>=2 -> x>=0"]),
        ("[?!(x<=0) & !(y=0);]x>=0", ["[?!(x<0) & !false;]x>=0"]),
        # The claim stays, however it is written.
        ("x>=0 -> !!(x>=0 | y>0)", ["x>=0 -> !!(x>=0 | y>0)"]),
        ("x>=0 -> <?x>=0 | y>0;>x>=0", ["x>=0 -> <?x>=0 | y>0;>x>=0"]),
        ("(y>0 <-> y>0) -> x^2>=0", ["(y>0 <-> y>0) -> x^2>=0"]),
    ],
)
def test_a_negated_atom_gets_stronger(problem, sets, calculus):
    assert formulas(problem, calculus=calculus) == sets


@pytest.mark.parametrize("calculus", CALCULI)
def test_an_invariant_follows_a_negated_atom(calculus):
    problem = "!(x<0) & !(y<0) -> [{x:=x+1;}*@invariant(!(x<0) & !(y<0))]x>=0"
    assert formulas(problem, calculus=calculus) == ["!(x<0) & !false -> [{x:=x+1;}*]x>=0"]


@pytest.mark.parametrize("rule", [k.di(1), k.lie_invariant(1, 1), k.lie_invariant(1, 1, True)])
def test_a_negated_atom_passes_through_the_rules_for_odes(rule):
    problem = "!(x<0) & !(y<=0) -> [{x'=1 & !(z>=1)}]x>=0"
    invariant = uapc.loads("!(x<0) & !(y<=0)").entries[0].problem
    steps = [ASSUME, k.monotone(1, (1,), invariant), rule]
    steps += [k.qe(), k.assign(1, ())] if rule.rule == "di" else []
    check_sets(analysis_by(problem, *steps, calculus="uapc"), "a2:r a4:r")


def test_matched_atoms_do_not_go_by_different_truth_values():
    problem = "[?y>0;]!(x<0) & z>0 -> [?y>0;]!(x<0)"
    analysis = analysis_by(problem, ASSUME, SPLIT, ID, open_goals=True)
    check_sets(analysis, "a1+a4:r a3:r")
    assert Reasons(analysis).why("a2").message.endswith("an atom that would then differ.")


def test_further_levels_and_terms_act_on_the_opposite():
    assert formulas("!(x<=0) -> x^2>0", levels=("ne",)) == ["!(x=0) -> x^2>0"]
    assert formulas("!(x<5) -> x>0", generalize=(("a1", "1"),)) == ["!(x<1) -> x>0"]
    with pytest.raises(InputError, match="takes no term"):
        analysis_of("!(x=0) -> x^2>0", generalize=(("a1", "1"),))


def test_instances_reasons_and_bounds_of_a_negated_atom():
    analysis = analysis_of("!(x<2) & !(y<=0) -> x>=0")
    (found,) = analysis.sets()
    instances = list_instances(analysis.labelled.problem, [found])
    texts = [[m.text for m in instance.mutations] for instance in instances]
    assert texts == [["false"], ["y<0"], []]
    reason = Reasons(analysis).why("a1")
    assert (reason.cause, reason.countermodel["x"][0]) == ("leaf", "-")
    assert [(bound.text, bound.exact) for bound in loosen(analysis, found)] == [("x<0", True)]


@pytest.mark.parametrize("calculus", CALCULI)
@pytest.mark.parametrize(
    ("condition", "changed"),
    [
        ("x>0 & y>0", "x>=0 & true"),
        ("!(x<=0) & !(y>0)", "!x<0 & !false"),
        ("x>=0 & (y>0 | z>0)", "x>=0 & (false | false)"),
        ("!(x<0 | y>0)", "!(x<0 | false)"),
        ("x>=0 & (y>0 -> z>0)", "x>=0 & (true -> false)"),
    ],
)
def test_both_copies_of_a_condition_change_alike(condition, changed, calculus):
    problem = f"[if ({condition}) {{r:=x;}} else {{r:=1;}}]r>=0"
    (found,) = analysis_of(problem, calculus=calculus).sets()
    expected = uapc.loads(problem.replace(condition, changed)).entries[0].problem
    assert uapc.loads(found.formula).entries[0].problem == expected


def test_a_condition_stays_where_the_other_branch_needs_it():
    # The else branch needs x>=0, and the first one needs nothing.
    assert formulas("[if (x<0 | y>0) {r:=1;} else {r:=x;}]r>=0") == [
        "[?x<0 | false;r:=1; ++ ?!(x<0 | false);r:=x;]r>=0"
    ]


def test_a_condition_keeps_its_one_label_and_can_be_kept():
    atoms = analysis_of(PUMP).atoms
    assert [(a.label, a.kind) for a in atoms if a.guard] == [("a2", "test"), ("a3", "test")]
    for options in ({"keep": ("if",)}, {"keep_program": True}):
        assert [found.mutations for found in analysis_of(PUMP, **options).sets()] == [()]


def test_the_copies_of_a_spelled_out_condition():
    (found,) = analysis_of(SPELLED).sets()
    assert found.alike == (Alike(("a2", "a5"), "l<=8"), Alike(("a3", "a6"), "true"))
    (found,) = analysis_of("[?!(x<0 | y>0); r:=x; ++ r:=2; ++ ?x<0 | y>0; r:=1;]r>=0").sets()
    assert found.alike == (Alike(("a6", "a2"), "false"),)
    (found,) = analysis_of("[?x>=0; r:=x; ++ ?!(x>=0); r:=-x;]r>=0").sets()
    assert ([m.text for m in found.mutations], found.alike) == (["x>0"], ())


def test_reports_name_conditions_and_copies():
    results = [uapc.analyze(entry_of(problem)) for problem in (PUMP, SPELLED)]
    text = " ".join(uapc.render(results, "text").split())
    assert "Changing the condition of an if (a2, a3) makes a different controller" in text
    for report in (text, uapc.render(results, "html")):
        assert "a3 and a6 are the two copies of one condition, and can go alike." in report
    pump, spelled = json.loads(uapc.render(results, "json"))["entries"]
    assert [atom["label"] for atom in pump["atoms"] if atom.get("guard")] == ["a2", "a3"]
    assert [atom["label"] for atom in spelled["atoms"] if atom.get("dual")] == ["a5", "a6"]
    assert spelled["sets"][0]["alike"][1] == {"labels": ["a3", "a6"], "text": "true"}


@pytest.mark.parametrize(
    ("problem", "edited"),
    [
        ("!(x<0) & !(y<0) -> x>=0", "!(x<0) -> x>=0"),
        ("!(x<=0 | y>0) & (m=1 -> z>0) -> x>=0", "!(x<0) -> x>=0"),
        (PUMP, "l<=10 -> [if (l<=8) {l:=l+2;} else {l:=l-1;}]l<=10"),
        ("[if (x<0 | y>0) {r:=1;} else {r:=x;}]r>=0", "[if (x<0) {r:=1;} else {r:=x;}]r>=0"),
        ("[if (y>0 | z>0) {r:=1;} else {r:=2;}]r>=0", "[{r:=2;}]r>=0"),
        (
            "!(x<0) & !(y<0) -> [{x:=x+1;}*@invariant(!(y<0) & !(x<0))]x>=0",
            "!(x<0) -> [{x:=x+1;}*@invariant(!(x<0))]x>=0",
        ),
    ],
)
def test_apply_writes_the_model_without_them(problem, edited):
    assert uapc.apply(entry_of(problem)) == entry_of(edited).source.text


def test_minimize_removes_negated_atoms_and_leaves_conditions_unless_asked():
    entry = entry_of("!(x<0) & !(x< -1) & !(y<0) -> [if (z>0 & y>1) {x:=x+1;}]x>=0")
    minimal = uapc.minimize(entry).minimal
    assert [(m.label, m.text) for m in minimal.mutations] == [("a2", "false"), ("a3", "false")]
    assert [(one.label, one.verdict) for one in minimal.verdicts] == [("a1", "needed")]
    changed = uapc.minimize(entry, statements=True).minimal.mutations
    assert {"a4", "a5"} <= {mutation.label for mutation in changed}
