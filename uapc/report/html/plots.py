"""Where the lines and labels go in the plots of a run: one small plot for each variable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from uapc.runs.results import Run

WIDTH, HEIGHT = 300, 130
LEFT, RIGHT, TOP, BOTTOM = 52, 286, 12, 106
"""The edges of the area that holds the curve."""
_MOST_PLOTS = 8
_LABEL_HEIGHT = 12


@dataclass(frozen=True)
class Plot:
    name: str
    axis: str
    """`time`, or `step` for a run that takes none."""
    end: str
    curve: str
    """SVG path data, as are the `jumps` that assignments make."""
    jumps: str
    last: tuple[float, float]
    ticks: Sequence[tuple[float, str]]
    limits: Sequence[float]
    """The heights of the bounds that the variable breaks."""
    breaks: bool
    """Whether the part of the claim that is false reads it."""


def plots(run: Run) -> list[Plot]:
    """The variables of the broken claim come first, and then those that move."""
    if len(run.samples) < 2:
        return []
    read = {name for part in run.broken for name in part.values}

    def dullness(name: str) -> tuple[bool, bool]:
        return name not in read, len({sample.values.get(name) for sample in run.samples}) <= 2

    names = sorted(run.samples[-1].values, key=dullness)
    return [_plot(run, name, name in read) for name in names[:_MOST_PLOTS]]


def _plot(run: Run, name: str, breaks: bool) -> Plot:
    timed = run.samples[-1].time > 0
    points = [
        (s.time if timed else s.step, s.values[name]) for s in run.samples if name in s.values
    ]
    limits = [part.limit[1] for part in run.broken if part.limit and part.limit[0] == name]
    values = [*(value for _, value in points), *limits]
    end = points[-1][0]
    across, up = _scale(0, end, LEFT, RIGHT), _scale(min(values), max(values), BOTTOM, TOP)
    placed = [(across(time), up(value)) for time, value in points]
    curve, jumps = "M{} {}".format(*placed[0]), ""
    for (x0, y0), (x1, y1) in pairwise(placed):
        if x0 == x1 and y0 != y1:
            curve, jumps = f"{curve}M{x1} {y1}", f"{jumps}M{x0} {y0}V{y1}"
        elif x0 != x1:
            curve += f"L{x1} {y1}"
    ticks: list[tuple[float, str]] = []
    for value in (*limits, min(values), max(values)):
        if all(abs(up(value) - height) >= _LABEL_HEIGHT for height, _ in ticks):
            ticks.append((up(value), _short(value)))
    axis, heights = "time" if timed else "step", [up(limit) for limit in limits]
    return Plot(name, axis, _short(end), curve, jumps, placed[-1], ticks, heights, breaks)


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    span = high / 2 - low / 2  # the whole may be too large for a float
    return lambda value: round(
        start + (end - start) * ((value / 2 - low / 2) / span if span else 0.5), 1
    )


def _short(value: float) -> str:
    return f"{value + 0:.4g}" if 1e-3 <= abs(value) < 1e4 else f"{value + 0:.2g}"
