"""The questions that evidence puts to Z3, for any other solver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.check.arithmetic.evidence import Evidence, questions
from uapc.check.terms import Formula


def queries(formulas: Sequence[Formula], evidence: Evidence) -> Iterator[str]:
    """Whole SMT-LIB scripts. If all are unsatisfiable, the formulas cannot hold together."""
    for script, _ in questions(formulas, evidence):
        yield f"(set-logic UFNRA)\n{script}\n(check-sat)\n"
