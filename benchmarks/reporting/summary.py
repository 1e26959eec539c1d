"""The Markdown summary of a run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from benchmarks.agreement import check_agreement
from benchmarks.markdown import plain, table
from benchmarks.measurement import Measurement, typical
from benchmarks.reporting import sections
from benchmarks.reporting.method import describe_method
from benchmarks.settings import Settings
from benchmarks.startup import Startup
from benchmarks.targets import judge

_OUTCOMES = {True: "met", False: "missed", None: "-"}


def headline(measurements: Sequence[Measurement], startup: Startup | None) -> Iterator[str]:
    """The targets, the agreement and the errors, as paragraphs."""
    verdicts = judge(typical(measurements), startup)
    yield "## Targets"
    yield table(
        ["target", "result", "measured"],
        ([verdict.target, _OUTCOMES[verdict.met], verdict.measured] for verdict in verdicts),
    )
    agreement = check_agreement(measurements)
    errors = [one for one in measurements if one.status == "error"]
    yield "## Agreement and errors"
    yield (
        f"Pairs of a model and a calculus that two or more methods finished: {agreement.compared}. "
        f"Disagreements: {len(agreement.conflicts)}. Errors: {len(errors)}."
    )
    faults = [f"- {plain(one.model)}, {one.by}: {plain(one.message)}" for one in errors]
    for runs in agreement.conflicts:
        found = dict.fromkeys(f"{one.by} has {one.sets} sets ({one.answer})" for one in runs)
        faults.append(f"- {plain(runs[0].model)}: {', '.join(found)}")
    if faults:
        yield "\n".join(faults)


def summarise(
    measurements: Sequence[Measurement],
    startup: Startup | None,
    settings: Settings,
    circumstances: str,
    plots: Sequence[str],
) -> str:
    results = typical(measurements)
    paragraphs = [
        "# Benchmark",
        circumstances,
        *headline(measurements, startup),
        *sections.speed(results),
        *sections.baselines(results),
        *sections.scaling(results),
        *(["## Plots"] if plots else []),
        *(f"![{name}]({name})" for name in plots),
        describe_method(settings),
    ]
    return "\n\n".join(paragraphs) + "\n"
