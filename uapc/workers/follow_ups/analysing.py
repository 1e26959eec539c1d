"""The main follow-up of a proof: its optimal sets, and what can be said beside them."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from uapc.analysis.options import Options
from uapc.analysis.results import MutationSet
from uapc.arithmetic import deadline
from uapc.errors import InputError, OutOfTime
from uapc.kernel import AnyProof, Sequent
from uapc.syntax.archive import Entry
from uapc.workers.updates import Channel

if TYPE_CHECKING:
    from uapc.analysis.findings import Findings
    from uapc.analysis.proof_analysis import Analysis

DEFAULT_LIMIT = 10
_ALLOWANCE_SHARE, _LEAST_ALLOWANCE = 0.5, 4.0
"""The summary and the findings each get this share of what the sets took, or this many seconds."""
_EARLY_SHARE = 0.25
"""Of the remaining time, the most that findings get while sets are still to come."""
_AUDIT_SECONDS = 20.0


def open_analysis(entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> Analysis:
    from uapc.analysis.proof_analysis import Analysis  # imports clingo, which proving does not need

    analysis = Analysis(proof, options, entry.scope, lenient=True)
    channel.assign(atoms=analysis.atoms, hints=analysis.hints)
    return analysis


@dataclass(frozen=True)
class Analyse:
    """Finds the optimal sets, and then the extras."""

    limit: int | None = DEFAULT_LIMIT
    conclusions: bool = True
    """The findings and the summary."""
    loosen: bool = False
    explain: bool = False
    """The proof tree, and why each atom that stays is needed."""
    cross_check: bool = False
    audit: bool = True
    """With the conclusions, look for loops that are safe for a bad reason."""

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise InputError("the limit on the number of sets must be at least 1")
        if self.cross_check:
            from uapc.arithmetic.second_solver import require_cvc5

            require_cvc5()

    @property
    def can_be_recalled(self) -> bool:
        """Whether the cache may stand in for all of it. It cannot check bounds, or ask cvc5."""
        return not (self.loosen or self.cross_check)

    def __call__(self, entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
        analysis = open_analysis(entry, proof, options, channel)
        findings = _first_findings(analysis, channel, self.audit) if self.conclusions else None
        started = time.monotonic()
        sets: list[MutationSet] = []
        leaves: dict[Sequent, None] = {}
        for found in analysis.sets(self.limit):
            sets.append(found)
            if findings:
                with _early(_LEAST_ALLOWANCE), _sending(findings, channel):
                    findings.of_set(found)
            channel.add("sets", found)
            if self.cross_check:
                leaves |= _arithmetic_leaves(analysis.certificates)
        channel.assign(complete=analysis.complete, stopped=self._why_stopped(analysis, len(sets)))
        allowance = max(_LEAST_ALLOWANCE, (time.monotonic() - started) * _ALLOWANCE_SHARE)
        with deadline.within(allowance):
            channel.assign(undecided=analysis.open_levels())
        with suppress(OutOfTime):
            if options.require and not sets:
                from uapc.analysis.questions.reasons import unmet_requirements

                channel.assign(unmet=unmet_requirements(analysis))
            if findings and sets:
                with deadline.within(allowance):
                    channel.assign(summary=analysis.summary())
                with deadline.within(allowance), _sending(findings, channel):
                    findings.of_hints()
            if self.explain:
                _explain(analysis, sets, channel)
            if self.loosen:
                _loosen(analysis, sets, channel)
        if self.conclusions and deadline.remaining() <= 0:
            channel.assign(stopped="time")  # the extras end quietly when the time is up
        if self.cross_check:
            from uapc.workers.follow_ups.cross_checking import check_leaves

            check_leaves(list(leaves), channel)

    def _why_stopped(self, analysis: Analysis, count: int) -> str | None:
        if analysis.complete:
            return None
        if deadline.remaining() <= 0 or not analysis.search.budget.left():
            return "time"
        return "limit" if count == self.limit and not analysis.search.in_doubt else "undecided"


EVERY_SET = Analyse(limit=None, conclusions=False)


def _arithmetic_leaves(proofs: Sequence[AnyProof]) -> dict[Sequent, None]:
    return {node.sequent: None for one in proofs for node in one.nodes if node.step.rule == "qe"}


def _first_findings(analysis: Analysis, channel: Channel, audit: bool) -> Findings:
    """Those that need no set. They come first, as a warning may make the sets pointless."""
    from uapc.analysis.findings import Findings

    findings = Findings(analysis)
    with _early(_LEAST_ALLOWANCE), _sending(findings, channel):
        findings.of_model()
    if audit:
        with _early(_AUDIT_SECONDS), _sending(findings, channel):
            findings.of_audit()
    return findings


def _early(seconds: float) -> AbstractContextManager[None]:
    return deadline.within(min(seconds, deadline.remaining() * _EARLY_SHARE))


@contextmanager
def _sending(findings: Findings, channel: Channel) -> Iterator[None]:
    before = findings.found, findings.audits
    yield
    if (findings.found, findings.audits) != before:
        channel.assign(findings=findings.found, audits=findings.audits)


def _explain(analysis: Analysis, sets: Sequence[MutationSet], channel: Channel) -> None:
    from uapc.analysis.questions.proof_view import proof_nodes
    from uapc.analysis.questions.reasons import Reasons

    channel.doing("explaining")
    channel.assign(nodes=proof_nodes(analysis))
    reasons = Reasons(analysis)
    for index, found in enumerate(sets):
        removed = {m.label for m in (*found.mutations, *found.hints) if m.level == "R"}
        for atom in (*analysis.atoms, *(analysis.hints if found.hints else ())):
            if atom.label not in removed:
                deadline.check()
                channel.add("reasons", reasons.why(atom.label, within=found), index, atom.label)


def _loosen(analysis: Analysis, sets: Sequence[MutationSet], channel: Channel) -> None:
    from uapc.analysis.questions.loosening import loosen

    channel.doing("loosening bounds")
    for index, found in enumerate(sets):
        for bound in loosen(analysis, found):
            channel.add("bounds", bound, index)
