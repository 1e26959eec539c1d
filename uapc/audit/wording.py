"""How findings speak of the parts of a model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from uapc.check.terms import Formula, Loop, Node, Origin
from uapc.runs.results import Run
from uapc.syntax.printer import show

_MOST_PARTS, _LONGEST = 4, 70


def _joined(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def listed(texts: Sequence[str]) -> str:
    return _joined([f"`{text}`" for text in texts])


def listed_formulas(formulas: Sequence[Formula]) -> str:
    return listed([show(formula) for formula in formulas])


def place(origin: Origin | None) -> str:
    """Where something was written, as words that follow its name."""
    if origin is None:
        return ""
    use = f" (as used on line {origin.via[0].line})" if origin.via else ""
    return f" on line {origin.line}{use}"


def placed(parts: Iterable[Node]) -> str:
    """Some parts with their lines, such as "`x<1` and `y>0` on line 3". A long list is cut."""
    by_line: dict[int | None, list[str]] = {}
    distinct = list(dict.fromkeys((p.origin.line if p.origin else None, _brief(p)) for p in parts))
    for line, text in distinct[:_MOST_PARTS]:
        by_line.setdefault(line, []).append(text)
    groups = [listed(texts) + f" on line {line}" * bool(line) for line, texts in by_line.items()]
    more = len(distinct) - _MOST_PARTS
    return _joined(groups + [f"{more} more"] * (more > 0))


def _brief(part: Node) -> str:
    text = show(part).rstrip(";")
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def the_loop(loop: Loop) -> str:
    return "the loop" + (f" on line {loop.origin.line}" if loop.origin else "")


def when(run: Run) -> str:
    """How far into a run its end is, to begin a sentence."""
    rounds = [step for step in run.steps if step.kind == "round"]
    count = sum(step.origin == rounds[0].origin for step in rounds)
    return f"After {count} round{'s' * (count > 1)}" if count else "Right at the start"
