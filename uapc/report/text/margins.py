"""The text report of `margins`: a table of limits, and what goes wrong just beyond them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.margins.results import Margin, Together
from uapc.report import margin_words as words
from uapc.report.text.runs import run_lines
from uapc.report.text.style import Style, table

_LEGEND = {
    "!": "A run just beyond this limit breaks the claim.",
    "?": "The search for this limit was cut short, so it may be wider; see --timeout and --only.",
}


def margin_lines(
    margins: Sequence[Margin], together: Together | None, style: Style
) -> Iterator[str]:
    yield ""
    if not margins:
        yield from style.wrap(words.NOTHING)
        return
    roomy = sum(margin.has_room for margin in margins)
    yield f"{style.paint('Margins:', 'bold')} {roomy:,} of {len(margins):,} have room."
    yield from style.wrap(words.MEANING)
    yield from table([("", "", "", "low", "high", ""), *map(_row, margins)], "    ")
    signs = {_sign(margin, side) for margin in margins for side in ("low", "high")}
    for sign, meaning in _LEGEND.items():
        yield from style.wrap(meaning, f"  {sign} ") if sign in signs else ()
    for margin in margins:
        yield from style.wrap(words.period_words(margin)) if margin.kind == "period" else ()
    if together is not None:
        yield ""
        yield from _together_lines(margins, together, style)
    for margin in margins:
        for beyond in margin.beyond:
            yield ""
            yield from style.wrap(f"{words.beyond_words(margin, beyond)} ({margin.label}):")
            yield from run_lines(beyond.run, style)


def _sign(margin: Margin, side: str) -> str:
    if any(beyond.side == side for beyond in margin.beyond):
        return "!"
    return "?" * (side in margin.unfinished)


def _row(margin: Margin) -> tuple[str, ...]:
    limits = {"low": margin.low, "high": margin.high}
    cells = [f"{limit or 'none'} {_sign(margin, side)}".rstrip() for side, limit in limits.items()]
    line = f"line {margin.origin.line}" if margin.origin else ""
    return margin.label, words.KIND_WORDS[margin.kind], margin.text, *cells, line


def _together_lines(margins: Sequence[Margin], together: Together, style: Style) -> Iterator[str]:
    yield f"{style.paint('Together:', 'bold')} factor {together.factor}."
    yield from style.wrap(words.together_words(margins, together))
    texts = {margin.label: margin.text for margin in margins}
    rows = [(s.label, texts[s.label], s.low or "none", s.high or "none") for s in together.limits]
    yield from table([("", "", "low", "high"), *rows], "    ") if rows else ()
