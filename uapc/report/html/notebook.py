"""Results as pieces of HTML for a notebook: the report's own markup, without its scripts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any
from uuid import uuid4

from uapc.analysis.results import Finding
from uapc.report.html import style_sheet, templates
from uapc.report.html.page import EntryPage
from uapc.report.outcomes import NEEDED_WORDS
from uapc.report.result import EntryResult, Explanation
from uapc.runs.results import Run

_WHOLE_PAGE = re.compile(r":root\b|^body\b", re.MULTILINE)
_OWN_STYLE = files("uapc.report.html") / "assets" / "notebook.css"


class _StillPage(EntryPage):
    def data(self) -> dict[str, Any]:
        return {}


def result_html(result: EntryResult) -> str:
    # The outputs of all cells share one document, so each needs anchors of its own.
    return _piece(page=_StillPage(result, f"uapc-{uuid4().hex[:8]}"))


def run_html(run: Run) -> str:
    return _piece(run=run)


def finding_html(finding: Finding) -> str:
    return _piece(finding=finding)


def explanations_html(explanations: Sequence[Explanation]) -> str:
    return _piece(explanations=explanations, needed_words=NEEDED_WORDS)


def _piece(**shown: Any) -> str:
    """The styles are nested in a rule for the piece, so that they leave the notebook alone."""
    style = _WHOLE_PAGE.sub("&", style_sheet()) + _OWN_STYLE.read_text("utf-8")
    return templates().get_template("notebook.html").render(style=style, pages=[], **shown)
