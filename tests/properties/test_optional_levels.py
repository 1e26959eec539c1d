"""The levels `ne` and `any` on generated models, judged by the interpreter and by pyDatalog."""

from hypothesis import given
from hypothesis import strategies as st

from tests.properties import interpreter
from tests.properties.models import proved_models, seeded
from tests.support import choices
from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.instances import InstanceSpace


@seeded(16)
@given(proved_models(), st.sampled_from(["R", "G"]), st.sampled_from(["clingo", "datalog"]))
def test_no_instance_is_invalid(case, cap, engine):
    model, proof = case
    options = Options(levels=("ne", "any"), cap=(("assignment", cap),), engine=engine)
    analysis = Analysis(proof, options)
    sets = list(analysis.sets(3))
    assert sets
    for instance in [*sets, *InstanceSpace(analysis.labelled.problem, sets).sample(3)]:
        mutant = interpreter.mutate(model, choices(instance), {})
        assert interpreter.counterexample(mutant) is None, instance.formula
