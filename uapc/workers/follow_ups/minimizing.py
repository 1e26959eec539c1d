"""The follow-up of `minimize`: the minimal model, sent after each step, and its revision."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from uapc.analysis.options import Options
from uapc.arithmetic import deadline
from uapc.errors import OutOfTime
from uapc.kernel import AnyProof
from uapc.syntax.archive import Entry
from uapc.workers.follow_ups.analysing import open_analysis
from uapc.workers.updates import Channel

if TYPE_CHECKING:
    from uapc.minimizing.minimizer import Minimizer

_SEARCH_SHARE = 0.6
"""Of the remaining time, where the model is still to be written and proved again."""


@dataclass(frozen=True)
class Minimize:
    statements: bool = False
    """Whether assignments and equations may go too."""
    revise: bool = False
    """Whether the answer is to be a `Revision` that writes the model."""

    def __call__(self, entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
        from uapc.minimizing.minimizer import Minimizer, first_options

        analysis = open_analysis(entry, proof, first_options(options, self.statements), channel)
        minimizer = Minimizer(analysis, channel.proving_seconds)
        try:
            with deadline.within(deadline.remaining() * (_SEARCH_SHARE if self.revise else 1)):
                for _ in minimizer.steps():
                    _report(minimizer, channel)
                deadline.check()
        except OutOfTime:
            channel.assign(stopped="time")
        channel.assign(minimal=minimizer.minimal())
        if minimizer.best is None:
            channel.assign(stopped="time" if deadline.remaining() <= 0 else "undecided")
        elif self.revise:
            from uapc.minimizing.writing import revision

            channel.doing("rewriting")
            with channel.passing_on_refusals():
                channel.answer(revision(entry, analysis, minimizer.best))


def _report(minimizer: Minimizer, channel: Channel) -> None:
    if (minimal := minimizer.minimal()) is not None:
        needed = sum(verdict.run is not None for verdict in minimal.verdicts)
        channel.assign(minimal=minimal)
        channel.doing(f"minimizing ({needed} of {len(minimal.verdicts)} needed)")
