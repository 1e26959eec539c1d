"""The report formats by name. Each is imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from uapc.errors import InputError
from uapc.report.baseline import Baseline
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

_MODULES = {"text": "text.entries", "json": "json_report", "html": "html", "sarif": "sarif"}
FORMATS = tuple(_MODULES)


def render(
    results: Iterable[EntryResult], format: str = "text", baseline: Baseline | None = None
) -> str:
    """The report of `uapc analyze`. For `html`, analyse with `explain=True`.

    With a baseline, SARIF says of each result whether it is new.
    """
    if format not in _MODULES:
        raise InputError(printable(f'the format "{format}" is not one of {", ".join(FORMATS)}'))
    module = import_module(f"uapc.report.{_MODULES[format]}")
    report: str = module.render(list(results), *([baseline] if format == "sarif" else []))
    return report
