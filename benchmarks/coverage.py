"""Counts the entries of each archive in a folder that are proved and analysed."""

from __future__ import annotations

import signal
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from benchmarks.arguments import count, seconds
from benchmarks.hardware import describe_machine
from benchmarks.markdown import plain, table
from benchmarks.models import archives_in
from uapc.api import EntryResult, InputError, analyze_all, load
from uapc.syntax.source import printable

_REASON_LENGTH = 200
_DEFINITIONS = """\
- **analysed**: proved, with at least one certified set. The columns after it count among these.
- **own script**: the proof is that of one of the entry's Tactic blocks as written, which may just
  call `auto`. The others were proved by `auto`, alone or with the hints of a script.
- **complete**: every optimal set was found and certified.
- **over-specified**: some certified set removes an assumption, a test or a domain constraint.
  Weakening one, or removing only assignments and equations, does not count.
- **any change**: some certified set removes or weakens an atom of any kind."""


def is_analysed(result: EntryResult) -> bool:
    return result.proved and any(found.certified for found in result.sets)


def _by_own_script(result: EntryResult) -> bool:
    return any(script.name == result.proof for script in result.entry.tactics)


def is_over_specified(result: EntryResult) -> bool:
    assumed = {a.label for a in result.atoms if a.kind in ("assumption", "test", "domain")}
    return any(m.level == "R" and m.label in assumed for s in result.sets for m in s.mutations)


_AMONG_ANALYSED: dict[str, Callable[[EntryResult], bool]] = {
    "own script": _by_own_script,
    "complete": lambda result: result.complete,
    "over-specified": is_over_specified,
    "any change": lambda result: any(found.mutations for found in result.sets),
}


def _counts(results: Sequence[EntryResult]) -> list[int]:
    analysed = [result for result in results if is_analysed(result)]
    errors = sum(result.status == "error" for result in results)
    further = (sum(map(holds, analysed)) for holds in _AMONG_ANALYSED.values())
    return [len(results), errors, len(analysed), *further]


def _reason(result: EntryResult) -> str:
    if result.proved:
        cause = "Z3 gave no answer" if result.stopped == "undecided" else result.stopped
        return f"the analysis ended without a certified set ({cause})"
    text = "; ".join((result.message or result.status).splitlines())
    return plain(text if len(text) <= _REASON_LENGTH else text[:_REASON_LENGTH] + "…")


def report(archives: Mapping[str, Sequence[EntryResult]]) -> Iterator[str]:
    everything = [result for results in archives.values() for result in results]
    rows = [[plain(name), *_counts(results)] for name, results in archives.items()]
    header = ["archive", "entries", "errors", "analysed", *_AMONG_ANALYSED]
    yield table(header, [*rows, ["all", *_counts(everything)]])
    yield _DEFINITIONS
    for name, results in archives.items():
        if misses := [result for result in results if not is_analysed(result)]:
            yield f"Misses in {plain(name)}:"
            yield table(
                ["entry", "status", "reason"],
                ([plain(miss.name), miss.status, _reason(miss)] for miss in misses),
            )


def _analyse(folder: Path, timeout: float, jobs: int) -> tuple[dict[str, list[EntryResult]], int]:
    """The results by archive, and the number of archives that could not be read."""
    archives: dict[str, list[EntryResult]] = {}
    names, entries, unreadable = [], [], 0
    for path in archives_in(folder):
        try:
            found = load(path).entries
        except InputError as error:
            print(f"Left out: {error}\n")
            unreadable += 1
            continue
        entries += found
        names += [str(path.relative_to(folder))] * len(found)
    results = analyze_all(entries, jobs=jobs, limit=None, timeout=timeout)
    for number, (name, result) in enumerate(zip(names, results, strict=True), 1):
        archives.setdefault(name, []).append(result)
        line = f"{number}/{len(entries)}  {name}: {result.name}: {result.status}"
        print(printable(line), file=sys.stderr)
    return archives, unreadable


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if an entry ends in `error`, or an archive cannot be read."""
    parser = ArgumentParser("python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    parser.add_argument("--jobs", type=count, default=1, help="entries at a time (1)")
    options = parser.parse_args(arguments)
    start = time.monotonic()
    try:
        archives, unreadable = _analyse(options.folder, options.timeout, options.jobs)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    circumstances = (
        f"With --timeout {options.timeout:g} --jobs {options.jobs} this took "
        f"{time.monotonic() - start:.0f} s on {describe_machine()}."
    )
    print(*report(archives), circumstances, sep="\n\n")
    errors = (result.status == "error" for results in archives.values() for result in results)
    return int(bool(unreadable) or any(errors))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
