"""Counts the entries of a folder for which `margins` certifies a limit other than 0."""

from __future__ import annotations

import signal
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from benchmarks.arguments import count, seconds
from benchmarks.hardware import describe_machine
from benchmarks.markdown import plain, table
from benchmarks.models import archives_in
from uapc.api import EntryResult, InputError, Margin, load, render, write_atomically
from uapc.syntax.source import printable
from uapc.workers.batch import Batch
from uapc.workers.follow_ups.margins import FindMargins
from uapc.workers.tasks import Task

_DEFINITIONS = """\
- **can err**: proved, and with an assignment, an equation, a guard or a period.
- **any limit**: one of these has a certified limit other than 0 on some side, which may be none.
- **statement**: so has an assignment or an equation. Likewise **sensor** and **period**.
- **finite**: some limit is a number other than 0, or a term.
- **run**: some limit has a checked failing run just beyond it."""


def _of_kind(*kinds: str) -> Callable[[Margin], bool]:
    return lambda margin: margin.has_room and margin.kind in kinds


_COLUMNS: dict[str, Callable[[Margin], bool]] = {
    "can err": lambda _: True,
    "any limit": lambda margin: margin.has_room,
    "statement": _of_kind("assignment", "ode"),
    "sensor": _of_kind("sensor"),
    "period": _of_kind("period"),
    "finite": lambda margin: bool({margin.low, margin.high} - {"0", None}),
    "run": lambda margin: bool(margin.beyond),
}


def _has(result: EntryResult, column: str) -> bool:
    return any(map(_COLUMNS[column], result.margins or ()))


def report(results: Sequence[EntryResult]) -> Iterator[str]:
    counts = [sum(_has(result, column) for result in results) for column in _COLUMNS]
    proved = sum(result.proved for result in results)
    yield table(["entries", "proved", *_COLUMNS], [[len(results), proved, *counts]])
    yield _DEFINITIONS
    if misses := [result for result in results if not _has(result, "any limit")]:
        yield table(["miss", "cause"], ([plain(miss.name), _cause(miss)] for miss in misses))


def _cause(result: EntryResult) -> str:
    if not result.proved:
        return result.status
    if not result.margins:
        return "nothing can err"
    return "the time ran out" if result.stopped else "every limit is 0"


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if an entry ends in `error`. Ctrl-C gives the counts so far."""
    parser = ArgumentParser("python -m benchmarks.margins", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    add("--jobs", type=count, default=1, help="entries at a time (1)")
    add("--json", type=Path, metavar="FILE", help="save the results here, after each entry")
    options, start = parser.parse_args(arguments), time.monotonic()
    results, status = list[EntryResult](), 0
    try:
        entries = [entry for path in archives_in(options.folder) for entry in load(path).entries]
        with Batch(entries, Task(FindMargins(), timeout=options.timeout), options.jobs) as batch:
            for live in batch:
                results.append(live.wait())
                found = sum(_has(result, "any limit") for result in results)
                progress = (
                    f"{len(results)}/{len(entries)}, {found} with a limit  {live.result.name}"
                )
                print(printable(progress), file=sys.stderr)
                if options.json:
                    write_atomically(str(options.json), render(results, "json").encode())
    except InputError as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    circumstances = (
        f"With --timeout {options.timeout:g} --jobs {options.jobs} this took "
        f"{time.monotonic() - start:.0f} s on {describe_machine()}."
    )
    print(*report(results), circumstances, sep="\n\n")
    return status or int(any(result.status == "error" for result in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
