import pytest

from benchmarks.families import ATOMS, FAMILIES, SETS, STEPS, expected_verdicts
from tests.support import analysis_of
from uapc.analysis.labels.labelling import label_problem

BY_NAME = {family.name: family for family in FAMILIES}


def smallest(name):
    family = BY_NAME[name]
    return analysis_of(family.model(family.sizes[0]).entry)


@pytest.mark.parametrize("name", [f.name for f in FAMILIES if f.scales == ATOMS])
def test_size_is_the_number_of_atoms(name):
    family = BY_NAME[name]
    counts = [len(label_problem(family.model(n).entry.problem).atoms) for n in family.sizes]
    assert counts == list(family.sizes) == [counts[0] * step for step in (1, 10, 100)]


@pytest.mark.parametrize(
    ("name", "removed"), [("idle atoms", 6), ("needed assumptions", 0), ("needed statements", 0)]
)
def test_atoms_are_idle_or_needed_as_the_name_says(name, removed):
    (found,) = smallest(name).sets()
    assert sum(mutation.level == "R" for mutation in found.mutations) == removed


@pytest.mark.parametrize("name", [f.name for f in FAMILIES if f.scales == STEPS])
def test_proofs_start_at_a_hundredth_of_twenty_thousand_steps(name):
    assert 200 <= len(smallest(name).proof.nodes) < 400


@pytest.mark.parametrize("name", [f.name for f in FAMILIES if f.scales == SETS])
def test_size_is_the_number_of_sets_and_the_expected_summary_is_theirs(name):
    analysis, size = smallest(name), BY_NAME[name].sizes[0]
    removed = [{m.label for m in found.mutations if m.level == "R"} for found in analysis.sets()]
    assert len(removed) == size
    counts = (sum(atom.label in labels for labels in removed) for atom in analysis.atoms)
    assert "".join({0: "N", size: "A"}.get(n, "S") for n in counts) == expected_verdicts(size)
