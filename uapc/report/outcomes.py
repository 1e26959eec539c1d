"""How the work on an entry ended, in the words that all reports and error messages share."""

from __future__ import annotations

from uapc.report.result import EntryResult
from uapc.syntax.source import printable

STATUS_WORDS = {
    "proved": "proved",
    "unproved": "not proved",
    "unsupported": "not supported",
    "timeout": "out of time",
    "error": "error",
}
CHECKED_WORDS = {
    "kernel": "Checked: the kernel proved the negated claim from this start.",
    "enclosure": "Checked in exact arithmetic; a value with ~ is enclosed by an interval.",
}
"""How a run is known to be one."""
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


def incompleteness(result: EntryResult) -> str:
    if result.proved and not result.stopped and not result.sets:
        return "The proof was not analysed."
    return _WHY_INCOMPLETE[result.stopped or "crash"]


def failure_words(result: EntryResult) -> str:
    """Why a question about an entry has no answer."""
    name = printable(result.name)
    lines = [printable(line) for line in (result.message or "").split("\n")]
    if result.proved and result.stopped == "time":
        return f'"{name}": proved, but the time ran out after that; see --timeout'
    if result.proved and result.stopped == "undecided":
        return f'"{name}": proved, but Z3 left some questions of the analysis open'
    if result.stopped == "interrupted":
        return f'"{name}": {"proved, but " * result.proved}{lines[-1]}'
    detail = "\n".join(lines)
    return f'"{name}": {status_words(result)}' + f": {detail}" * bool(detail)
