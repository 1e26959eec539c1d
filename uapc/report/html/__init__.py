"""The report as one HTML file that needs nothing else."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from uapc.report import margin_words
from uapc.report.auditing import audit_rows, symptom_words
from uapc.report.html import margin_chart, plots
from uapc.report.html.page import EntryPage
from uapc.report.html.states import STATES
from uapc.report.outcomes import (
    CHECKED_WORDS,
    ENDING_WORDS,
    VERDICT_WORDS,
    alike_words,
    condition_words,
    incompleteness,
    truth_words,
)
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

__all__ = ["render"]

_STYLES = ("report.css", "runs.css", "margins.css")
_SCRIPTS = ("elements.js", "proof.js", "inspector.js", "report.js")


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["printable"] = printable
    environment.globals |= {
        "plots": plots.plots,
        "frame": plots,
        "checked_words": CHECKED_WORDS,
        "ending_words": ENDING_WORDS,
        "audit_rows": audit_rows,
        "symptom_words": symptom_words,
        "verdict_words": VERDICT_WORDS,
        "incompleteness": incompleteness,
        "condition_words": condition_words,
        "alike_words": alike_words,
        "truth_words": truth_words,
        "states": STATES,
    }
    environment.globals |= {"chart": margin_chart, "margin_words": margin_words}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def style_sheet() -> str:
    return "".join(map(_asset, _STYLES))


def render(results: Sequence[EntryResult]) -> str:
    style, script = style_sheet(), "\n".join(map(_asset, _SCRIPTS))
    paths = dict.fromkeys(printable(result.entry.source.path) for result in results)
    return (
        templates()
        .get_template("report.html")
        .render(
            pages=[
                EntryPage(result, f"entry-{number}") for number, result in enumerate(results, 1)
            ],
            files=", ".join(paths),
            style=style,
            script=script,
            # The browser then runs nothing but our own script, and fetches nothing at all.
            policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        )
    )


def _asset(name: str) -> str:
    return (files(__name__) / "assets" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
