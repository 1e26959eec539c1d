"""One factor by which several margins hold at once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from uapc.arithmetic import deadline
from uapc.check.terms import ONE, ZERO
from uapc.errors import OutOfTime
from uapc.kernel import Proof
from uapc.margins.disturbing import NO_ERROR, Range, Ranges, Size, disturbed
from uapc.margins.finder import text_of
from uapc.margins.results import Share, Together
from uapc.margins.sizes import literal, scaled
from uapc.margins.trials import Leaves, is_certified, mended, proof_of
from uapc.margins.widening import COARSE, FINE, largest, next_after
from uapc.syntax.printer import show

_LEAST = Fraction(1, 1000)
_TRIAL_SECONDS = 5.0
_TRIAL_SHARE = 1 / 4
"""Of the remaining time, for one trial."""


class Combination:
    """`factor`, `ranges` and `proof` are the best that is certified so far."""

    def __init__(self, proof: Proof, margins: Ranges) -> None:
        self._old, self._problem = proof, proof.conclusion.right[0]
        self._margins = {source: span for source, span in margins.items() if span != NO_ERROR}
        self.factor, self.proof = Fraction(0 if self._margins else 1), proof
        self.ranges: Ranges = {}

    def together(self) -> Together:
        limits = tuple(
            Share(source.label, text_of(span.limit("low")), text_of(span.limit("high")))
            for source, span in self.ranges.items()
        )
        return Together(show(literal(self.factor)), limits, show(self.proof.conclusion.right[0]))

    def steps(self) -> Iterator[None]:
        """A side without a limit keeps none. If no factor allows that, it counts as 1, then 0."""
        sizes = {size for span in self._margins.values() for size in (span.below, span.above)}
        stand_ins: list[Size] = [None]
        if None in sizes:
            stand_ins += [ONE, ZERO] if sizes - {None, ZERO} else [ONE]
        for unlimited in stand_ins:
            for search in (self._follow, self._mend):
                if self.factor < 1:
                    with suppress(OutOfTime), deadline.within(deadline.remaining() * 2 / 3):
                        search(unlimited)
                    yield
            if self.factor:
                return

    def _scaled(self, factor: Fraction, unlimited: Size) -> Ranges:
        def share(size: Size) -> Size:
            size = size or unlimited
            return size and scaled(factor, size)

        return {s: Range(share(span.below), share(span.above)) for s, span in self._margins.items()}

    def _follow(self, unlimited: Size) -> None:
        leaves, held = Leaves(self._old, list(self._margins)), []

        def holds(factor: Fraction) -> bool:
            answer = leaves.hold(self._scaled(factor, unlimited), _seconds()) is True
            held.extend([factor] * answer)
            return answer

        with suppress(OutOfTime), deadline.within(deadline.remaining() / 2):
            if not holds(Fraction(1)):
                largest(holds, _LEAST, FINE.digits, most=Fraction(1))
        if held:
            ranges = self._scaled(max(held), unlimited)
            self._take(max(held), ranges, proof_of(self._old, ranges, mend=False))

    def _mend(self, unlimited: Size) -> None:
        tried: dict[object, bool] = {}

        def holds(factor: Fraction) -> bool:
            ranges = self._scaled(factor, unlimited)
            # Where no limit is finite, every factor gives the same model.
            if (key := tuple(ranges.values())) not in tried:
                found = mended(self._old, ranges, _seconds()) if factor <= 1 else None
                tried[key] = isinstance(found, Proof) and self._take(factor, ranges, found)
            return tried[key]

        least = next_after(self.factor, COARSE.digits) if self.factor else _LEAST
        if not holds(Fraction(1)):
            largest(holds, least, COARSE.digits, most=Fraction(1))

    def _take(self, factor: Fraction, ranges: Ranges, proof: Proof | None) -> bool:
        if proof is None or not is_certified(proof, disturbed(self._problem, ranges)):
            return False
        if factor > self.factor:
            self.factor, self.proof = factor, proof
            self.ranges = {source: span for source, span in ranges.items() if span != NO_ERROR}
        return True


def _seconds() -> float:
    return min(_TRIAL_SECONDS, deadline.remaining() * _TRIAL_SHARE)
