from pathlib import Path

import pytest

from uapc.analysis.findings import find
from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.loosening import loosen
from uapc.analysis.questions.proof_view import proof_with_sets
from uapc.analysis.questions.reasons import Reasons
from uapc.proving.prover import prove
from uapc.report.result import EntryResult
from uapc.syntax.archive import load, loads


def _result(entry, loosened=False, **options):
    attempt = prove(entry)
    if attempt.proof is None:
        return EntryResult(
            entry,
            "error" if entry.error else "unproved",
            attempt.message,
            open_goal=attempt.open_goal and str(attempt.open_goal),
            countermodel=attempt.countermodel,
        )
    analysis = Analysis(attempt.proof, Options(**options), entry.scope)
    sets, reasons = list(analysis.sets()), Reasons(analysis)
    return EntryResult(
        entry,
        "proved",
        proof=attempt.used,
        calculus=analysis.options.calculus,
        atoms=analysis.atoms,
        hints=analysis.hints,
        sets=sets,
        complete=analysis.complete,
        summary=analysis.summary(),
        findings=find(analysis, sets),
        bounds={i: list(loosen(analysis, found)) for i, found in enumerate(sets) if loosened},
        reasons={
            i: {atom.label: reasons.why(atom.label, within=found) for atom in analysis.atoms}
            for i, found in enumerate(sets)
        },
        nodes=proof_with_sets(analysis),
    )


@pytest.fixture(scope="session")
def analysed():
    """The results for the text of an archive."""
    return lambda text, **options: [_result(entry, **options) for entry in loads(text).entries]


@pytest.fixture(scope="session")
def cases():
    entries = load(Path(__file__).parents[1] / "data" / "cases.kyx").entries
    return {entry.name: _result(entry) for entry in entries}
