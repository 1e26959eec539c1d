"""Hypothesis strategies for small models that `auto` proves."""

import os

from hypothesis import HealthCheck, assume, settings
from hypothesis import strategies as st

from tests.properties.interpreter import OPPOSITE, VARIABLES, counterexample, text
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula

SCALE = int(os.environ.get("UAPC_TEST_SCALE", "1"))


def seeded(examples):
    return settings(
        max_examples=examples * SCALE,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


variables = st.sampled_from(VARIABLES)
numbers = st.sampled_from([0, 1, 2, -1])
simple_terms = numbers | variables
terms = simple_terms | st.tuples(st.sampled_from("+-"), variables, simple_terms)
relations = st.sampled_from([">", ">=", "=", "<", "<=", "!="])
comparisons = st.tuples(relations, variables, numbers | terms)
formulas = st.one_of(
    comparisons,
    comparisons,
    st.tuples(st.sampled_from(["&", "|", "->", "<->"]), comparisons, comparisons),
    st.tuples(st.just("!"), comparisons),
)
assignments = st.tuples(st.just(":="), variables, terms)


@st.composite
def odes(draw):
    clock, follower, constant = draw(st.permutations(VARIABLES))
    equations = [("'=", clock, draw(numbers | st.just(constant)))]
    if draw(st.booleans()):
        equations.append(("'=", follower, draw(numbers | st.sampled_from([clock, constant]))))
    domain = (draw(st.sampled_from([">", ">=", "<", "<="])), clock, draw(numbers))
    return ("ode", domain, *equations)


def programs(steps, size):
    return st.recursive(
        steps, lambda inner: st.tuples(st.sampled_from([";", "++"]), inner, inner), max_leaves=size
    )


exact_steps = assignments | assignments | st.tuples(st.just("?"), formulas)
steps = exact_steps | odes() | st.tuples(st.just(":=*"), variables)


@st.composite
def proved_models(draw, size=3):
    """A model as tuples, with its proof. The interpreter picks a claim that is likely to hold."""
    facts = draw(st.lists(formulas, min_size=1, max_size=size))
    shape = draw(st.sampled_from(["box", "box", "loop", "diamond", "assumed box"]))
    program = draw(programs(steps if shape in ("box", "loop") else exact_steps, size))
    if shape == "loop":
        program = ("loop", program, ("&", facts[0], facts[-1]))
    assumed = ("box", program, facts[0]) if shape == "assumed box" else facts[0]
    for fact in facts[1:]:
        assumed = ("&", assumed, fact)
    if shape == "assumed box":
        program = (";", draw(assignments), program)
    modality = "diamond" if shape == "diamond" else "box"
    for claim in [*draw(st.lists(formulas, min_size=4, max_size=4)), *facts]:
        model = ("->", assumed, (modality, program, claim))
        if counterexample(model) is None:
            proof = prove_formula(parse_formula(text(model))).proof
            assume(proof is not None)
            return model, proof
    return assume(False)


def _joined(inner):
    connectives = st.sampled_from(["&", "|", "->"])
    return st.tuples(connectives, inner, inner) | st.tuples(st.just("!"), inner)


conditions = _joined(comparisons | _joined(comparisons))


@st.composite
def proved_controllers(draw):
    """As `proved_models`, with `!` and `->` in the assumptions and tests, and with an `if`."""
    facts = draw(st.lists(conditions, min_size=2, max_size=2))
    branches = exact_steps | st.tuples(st.just("?"), conditions)
    program = ("if", draw(conditions), draw(branches), draw(branches))
    shape = draw(st.sampled_from(["box", "box", "ode", "loop", "diamond"]))
    if shape == "ode":
        _, domain, *equations = draw(odes())
        negated = ("!", (OPPOSITE[domain[0]], *domain[1:]))
        program = (";", program, ("ode", negated, *equations))
    if shape == "loop":
        program = ("loop", program, ("&", *facts))
    for claim in [*draw(st.lists(formulas, min_size=6, max_size=6)), *facts]:
        model = ("->", ("&", *facts), ("diamond" if shape == "diamond" else "box", program, claim))
        if counterexample(model) is None:
            proof = prove(loads(text(model)).entries[0]).proof
            assume(proof is not None)
            return model, proof
    return assume(False)


@st.composite
def games(draw, exact=False, ours=False, depth=2):
    """A game in a box. What the interpreter only samples is left to the opponent."""
    shape = draw(st.sampled_from([";", "++", "dual", "dual", "step"] if depth else ["step"]))
    if shape == "step":
        return draw(exact_steps if exact or ours else steps)
    if shape == "dual":
        return (shape, draw(games(exact, not ours, depth - draw(st.integers(0, 1)))))
    return (shape, draw(games(exact, ours, depth - 1)), draw(games(exact, ours, depth - 1)))


@st.composite
def proved_games(draw):
    """As `proved_models`, with a move of ours in each."""
    facts = draw(st.lists(formulas, min_size=2, max_size=2))
    moves = [("dual", draw(games(ours=True, depth=1))), draw(games(depth=1))]
    game = (";", *draw(st.permutations(moves)))
    if draw(st.booleans()):
        game = ("loop", game, ("&", *facts))
    for claim in [*draw(st.lists(formulas, min_size=4, max_size=4)), *facts]:
        model = ("->", ("&", *facts), ("box", game, claim))
        if counterexample(model) is None:
            proof = prove_formula(parse_formula(text(model))).proof
            assume(proof is not None)
            return model, proof
    return assume(False)
