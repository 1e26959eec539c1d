"""The follow-up of `margins`: the limits, sent whenever one grows, and then the robust model."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from uapc.analysis.options import Options
from uapc.arithmetic import deadline
from uapc.errors import InternalError, OutOfTime
from uapc.kernel import AnyProof, Proof
from uapc.margins.finder import Finder
from uapc.margins.sources import chosen, names_in, sources_of
from uapc.margins.together import Combination
from uapc.margins.writing import robust_entry
from uapc.syntax.archive import Entry
from uapc.workers.updates import Channel

_SHARE_BEFORE_MORE = 0.6
"""Of the remaining time, for a part of the work that another follows."""


@dataclass(frozen=True)
class FindMargins:
    only: tuple[str, ...] = ()
    together: bool = False
    write: bool = False
    """Whether the answer is to be the robust model, as the text of an entry."""

    def __call__(self, entry: Entry, proof: AnyProof, _: Options, channel: Channel) -> None:
        if not isinstance(proof, Proof):
            raise InternalError("margins need a proof that assumes nothing")
        formulas = {f for node in proof.nodes for f in node.sequent.left + node.sequent.right}
        sources = sources_of(proof.conclusion.right[0], names_in(formulas) | {*entry.scope.symbols})
        finder = Finder(proof, chosen(self.only, sources, entry.scope))
        combines = self.together or self.write
        channel.assign(margins=finder.margins())
        with suppress(OutOfTime), deadline.within(_share(combines)):
            for _step in finder.steps():
                margins = finder.margins()
                channel.assign(margins=margins)
                roomy = sum(margin.has_room for margin in margins)
                channel.doing(f"finding margins ({roomy} of {len(margins)} have room)")
        if any(margin.unfinished for margin in finder.margins()):
            channel.assign(stopped="time")
        if not combines:
            return
        channel.doing("combining the margins")
        combination = Combination(proof, {one.source: one.range for one in finder.searches})
        channel.assign(together=combination.together())
        with deadline.within(_share(self.write)):
            for _step in combination.steps():
                channel.assign(together=combination.together())
        if self.write:
            channel.doing("writing the robust model")
            with channel.passing_on_refusals():
                channel.answer(robust_entry(entry, combination.ranges, combination.proof))


def _share(more_follows: bool) -> float:
    return deadline.remaining() * (_SHARE_BEFORE_MORE if more_follows else 1)
