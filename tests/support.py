"""Shortcuts from the text of a formula to its analysis."""

import json
from pathlib import Path

from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula

ROOT = Path(__file__).resolve().parents[1]
CASES = load(ROOT / "tests/data/cases.kyx").entries
EXPECTED = json.loads((ROOT / "tests/data/expected.json").read_text())


def proof_of(problem, script="auto"):
    """The proof of an entry, or of a formula given as text."""
    is_text = isinstance(problem, str)
    attempt = prove_formula(parse_formula(problem), script) if is_text else prove(problem)
    assert attempt.proof is not None, attempt.message
    return attempt.proof


def assert_not_proved(attempt):
    """The prover has to give up by itself. Running out of time would show nothing."""
    assert attempt.proof is None and not attempt.timed_out, attempt.message


def analysis_of(problem, script="auto", **options):
    scope = None if isinstance(problem, str) else problem.scope
    return Analysis(proof_of(problem, script), Options(**options), scope)


def choices(found):
    return {mutation.label: mutation.choice for mutation in found.mutations}


def all_sets(analysis):
    """Every optimal set as a dictionary of choices, in a fixed order."""
    found = [choices(one) for one in analysis.sets()]
    assert analysis.complete
    return sorted(found, key=lambda one: sorted(one.items()))
