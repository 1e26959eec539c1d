"""The questions that the checker puts to Z3, as SMT-LIB for any other solver."""

from __future__ import annotations

from collections.abc import Iterator

from uapc.check.arithmetic.smtlib import queries
from uapc.check.reading import Certificate


def questions_of(certificate: Certificate) -> Iterator[tuple[str, str]]:
    """Scripts that must all be `unsat`. The name "3-0" is the first one of `refutations[3]`."""
    for lemma, (core, evidence) in enumerate(certificate.refutations):
        for index, script in enumerate(queries(core, evidence)):
            yield f"{lemma}-{index}", script
