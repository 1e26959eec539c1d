"""The report formats by name. Each is imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from uapc.errors import InputError
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

_MODULES = {"text": "text.entries", "json": "json_report", "html": "html", "sarif": "sarif"}
FORMATS = tuple(_MODULES)


def render(results: Iterable[EntryResult], format: str = "text") -> str:
    """The report of `uapc analyze`. For `html`, analyse with `explain=True`."""
    if format not in _MODULES:
        raise InputError(printable(f'the format "{format}" is not one of {", ".join(FORMATS)}'))
    report: str = import_module(f"uapc.report.{_MODULES[format]}").render(list(results))
    return report
