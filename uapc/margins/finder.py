"""Finds the margins of a proved model: cheap work on every source before dear work on any."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial

from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import number
from uapc.check.terms import ONE, ZERO, Formula, Term
from uapc.errors import OutOfTime
from uapc.kernel import Proof
from uapc.margins.disturbing import NO_ERROR, Range, Side, Size, disturbed, with_fixed_error
from uapc.margins.results import Beyond, Margin
from uapc.margins.sizes import Units, added, scaled
from uapc.margins.sources import KINDS, Source
from uapc.margins.trials import Failure, Leaves, failure_in, is_certified, mended, proof_of
from uapc.margins.widening import COARSE, FINE, Precision, widen
from uapc.proving.prover import prove_formula
from uapc.runs.results import Run
from uapc.runs.search import RunSearch
from uapc.syntax.printer import show

_KINDS_OF_WORK = ("follow_unlimited", "follow", "glance", "mend_unlimited", "mend", "refute")
"""Each is a method of `Search`. To follow is to keep the old proof, and to mend is to change it."""
_SLICES = (0.5, 2.0, 8.0, 32.0, 128.0)
"""Seconds for one question. Work that they cut short is taken up again in the next round."""
_LONGEST_FOR_RUNS = 8.0
"""Later rounds are only for sources with a limit that may still grow."""
_QUESTIONS = 5
"""A search for one limit gets the time of so many."""
_JUST_BEYOND = Fraction(1, 100)


def text_of(term: Term | None) -> str | None:
    return None if term is None else show(term)


@dataclass
class _Side:
    name: Side
    done: set[str] = field(default_factory=set)
    """The kinds of work that have come to their end."""
    against_proof: list[Failure] = field(default_factory=list)
    against_claim: list[Failure] = field(default_factory=list)
    search: RunSearch | None = None
    beyond: Beyond | None = None


class Search:
    """The work on one source. `range` is certified, and only grows."""

    def __init__(self, proof: Proof, source: Source, units: Units) -> None:
        self.source, self._proof, self._units = source, proof, units
        self._problem = proof.conclusion.right[0]
        self.range, self._formula = NO_ERROR, show(self._problem)
        self.is_mended = False
        """Whether `range` needs more than the old proof."""
        self._wanted = NO_ERROR
        """A range that has passed its trials, but is not certified yet."""
        self._wanted_proof: Proof | None = None
        self._unprovable: set[Range] = set()
        # A shorter period only takes runs away.
        self._sides = [_Side("high")] if source.kind == "period" else [_Side("low"), _Side("high")]

    @cached_property
    def _leaves(self) -> Leaves:
        return Leaves(self._proof, [self.source])

    def margin(self) -> Margin:
        source, (low, high) = self.source, (self.range.limit(side) for side in ("low", "high"))
        unfinished = (
            side.name
            for side in self._sides
            if self.range.size(side.name) is not None and not (side.beyond or "mend" in side.done)
        )
        return Margin(
            source.label,
            source.kind,
            source.text,
            source.origin,
            source.error,
            text_of(low),
            text_of(high),
            self._formula,
            tuple(side.beyond for side in self._sides if side.beyond),
            text_of(added(source.subject, high)) if source.kind == "period" and high else None,
            tuple(unfinished),
        )

    def work(self, kind: str, seconds: float) -> None:
        """Do one kind of work on each side that still needs it, and certify what it gains."""
        job: Callable[[_Side, float], bool] = getattr(self, f"_{kind}")
        finished = []
        for side in self._sides:
            if kind not in side.done and self._wanted.size(side.name) is not None:
                # What a search has found by the end of its time still has to be certified.
                limit = min(seconds * _QUESTIONS, deadline.remaining() / 2)
                with suppress(OutOfTime), deadline.within(limit):
                    finished += [side] * job(side, seconds)
        if self._wanted == self.range or self._certify(seconds):
            for side in finished:
                side.done.add(kind)
        self._wanted, self._wanted_proof = self.range, None

    def _certify(self, seconds: float) -> bool:
        formula = disturbed(self._problem, {self.source: self._wanted})
        with suppress(OutOfTime), deadline.within(max(deadline.remaining() / 2, seconds)):
            proof = self._wanted_proof or proof_of(
                self._proof, {self.source: self._wanted}, self.is_mended
            )
            if is_certified(proof, formula) and self._has_zero(self._wanted):
                for side in self._sides:
                    if self._wanted.size(side.name) != self.range.size(side.name):
                        side.search = side.beyond = None
                        side.done -= {"glance", "refute"}
                self.is_mended |= self._wanted_proof is not None
                self.range, self._formula = self._wanted, show(formula)
                return True
        return False

    def _has_zero(self, span: Range) -> bool:
        """An empty range would make any claim true, so a limit's sign gets a proof of its own."""
        sizes = (size for size in (span.below, span.above) if size and number(size) is None)
        return all(prove_formula(self._units.never_negative(size)).proof for size in sizes)

    # The kinds of work. Each says whether it has come to its end.

    def _follow_unlimited(self, side: _Side, seconds: float) -> bool:
        return self._by_leaves(side, None, seconds) is not None

    def _follow(self, side: _Side, seconds: float) -> bool:
        """The widest limit for which the old proof goes through."""
        if self.is_mended and self.range.size(side.name) != ZERO:
            return True
        trial = partial(self._by_leaves, side, seconds=seconds)
        return self._widen(side, self._units.all, trial, side.against_proof, FINE)

    def _glance(self, side: _Side, seconds: float) -> bool:
        """A run that is quickly found spares all mending."""
        self._refute(side, seconds / 2)
        return True

    def _refute(self, side: _Side, seconds: float) -> bool:
        """A failing run just beyond the limit."""
        if side.beyond is not None:
            return True
        size = self.range.size(side.name) or ZERO
        wider = scaled(_JUST_BEYOND, ONE) if size == ZERO else scaled(1 + _JUST_BEYOND, size)
        span = self.range.with_size(side.name, wider)
        side.search = side.search or RunSearch(self._to_refute(span, side.name))
        if run := side.search.advance(seconds / 2):
            side.beyond = Beyond(side.name, show(span.limit(side.name) or ZERO), run)
            side.against_claim += filter(None, [failure_in(run, self.source.error)])
        return run is not None or side.search.exhausted

    def _mend_unlimited(self, side: _Side, seconds: float) -> bool:
        return bool(side.against_claim) or self._by_mending(side, None, seconds) is not None

    def _mend(self, side: _Side, seconds: float) -> bool:
        """A wider limit by another proof. A run beyond 0 does not rule out a symbolic one."""
        if side.beyond is not None and self.range.size(side.name) != ZERO:
            return True

        def trial(size: Size) -> bool | None:
            answer = self._by_mending(side, size, seconds)
            if answer is None and self._wanted.size(side.name) == self.range.size(side.name):
                raise OutOfTime("not even the smallest step was decided")
            return answer

        with suppress(OutOfTime):
            return self._widen(side, self._units.plain, trial, side.against_claim, COARSE)
        return side.beyond is not None and self._wanted.size(side.name) == ZERO

    def _to_refute(self, span: Range, side: Side) -> Formula:
        if any(spot.against_us for spot in self.source.spots):  # a game would have no run
            return with_fixed_error(self._problem, self.source, span.limit(side) or ZERO)
        return disturbed(self._problem, {self.source: span})

    def _widen(
        self,
        side: _Side,
        units: Sequence[Term],
        trial: Callable[[Size], bool | None],
        failures: list[Failure],
        precision: Precision,
    ) -> bool:
        answers = []

        def holds(size: Term, unit: Term) -> bool:
            deadline.check()
            if any(failure.rules_out(size) for failure in failures):
                return False
            answers.append(self._units.is_unit(unit) and trial(size))
            return bool(answers[-1])

        widen(self._wanted.size(side.name) or ZERO, units, holds, precision)
        return None not in answers

    def _by_leaves(self, side: _Side, size: Size, seconds: float) -> bool | None:
        answer = self._leaves.hold({self.source: NO_ERROR.with_size(side.name, size)}, seconds)
        if isinstance(answer, Failure):
            side.against_proof.append(answer)
            return False
        if answer:
            self._wanted = self._wanted.with_size(side.name, size)
        return answer

    def _by_mending(self, side: _Side, size: Size, seconds: float) -> bool | None:
        span = self._wanted.with_size(side.name, size)
        if span in self._unprovable:
            return False
        answer = mended(self._proof, {self.source: span}, seconds * 3)
        if isinstance(answer, Run):
            side.against_claim += filter(None, [failure_in(answer, self.source.error)])
            return False
        if isinstance(answer, Proof):
            self._wanted, self._wanted_proof = span, answer
            return True
        if answer is False:
            self._unprovable.add(span)
        return answer


class Finder:
    def __init__(self, proof: Proof, sources: Sequence[Source]) -> None:
        self._problem = proof.conclusion.right[0]
        units = Units(self._problem)
        self.searches = [Search(proof, source, units) for source in sources]

    def margins(self) -> tuple[Margin, ...]:
        return tuple(search.margin() for search in self.searches)

    def steps(self) -> Iterator[None]:
        """It pauses whenever `margins` may have changed. The time limit raises `OutOfTime`."""
        easy_first = sorted(self.searches, key=lambda search: KINDS.index(search.source.kind))
        for seconds in _SLICES:
            for kind in _KINDS_OF_WORK:
                for search in easy_first:
                    deadline.check()
                    before = search.margin()
                    if seconds <= _LONGEST_FOR_RUNS or before.unfinished:
                        search.work(kind, seconds)
                    if search.margin() != before:
                        yield
