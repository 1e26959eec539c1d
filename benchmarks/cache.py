"""Times one `uapc analyze` with an empty cache, and the same command again."""

from __future__ import annotations

import json
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.arguments import count, seconds
from benchmarks.commands import cached_bytecode
from benchmarks.hardware import describe_machine
from benchmarks.markdown import figure, median, plain, table
from benchmarks.models import ARCHIVES, evenly_spaced, models_in
from uapc.errors import InputError

MOST_OF_THE_FIRST = 0.25


class Command(NamedTuple):
    seconds: float
    entries: list[dict[str, Any]]


def _timed(line: Sequence[str], environment: Mapping[str, str]) -> Command:
    start, command = perf_counter(), [sys.executable, "-m", "uapc", "analyze", "--format=json"]
    done = subprocess.run([*command, *line], capture_output=True, env=environment)
    if not done.stdout:
        raise InputError(done.stderr.decode(errors="replace"))
    return Command(perf_counter() - start, json.loads(done.stdout)["entries"])


def _work(entry: Mapping[str, Any]) -> float:
    return entry["stats"]["prove_seconds"] + entry["stats"]["analyze_seconds"]


def differing(first: Command, second: Command) -> list[str]:
    pairs = zip(first.entries, second.entries, strict=True)
    return [old["name"] for old, new in pairs if old | {"stats": 0} != new | {"stats": 0}]


def report(first: Command, second: Command, size: int) -> Iterator[str]:
    pairs = list(zip(first.entries, second.entries, strict=True))
    # An entry that ran out of time costs the most at first and the least later.
    finished = [(_work(old), _work(new)) for old, new in pairs if old["complete"]]
    ratio, totals = second.seconds / first.seconds, [sum(x) for x in zip(*finished, strict=True)]
    rows = [[f"The whole command, on {len(pairs)} entries", first.seconds, second.seconds, ratio]]
    if finished:
        what = f"Proving and analysing the {len(finished)} whose analysis is complete"
        rows.append([what, *totals, totals[1] / totals[0]])
        rows.append(["The median of those", None, None, median(b / a for a, b in finished)])
    yield table(["", "first s", "second s", "ratio"], rows)
    verdict = "met" if ratio <= MOST_OF_THE_FIRST else "missed"
    yield f"The target of {MOST_OF_THE_FIRST} is {verdict}. The cache has {figure(size / 1e6)} MB."
    yield table(
        ["entry", "status", "stopped", "first s", "second s"],
        ([plain(a["name"]), a["status"], a["stopped"], _work(a), _work(b)] for a, b in pairs),
    )


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if the two reports differ in more than their statistics."""
    parser = ArgumentParser("python -m benchmarks.cache", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER")
    add("--sample", type=count, help="entries, evenly spaced (all)")
    add("--timeout", type=seconds, default=60.0, help="per entry (60 s)")
    add("--jobs", type=count, default=2, help="entries at a time (2)")
    options = parser.parse_args(arguments)
    line = [*map(str, options.folders), f"--timeout={options.timeout}", f"--jobs={options.jobs}"]
    try:
        if options.sample:
            sample = evenly_spaced(models_in(options.folders, ARCHIVES), options.sample)
            line += [f"--entry={model.entry.name}" for model in sample]
        with cached_bytecode() as environment, TemporaryDirectory() as folder:
            example = Path(__file__).resolve().parents[1] / "examples" / "parachute.kyx"
            for _ in range(2):  # fills the cache of bytecode
                _timed([str(example)], environment | {"UAPC_CACHE": f"{folder}/warm"})
            environment["UAPC_CACHE"] = f"{folder}/measured"
            first, second = _timed(line, environment), _timed(line, environment)
            size = sum(file.stat().st_size for file in Path(folder, "measured").glob("*"))
    except InputError as error:
        parser.exit(2, f"{error}\n")
    print(*report(first, second, size), f"On {describe_machine()}.", sep="\n\n")
    for name in (changed := differing(first, second)):
        print(f"The reports differ on {plain(name)}.")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
