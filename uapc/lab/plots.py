"""Cactus and scatter plots of a comparison. Only this module needs matplotlib."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from uapc.lab.trials import Outcome
from uapc.syntax.source import printable

_MARKERS = "osv^DPX*<>"
_COLUMNS = 3
_LEAST_SECONDS = 1e-4


def _plain(name: str) -> str:
    """matplotlib takes `$` for mathematics, and hides a label that starts with `_`."""
    return " " * name.startswith("_") + printable(name).replace("$", r"\$")


def _contenders(outcomes: Sequence[Outcome]) -> list[str]:
    return list(dict.fromkeys(one.contender for one in outcomes if one.status != "unsuited"))


def cactus(outcomes: Sequence[Outcome]) -> Figure:
    """For each contender, how many bases it solves within each time."""
    figure = Figure((9, 5), layout="constrained")
    axes = figure.subplots()
    for contender, marker in zip(_contenders(outcomes), cycle(_MARKERS)):
        own = [one for one in outcomes if one.contender == contender and one.status != "unsuited"]
        times = sorted(max(one.seconds, _LEAST_SECONDS) for one in own if one.status == "solved")
        label = f"{_plain(contender)} ({len(times)} of {len(own)})"
        axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=4, label=label)
    axes.set(xlabel="bases solved", ylabel="CPU time for each (s)", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def scatter(outcomes: Sequence[Outcome], timeout: float) -> Figure | None:
    """Each further contender against the first. What was not solved lies on a dotted line."""
    first, *others = _contenders(outcomes)
    if not others:
        return None
    seconds = {
        (one.base, one.contender): max(one.seconds, _LEAST_SECONDS) if one.seconds else timeout
        for one in outcomes
        if one.status in ("solved", "timeout")
    }
    groups = {one.base: one.group for one in outcomes}
    ends = min(seconds.values()) / 1.5, max(seconds.values()) * 1.5
    rows = math.ceil(len(others) / _COLUMNS)
    columns = math.ceil(len(others) / rows)
    figure = Figure((max(4 * columns, 5), 4 * rows + 0.6), layout="constrained")
    for index, other in enumerate(others, 1):
        axes = figure.add_subplot(rows, columns, index)
        for group, marker in zip(dict.fromkeys(groups.values()), cycle(_MARKERS)):
            both = [b for b in groups if (b, first) in seconds and (b, other) in seconds]
            xs, ys = ([seconds[b, c] for b in both if groups[b] == group] for c in (first, other))
            axes.scatter(xs, ys, marker=marker, alpha=0.7, label=_plain(group))
        axes.plot(ends, ends, color="grey", linewidth=0.8)
        axes.axhline(timeout, color="grey", linestyle=":")
        axes.axvline(timeout, color="grey", linestyle=":")
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, box_aspect=1)
        axes.set_xlabel(f"{_plain(first)} (s)")
        axes.set_ylabel(f"{_plain(other)} (s)", fontsize="small" if len(other) > 30 else None)
    legend = figure.axes[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2 * columns, frameon=False)
    return figure


def images(outcomes: Sequence[Outcome], timeout: float) -> dict[str, bytes]:
    """The contents of a PNG file for each name."""
    if not any(one.status == "solved" for one in outcomes):
        return {}
    found = {}
    for name, figure in ("cactus", cactus(outcomes)), ("scatter", scatter(outcomes, timeout)):
        if figure is not None:
            figure.savefig(data := io.BytesIO(), format="png", dpi=110)
            found[f"{name}.png"] = data.getvalue()
    return found
