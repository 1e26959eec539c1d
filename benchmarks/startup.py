"""The time of the whole command on a one-line model, against that of importing its solvers."""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

from benchmarks.commands import cached_bytecode

MODEL = "x>0 & y>0 -> [x:=x+1;]x>1"
IMPORTS = "import z3, clingo"


@dataclass(frozen=True)
class Startup:
    analyze_seconds: float
    import_seconds: float


def _wall_time(arguments: list[str], environment: dict[str, str]) -> float:
    start = perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
    return perf_counter() - start


def measure_startup(runs: int) -> Startup:
    """The two commands take turns. A first round fills the caches on disk, and does not count."""
    with tempfile.TemporaryDirectory() as folder, cached_bytecode() as environment:
        path = Path(folder, "line.kyx")
        path.write_text(MODEL + "\n")
        commands = (["-m", "uapc", "analyze", str(path)], ["-c", IMPORTS])
        rounds = [
            [_wall_time(command, environment) for command in commands] for _ in range(runs + 1)
        ]
    return Startup(*map(statistics.median, zip(*rounds[1:], strict=True)))
