"""Generated games, judged by the bounded interpreter."""

from dataclasses import replace

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.properties import interpreter
from tests.properties.models import formulas, games, proved_games, seeded
from tests.properties.test_generated_models import adventurous, some_instances, some_sets
from tests.support import choices
from uapc import kernel as k
from uapc.check.rules.sequent import ASSUMPTION, GOAL
from uapc.proving.prover import prove_formula
from uapc.syntax.parser import parse_formula
from uapc.tactics.shapes import subformulas

PICK = ("dual", ("++", (":=", "x", 1), (":=", "x", -1)))


def test_the_interpreter_knows_whose_turn_it_is():
    assert interpreter.counterexample(("box", PICK, (">", "x", 0))) is None
    assert interpreter.counterexample(("diamond", PICK, (">", "x", 0))) is not None
    assert interpreter.counterexample(("box", ("dual", ("?", (">", "y", 0))), ("true",)))
    assert interpreter.counterexample(("box", ("dual", PICK), (">", "x", 0))) is not None


@seeded(12)
@given(proved_games(), st.data())
def test_no_instance_of_a_game_is_lost_and_both_engines_agree(case, data):
    model, proof = case
    analysis, chosen = adventurous(data, proof)
    sets = some_sets(analysis)
    assert sets == list(analysis.under(replace(analysis.options, engine="datalog")).sets(3))
    for found in sets:
        for instance in [found, *some_instances(analysis, found, 3)]:
            mutant = interpreter.mutate(model, choices(instance), chosen)
            assert interpreter.counterexample(mutant) is None, instance.formula


@seeded(40)
@given(formulas, games(), formulas)
def test_auto_proves_no_game_that_is_lost(assumed, game, claim):
    model = ("->", assumed, ("box", game, claim))
    assume(interpreter.counterexample(model) is not None)
    attempt = prove_formula(parse_formula(interpreter.text(model)))
    assert (attempt.proof, attempt.timed_out) == (None, False)


@seeded(15)
@given(games(exact=True), games(exact=True), formulas, st.sampled_from(["box", "diamond"]))
def test_no_step_inside_a_game_leads_from_a_false_goal_to_a_true_one(a, b, p, modality):
    post = ("&" if modality == "box" else "|", p, ("box", b, ("true",)))
    model = (modality, a, post)
    applied = 0
    for claim in (parse_formula(interpreter.text(one)) for one in (model, ("!", model))):
        sequent = k.Sequent((), (claim,))
        for path, _ in subformulas(claim):
            steps = [k.axiom(1, path, name) for name in k.AXIOMS if not name.startswith("ode")]
            for step in (*steps, k.abstract(1, path, ()), k.assign(1, path)):
                try:
                    (premise,) = k.Goal(sequent).apply(step)
                except k.Refused:
                    continue
                assert_implies(premise.sequent[1], claim, step)
                applied += 1
            # The strongest formula that a place admits: false for a claim, true for an assumption.
            polarity = sequent.place(1, path).polarity
            if polarity in (GOAL, ASSUMPTION):
                strongest = parse_formula("!true" if polarity == GOAL else "true")
                assert_implies(sequent.put_inside(1, path, strongest)[1], claim, path)
    assert applied >= 2  # in the claim and in its negation


def assert_implies(premise, conclusion, reason):
    both = ("->", as_tuples(premise), as_tuples(conclusion))
    for values in ((0, 0, 0), (1, -1, 2), (-1, 2, 1), (2, 1, -1), (-2, -2, 0)):
        assert interpreter.holds(both, dict(zip("xyz", values, strict=True))), reason


KINDS = {"And": "&", "Or": "|", "Imply": "->", "Equiv": "<->", "Not": "!", "Test": "?"}
KINDS |= {"Seq": ";", "Choice": "++", "Dual": "dual", "Box": "box", "Diamond": "diamond"}


def as_tuples(node):
    kind, parts = type(node).__name__, [as_tuples(part) for part in node.parts]
    if kind in ("Num", "Var"):
        return node.head
    special = {"Bool": ("true",), "Assign": (":=", node.head), "Neg": ("-", 0)}
    return (*special.get(kind, (KINDS.get(kind, node.head),)), *parts)
