"""How much a run measures, and for how long."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

SPEED, BASELINES, SCALING, STARTUP = PARTS = (
    "speed",
    "baselines",
    "scaling",
    "startup",
)
MANY_ATOMS = 30
"""From this many open atoms on, a model counts for the target against mutating and proving."""
SHORT_SECONDS = 0.5
"""Outside the families, only a measurement shorter than this, with its proof, is repeated."""


@dataclass(frozen=True)
class Settings:
    folders: tuple[Path, ...] = ()
    parts: tuple[str, ...] = PARTS
    jobs: int = 2
    limit: float = 5.0
    """For a proof, and again for what follows it."""
    long_limit: float = 20.0
    """For the default on the families, and for `mutate` on models with many atoms."""
    repetitions: int = 3
    sample: int | None = 24
    """How many proved entries of the archives the baselines are compared on."""
    examples: int | None = None
    families: int | None = None
    sizes: int | None = None
    """These three cut the examples, the families and the sizes of each down to the first few."""
    starts: int = 9
