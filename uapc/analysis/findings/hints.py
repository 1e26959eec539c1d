"""Parts of the user's invariants and cuts that no optimal set needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from uapc.analysis.levels import REMOVE
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay import certification as replay
from uapc.analysis.results import Atom, Finding
from uapc.analysis.search.proposals import Answer, Search
from uapc.audit.results import NOTE
from uapc.audit.wording import listed, place

KIND = "unused-hint"
_NOUNS = {
    "loop": "invariant",
    "dc": "differential invariant",
    **dict.fromkeys(("dr", "refine_domain"), "refined domain"),
    "refine_goal": "intermediate goal",
    "cut_box": "cut",
    "monotone": "intermediate condition",
    **dict.fromkeys(("cut", "cut_left", "cut_right"), "cut"),
}
_FEW_SETS = 16
_MANY_SETS = 256

Copies = list[Atom]
"""The hints that come from one atom in the file."""


def unused_hints(analysis: Analysis) -> Iterator[Finding]:
    written = _written(analysis)
    if not written:
        return
    if analysis.options.calculus != "tight":
        # Only there does a hint have a level of its own.
        options = replace(analysis.options, calculus="tight", encoding=None, engine="clingo")
        analysis = analysis.under(options)
    by_step: dict[int, list[Copies]] = {}
    for copies in _unneeded(analysis, written):
        by_step.setdefault(analysis.labelled.introduced[copies[0].label], []).append(copies)
    for parts in by_step.values():
        first = parts[0][0]
        texts = listed(list(dict.fromkeys(copies[0].text for copies in parts)))
        message = (
            f"The proof does not need {texts} in the {_NOUNS[first.kind]}{place(first.origin)}: "
            f"it holds without {'it' if len(parts) == 1 else 'them'}, for every optimal set."
        )
        yield Finding(KIND, tuple(hint.label for copies in parts for hint in copies), message, NOTE)


def _written(analysis: Analysis) -> list[Copies]:
    # A tactic may cut in an atom of the problem, which the user did not write as a hint.
    in_problem = {atom.origin for atom in analysis.atoms}
    found: dict[tuple[int, int], Copies] = {}
    for hint in analysis.hints:
        if hint.origin is not None and hint.origin not in in_problem:
            found.setdefault((hint.origin.start, hint.origin.end), []).append(hint)
    return [copies for copies in found.values() if all(hint.kind in _NOUNS for hint in copies)]


def _echoes(analysis: Analysis, written: Sequence[Copies]) -> dict[str, list[str]]:
    """For each written hint, the labels that have to go with it, its own included.

    Further up, a tactic may cut in the same formula again, which it has learned from the hint.
    """
    nodes, step_of = analysis.proof.nodes, analysis.labelled.introduced
    last = list(range(len(nodes)))
    for number in reversed(range(len(nodes))):
        last[number] = max((last[premise] for premise in nodes[number].premises), default=number)
    by_text: dict[str, list[Atom]] = {}
    for hint in analysis.hints:
        by_text.setdefault(hint.text, []).append(hint)
    own = {hint.label: hint for copies in written for hint in copies}
    return {
        label: [label]
        + [
            other.label
            for other in by_text[hint.text]
            if step_of[label] < step_of[other.label] <= last[step_of[label]]
            and (other.label not in own or other.kind == hint.kind == "dc")
        ]
        for label, hint in own.items()
    }


def _unneeded(analysis: Analysis, written: Sequence[Copies]) -> list[Copies]:
    """Hints that can all go at once, with each optimal set."""
    search = analysis.search
    if search.in_doubt or not search.budget.left():
        return []
    removal = {label: row[REMOVE] for label, row in search.pick.items() if REMOVE in row}
    echoes = _echoes(analysis, written)

    def labels(parts: Sequence[Copies]) -> list[str]:
        return [label for copies in parts for hint in copies for label in echoes[hint.label]]

    def without(parts: Sequence[Copies], answer: Answer) -> Answer | None:
        wanted = [removal[label] for label in labels(parts)]
        if answer.issuperset(wanted):
            return answer
        return search.find([*search.keeping(answer), *wanted])

    first = search.find()
    if first is None:
        return []
    offered = [copies for copies in written if all(x in removal for x in labels([copies]))]
    suspects = [copies for copies in offered if without([copies], first) is not None]
    answers = _optimal(search, labels(suspects)) if suspects else []
    unneeded: list[Copies] = []
    for copies in suspects if answers else ():
        if all(without([*unneeded, copies], answer) is not None for answer in answers):
            unneeded.append(copies)
    witness = without(unneeded, first) if unneeded else None
    # Where Z3 gave no answer, there may be optimal sets that the search has not seen.
    if witness is None or search.in_doubt:
        return []
    if witness not in analysis.certified:
        replay.certify(analysis.labelled, search.admitted(witness), search.fused_with)
    return unneeded


def _optimal(search: Search, hints: Sequence[str]) -> list[Answer]:
    """Optimal answers that stand for all, as far as some hints can tell; none if too many do."""
    answers = list(islice(search.answers(), _FEW_SETS + 1))
    if len(answers) <= _FEW_SETS:
        return answers
    related = next(part for part in search.independent_parts(hints) if hints[0] in part)
    answers = list(islice(search.answers(part=related), _MANY_SETS + 1))
    return answers if len(answers) <= _MANY_SETS else []
