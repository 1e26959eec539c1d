"""Lets results show themselves in Jupyter, which looks for a method `_repr_html_`.

The classes get that method here, since most of them lie below the code that draws them.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from uapc.analysis.results import Finding
from uapc.report.formats import render
from uapc.report.result import EntryResult, Explanation
from uapc.runs.results import Run


def _drawn_by(function: str) -> Callable[[Any], str]:
    """Jinja is imported only once something is shown."""
    return lambda shown: getattr(import_module("uapc.report.html.notebook"), function)(shown)


class Explanations(list[Explanation]):
    """The list that `why` gives."""

    _repr_html_ = _drawn_by("explanations_html")


def _as_text(result: EntryResult, printer: Any, _in_cycle: bool) -> None:
    """For IPython in a terminal."""
    printer.text(render([result]).rstrip())


for _kind, _name, _method in (
    (EntryResult, "_repr_pretty_", _as_text),
    (EntryResult, "_repr_html_", _drawn_by("result_html")),
    (Finding, "_repr_html_", _drawn_by("finding_html")),
    (Run, "_repr_html_", _drawn_by("run_html")),
    (Explanation, "_repr_html_", lambda one: Explanations([one])._repr_html_()),
):
    setattr(_kind, _name, _method)
