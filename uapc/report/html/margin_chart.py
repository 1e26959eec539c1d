"""The geometry of the chart of margins: for each, two bars that start at an error of 0."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from uapc.margins.results import Margin, Together

WIDTH, MIDDLE = 480, 240
_LONGEST, _UNLIMITED, _SHORTEST = 150, 228, 4


@dataclass(frozen=True)
class Bar:
    kind: str
    """`number`, `term` or `unlimited`."""
    direction: int
    end: float
    together_end: float | None
    """How much of it holds with all other margins at once."""
    breaks: bool
    """Whether there is a run just beyond it."""


def bars(margin: Margin, together: Together | None) -> Iterator[Bar]:
    """Each margin has a scale of its own, since they differ in their physical units."""
    limits = {"low": margin.low, "high": margin.high}
    scale = max(_size(limit) or 0 for limit in limits.values())
    share = (
        next((s for s in together.limits if s.label == margin.label), None) if together else None
    )
    for (side, limit), direction in zip(limits.items(), (-1, 1), strict=True):
        size = _size(limit)
        if size is None:
            kind, length = ("term", float(_LONGEST)) if limit else ("unlimited", _UNLIMITED)
        else:
            kind, length = "number", max(float(size / scale) * _LONGEST, _SHORTEST) if size else 0
        at_once = None
        if together and share and getattr(share, side) != "0":
            whole = _LONGEST if limit is None else length
            part = (
                length if getattr(share, side) is None else whole * float(Fraction(together.factor))
            )
            at_once = round(MIDDLE + direction * part, 1)
        breaks = any(beyond.side == side for beyond in margin.beyond)
        yield Bar(kind, direction, round(MIDDLE + direction * length, 1), at_once, breaks)


def _size(limit: str | None) -> Fraction | None:
    try:
        return abs(Fraction(limit or ""))
    except ValueError:
        return None
