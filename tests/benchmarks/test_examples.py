import pytest

from benchmarks.baselines.marco import Marco
from benchmarks.models import EXAMPLES_FOLDER
from benchmarks.settings import MANY_ATOMS
from tests.support import analysis_of
from uapc.analysis.labels.labelling import label_problem
from uapc.syntax.archive import load

# For each example, an atom that safety does not depend on, and one that it does.
KNOWN = {
    "battery_charger": ("trickle<fast", "charge+trickle*T<=capacity"),
    "bouncing_ball": (None, "c<1"),
    "braking_car": ("vlimit>0", "t<=T"),
    "convoy": ("seen<range", "seen<=lead-x+noise"),
    "elevator": ("load<=capacity", "t<=T"),
    "holding_pattern": ("w<=wmax", "radius>zone"),
    "infusion_pump": ("waited>=lockout", "level+bolus<toxic"),
    "parachute": ("x>100", "t<=T"),
    "suspension": ("v>0", "d>0"),
    "thermostat": ("on<off", "off<heater"),
    "traffic_lights": ("amberTime<minGreen", "main=2"),
    "train_control": ("doors=0", "t<=T"),
    "water_tank": ("pumped=0", "level+pump*T<high"),
}
FILES = sorted(EXAMPLES_FOLDER.glob("*.kyx"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_example_is_analysed_and_marco_finds_the_same_sets(path):
    (entry,) = load(path).entries
    analysis = analysis_of(entry)
    sets = list(analysis.sets())
    assert analysis.complete
    assert sets and all(found.certified and found.mutations for found in sets)

    text_of = {atom.label: atom.text.replace(" ", "") for atom in analysis.atoms}
    summary = analysis.summary()
    idle, needed = KNOWN[path.stem]
    assert idle is None or idle in map(text_of.get, summary.always)
    assert needed in map(text_of.get, summary.never)

    assert sorted(Marco(analysis).sets(), key=str) == sorted((s.mutations for s in sets), key=str)


def test_several_examples_are_large():
    problems = (label_problem(load(path).entries[0].problem) for path in FILES)
    sizes = [sum(atom.kind != "goal" for atom in problem.atoms) for problem in problems]
    assert sum(size >= MANY_ATOMS for size in sizes) >= 3
