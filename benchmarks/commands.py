"""Times whole `uapc` processes, as a user would."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from benchmarks.models import Model
from uapc.syntax.source import printable


@dataclass(frozen=True)
class Timed:
    seconds: float
    entry: dict[str, Any]
    """The command's JSON for the entry."""


Timer = Callable[[Sequence[Model], Sequence[str]], dict[Model, Timed]]


@contextmanager
def cached_bytecode() -> Iterator[dict[str, str]]:
    """An environment that caches bytecode, as installed packages do, even where that is off."""
    with TemporaryDirectory() as folder:
        yield {**os.environ, "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}


@contextmanager
def timer(timeout: float, jobs: int) -> Iterator[Timer]:
    """Gives a function that runs one command on each model, `jobs` processes at a time."""

    def one(model: Model, command: Sequence[str]) -> Timed:
        path, name = model.entry.source.path, model.entry.name
        line = [*command, path, f"--entry={name}", f"--timeout={timeout}", "--format=json"]
        start = perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "uapc", *line], capture_output=True, env=environment
        )
        seconds = perf_counter() - start
        print(printable(f"{seconds:5.1f} s  {command[0]}  {model.name}"), file=sys.stderr)
        entries = json.loads(done.stdout)["entries"]
        return Timed(seconds, next(e for e in entries if e["line"] == model.entry.origin.line))

    def each(models: Sequence[Model], command: Sequence[str]) -> dict[Model, Timed]:
        with ThreadPoolExecutor(jobs) as threads:
            timed = threads.map(lambda model: one(model, command), models)
            return dict(zip(models, timed, strict=True))

    with cached_bytecode() as environment:
        warm_up = b"x>0 & y>0 -> [{x'=x}]x>0"
        for command in ("analyze", "minimize"):
            line = [sys.executable, "-m", "uapc", command, "-"]
            subprocess.run(line, input=warm_up, capture_output=True, env=environment)
        yield each
