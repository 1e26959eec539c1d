"""Times the checking of certificates against proving, as whole processes."""

from __future__ import annotations

import json
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.arguments import count, seconds
from benchmarks.commands import cached_bytecode
from benchmarks.hardware import describe_machine
from benchmarks.markdown import plain, table
from uapc.api import Entry, load
from uapc.api.file_names import entry_file_names

_UAPC, _CHECK = ["-m", "uapc"], ["-m", "uapc.check"]
_UNCHECKED = [
    "-c",
    "import uapc.certifying, uapc.cli; uapc.certifying.confirm = id; uapc.cli.main()",
]
"""`uapc` without the check that ends each proof. Its workers inherit that where they fork."""


class Times(NamedTuple):
    name: str
    proving: float
    proving_and_checking: float
    checking_the_proof: float
    checking_all_sets: float


class _Failed(Exception):
    """A command did not end with status 0."""


def _timed(environment: Mapping[str, str], *line: object) -> float:
    start, arguments = perf_counter(), [sys.executable, *map(str, line)]
    if status := subprocess.run(arguments, capture_output=True, env=environment).returncode:
        raise _Failed(f"status {status} from {' '.join(arguments[1:4])}")
    return perf_counter() - start


def _measure(timed: Any, timeout: float, entry: Entry, of_sets: Path) -> Times | str:
    prove = ["prove", entry.source.path, f"--entry={entry.name}", f"--timeout={timeout}"]
    try:
        with TemporaryDirectory() as folder:
            sets = timed(*_CHECK, of_sets)
            alone, both = (
                timed(*_UNCHECKED, *prove),
                timed(*_UAPC, *prove, "--certificates", folder),
            )
            return Times(entry.name, alone, both, timed(*_CHECK, *Path(folder).iterdir()), sets)
    except _Failed as failure:
        return f"{plain(entry.name)}: {failure}"


def _summary(times: Sequence[Times]) -> str:
    def row(what: str, field: str) -> list[object]:
        ratios = sorted(getattr(one, field) / one.proving for one in times)
        return [
            what,
            *(f"{x:.2f}" for x in (median(ratios), ratios[len(ratios) * 9 // 10], ratios[-1])),
        ]

    rows = [row(field.replace("_", " "), field) for field in Times._fields[2:]]
    return table([f"over proving, on {len(times)} entries", "median", "nine in ten", "worst"], rows)


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if a certificate is refused, or an entry is not proved again."""
    parser = ArgumentParser("python -m benchmarks.checking", description=__doc__)
    add = parser.add_argument
    add("known", type=Path, metavar="FILE", help="from `benchmarks.coverage --json`")
    add("certificates", type=Path, metavar="DIR", help="from `benchmarks.coverage --certificates`")
    add("--timeout", type=seconds, default=60.0, help="per proof (60 s)")
    add("--jobs", type=count, default=1, help="entries at a time (1)")
    options = parser.parse_args(arguments)
    known = json.loads(options.known.read_bytes())["entries"]
    entries = [
        e for path in dict.fromkeys(one["file"] for one in known) for e in load(path).entries
    ]
    files = (options.certificates / x for x in entry_file_names(entries, ".json", between="--"))
    stored = {entry: file for entry, file in zip(entries, files, strict=True) if file.exists()}
    with cached_bytecode() as environment, ThreadPoolExecutor(options.jobs) as threads:
        measure = partial(_measure, partial(_timed, environment), options.timeout)
        measure(*next(iter(stored.items())))  # fills the cache of bytecode
        found = list(threads.map(measure, stored, stored.values()))
    failures = [one for one in found if isinstance(one, str)]
    times = [one for one in found if isinstance(one, Times)]
    print(_summary(times), *failures, f"On {describe_machine()}.", sep="\n\n")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
