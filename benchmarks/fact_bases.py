"""Checks `uapc facts` against `uapc analyze --all`, with stock clingo on each base."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

import uapc
from benchmarks.arguments import count, seconds
from benchmarks.known import add_known_option
from uapc.analysis.export import is_complete
from uapc.analysis.folders import ENCODINGS, RULES
from uapc.syntax.source import printable
from uapc.workers.batch import Batch, LiveResult
from uapc.workers.follow_ups.analysing import EVERY_SET
from uapc.workers.follow_ups.questions import export_facts
from uapc.workers.tasks import DEFAULT_TIMEOUT, Task

Levels = frozenset[tuple[str, str]]
_COMPLETE_SHARE = 0.9


def stock_sets(base: str, timeout: float) -> list[Levels] | None:
    """What the command in docs/encodings.md prints about the atoms; None if it does not end."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "facts.lp")).write_text(base, "utf-8")
        files = [path, *sorted(RULES.glob("*.lp")), ENCODINGS / "eager.lp"]
        flags = ["--heuristic=Domain", "--enum-mode=domRec", "--outf=2", "0"]
        try:
            command = [sys.executable, "-m", "clingo", *map(str, files), *flags]
            done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
        except subprocess.TimeoutExpired:
            return None
    answers = (
        " ".join(x["Value"]) for x in json.loads(done.stdout)["Call"][0].get("Witnesses", ())
    )
    return [frozenset(re.findall(r"admit\((a\d+),(\w+)\)", answer)) for answer in answers]


def verdict(analysed: uapc.EntryResult, exported: LiveResult, timeout: float) -> str:
    try:
        base = exported.answer()
    except uapc.UapcError:
        return "FAILED"
    ours = {
        frozenset((a.label, m) for a in analysed.atoms for m in one.admitted[a.label] - {"id"})
        for one in analysed.sets
    }
    theirs = stock_sets(base, timeout)
    if theirs is None:
        return "FAILED"
    if is_complete(base):
        return "complete" if len(theirs) == len(ours) and set(theirs) == ours else "WRONG"
    return "incomplete" if all(any(x <= one for one in ours) for x in theirs) else "WRONG"


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if a base is wrong or missing, or if fewer than nine in ten are complete."""
    parser = ArgumentParser("python -m benchmarks.fact_bases", description=__doc__)
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--timeout", type=seconds, default=DEFAULT_TIMEOUT)
    parser.add_argument("--jobs", type=count, default=1)
    add_known_option(parser)
    options = parser.parse_args(arguments)
    start, timeout = time.monotonic(), options.timeout
    try:
        entries = [entry for path in options.files for entry in uapc.load(path).entries]
    except uapc.InputError as error:
        parser.exit(2, f"{error}\n")
    hopeful = list(filter(options.known.may_finish, entries))
    with Batch(hopeful, Task(EVERY_SET, timeout=timeout), options.jobs) as batch:
        finished = [result for result in batch.results() if result.complete]
    print(f"analyze --all finishes {len(finished)} of {len(entries)} entries.", flush=True)
    verdicts = []
    task = Task(export_facts, timeout=timeout)
    with Batch([result.entry for result in finished], task, options.jobs) as batch:
        batch.results()
        for analysed, live in zip(finished, batch, strict=True):
            verdicts.append(verdict(analysed, live, timeout))
            times = (result.stats.analyze_seconds for result in (analysed, live.result))
            figures = "analyze {:5.1f} s  facts {:5.1f} s".format(*times)
            print(f"{verdicts[-1]:10}  {figures}  {len(analysed.sets):4} sets ", end=" ")
            print(printable(analysed.name), flush=True)
    complete, faults = verdicts.count("complete"), sum(map(str.isupper, verdicts))
    print(
        f"Of {len(verdicts)} bases, {complete} are complete and give the same sets, "
        f"{verdicts.count('incomplete')} are marked incomplete, and {faults} are wrong or missing. "
        f"This took {time.monotonic() - start:.0f} s."
    )
    return int(bool(faults) or complete < _COMPLETE_SHARE * len(verdicts))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
