"""The plots of a run. Only this module needs matplotlib."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.families import FAMILIES, STEPS
from benchmarks.measurement import DEFAULT, MARCO, Measurement
from benchmarks.settings import BASELINES, SPEED
from benchmarks.targets import (
    ALL_SETS_RATIO,
    FIRST_SET_RATIO,
    SPEED_UP,
    family_results,
    races,
)

_MARKERS = "osv^Dx+*"
_COLUMNS = 4


def _speed(results: Sequence[Measurement]) -> Figure | None:
    runs = [one for one in results if one.part == SPEED and one.proved]
    panels = {
        "first set": ([(m.prove_seconds, m.time_to_first) for m in runs], FIRST_SET_RATIO),
        "all sets": ([(m.prove_seconds, m.time_to_finish) for m in runs], ALL_SETS_RATIO),
    }
    if not runs:
        return None
    figure = Figure((10, 4.5), layout="constrained")
    for axes, (name, (points, ratio)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        ends = [min(x for x, _ in points), max(x for x, _ in points)]
        axes.loglog(*zip(*points, strict=True), ".", label="finished")
        missed = [x for x, y in points if math.isinf(y)]
        axes.loglog(missed, [runs[0].limit] * len(missed), "x", label="unfinished")
        axes.loglog(ends, [ratio * x for x in ends], "k--", label=f"{ratio} times proving")
        axes.set(xlabel="proving (s)", ylabel=f"{name} (s)")
        axes.legend()
    return figure


def _marco(results: Sequence[Measurement]) -> Figure | None:
    keys = {one.key for one in results if (one.part, one.by) == (BASELINES, MARCO)}
    if not keys:
        return None
    figure = Figure((6, 4.5), layout="constrained")
    axes = figure.subplots()
    for method, marker in zip((DEFAULT, MARCO), _MARKERS, strict=False):
        own = [one for one in results if one.by == method and one.key in keys]
        times = sorted(one.time_to_finish for one in own if one.status == "done")
        label = f"{method.name} ({len(times)} of {len(own)})"
        axes.semilogy(range(1, len(times) + 1), times, marker=marker, ms=4, label=label)
    axes.set(xlabel="models finished, fastest first", ylabel="all sets (s)")
    axes.legend()
    return figure


def _mutation(results: Sequence[Measurement]) -> Figure | None:
    found = [race for race in races(results) if race.speed_up and race.ours.open_atoms]
    if not found:
        return None
    figure = Figure((6, 4.5), layout="constrained")
    axes = figure.subplots()
    for status, marker, label in (("done", "o", "exact"), ("timeout", "^", "at least")):
        chosen = [race for race in found if race.mutate.status == status]
        atoms = [race.ours.open_atoms for race in chosen]
        axes.semilogy(atoms, [race.speed_up for race in chosen], marker, label=label)
    axes.axhline(SPEED_UP, color="black", linestyle="--", label="target")
    axes.set(xlabel="open atoms", ylabel="speed-up of the first set over mutating")
    axes.legend()
    return figure


def _scaling(results: Sequence[Measurement]) -> Figure | None:
    done = [one for one in results if one.status == "done"]
    families = {f: runs for f in FAMILIES if (runs := family_results(done, f.name))}
    if not families:
        return None
    methods = {one.by for runs in families.values() for one in runs}
    ordered = sorted(methods, key=lambda method: (method != DEFAULT, str(method)))
    rows = math.ceil(len(families) / _COLUMNS)
    figure = Figure((3.5 * _COLUMNS, 3.5 * rows), layout="constrained")
    for index, (family, runs) in enumerate(families.items(), 1):
        axes = figure.add_subplot(rows, _COLUMNS, index)
        for method, marker in zip(ordered, cycle(_MARKERS)):
            own = [one for one in runs if one.by == method]
            sizes = [one.proof_steps if family.scales == STEPS else one.size for one in own]
            axes.loglog(sizes, [one.seconds for one in own], marker=marker, label=str(method))
        axes.set(title=family.name, xlabel=family.scales, ylabel="analysis (s)")
        axes.tick_params("x", which="minor", labelbottom=False)
    figure.legend(handles=figure.axes[0].lines, loc="outside lower center", ncols=len(ordered))
    return figure


def write_plots(results: Sequence[Measurement], folder: Path) -> list[str]:
    """The names of the files, one for each plot that has data."""
    plots = {"speed": _speed, "marco": _marco, "mutation": _mutation, "scaling": _scaling}
    written = []
    for name, draw in plots.items():
        if (figure := draw(results)) is not None:
            written.append(f"{name}.png")
            figure.savefig(folder / written[-1], dpi=110)
    return written
