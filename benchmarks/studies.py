"""What the whole analysis of a real proof costs, against proving and against mutating."""

from __future__ import annotations

import math
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmarks.arguments import count, seconds
from benchmarks.commands import Timed, timer
from benchmarks.hardware import describe_machine
from benchmarks.isolation import load_everything, run_jobs
from benchmarks.known import add_known_option
from benchmarks.markdown import figure, median, plain, table
from benchmarks.measurement import MUTATE, Measurement
from benchmarks.models import ARCHIVES, Model, evenly_spaced, models_in
from benchmarks.timing import Job
from uapc.analysis.labels.labelling import label_problem
from uapc.errors import InputError

MOST_TIMES_PROVING, LEAST_TIMES_FASTER, FINISHED_SHARE = 3, 20, 0.9
_CUT_OFF_TIMES = 22
"""Mutating is stopped at this many times the analysis, where its target is settled."""


def times_proving(proved: Timed, analysed: Timed) -> float:
    return analysed.seconds / proved.seconds if analysed.entry["complete"] else math.inf


def times_faster(proved: Timed, analysed: Timed, mutated: Measurement) -> float:
    """Both sides pay for one process and one proof. It is a lower bound if mutating was stopped."""
    if not analysed.entry["complete"] or not mutated.proved:
        return 0.0
    taken = mutated.limit if mutated.seconds is None else mutated.seconds
    return (proved.seconds + taken) / analysed.seconds


def _as_written(entry: Mapping[str, Any]) -> bool:
    return (entry["status"], entry["script"]) == ("proved", "as-written") and not entry["legacy"]


def _is_large(model: Model, least: int) -> bool:
    entry = model.entry
    if entry.problem is None or not entry.tactics:
        return False
    return len(label_problem(entry.problem).atoms) >= least


def _mutated(analysed: Mapping[Model, Timed], options: Namespace) -> dict[Model, Measurement]:
    sample = evenly_spaced(list(analysed), options.sample)
    # Where the analysis did not finish, mutating has won without running.
    limits = [
        _CUT_OFF_TIMES * t.seconds if t.entry["complete"] else 0
        for t in map(analysed.__getitem__, sample)
    ]
    jobs = [
        Job("studies", model, MUTATE, options.timeout, limit)
        for model, limit in zip(sample, limits, strict=True)
    ]
    load_everything()
    return dict(zip(sample, run_jobs(jobs, options.jobs, lambda _: None), strict=True))


def report(
    proved: Mapping[Model, Timed],
    analysed: Mapping[Model, Timed],
    mutated: Mapping[Model, Measurement],
) -> Iterator[str]:
    ratios = {model: times_proving(proved[model], timed) for model, timed in analysed.items()}
    gains = {m: times_faster(proved[m], analysed[m], one) for m, one in mutated.items()}
    finished = sum(map(math.isfinite, ratios.values()))
    typical, gain = median(ratios.values()) or math.inf, median(gains.values()) or 0
    targets = [
        (
            f"`analyze --all` takes a median of at most {MOST_TIMES_PROVING} times `prove`",
            typical <= MOST_TIMES_PROVING,
            f"{figure(typical)} times, on {len(ratios)} entries",
        ),
        (
            "Nine in ten of them finish",
            finished >= FINISHED_SHARE * len(ratios) > 0,
            f"{finished} of {len(ratios)}",
        ),
        (
            f"A median of at least {LEAST_TIMES_FASTER} times faster than mutating",
            gain >= LEAST_TIMES_FASTER,
            f"at least {figure(gain)} times, on {len(gains)} entries",
        ),
    ]
    yield table(
        ["target", "result", "measured"],
        ([target, "met" if met else "missed", measured] for target, met, measured in targets),
    )
    yield table(
        ["entry", "atoms", "sets", "prove s", "analyze s", "times proving", "times faster"],
        (
            [
                plain(model.name),
                *(len(timed.entry[key]) for key in ("atoms", "sets")),
                *(proved[model].seconds, timed.seconds, ratios[model], gains.get(model)),
            ]
            for model, timed in analysed.items()
        ),
    )


def main(arguments: Sequence[str]) -> int:
    parser = ArgumentParser("python -m benchmarks.studies", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--atoms", type=count, default=25, help="the fewest that an entry has (25)")
    add("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    add("--jobs", type=count, default=2, help="processes at a time (2)")
    add("--sample", type=count, default=9, help="entries that are also mutated (9)")
    add_known_option(parser)
    options, start = parser.parse_args(arguments), time.monotonic()
    try:
        models = [m for m in models_in([options.folder], ARCHIVES) if _is_large(m, options.atoms)]
    except InputError as error:
        parser.exit(2, f"{error}\n")
    known = {model: options.known.of(model.entry) for model in models}
    with timer(options.timeout, options.jobs) as each:
        proved = each([m for m in models if not known[m] or _as_written(known[m])], ["prove"])
        chosen = [model for model, timed in proved.items() if _as_written(timed.entry)]
        again = each([m for m in chosen if options.known.may_finish(m.entry)], ["analyze", "--all"])
    analysed = {model: again.get(model) or Timed(math.inf, known[model]) for model in chosen}
    print(*report(proved, analysed, _mutated(analysed, options)), sep="\n\n")
    print(f"\nThis took {time.monotonic() - start:.0f} s on {describe_machine()}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
