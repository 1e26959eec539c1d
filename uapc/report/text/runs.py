"""A run as a short table of steps, with their source lines and values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from uapc.check.terms import Origin
from uapc.report.outcomes import CHECKED_WORDS, ENDING_WORDS
from uapc.report.text.style import Style, counted, with_commas
from uapc.runs.results import Run
from uapc.syntax.source import printable

_MOST_STEPS = 24
_WIDEST_STEP = 44
_Row = tuple[Origin | None, str, Mapping[str, str]]


def run_lines(run: Run, style: Style, indent: str = "    ") -> Iterator[str]:
    steps: list[_Row] = [
        (step.origin, _cut(step.text, f" for {step.duration}" * bool(step.duration)), step.values)
        for step in run.steps
    ]
    if len(steps) > _MOST_STEPS + 1:
        half = _MOST_STEPS // 2
        steps[half:-half] = [(None, f"({counted(len(steps) - 2 * half, 'more step')})", {})]
    words = ENDING_WORDS[run.ending]
    ends: list[_Row] = [(b.origin, _cut(b.text, f" {words.part}"), b.values) for b in run.broken]
    rows = [(None, "start", run.start), *steps, *(ends or [(None, words.whole, {})])]
    width = max(len(text) for _, text, _ in rows)
    yield style.paint(f"{indent}line  {'step':<{width}}  values", "faint")
    for index, (origin, text, values) in enumerate(rows):
        first = f"{indent}{origin.line if origin else '':>4}  {text:<{width}}  "
        items = [f"{name} = {value}" for name, value in values.items()]
        for line in style.fill(with_commas(items) or ["any"] * (not index), first):
            yield style.paint(line, "bad") if index > len(steps) else line
    yield from style.wrap(CHECKED_WORDS[run.checked], indent)


def _cut(text: str, ending: str) -> str:
    room = max(_WIDEST_STEP - len(ending), _WIDEST_STEP // 2)
    return printable((text if len(text) <= room else text[: room - 3] + "...") + ending)
