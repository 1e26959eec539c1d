"""Runs of generated loop-free models, against the bounded interpreter and the prover."""

from fractions import Fraction

from hypothesis import assume, given
from hypothesis import strategies as st

from tests.properties.interpreter import VARIABLES, counterexample, flow, holds, text, value
from tests.properties.models import exact_steps, formulas, programs, seeded, steps
from uapc.proving.prover import prove_formula
from uapc.runs.search import find_run
from uapc.syntax.parser import parse_formula

KINDS = {":=": "assignment", ":=*": "choice", "?": "test", "ode": "ode"}


def replays(program, state, left):
    """Each way to spend the first of some steps on a program: the state, and the steps left."""
    kind, *parts = program
    if kind == "++":
        return [end for part in parts for end in replays(part, state, left)]
    if kind == ";":
        return [end for mid in replays(parts[0], state, left) for end in replays(parts[1], *mid)]
    if not left or left[0].kind != KINDS[kind]:
        return []
    shown = {name: Fraction(number) for name, number in left[0].values.items()}
    if kind == "?":
        return [(state, left[1:])] if holds(parts[0], state) else []
    if kind == "ode":
        time = Fraction(left[0].duration)
        end = flow(parts[1:], state, time)
        fits = time >= 0 and holds(parts[0], state) and holds(parts[0], end)
    else:
        fits = parts[0] in shown
        end = state | {parts[0]: value(parts[1], state) if kind == ":=" else shown.get(parts[0])}
    return [(end, left[1:])] if fits and state | shown == end else []


def start_of(run):
    """What a run leaves out must not matter."""
    return dict.fromkeys(VARIABLES, Fraction(7)) | {x: Fraction(v) for x, v in run.start.items()}


@seeded(60)
@given(formulas, programs(steps, 4), formulas)
def test_the_interpreter_replays_every_run_and_finds_no_other(assumed, program, claim):
    model = ("->", assumed, ("box", program, claim))
    formula = parse_formula(text(model))
    run = find_run(formula)
    if run is None:
        assert counterexample(model) is None
        return
    attempt = prove_formula(formula)
    assert (attempt.proof, attempt.timed_out) == (None, False)
    assume(not any("~" in (step.duration or "") for step in run.steps))
    assert holds(assumed, start_of(run))
    ends = replays(program, start_of(run), run.steps)
    assert any(not left and not holds(claim, end) for end, left in ends)


@seeded(30)
@given(
    formulas, programs(exact_steps, 3), formulas, st.sampled_from(["diamond", "game", "assumed"])
)
def test_any_claim_is_false_at_the_start_of_its_run(assumed, program, claim, shape):
    model = {
        "diamond": ("->", assumed, ("diamond", program, claim)),
        "game": ("->", assumed, ("box", (";", program, ("dual", program)), claim)),
        "assumed": ("<->", ("box", program, claim), assumed),
    }[shape]
    run = find_run(parse_formula(text(model)))
    assert counterexample(model) is None if run is None else not holds(model, start_of(run))
