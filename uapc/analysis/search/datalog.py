"""The second engine: pyDatalog derives the output set from the facts and the chosen DA sets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from uapc.analysis.connected_labels import leaders
from uapc.analysis.labels.facts import Fact
from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.options import Options
from uapc.analysis.search.program import rules_folder
from uapc.analysis.search.proposals import Answer, Search
from uapc.errors import InputError, InternalError
from uapc.syntax.source import printable

# pyDatalog refuses a predicate that has no clause, so each input gets one about nothing.
_INPUTS = {
    "atom": 2,
    "calculus": 1,
    "cap": 2,
    "clash": 3,
    "da_denies": 3,
    "flag": 1,
    "hint": 1,
    "introduces": 2,
    "matches": 3,
    "option": 2,
    "postcondition": 2,
    "relies_on": 2,
    "renames": 2,
    "repeats": 3,
    "step": 2,
    "stops_at": 2,
    "substitutes": 2,
}
_NOTHING = "nothing"


def chosen_da(search: Search, answer: Answer) -> Iterator[Fact]:
    """The levels that the DA set of each leaf denies in an answer."""
    offered = list(search.program.atoms("offers", 2))
    for leaf in search.leaves:
        box = search.box(leaf, answer)
        for label, level in offered:
            if label in box and level not in box[label]:
                yield "da_denies", leaf.number, label, level


def derive(
    facts: Sequence[Fact], options: Options
) -> tuple[dict[str, frozenset[str]], list[tuple[str, str]]]:
    """The levels that the output set admits for each of its labels, and its fused pairs."""
    from pyDatalog import Logic, pyDatalog

    path = rules_folder(options) / "calculus.dl"
    Logic()  # pyDatalog keeps its clauses in the thread; this starts with none

    def ask(query: str) -> list[Any]:
        found = pyDatalog.ask(query)
        return [row for row in found.answers if _NOTHING not in row] if found else []

    for predicate, arity in _INPUTS.items():
        pyDatalog.assert_fact(predicate, *[_NOTHING] * arity)
    for name, *arguments in facts:
        if not arguments:
            pyDatalog.assert_fact("flag", name)
        elif name in _INPUTS:
            pyDatalog.assert_fact(name, *arguments)
    try:
        pyDatalog.load(path.read_text("utf-8"))
        admitted = {label: {ID} for (label,) in ask("kept(L)")}
        for label, level in ask("output(L, M)"):
            admitted[label].add(level)
        fused = ask("output_fused(L, K)")
    except Exception as error:  # the file is run as Python, so it can raise anything
        line = getattr(error, "lineno", None)
        raise InputError(printable(f"pyDatalog: {error}"), printable(str(path)), line) from None
    return {label: frozenset(levels) for label, levels in admitted.items()}, fused


def output_set(
    facts: Sequence[Fact], options: Options, search: Search, answer: Answer
) -> dict[str, frozenset[str]]:
    """What `Search.admitted` gives, but derived by pyDatalog. The engines must agree."""
    expected = search.admitted(answer)
    derived, fused = derive([*facts, *chosen_da(search, answer)], options)
    for label, levels in derived.items():
        if REMOVE not in levels and len(levels) > 2:
            derived[label] = levels & expected[label]  # two forms of G are left, and a set has one
    groups = leaders(search.reported, fused)
    for label in search.reported:
        if derived.get(label) != expected[label] or groups[label] != search.fused_with[label]:
            raise InternalError(f"clingo and pyDatalog disagree on {label}")
    return expected | derived
