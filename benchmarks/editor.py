"""Times `uapc lsp` against `uapc analyze --entry`, and floods it with edits. It needs Linux."""

from __future__ import annotations

import asyncio
import random
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.arguments import count, seconds
from benchmarks.commands import cached_bytecode
from benchmarks.editor_client import VERDICTS, Buffer, Editor, is_alive, started, until
from benchmarks.hardware import describe_machine
from uapc import Entry, load

_TYPED = ("(", "&", " y_", "}", '"', "/*", "End.", "∀", "😀", "\r\n", " ", "1")


@dataclass(frozen=True)
class Soak:
    broken: int
    """The versions that had an error of syntax or of names."""
    megabytes_before: float
    megabytes_after: float
    answers: bool
    """Whether the first text got its first diagnostics again, and a hover its answer."""
    workers: int
    """The processes that were seen below the server."""
    survivors: int

    @property
    def passed(self) -> bool:
        doubled = self.megabytes_after >= 2 * self.megabytes_before
        return self.answers and not doubled and not self.survivors


def _problem_end(entry: Entry) -> int:
    return next(block.end for block in entry.outline.blocks if block.kind == "Problem")


def _touched(entry: Entry, mark: object) -> str:
    """The file with a comment in the entry. The server sees a new text, and starts from nothing."""
    text, end = entry.source.text, _problem_end(entry)
    return f"{text[:end]}/* {mark} */\n{text[end:]}"


async def _idle(editor: Editor, buffer: Buffer, entries: int) -> None:
    await buffer.settled(entries)
    await until(lambda: not editor.family())


async def _workers(buffer: Buffer, entries: int) -> list[int]:
    """Those that work on the present version; none if they were too quick to be seen."""
    await buffer.diagnostics()
    settled = asyncio.create_task(buffer.settled(entries))
    await until(lambda: buffer.editor.family() or settled.done())
    settled.cancel()
    return buffer.editor.family()


async def soak(editor: Editor, path: Path, edits: int) -> Soak:
    """Edits at random, with a pause now and then so that workers start. It ends the server."""
    entries, draw = load(path).entries, random.Random(0)
    original = entries[0].source.text
    buffer = editor.open(path, original)
    await _idle(editor, buffer, len(entries))
    first, before, workers = buffer.published[-1].diagnostics, editor.megabytes(), set()
    for number in range(edits):
        text = _touched(entry := draw.choice(entries), number)
        if number % 10 and draw.random() < 0.8:
            at = draw.randrange(entry.outline.start, _problem_end(entry))
            text = text[:at] + draw.choice(_TYPED) + text[at + draw.randrange(4) :]
        buffer.set(text)
        await asyncio.sleep(0.002)
        if not number % 10:
            workers.update(await _workers(buffer, len(entries)))
    buffer.set(original)
    await _idle(editor, buffer, len(entries))
    places = [
        [(found.range, found.code) for found in version if found.code in VERDICTS]
        for version in (first, buffer.published[-1].diagnostics)
    ]
    answers = places[0] == places[1] and bool(await buffer.hover(entries[0].name))
    after = editor.megabytes()
    buffer.set(_touched(entries[0], "last"))
    workers.update(await _workers(buffer, len(entries)))
    await editor.leave()
    broken = {x.version for x in buffer.published for y in x.diagnostics if y.code == "input-error"}
    return Soak(len(broken), before, after, answers, len(workers), sum(map(is_alive, workers)))


async def _edit(buffer: Buffer, entry: Entry, mark: int, entries: int) -> tuple[float, float]:
    """The seconds until the entry's last diagnostics, and the slowest hover meanwhile."""
    start, slowest = perf_counter(), 0.0
    buffer.set(_touched(entry, mark))
    settled = asyncio.create_task(buffer.settled(entries))
    await buffer.diagnostics()
    while not settled.done():
        asked = perf_counter()
        await buffer.hover(entry.name)
        slowest = max(slowest, perf_counter() - asked)
        await asyncio.wait([settled], timeout=0.25)
    await _idle(buffer.editor, buffer, entries)
    return perf_counter() - start, slowest


async def _compare(path: Path, timeout: float, repetitions: int, env: dict[str, str]) -> bool:
    entries, met = load(path).entries, True

    def command(entry: Entry) -> float:
        start = perf_counter()
        line = ["analyze", str(path), f"--entry={entry.name}", f"--timeout={timeout}"]
        subprocess.run([sys.executable, "-m", "uapc", *line], capture_output=True, env=env)
        return perf_counter() - start

    print("| entry | `analyze --entry` | after an edit | slowest hover |\n|" + " --- |" * 4)
    async with started(f"--timeout={timeout}", env=env) as editor:
        buffer = editor.open(path, entries[0].source.text)
        await _idle(editor, buffer, len(entries))  # which also fills the cache of bytecode
        for entry in entries:
            rounds = [
                (command(entry), *await _edit(buffer, entry, number, len(entries)))
                for number in range(repetitions)
            ]
            whole, edited, hovers = zip(*rounds, strict=True)
            met &= median(edited) <= median(whole)
            figures = (
                f"{median(whole):.2f} s | {median(edited):.2f} s | {max(hovers) * 1000:.0f} ms"
            )
            print(f"| {entry.name} | {figures} |", flush=True)
    print(f"\nNo edit takes longer than the command: {'met' if met else 'missed'}.")
    return met


async def _flood(path: Path, timeout: float, edits: int, env: dict[str, str]) -> bool:
    async with started(f"--timeout={timeout}", env=env) as editor:
        found = await soak(editor, path, edits)
    print(
        f"After {edits} edits, {found.broken} of them broken, the server "
        f"{'answers' if found.answers else 'answers wrongly'}. Its memory went from "
        f"{found.megabytes_before:.0f} MB to {found.megabytes_after:.0f} MB. Of {found.workers} "
        f"workers seen, {found.survivors} outlived it."
    )
    return found.passed


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if a target is missed."""
    parser = ArgumentParser("python -m benchmarks.editor", description=__doc__)
    parser.add_argument("file", type=Path, metavar="FILE", help="an archive with named entries")
    parser.add_argument("--only", choices=("times", "soak"), help="run this part")
    parser.add_argument("--timeout", type=seconds, default=60.0, help="for each entry (60 s)")
    parser.add_argument("--repetitions", type=count, default=3, help="of each timing (3)")
    parser.add_argument("--edits", type=count, default=500, help="of the soak (500)")
    given, met = parser.parse_args(arguments), True
    print(describe_machine(), end="\n\n")
    with cached_bytecode() as env:
        if given.only != "soak":
            met &= asyncio.run(_compare(given.file, given.timeout, given.repetitions, env))
        if given.only != "times":
            met &= asyncio.run(_flood(given.file, given.timeout, given.edits, env))
    return int(not met)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
