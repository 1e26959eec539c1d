"""What is measured of one method on one model, and its form as CSV."""

from __future__ import annotations

import csv
import math
import statistics
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

Report = Callable[..., None]
"""Takes fields of a `Measurement` as keywords, as soon as they are known."""


@dataclass(frozen=True)
class Method:
    name: str
    """The default encoding `flat`, `marco`, a form of `mutate`, or `minimize`."""
    calculus: str = "tight"

    def __str__(self) -> str:
        return self.name if self.calculus == "tight" else f"{self.name} ({self.calculus})"


DEFAULT = Method("flat")
MARCO, MUTATE, MINIMIZE = Method("marco"), Method("mutate"), Method("minimize")
MUTATE_FORMULAS = Method("mutate formulas")
"""It leaves the statements alone, as `minimize` does."""


@dataclass
class Measurement:
    """Apart from `prove_seconds` and `prove_z3_calls`, times and counts start after the proof."""

    part: str
    group: str
    model: str
    size: int | None
    method: str
    calculus: str
    limit: float
    status: str = "error"
    """`done`; `undecided` if Z3 left a question open; `timeout`; `unproved`; or `error`."""
    message: str = ""
    atoms: int | None = None
    open_atoms: int | None = None
    proof_steps: int | None = None
    prove_seconds: float | None = None
    prove_z3_calls: int | None = None
    first_seconds: float | None = None
    """Until the first set is certified. Empty if Z3 left it open whether that set is optimal."""
    sets_seconds: float | None = None
    """Until the listing ends, which is before the summary if there is one."""
    seconds: float | None = None
    labelling_seconds: float | None = None
    grounding_seconds: float | None = None
    solving_seconds: float | None = None
    leaves_seconds: float | None = None
    replay_seconds: float | None = None
    z3_seconds: float | None = None
    z3_calls: int | None = None
    ground_atoms: int | None = None
    ground_rules: int | None = None
    peak_mb: float | None = None
    added_mb: float | None = None
    """The peak less that of the warm process before the model was read."""
    sets: int | None = None
    removed: int | None = None
    removed_statements: int | None = None
    weakened: int | None = None
    """Of the first set: the atoms at R, the statements among them, and the atoms at G."""
    answer: str = ""
    """A checksum of all sets, or of the summary where only some sets are listed."""
    verdicts: str = ""
    """For each atom, whether it can go in All sets, in Some or in None; `?` if undecided.

    For `minimize`, whether each atom that is left is needed (`n`) or open (`o`).
    """
    attempts: int | None = None
    cut_off_seconds: float | None = None
    """How often `mutate` proved again, and its time in attempts that ran into their limit."""

    @property
    def key(self) -> tuple[str, str]:
        return self.group, self.model

    @property
    def by(self) -> Method:
        return Method(self.method, self.calculus)

    @property
    def proved(self) -> bool:
        return self.prove_seconds is not None

    @property
    def time_to_finish(self) -> float:
        return self.seconds if self.status == "done" and self.seconds is not None else math.inf

    @property
    def time_to_first(self) -> float:
        return math.inf if self.first_seconds is None else self.first_seconds


def typical(measurements: Iterable[Measurement]) -> list[Measurement]:
    """One for each part, model and method: the medians of its repetitions, or one that failed."""
    repetitions: dict[object, list[Measurement]] = {}
    for one in measurements:
        repetitions.setdefault((one.part, one.key, one.by), []).append(one)
    return [_medians(runs) for runs in repetitions.values()]


def _medians(runs: Sequence[Measurement]) -> Measurement:
    for run in runs:
        if run.status != "done":
            return run
    timed = (name for name, value in vars(runs[0]).items() if isinstance(value, float))
    values = {
        name: [value for run in runs if (value := vars(run)[name]) is not None] for name in timed
    }
    return replace(runs[0], **{name: statistics.median(found) for name, found in values.items()})


def checksum(items: Iterable[object]) -> str:
    """The same for the same items in any order."""
    return f"{zlib.crc32(repr(sorted(map(repr, items))).encode()):08x}"


def write_csv(path: Path, measurements: Sequence[Measurement]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, [column.name for column in fields(Measurement)])
        writer.writeheader()
        for measurement in measurements:
            row = asdict(measurement).items()
            writer.writerow({k: round(v, 6) if isinstance(v, float) else v for k, v in row})
