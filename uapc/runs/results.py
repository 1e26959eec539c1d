"""A checked run as plain data, so that it can go between processes and into reports.

An exact value is written `3`, `-0.25` or `1/3`. One that is only enclosed is written `~1.41421`,
and an unspecified one, such as a quotient by zero, `?`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from uapc.check.terms import Origin


@dataclass(frozen=True, slots=True)
class RunStep:
    kind: str
    """`assignment`, `choice` (of a value), `test`, `ode`, or `round` (of a loop)."""
    text: str
    origin: Origin | None
    values: Mapping[str, str] = field(default_factory=dict)
    """The variables that it writes, as they are after it."""
    duration: str | None = None
    """How long an ODE is followed."""


@dataclass(frozen=True, slots=True)
class Broken:
    """A part of the claim that is false at the end of a run."""

    text: str
    origin: Origin | None
    values: Mapping[str, str] = field(default_factory=dict)
    """The variables and constants that it reads."""
    limit: tuple[str, float] | None = None
    """For plots: the variable and the bound, if it compares one with something that is constant."""


@dataclass(frozen=True, slots=True)
class Sample:
    """The variables at one moment, in floating point. It is for plots, and shows nothing."""

    time: float
    step: int
    """The number of the step that it belongs to, from 1. The start is 0."""
    values: Mapping[str, float]


@dataclass(frozen=True, slots=True)
class Run:
    """Start values and choices under which a formula is false."""

    start: Mapping[str, str]
    """Exact values for the variables and constants that the formula reads."""
    steps: tuple[RunStep, ...]
    checked: str
    """`kernel` or `enclosure`."""
    broken: tuple[Broken, ...] = ()
    samples: tuple[Sample, ...] = field(default=(), repr=False)
    ending: str = "broken"
    """`broken` if the claim is false at the end. In the audit it may be `stuck` or `time-stops`,
    and the field `broken` then has the tests and domains that stand in the way."""
