import pytest

from tests.editing.helpers import apply
from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.proving.prover import prove
from uapc.syntax.archive import loads


@pytest.fixture
def analysed():
    """An entry of a text, with the analysis of its proof."""

    def analysed(text, index=0, **options):
        entry = loads(text).entries[index]
        attempt = prove(entry)
        assert attempt.proof is not None, attempt.message
        return entry, Analysis(attempt.proof, Options(**options), entry.scope)

    return analysed


@pytest.fixture
def applied(analysed):
    """The new text, for mutations such as "a1=R y>0=G", or else for the first set."""

    def applied(text, mutations="", index=0, **options):
        mutate = [tuple(word.rsplit("=", 1)) for word in mutations.split()]
        return apply(*analysed(text, index, **options), mutate=mutate)

    return applied
