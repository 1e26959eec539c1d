"""What the audit adds to the time of `analyze`, and what it says of unchanged entries."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from random import Random

from benchmarks.arguments import count, seconds
from benchmarks.commands import Timed, timer
from benchmarks.hardware import describe_machine
from benchmarks.markdown import figure, median, plain, table
from benchmarks.models import ARCHIVES, Model, models_in
from uapc.audit.results import AUDIT_KINDS, NO_ANSWER, NOT_APPLICABLE, NOTE, RULED_OUT, WARNING
from uapc.errors import InputError

MOST_ADDED = 0.25


def report(without: Mapping[Model, Timed], audited: Mapping[Model, Timed]) -> Iterator[str]:
    before, after = (median(side[m].seconds for m in audited) or 0 for side in (without, audited))
    met = before > 0 and after <= before * (1 + MOST_ADDED)
    yield (
        f"The audit adds at most a quarter to the median time: {'met' if met else 'missed'}, with "
        f"{figure(after)} s against {figure(before)} s on {len(audited)} proved entries."
    )
    said = Counter[tuple[str, str]]()
    for timed in audited.values():
        said.update((one["kind"], one["outcome"]) for one in timed.entry["audits"])
        said.update((one["kind"], one["severity"]) for one in timed.entry["findings"])
    columns = (WARNING, NOTE, RULED_OUT, NO_ANSWER, NOT_APPLICABLE)
    yield table(["kind", *columns], ([k, *(said[k, c] for c in columns)] for k in AUDIT_KINDS))
    yield table(
        ["entry", "kind", "warning"],
        (
            [plain(model.name), finding["kind"], plain(finding["message"])]
            for model, timed in audited.items()
            for finding in timed.entry["findings"]
            if finding["kind"] in AUDIT_KINDS and finding["severity"] == WARNING
        ),
    )


def main(arguments: Sequence[str]) -> int:
    parser = ArgumentParser("python -m benchmarks.audit", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--sample", type=count, help="entries, drawn at random (all)")
    add("--seed", type=int, default=0, help="for the sample (0)")
    add("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    add("--jobs", type=count, default=2, help="processes at a time (2)")
    options, start = parser.parse_args(arguments), time.monotonic()
    try:
        models = models_in([options.folder], ARCHIVES)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    Random(options.seed).shuffle(models)
    models = models[: options.sample]
    without: dict[Model, Timed] = {}
    audited: dict[Model, Timed] = {}
    with timer(options.timeout, options.jobs) as each:
        # A few at a time, so that a change in the machine's load meets both sides alike.
        for first in range(0, len(models), options.jobs):
            without |= (
                done := each(models[first : first + options.jobs], ["analyze", "--no-audit"])
            )
            audited |= each([m for m in done if done[m].entry["status"] == "proved"], ["analyze"])
    print(*report(without, audited), sep="\n\n")
    print(f"\nThis took {time.monotonic() - start:.0f} s on {describe_machine()}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
