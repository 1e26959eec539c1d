"""The questions that the checker puts to Z3, as SMT-LIB for any other solver."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.check.arithmetic.evidence import Evidence, follow, start
from uapc.check.reading import Certificate
from uapc.check.terms import Formula


def queries(formulas: Sequence[Formula], evidence: Evidence) -> Iterator[str]:
    """Whole scripts. If all are unsatisfiable, the formulas cannot hold together."""
    for script, _ in follow(start(formulas), evidence):
        yield f"(set-logic UFNRA)\n{script}\n(check-sat)\n"


def questions_of(certificate: Certificate) -> Iterator[tuple[str, str]]:
    """Scripts that must all be `unsat`. The name "3-0" is the first one of `refutations[3]`."""
    for lemma, (core, evidence) in enumerate(certificate.refutations):
        for index, script in enumerate(queries(core, evidence)):
            yield f"{lemma}-{index}", script
