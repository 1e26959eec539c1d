"""The tables of the summary. Each section is empty if its part was not run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from benchmarks.families import FAMILIES
from benchmarks.markdown import figure, median, milliseconds, plain, table
from benchmarks.measurement import DEFAULT, MARCO, Measurement
from benchmarks.models import ARCHIVES, EXAMPLES
from benchmarks.phases import PHASES
from benchmarks.settings import BASELINES, MANY_ATOMS, SPEED
from benchmarks.targets import Race, family_results, growths, over_proving, races, speed_results

_SLOWEST = 10
_TIE = 1.1
"""A method that is within this factor of the fastest shares the win."""

Row = list[str | float | None]


def _share(runs: Sequence[Measurement], field: str) -> str:
    done = [one for one in runs if one.status == "done"]
    share = median(vars(one)[field] / one.time_to_finish for one in done)
    return "-" if share is None else f"{share:.0%}"


def _profile(name: str, runs: Sequence[Measurement]) -> Row:
    return [name, *(_share(runs, f"{phase}_seconds") for phase in (*PHASES, "z3"))]


def _ninetieth(values: Iterable[float]) -> float:
    ordered = sorted(values)
    return ordered[math.ceil(0.9 * len(ordered)) - 1]


def speed(results: Sequence[Measurement]) -> Iterator[str]:
    groups = {g: runs for g in (EXAMPLES, ARCHIVES) if (runs := speed_results(results, g))}
    if not groups:
        return
    rows: list[Row] = []
    for group, runs in groups.items():
        entries = sum(one.part == SPEED and one.group == group for one in results)
        first = [over_proving(one, one.time_to_first) for one in runs]
        every = [over_proving(one, one.time_to_finish) for one in runs]
        counts = [entries, len(runs), sum(one.status == "done" for one in runs)]
        proving = milliseconds(median(one.prove_seconds for one in runs))
        ratios = [median(first), _ninetieth(first), median(every), _ninetieth(every)]
        rows.append([group, *counts, proving, *ratios])
    yield "## The default against proving alone"
    yield "Medians, and the ratio that nine tenths of the proved entries stay within."
    header = ["models", "entries", "proved", "finished", "proving ms"]
    yield table([*header, "first set", "90%", "all sets", "90%"], rows)
    yield "Where the time of a finished analysis goes, as median shares:"
    yield table(["models", *PHASES, "in Z3"], (_profile(*group) for group in groups.items()))
    finished = [one for runs in groups.values() for one in runs if one.status == "done"]
    finished.sort(key=lambda one: -over_proving(one, one.time_to_finish))
    yield "The finished analyses with the highest ratios:"
    yield table(
        ["model", *PHASES, "in Z3", "sets", "all sets"],
        (
            [*_profile(plain(one.model), [one]), one.sets, over_proving(one, one.time_to_finish)]
            for one in finished[:_SLOWEST]
        ),
    )


def _winners(runs: Sequence[Measurement]) -> list[str]:
    best = min((one.time_to_finish for one in runs), default=math.inf)
    ranked = sorted(runs, key=lambda one: one.time_to_finish)
    return [str(one.by) for one in ranked if one.time_to_finish <= best * _TIE < math.inf]


def _by_model(runs: Iterable[Measurement]) -> list[list[Measurement]]:
    models: dict[object, list[Measurement]] = {}
    for one in runs:
        models.setdefault(one.key, []).append(one)
    return list(models.values())


def _comparison(runs: Sequence[Measurement]) -> str:
    models = _by_model(runs)
    wins = Counter(name for one_model in models for name in _winners(one_model))
    common = [one for ms in models if all(m.status == "done" for m in ms) for one in ms]
    rows: list[Row] = []
    for method in sorted({one.by for one in runs}, key=lambda m: (m.name != DEFAULT.name, m.name)):
        own = [one for one in runs if one.by == method]
        done = [vars(one) for one in common if one.by == method]
        times = ("seconds", "grounding_seconds", "solving_seconds", "z3_seconds")
        rows.append(
            [
                str(method),
                f"{sum(one.status == 'done' for one in own)} of {len(own)}",
                wins[str(method)],
                sum(one["seconds"] for one in done),
                *(milliseconds(median(one[field] for one in done)) for field in times),
                *(median(one[f] for one in done) for f in ("z3_calls", "ground_rules", "peak_mb")),
            ]
        )
    header = ["method", "finished", "wins", "total s", "all sets ms", "grounding ms", "solving ms"]
    return table([*header, "Z3 ms", "Z3 calls", "ground rules", "peak MB"], rows)


def _changes(one: Measurement) -> str:
    if one.removed is None:
        return "-"
    return f"{one.removed} ({one.removed_statements}) + {one.weakened}"


def _race_row(race: Race) -> Row:
    ours, mutate = race.ours, race.mutate
    stopped = "≥ " if mutate.status == "timeout" else ""
    return [
        plain(ours.model),
        ours.open_atoms,
        ours.time_to_first,
        ours.time_to_finish,
        stopped + figure(race.mutate_seconds),
        mutate.cut_off_seconds,
        stopped + figure(race.speed_up),
        _changes(ours),
        _changes(mutate),
    ]


def _race_totals(name: str, chosen: Sequence[Race]) -> Row:
    both = [race for race in chosen if race.mutate.status == race.ours.status == "done"]
    surplus = [(race.mutate.removed or 0) - (race.ours.removed or 0) for race in both]
    return [
        name,
        len(chosen),
        median(race.speed_up for race in chosen),
        median(race.mutate_seconds / race.ours.time_to_finish for race in chosen),
        sum(difference > 0 for difference in surplus),
        surplus.count(0),
        sum(difference < 0 for difference in surplus),
    ]


def baselines(results: Sequence[Measurement]) -> Iterator[str]:
    marco = [one for one in results if one.part == BASELINES and one.by == MARCO]
    if not marco:
        return
    keys = {one.key for one in marco}
    yield "## Baselines"
    yield "Z3 alone, in the manner of MARCO:"
    yield _comparison([*marco, *(one for one in results if one.part == SPEED and one.key in keys)])
    large = [race for race in races(results) if (race.ours.open_atoms or 0) >= MANY_ATOMS]
    small = [race for race in races(results) if (race.ours.open_atoms or 0) < MANY_ATOMS]
    yield (
        "Mutating and proving again, with the median speed-up of the default, and the number of "
        "models on which mutating removes more atoms than the first set, as many, or fewer. It "
        "can remove more because it may find another proof, and because it vouches for one model, "
        "not for every instance below it."
    )
    yield table(
        ["open atoms", "models", "first set", "all sets", "more", "as many", "fewer"],
        [_race_totals(f"under {MANY_ATOMS}", small), _race_totals(f"{MANY_ATOMS} or more", large)],
    )
    if large:
        yield (
            "The larger models. Changes are atoms removed (statements among them) + atoms "
            "weakened. Cut off is the time of attempts that ran into their own limit."
        )
        header = ["model", "open atoms", "first set s", "all sets s", "mutate s", "cut off s"]
        yield table([*header, "speed-up", "our changes", "its changes"], map(_race_row, large))


def _family_row(runs: Sequence[Measurement], methods: Sequence[str]) -> Row:
    (ours,) = (one for one in runs if one.by == DEFAULT)
    times = {str(m.by): m.seconds if m.status == "done" else m.status for m in runs}
    # The default has a longer limit, which must not make it the winner.
    limit = min(one.limit for one in runs)
    under_tight = [m for m in runs if m.calculus == DEFAULT.calculus and m.time_to_finish <= limit]
    facts = [ours.size, ours.atoms, ours.proof_steps, ours.prove_seconds, ours.added_mb]
    return [*facts, *map(times.get, methods), ", ".join(_winners(under_tight)) or "-"]


def scaling(results: Sequence[Measurement]) -> Iterator[str]:
    families = {f: runs for f in FAMILIES if (runs := family_results(results, f.name))}
    if not families:
        return
    yield "## Scaling"
    if steps := list(growths(results)):
        yield "What ten times the size costs the default:"
        yield table(
            ["family", "step", "analysis", "with proving", "memory"],
            ([s.family, s.step, s.analysis, s.with_proving, s.memory] for s in steps),
        )
    finished = {
        f: [m for m in ms if m.by == DEFAULT and m.status == "done"] for f, ms in families.items()
    }
    yield "Where its time goes, at the largest size that it finished:"
    yield table(
        ["model", *PHASES, "in Z3"],
        (_profile(runs[-1].model, runs[-1:]) for runs in finished.values() if runs),
    )
    yield (
        "Below are the seconds of each method. All but the default have the shorter limit, and "
        "stop at their first failure. The fastest is named only if it is within that limit."
    )
    for family, runs in families.items():
        methods = sorted({str(one.by) for one in runs}, key=lambda name: ("(" in name, name))
        yield f"### {family.name.capitalize()}"
        yield family.description
        header = ["size", "atoms", "steps", "proving s", "added MB", *methods, "fastest in tight"]
        yield table(header, (_family_row(one_size, methods) for one_size in _by_model(runs)))
