"""What the text and the HTML report both say of margins."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.margins.results import Beyond, Margin, Share, Together

KIND_WORDS = {"assignment": "assignment", "ode": "ODE", "sensor": "sensor", "period": "period"}
MEANING = (
    "The claim stays proved when an error from low to high is added to one of these, "
    "and the others are exact."
)
NOTHING = "There is no assignment, equation, guard or control period that could err."


def subject_words(margin: Margin) -> str:
    return f"reading {margin.text}" if margin.kind == "sensor" else margin.text


def beyond_words(margin: Margin, beyond: Beyond) -> str:
    direction = "down" if beyond.side == "low" else "up"
    return f"With an error {margin.error} {direction} to {beyond.limit} in {subject_words(margin)}"


def period_words(margin: Margin) -> str:
    if margin.period is None:
        return f"The control period {margin.text} may be of any length."
    return f"The longest control period that is certified for {margin.text} is {margin.period}."


def together_words(margins: Sequence[Margin], together: Together) -> str:
    if together.factor == "0":
        return "No factor was found by which the margins hold at once. Choose fewer with --only."
    if not together.limits:
        return "No margin has room, so the robust model is the model itself."
    size = "in full" if together.factor == "1" else f"multiplied by {together.factor}"
    words = f"The errors may all occur at once, with each limit {size}."
    if _has_unlimited(margins) and not _has_unlimited(together.limits):
        words += " A side without a limit had to be given one."
    return words


def _has_unlimited(ranges: Sequence[Margin | Share]) -> bool:
    return any(None in (one.low, one.high) for one in ranges)
