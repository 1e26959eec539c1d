"""The outcomes of a comparison as CSV, and summed up as Markdown."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from uapc.lab.trials import Outcome
from uapc.syntax.source import printable

_FIGURES = ("seconds", "grounding_seconds", "solves", "choices", "conflicts", "rules")
_MARKUP = re.compile(r"[\\`*\[\]<>&~$|@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
"""What Markdown could read as more than text. An underscore within a word is harmless."""


def _csv_text(name: object) -> str:
    """A spreadsheet takes a cell that starts with a sign for a formula, unless a ' comes first."""
    text = printable(str(name))
    return "'" * text.lstrip().startswith(tuple("=+-@")) + text


def _markdown_text(name: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(name))


def _markdown_code(name: str) -> str:
    """As code, unless a backtick or a bar would end that early."""
    return _markdown_text(name) if "`" in name or "|" in name else f"`{printable(name)}`"


def as_csv(outcomes: Sequence[Outcome]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["base", "contender", "status", "sets", "exhausted", *_FIGURES, "message"])
    for one in outcomes:
        figures = [len(one.sets), one.exhausted, *(round(getattr(one, x), 5) for x in _FIGURES)]
        shown = figures if one.status == "solved" else [""] * len(figures)
        base, contender, message = map(_csv_text, (one.base, one.contender, one.message))
        writer.writerow([base, contender, one.status, *shown, message])
    return text.getvalue()


def _rows(outcomes: Sequence[Outcome]) -> Iterator[list[str]]:
    """Ratios are geometric means over the bases that both a contender and the first one solved."""
    tried = [one for one in outcomes if one.status != "unsuited"]
    solved = [one for one in tried if one.status == "solved"]
    contenders = list(dict.fromkeys(one.contender for one in tried))
    first = {one.base: one for one in solved if one.contender == contenders[0]}
    for contender in contenders:
        own = [one for one in solved if one.contender == contender]
        pairs = [(one, first[one.base]) for one in own if one.base in first]

        def ratio(figure: str, least: float, pairs: list[tuple[Outcome, Outcome]] = pairs) -> str:
            values = [[max(getattr(one, figure), least) for one in pair] for pair in pairs]
            return f"{geometric_mean(x / y for x, y in values):.2f}" if values else "-"

        yield [
            _markdown_code(contender),
            f"{len(own)} of {sum(one.contender == contender for one in tried)}",
            f"{sum(one.seconds for one in own):.2f}" if own else "-",
            ratio("seconds", 1e-4),
            *(ratio(figure, 1) for figure in ("choices", "conflicts", "rules")),
        ]


def summary(outcomes: Sequence[Outcome]) -> str:
    header = ["bases", "contender", "solved", "CPU s", "time", "choices", "conflicts", "rules"]
    rows = [header]
    for group in dict.fromkeys(one.group for one in outcomes):
        own = [one for one in outcomes if one.group == group]
        rows += [[_markdown_text(group), *row] for row in _rows(own)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = (" | ".join(map(str.ljust, row, widths)) for row in rows)
    return "".join(f"| {line} |\n" for line in lines) + (
        "\nThe last four columns are ratios to the first contender, as geometric means over the\n"
        "bases that both solved.\n"
    )
