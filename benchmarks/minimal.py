"""How much `minimize` removes and explains, against mutating and proving again.

Both leave the statements alone: without an equation or an assignment, the model is another one.
"""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.arguments import count, seconds
from benchmarks.hardware import describe_machine
from benchmarks.isolation import load_everything, run_jobs
from benchmarks.markdown import plain, table
from benchmarks.measurement import MINIMIZE, MUTATE_FORMULAS, Measurement
from benchmarks.models import ARCHIVES, models_in
from benchmarks.timing import Job
from uapc.errors import InputError
from uapc.syntax.source import printable


@dataclass(frozen=True)
class Pair:
    """Both methods on one proved model."""

    ours: Measurement
    mutating: Measurement

    @property
    def keeps_up(self) -> bool:
        return _removed(self.ours) >= _removed(self.mutating)


def _removed(one: Measurement) -> int:
    """The assumptions, tests and domain constraints that a method removed."""
    return (one.removed or 0) - (one.removed_statements or 0)


def _seconds(one: Measurement) -> float:
    return one.limit if one.seconds is None else one.seconds


def _row(name: str, pairs: Sequence[Pair]) -> list[str | float | None]:
    verdicts = Counter("".join(pair.ours.verdicts for pair in pairs))
    return [
        name,
        len(pairs),
        verdicts.total(),
        verdicts["n"],
        sum(pair.keeps_up for pair in pairs),
        sum(_removed(pair.ours) for pair in pairs),
        sum(_removed(pair.mutating) for pair in pairs),
        float(sum(_seconds(pair.ours) for pair in pairs)),
        float(sum(_seconds(pair.mutating) for pair in pairs)),
    ]


def report(pairs: Sequence[Pair]) -> Iterator[str]:
    archives: dict[str, list[Pair]] = {}
    for pair in pairs:
        archives.setdefault(plain(pair.ours.model.partition(": ")[0]), []).append(pair)
    header = ["archive", "models", "atoms left", "needed", "removes as many"]
    header += ["removed", "removed by mutating", "seconds", "seconds of mutating"]
    yield table(header, (_row(name, some) for name, some in {**archives, "all": pairs}.items()))
    yield "The models with an open atom, or in which mutating removes more:"
    short = (pair for pair in pairs if "o" in pair.ours.verdicts or not pair.keeps_up)
    yield table(["entry", *header[1:]], (_row(plain(pair.ours.model), [pair]) for pair in short))


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if a method fails with an error."""
    parser = ArgumentParser("python -m benchmarks.minimal", description=__doc__)
    add = parser.add_argument
    add("archives", nargs="+", type=Path, metavar="FILE_OR_FOLDER")
    add("--timeout", type=seconds, default=60.0, help="for a proof, and for what follows (60 s)")
    add("--jobs", type=count, default=2, help="measurements at a time (2)")
    options, start = parser.parse_args(arguments), time.monotonic()
    try:
        models = models_in(options.archives, ARCHIVES)
    except InputError as error:
        parser.exit(2, f"{error}\n")

    def measured(jobs: Sequence[Job]) -> list[Measurement]:
        def tell(one: Measurement) -> None:
            print(printable(f"{one.model}  {one.by}: {one.status} {one.message}"), file=sys.stderr)

        return run_jobs(jobs, options.jobs, tell)

    load_everything()
    limits = options.timeout, options.timeout
    ours = measured([Job("minimal", model, MINIMIZE, *limits) for model in models])
    proved = {model: one for model, one in zip(models, ours, strict=True) if one.proved}
    theirs = measured([Job("minimal", model, MUTATE_FORMULAS, *limits) for model in proved])
    print(*report(list(map(Pair, proved.values(), theirs))), sep="\n\n")
    print(f"\nThis took {time.monotonic() - start:.0f} s on {describe_machine()}.")
    return int(any(one.status == "error" for one in (*ours, *theirs)))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
