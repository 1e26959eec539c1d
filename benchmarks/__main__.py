"""Measures the analysis and the baselines, and judges the targets."""

from __future__ import annotations

import os
import shlex
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from benchmarks.agreement import check_agreement
from benchmarks.arguments import count, seconds
from benchmarks.experiment import Experiment
from benchmarks.hardware import describe_machine
from benchmarks.measurement import Measurement, typical, write_csv
from benchmarks.reporting.summary import headline, summarise
from benchmarks.settings import PARTS, STARTUP, Settings
from benchmarks.startup import measure_startup
from uapc.errors import InputError
from uapc.syntax.source import printable

_QUICK = Settings(repetitions=1, sample=2, examples=1, families=1, sizes=2, starts=1)


def _parser() -> ArgumentParser:
    usual = Settings()
    parser = ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="archives, besides the examples")
    results = Path(__file__).with_name("results")
    add("--out", type=Path, default=results, metavar="DIR", help="default: benchmarks/results")
    add("--only", action="append", choices=PARTS, help="run this part; can be repeated")
    add("--quick", action="store_true", help="one example and one small family, to try it out")
    add("--jobs", type=count, help=f"measurements at a time ({usual.jobs})")
    add("--limit", type=seconds, help=f"for a proof, and for its analysis ({usual.limit:g} s)")
    add("--long-limit", type=seconds, help=f"for the largest models ({usual.long_limit:g} s)")
    add("--repetitions", type=count, help=f"of short runs of the default ({usual.repetitions})")
    add("--sample", type=count, help=f"entries for the baselines ({usual.sample})")
    return parser


def _settings(options: Namespace) -> Settings:
    names = ("jobs", "limit", "long_limit", "repetitions", "sample")
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    base = _QUICK if options.quick else Settings()
    return replace(
        base, folders=tuple(options.folders), parts=tuple(options.only or PARTS), **given
    )


def _plot(measurements: Sequence[Measurement], folder: Path) -> list[str]:
    if find_spec("matplotlib") is None:
        print('No plots: install the extra "bench" for matplotlib.', file=sys.stderr)
        return []
    # Imported after the measurements, whose memory it would add to.
    from benchmarks.reporting.plots import write_plots

    return write_plots(typical(measurements), folder)


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if methods disagree or one fails with an error. A missed target is none."""
    parser = _parser()
    options = parser.parse_args(arguments)
    settings, start, load = _settings(options), time.monotonic(), os.getloadavg()[0]
    measurements: list[Measurement] = []

    def record(one: Measurement) -> None:
        measurements.append(one)
        line = f"{time.monotonic() - start:4.0f} s  {one.part}  {one.model}  {one.by}: {one.status}"
        print(printable(line), file=sys.stderr)

    try:
        experiment = Experiment(settings, record)
        options.out.mkdir(parents=True, exist_ok=True)
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
    startup, interrupted = None, False
    try:
        startup = measure_startup(settings.starts) if STARTUP in settings.parts else None
        experiment.run()
    except KeyboardInterrupt:
        interrupted = True
    write_csv(options.out / "measurements.csv", measurements)
    circumstances = (
        f"`{shlex.join(['python', '-m', 'benchmarks', *arguments])}` "
        f"{'was interrupted after' if interrupted else 'took'} {time.monotonic() - start:.0f} s on "
        f"{describe_machine()}. The load average was {load:.1f} at the start."
    )
    plots = _plot(measurements, options.out)
    summary = summarise(measurements, startup, settings, circumstances, plots)
    (options.out / "summary.md").write_text(summary, "utf-8")
    print(*headline(measurements, startup), f"More in {options.out / 'summary.md'}", sep="\n\n")
    if interrupted:
        return 128 + signal.SIGINT
    failed = any(one.status == "error" for one in measurements)
    return int(failed or bool(check_agreement(measurements).conflicts))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
