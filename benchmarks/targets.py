"""The six targets, judged on the medians of one run."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from benchmarks.families import ATOMS, FAMILIES, FIRST_TEN, SETS, expected_verdicts
from benchmarks.markdown import figure, median
from benchmarks.measurement import DEFAULT, MUTATE, Measurement
from benchmarks.models import ARCHIVES, EXAMPLES
from benchmarks.settings import MANY_ATOMS, SCALING, SPEED
from benchmarks.startup import IMPORTS, Startup

FIRST_SET_RATIO, ALL_SETS_RATIO, SPEED_UP, GROWTH, STARTUP_RATIO = 4, 6, 10, 15, 3
AT_ONCE_SECONDS = 1.0
LEAST_MB = 5.0
"""Less added memory counts as this much, since below it the allocator's spare room decides."""


@dataclass(frozen=True)
class Verdict:
    target: str
    measured: str = "not measured"
    met: bool | None = None


def speed_results(results: Sequence[Measurement], group: str) -> list[Measurement]:
    return [one for one in results if one.part == SPEED and one.group == group and one.proved]


def over_proving(one: Measurement, seconds: float) -> float:
    return seconds / (one.prove_seconds or math.nan)


def _cost_of_analysis(
    results: Sequence[Measurement], what: str, time: Callable[[Measurement], float], bound: int
) -> Verdict:
    target = f"{what}: a median of at most {bound} times proving alone"
    for group in (ARCHIVES, EXAMPLES):
        ratios = [over_proving(one, time(one)) for one in speed_results(results, group)]
        if (ratio := median(ratios)) is not None:
            measured = (
                f"{figure(ratio)} times ({figure(ratio + 1)} with proving included) on "
                f"{len(ratios)} proved entries of the {group}; {ratios.count(math.inf)} count as ∞"
            )
            return Verdict(target, measured, ratio <= bound)
    return Verdict(target)


@dataclass(frozen=True)
class Race:
    """The default against `mutate` on one model."""

    ours: Measurement
    mutate: Measurement

    @property
    def mutate_seconds(self) -> float:
        """A lower bound if it was stopped at its limit."""
        return min(self.mutate.time_to_finish, self.mutate.limit)

    @property
    def speed_up(self) -> float:
        return self.mutate_seconds / self.ours.time_to_first

    @property
    def speed_up_without_cut_offs(self) -> float:
        """As if `mutate` gave up at once where it ran into the limit that we chose for it."""
        return (self.mutate_seconds - (self.mutate.cut_off_seconds or 0)) / self.ours.time_to_first

    @property
    def speed_up_with_proving(self) -> float:
        proving = self.ours.prove_seconds or 0
        return (self.mutate_seconds + proving) / (self.ours.time_to_first + proving)


def races(results: Sequence[Measurement]) -> list[Race]:
    ours = {one.key: one for one in results if one.part == SPEED and one.proved}
    ran = (one for one in results if one.by == MUTATE and one.status in ("done", "timeout"))
    return [Race(ours[one.key], one) for one in ran if one.key in ours]


def _against_mutation(results: Sequence[Measurement]) -> Verdict:
    target = (
        f"With {MANY_ATOMS} or more open atoms: at least {SPEED_UP} times faster than mutating "
        "and proving again"
    )
    large = [race for race in races(results) if (race.ours.open_atoms or 0) >= MANY_ATOMS]
    for group in (ARCHIVES, EXAMPLES):
        chosen = [race for race in large if race.ours.group == group]
        if (speed_up := median(race.speed_up for race in chosen)) is not None:
            with_proving = median(race.speed_up_with_proving for race in chosen)
            without_cut_offs = median(race.speed_up_without_cut_offs for race in chosen)
            measured = (
                f"a median of {figure(speed_up)} times ({figure(with_proving)} with proving "
                f"included; {figure(without_cut_offs)} if attempts that ran out of time were free; "
                f"the least is {figure(min(race.speed_up for race in chosen))}) on "
                f"{len(chosen)} entries of the {group}; mutating was stopped on "
                f"{sum(race.mutate.status == 'timeout' for race in chosen)}"
            )
            return Verdict(target, measured, speed_up >= SPEED_UP)
    return Verdict(target)


@dataclass(frozen=True)
class Growth:
    """From one size of a family to the next, as factors for a size ten times as large."""

    family: str
    step: str
    analysis: float
    with_proving: float
    memory: float

    @property
    def time(self) -> float:
        return max(self.analysis, self.with_proving)


def family_results(results: Sequence[Measurement], family: str) -> list[Measurement]:
    found = (one for one in results if one.part == SCALING and one.group == family)
    return sorted(found, key=lambda one: one.size or 0)


def growths(results: Sequence[Measurement]) -> Iterator[Growth]:
    for family in (family for family in FAMILIES if family.scales != SETS):
        runs = [one for one in family_results(results, family.name) if one.by == DEFAULT]
        for small, large in pairwise(runs):
            sizes = [
                one.atoms if family.scales == ATOMS else one.proof_steps for one in (small, large)
            ]
            step = f"{figure(sizes[0])} to {figure(sizes[1])} {family.scales}"
            if small.status == large.status == "done":
                power = 1 / math.log10(sizes[1] / sizes[0])
                pairs = zip(_costs(small), _costs(large), strict=True)
                yield Growth(family.name, step, *((high / low) ** power for low, high in pairs))
            else:
                yield Growth(family.name, step, math.inf, math.inf, math.inf)


def _costs(one: Measurement) -> tuple[float, float, float]:
    seconds = one.time_to_finish
    return seconds, seconds + (one.prove_seconds or 0), max(LEAST_MB, one.added_mb or 0)


def _scaling(results: Sequence[Measurement]) -> Verdict:
    target = f"Ten times the atoms or the proof steps: at most {GROWTH} times the time and memory"
    steps = list(growths(results))
    if not steps:
        return Verdict(target)
    slowest, largest = max(steps, key=lambda s: s.time), max(steps, key=lambda s: s.memory)
    within = sum(max(step.time, step.memory) <= GROWTH for step in steps)
    measured = (
        f"at worst {figure(slowest.time)} times the time ({slowest.family}, {slowest.step}) and "
        f"{figure(largest.memory)} times the memory ({largest.family}, {largest.step}); "
        f"{within} of {len(steps)} steps are within the bound"
    )
    return Verdict(target, measured, within == len(steps))


def _many_sets(results: Sequence[Measurement]) -> Verdict:
    target = (
        f"With 2^20 optimal sets: the first ten at once (taken as {figure(AT_ONCE_SECONDS)} s), "
        "and the right summary"
    )
    for one in family_results(results, FIRST_TEN.name):
        if one.by == DEFAULT and one.size == 2**20:
            if one.sets_seconds is None:
                return Verdict(target, f"no result: {one.status}", False)
            right = one.verdicts == expected_verdicts(one.size)
            measured = (
                f"{one.sets} sets in {figure(one.sets_seconds)} s "
                f"({figure(over_proving(one, one.sets_seconds))} times proving); the summary is "
                f"{'right' if right else 'not right'} after {figure(one.seconds)} s"
            )
            prompt = one.sets == FIRST_TEN.set_limit and one.sets_seconds <= AT_ONCE_SECONDS
            return Verdict(target, measured, right and prompt)
    return Verdict(target)


def _startup(startup: Startup | None) -> Verdict:
    target = f'Start-up: at most {STARTUP_RATIO} times `python -c "{IMPORTS}"`'
    if startup is None:
        return Verdict(target)
    ours, theirs = startup.analyze_seconds, startup.import_seconds
    measured = f"{figure(ours / theirs)} times ({figure(ours)} s against {figure(theirs)} s)"
    return Verdict(target, measured, ours / theirs <= STARTUP_RATIO)


def judge(results: Sequence[Measurement], startup: Startup | None) -> list[Verdict]:
    first = "The first optimal set, certified"
    return [
        _cost_of_analysis(results, first, lambda one: one.time_to_first, FIRST_SET_RATIO),
        _cost_of_analysis(results, "All optimal sets", lambda m: m.time_to_finish, ALL_SETS_RATIO),
        _against_mutation(results),
        _scaling(results),
        _many_sets(results),
        _startup(startup),
    ]
