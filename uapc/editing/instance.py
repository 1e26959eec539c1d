"""Which instance to write: a level for every label, and the kernel's proof of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from uapc.analysis.levels import ID, REMOVE, highest
from uapc.analysis.options import no_such_atom, select
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.reasons import Reasons, unmet_requirements
from uapc.analysis.replay.certification import replay_instance
from uapc.analysis.results import CLASSES, Atom
from uapc.analysis.search.proposals import Answer
from uapc.arithmetic import deadline
from uapc.check.terms import Formula, Node
from uapc.errors import InputError, OutOfTime, UapcError
from uapc.kernel import Proof
from uapc.syntax.source import printable

_FORMS = {">=": "ge", "<=": "le", "!=": "ne"}
_SPARING_SHARE = 0.25
"""Of the remaining time, for finding the hints that can stay as they are."""

Wishes = dict[str, tuple[str, ...]]
"""For each atom that is to change, the levels that would do."""


@dataclass(frozen=True)
class Instance:
    level_of: Mapping[str, str]
    proof: Proof
    gone: tuple[Node, ...] = ()
    """The atoms of the entry that the analysed problem already has a truth value for."""

    @property
    def problem(self) -> Formula:
        return self.proof.conclusion.right[0]


def choose(
    analysis: Analysis, set_number: int | None, mutate: Sequence[tuple[str, str]], lenient: bool
) -> Instance | None:
    """The certified instance that the user asks for; None if it changes no atom."""
    if mutate and set_number is not None:
        raise InputError("give either the number of a set or single mutations, not both")
    if mutate:
        wishes = _named(analysis, mutate, lenient)
        _require_fused_alike(analysis, wishes)
    else:
        wishes = _top_of_set(analysis, 1 if set_number is None else set_number)
    if not wishes:
        return None
    literals = _literals(analysis, wishes)
    answer = None if literals is None else analysis.search.find(literals)
    if literals is None or answer is None:
        raise UapcError(f"no set admits this instance. {_why_not(analysis, wishes)}")
    level_of = _levels(analysis, wishes, _sparing_hints(analysis, literals, answer))
    proof = replay_instance(analysis.labelled, level_of)
    if not isinstance(proof, Proof):
        raise UapcError("a model is not edited on assumed arithmetic")
    return Instance(level_of, proof)


def _top_of_set(analysis: Analysis, number: int) -> Wishes:
    if number < 1:
        raise InputError(f"there is no set {number}: sets count from 1")
    count = 0
    for count, found in enumerate(analysis.sets(), 1):
        if count == number:
            return {mutation.label: (mutation.choice,) for mutation in found.mutations}
    there_are = f"{count or 'no'} optimal set{'s' * (count != 1)}"
    if not analysis.complete:
        raise OutOfTime(f"set {number} was not found: the search stopped early, with {there_are}")
    if unmet := unmet_requirements(analysis):
        raise UapcError(" ".join(["no set meets the requirements.", *(r.message for r in unmet)]))
    raise InputError(f"there is no set {number}: the proof has {there_are}")


def _named(analysis: Analysis, mutate: Sequence[tuple[str, str]], lenient: bool) -> Wishes:
    wishes: Wishes = {}
    on = dict.fromkeys(turn.level for turn in analysis.labelled.problem.turns)
    known = ["id", "G", "R", *(sign for sign, form in _FORMS.items() if form in on), *on]
    for selector, level in mutate:
        if level not in known:
            message = f'the level "{level}" is not one of {", ".join(known)}'
            raise InputError(printable(f"{message}; --level turns further ones on"))
        atoms = select(selector, analysis.atoms, analysis.scope)
        is_kind = selector.strip() in CLASSES
        if not (atoms or lenient or is_kind):
            raise no_such_atom(selector, analysis.atoms)
        for atom in atoms:
            wishes[atom.label] = forms = _forms(atom, level)
            if level in _FORMS and not (forms or is_kind):
                raise InputError(f"G does not turn {_described(atom)} into a {level} comparison")
            if level in on and not (forms or is_kind):
                raise InputError(f"the level {level} is not on offer for {_described(atom)}")
    return {label: forms for label, forms in wishes.items() if forms}


def _forms(atom: Atom, level: str) -> tuple[str, ...]:
    """The mutations that a level stands for. There are none if it leaves the atom as it is."""
    if level == "G":
        return tuple(form for form in atom.options if form != REMOVE)
    wanted = REMOVE if level == "R" else _FORMS.get(level, level)
    return tuple(form for form in atom.options if form == wanted)


def _described(atom: Atom) -> str:
    return f"{atom.label} ({atom.text})"


def _require_fused_alike(analysis: Analysis, wishes: Wishes) -> None:
    """Refuse wishes that part a fused group, and narrow the others to the forms they share."""
    groups: dict[str, list[Atom]] = {}
    for atom in analysis.atoms:
        groups.setdefault(analysis.search.fused_with[atom.label], []).append(atom)
    for group in groups.values():
        asked = [atom for atom in group if atom.label in wishes]
        if not asked:
            continue
        forms = wishes[asked[0].label]
        for atom in group:
            unaffected = [] if atom in asked else [f for f in forms if f not in atom.options]
            forms = tuple(f for f in forms if f in (*wishes.get(atom.label, ()), *unaffected))
            if not forms:
                raise UapcError(
                    f"no set admits this instance. The proof matches {_described(asked[0])} "
                    f"with {_described(atom)}, so they must be mutated alike."
                )
        wishes.update({atom.label: forms for atom in asked})


def _literals(analysis: Analysis, wishes: Wishes) -> list[int] | None:
    """What an answer needs in order to admit the wishes; None if the rules exclude one."""
    search, literals = analysis.search, []
    for label, forms in wishes.items():
        row = search.admit.get(search.fused_with[label], {})
        options = [(row[form], 1) for form in forms if form in row]
        if not options:
            return None
        literals.append(search.program.at_least(1, options) if options[1:] else options[0][0])
    return literals


def _why_not(analysis: Analysis, wishes: Wishes) -> str:
    reasons = Reasons(analysis)
    for label, forms in wishes.items():
        found = [reasons.why(label, level=form) for form in forms]
        if all(reason.cause != "none" for reason in found):
            break
    else:
        found = reasons.unmet([(x, "R" if REMOVE in forms else "G") for x, forms in wishes.items()])
    values = ", ".join(f"{name}={value}" for name, value in (found[0].countermodel or {}).items())
    return found[0].message + (f" Countermodel: {values}." if values else "")


def _sparing_hints(analysis: Analysis, literals: list[int], answer: Answer) -> Answer:
    """An answer that leaves alone as many of the user's own hints as it can."""
    search = analysis.search
    rows = [search.pick.get(hint.label) for hint in analysis.hints if hint.origin]
    pending = [[row for row in rows if row]]
    with suppress(OutOfTime), deadline.within(deadline.remaining() * _SPARING_SHARE):
        while pending:
            batch = pending.pop()
            picks = [literal for row in batch for literal in row.values()]
            trial = [*literals, *(-literal for literal in picks)]
            if (found := answer if answer.isdisjoint(picks) else search.find(trial)) is not None:
                literals, answer = trial, found
            elif len(batch) > 1:
                pending += batch[len(batch) // 2 :], batch[: len(batch) // 2]
    return answer


def _levels(analysis: Analysis, wishes: Wishes, answer: Answer) -> dict[str, str]:
    search = analysis.search
    admitted = search.admitted(answer)
    of_group = {
        search.fused_with[label]: highest(admitted[label].intersection(forms))
        for label, forms in wishes.items()
    }
    return {
        label: highest(admitted[label])
        if label in search.exact
        else of_group.get(search.fused_with[label], ID)
        for label in search.labels
    }
