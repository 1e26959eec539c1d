"""How the work on an entry ended, in the words that all reports and error messages share."""

from __future__ import annotations

from typing import NamedTuple

from uapc.analysis.results import Alike
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

STATUS_WORDS = {
    "proved": "proved",
    "conditional": "conditional",
    "unproved": "not proved",
    "unsupported": "not supported",
    "timeout": "out of time",
    "error": "error",
}
WRONG_MODEL = "The model is wrong: this run breaks its claim."
CHECKED_WORDS = {
    "kernel": "Checked: the kernel proved the negated claim from this start.",
    "enclosure": "Checked in exact arithmetic; a value with ~ is enclosed by an interval.",
}
"""How a run is known to be one."""


class Ending(NamedTuple):
    """How reports speak of the end of a run."""

    part: str
    """It follows each part that the run names."""
    whole: str
    """In the place of those, if it names none."""
    plot: str


ENDING_WORDS = {
    "broken": Ending("is false", "the claim is false", "the claim breaks"),
    "stuck": Ending("blocks the next round", "the next round is blocked", "the loop is stuck"),
    "time-stops": Ending("stops time", "time stops", "time stops"),
}
NEEDED_WORDS = {
    "model": "The model needs it: without it, this run breaks the claim.",
    "proof": "Only this proof is known to need it: without it, no run was found to fail.",
}
VERDICT_WORDS = {
    "needed": "The model needs it: without it, a run breaks the claim.",
    "open": "Without it, neither a proof nor a run that breaks the claim was found.",
}
_WHY_INCOMPLETE = {
    "limit": "There are more sets; --all lists every one.",
    "time": "Incomplete: the time ran out, so there may be more or better sets; see --timeout.",
    "undecided": "Incomplete: Z3 left some questions open, so more may be able to go.",
    "interrupted": "Incomplete: there may be more sets.",
    "crash": "Incomplete: there may be more sets.",
}


def status_words(result: EntryResult) -> str:
    if result.status == "timeout" and result.stopped == "interrupted":
        return "interrupted"
    return STATUS_WORDS[result.status]


def proof_words(result: EntryResult) -> str:
    """Whose proof it is."""
    scripted = any(script.name == result.proof for script in result.entry.tactics)
    words = f'the tactic "{result.proof}"' if scripted else result.proof or "auto"
    return printable(words + ", repaired" * (result.script == "repaired"))


def condition_words(result: EntryResult) -> str:
    """What a conditional result rests on."""
    count = len(result.assumed_goals)
    goals = "1 arithmetic goal" if count == 1 else f"{count:,} arithmetic goals"
    return (
        f"It assumes {goals} on which Z3 gave no answer. Everything said of this entry holds only "
        f"if {'that goal is' if count == 1 else 'these goals are'} valid."
    )


def truth_words(result: EntryResult) -> str | None:
    """Whether an entry without a proof is known to be false."""
    if result.counterexample is not None:
        return WRONG_MODEL
    if result.status == "unproved":
        return "No proof was found, and no run that breaks the claim: the model may be right."
    return None


def incompleteness(result: EntryResult) -> str:
    if result.has_proof and not result.stopped and not result.sets:
        return "The proof was not analysed."
    return _WHY_INCOMPLETE[result.stopped or "crash"]


def failure_words(result: EntryResult) -> str:
    """Why a question about an entry has no answer."""
    name = printable(result.name)
    lines = [printable(line) for line in (result.message or "").split("\n")]
    if result.has_proof and result.stopped == "time":
        return f'"{name}": {result.status}, but the time ran out after that; see --timeout'
    if result.has_proof and result.stopped == "undecided":
        return f'"{name}": {result.status}, but Z3 left some questions of the analysis open'
    if result.stopped == "interrupted":
        return f'"{name}": {"proved, but " * result.proved}{lines[-1]}'
    if result.counterexample is not None:
        return f'"{name}": not proved: the model is wrong, and `uapc prove` shows how'
    detail = "\n".join(lines)
    return f'"{name}": {status_words(result)}' + f": {detail}" * bool(detail)


def alike_words(alike: Alike) -> str:
    first, second = alike.labels
    both = "go" if alike.text in ("true", "false") else f"be {alike.text}"
    return f"{first} and {second} are the two copies of one condition, and can {both} alike."
