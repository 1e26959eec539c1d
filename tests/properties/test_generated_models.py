from dataclasses import replace
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.properties import brute_force, interpreter
from tests.properties.models import proved_controllers, proved_models, seeded, terms
from tests.support import all_sets, choices
from uapc.analysis import levels
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.instances import InstanceSpace, list_instances
from uapc.analysis.questions.proof_view import proof_with_sets
from uapc.analysis.replay import certification as replay
from uapc.syntax.printer import show

calculi = st.sampled_from(CALCULI)
paper_calculi = st.sampled_from(["uapc", "plus", "diag"])


def some_instances(analysis, found, size):
    return InstanceSpace(analysis.labelled.problem, [found]).sample(size)


def some_sets(analysis):
    """There is always one, if only that which changes nothing."""
    sets = list(analysis.sets(3))
    assert sets
    return sets


def adventurous(data, proof):
    """An analysis under any calculus, with open goals or a term that need not be weaker."""
    nodes = Analysis(proof).labelled.problem.nodes
    able = [label for label, node in nodes.items() if levels.takes_term(node)]
    chosen = data.draw(st.dictionaries(st.sampled_from(able), terms, max_size=2)) if able else {}
    generalize = tuple((label, interpreter.text(term)) for label, term in chosen.items())
    options = Options(
        data.draw(calculi), open_goals=data.draw(st.booleans()), generalize=generalize
    )
    return Analysis(proof, options), chosen


@seeded(40)
@given(proved_models(size=2), st.data())
def test_every_instance_replays(case, data):
    analysis, _ = adventurous(data, case[1])
    group_of = analysis.search.fused_with
    for found in some_sets(analysis):
        assume(InstanceSpace(analysis.labelled.problem, [found]).count <= 150)
        for instance in list_instances(analysis.labelled.problem, [found]):
            of_group = dict.fromkeys((group_of[atom.label] for atom in analysis.atoms), "id")
            of_group |= {group_of[m.label]: m.choice for m in instance.mutations}
            top = replay.top_instance(found.admitted)
            level_of = {label: of_group.get(group_of[label], top[label]) for label in top}
            proof = replay.replay_instance(analysis.labelled, level_of)
            assert show(proof.conclusion.right[0]) == instance.formula


@seeded(60)
@given(proved_models(), st.data())
def test_the_interpreter_finds_no_invalid_instance(case, data):
    model, proof = case
    analysis, chosen = adventurous(data, proof)
    for found in some_sets(analysis):
        for instance in [found, *some_instances(analysis, found, 3)]:
            mutant = interpreter.mutate(model, choices(instance), chosen)
            assert interpreter.counterexample(mutant) is None, instance.formula


def test_negations_and_conditions_give_no_invalid_instance():
    changed = set()

    @seeded(50)
    @given(proved_controllers(), st.data())
    def check(case, data):
        model, proof = case
        analysis, chosen = adventurous(data, proof)
        atoms = {atom.label: atom for atom in analysis.atoms}
        for found in some_sets(analysis)[:2]:
            for instance in [found, *some_instances(analysis, found, 3)]:
                mutant = interpreter.mutate(model, choices(instance), chosen)
                assert interpreter.counterexample(mutant) is None, instance.formula
            changed.update(
                (atoms[m.label].dual, atoms[m.label].guard, m.level) for m in found.mutations
            )

    check()
    assert changed >= set(product([False, True], [False, True], "R"))


def test_the_interpreter_does_find_invalid_instances():
    ode = ("ode", ("<=", "x", 1), ("'=", "x", 1), ("'=", "y", 1))
    model = ("->", ("&", ("=", "x", 0), ("=", "y", 0)), ("box", ode, ("<=", "y", 1)))
    assert interpreter.counterexample(model) is None
    for wrong in ({"a3": "r"}, {"a5": "r"}, {"a1": "le"}, {"a2": "ge"}):
        assert interpreter.counterexample(interpreter.mutate(model, wrong, {})) is not None


@pytest.mark.parametrize("calculus", ["tight", "uapc"])
@seeded(40)
@given(proved_models(size=2))
def test_the_sets_are_those_of_brute_force(calculus, case):
    analysis = Analysis(case[1], Options(calculus))
    assume(sum(atom.kind != "goal" for atom in (*analysis.atoms, *analysis.hints)) <= 7)
    ours = [
        frozenset((a.label, m) for a in analysis.atoms for m in found.admitted[a.label])
        for found in analysis.sets()
    ]
    assert len(ours) == len(set(ours))
    assert set(ours) == brute_force.optimal_sets(analysis)


@seeded(25)
@given(proved_models(), paper_calculi)
def test_an_output_set_has_each_label_in_scope_exactly_once(case, calculus):
    analysis = Analysis(case[1], Options(calculus))
    nodes = proof_with_sets(analysis)
    kept = [*analysis.atoms, *(analysis.hints if calculus == "diag" else ())]
    assert list(nodes[0].output) == [atom.label for atom in kept]
    for node, inference in zip(nodes, analysis.labelled.proof.nodes, strict=True):
        formulas = inference.sequent.left + inference.sequent.right
        present = {levels.label_of(atom) for f in formulas for atom in brute_force.atoms(f)}
        assert present - {""} <= node.output.keys()
        fused = [label for group in node.fused for label in group]
        assert len(fused) == len(set(fused))
        assert all(len({node.output[label] for label in group}) == 1 for group in node.fused)


@seeded(30)
@given(proved_models(), calculi, st.data())
def test_the_output_respects_the_input(case, calculus, data):
    labels = [atom.label for atom in Analysis(case[1]).atoms]
    caps = data.draw(st.dictionaries(st.sampled_from(labels), st.sampled_from(["id", "G"])))
    analysis = Analysis(case[1], Options(calculus, cap=tuple(caps.items())))
    caps |= {atom.label: "id" for atom in analysis.atoms if atom.kind == "goal"}
    sets = list(analysis.sets(5))
    assert sets
    for mutation in (mutation for found in sets for mutation in found.mutations):
        assert caps.get(mutation.label, "R") in (mutation.level, "R")


@seeded(30)
@given(proved_models(), st.booleans())
def test_plus_and_uapc_have_the_same_sets(case, open_goals):
    plus, plain = (Analysis(case[1], Options(c, open_goals=open_goals)) for c in ("plus", "uapc"))
    assume(len(list(plain.sets(20))) < 20)
    assert all_sets(plus) == all_sets(plain)


@seeded(24)
@given(proved_models(), st.data())
def test_clingo_and_pydatalog_agree(case, data):
    analysis, _ = adventurous(data, case[1])
    by_clingo, by_datalog = (
        some_sets(analysis.under(replace(analysis.options, engine=engine)))
        for engine in ("clingo", "datalog")
    )
    assert by_clingo == by_datalog


@seeded(30)
@given(proved_models(), st.sampled_from(["tight", "uapc"]))
def test_the_summary_needs_no_list_of_the_sets(case, calculus):
    unlisted, listed = (Analysis(case[1], Options(calculus)) for _ in range(2))
    assume(len(list(listed.sets(40))) < 40)
    assert unlisted.summary() == listed.summary()
