"""The main follow-up of a proof: its optimal sets, and what can be said beside them."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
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
    from uapc.analysis.proof_analysis import Analysis

DEFAULT_LIMIT = 10
_ALLOWANCE_SHARE, _LEAST_ALLOWANCE = 0.5, 4.0
"""The summary and the findings each get this share of what the sets took, or this many seconds."""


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

    def __post_init__(self) -> None:
        if self.limit is not None and self.limit < 1:
            raise InputError("the limit on the number of sets must be at least 1")
        if self.cross_check:
            from uapc.arithmetic.second_solver import require_cvc5

            require_cvc5()

    def __call__(self, entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
        analysis = open_analysis(entry, proof, options, channel)
        started = time.monotonic()
        sets: list[MutationSet] = []
        leaves: dict[Sequent, None] = {}
        for found in analysis.sets(self.limit):
            sets.append(found)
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
            if self.conclusions:
                _conclude(analysis, sets, channel, allowance)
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


def _conclude(
    analysis: Analysis, sets: Sequence[MutationSet], channel: Channel, seconds: float
) -> None:
    from uapc.analysis.findings import find

    if sets:
        with deadline.within(seconds):
            channel.assign(summary=analysis.summary())
    with deadline.within(seconds):
        channel.assign(findings=find(analysis, sets))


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
