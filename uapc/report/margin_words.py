"""What the text and the HTML report both say of margins."""

from __future__ import annotations

from uapc.margins.results import Beyond, Margin, Together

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


def together_words(together: Together) -> str:
    if together.factor == "0":
        return "No factor was found by which the margins hold at once. Choose fewer with --only."
    if not together.limits:
        return "No margin has room, so the robust model is the model itself."
    if together.factor == "1":
        return "All these errors may occur at once, at their full size."
    return f"All these errors may occur at once, with each limit multiplied by {together.factor}."
