"""Tables and figures in Markdown that also reads well in a terminal."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Iterable, Sequence

from uapc.syntax.source import printable


def plain(text: str) -> str:
    """Text from a file, on one line and without effect as markup."""
    return re.sub(r"([\\|`*<\[])", r"\\\1", printable(" ".join(text.split())))


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    if math.isinf(value):
        return "∞"
    return f"{value:,.0f}" if isinstance(value, int) or value >= 100 else f"{value:.3g}"


def median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


def milliseconds(seconds: float | None) -> float | None:
    return None if seconds is None else seconds * 1000


def table(header: Sequence[str], rows: Iterable[Sequence[str | float | None]]) -> str:
    cells = [header, *([c if isinstance(c, str) else figure(c) for c in row] for row in rows)]
    # The last column is often a sentence, and is not worth padding.
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    widths[-1] = max(3, len(header[-1]))
    cells.insert(1, ["-" * width for width in widths])
    lines = (" | ".join(map(str.ljust, row, widths)) for row in cells)
    return "\n".join(f"| {line} |" for line in lines)
