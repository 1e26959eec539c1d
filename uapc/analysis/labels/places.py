"""The facts on variables, and on the occurrences that stand in the places of each step.

An occurrence that is still as it was written goes by its label. Any other gets a number.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from uapc.analysis.labels.notes import Notes
from uapc.analysis.tags import ID, REMOVE, tag_of
from uapc.check.terms import Bool, Equation, Node, Sealed, Statement, names_of, unmask
from uapc.check.variables import reads

Fact = tuple[str | int, ...]
"""A predicate and its arguments."""

_SHAPES = ((Equation, "equation"), (Statement, "assignment"), (Bool, "truth"), (Sealed, "sealed"))


def quoted(name: str) -> str:
    """The name of a variable as an ASP string."""
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _shape(name: str | int, atom: Node) -> Sequence[Fact]:
    return [("shape", name, shape) for kind, shape in _SHAPES if isinstance(atom, kind)][:1]


def variable_facts(label: str, atom: Node) -> Iterator[Fact]:
    """What an atom reads and binds at each level. At R that is nothing."""
    yield from _shape(label, atom)
    forms = {level: form for ((_, level),), form in tag_of(atom).variants.items()}
    for level, form in {ID: atom, **forms}.items():
        for predicate, variables in (("reads", reads(form)), ("binds", form.writes)):
            yield from ((predicate, label, level, quoted(name)) for name in unmask(variables))


class Places:
    """Numbers the places and occurrences of a proof. `written` has the atom of each label."""

    def __init__(self, written: Mapping[str, Node]) -> None:
        self._written, self._numbers = written, count()
        self._rewritten: dict[int, tuple[int, Node]] = {}

    def of_step(self, number: int, notes: Notes) -> Iterator[Fact]:
        for (rule, name, variables), occurrences in notes.places.items():
            place = next(self._numbers)
            yield "place", place, number, rule, name
            mentioned = variables & names_of(occurrences.values())
            yield from (("over", place, quoted(variable)) for variable in unmask(mentioned))
            yield from (("stands", place, self._name(atom)) for atom in occurrences.values())
        for first, second in notes.pairs:
            yield "pairs", number, self._name(first), self._name(second)

    def _name(self, atom: Node) -> str | int:
        label = tag_of(atom).label
        if label is not None and self._written[label] is atom:
            return label
        return self._rewritten.setdefault(id(atom), (len(self._rewritten), atom))[0]

    def occurrences(self) -> Iterator[Fact]:
        """What steps have made of the occurrences that `of_step` has numbered."""
        for number, atom in self._rewritten.values():
            tag = tag_of(atom)
            yield from _shape(number, atom)
            yield from [("carries", number, tag.label)] if tag.label else ()
            yield from [("stands_in", number)] if tag.shadows else ()
            yield from (("flowed", number, label) for label in sorted(tag.flows))
            yield from (("fragile", number, label) for label in sorted(tag.fragile))
            for label, level, name in sorted(_may_read(atom)):
                yield "may_read", number, label, level, quoted(name)


def _may_read(atom: Node) -> Iterator[tuple[str, str, str]]:
    """Each label and level with a variable that it can bring into an occurrence."""
    tag = tag_of(atom)
    for name, labels in tag.hidden.items():
        yield from ((label, REMOVE, name) for label in labels)
    for ((label, level), *others), form in tag.variants.items():
        if not others:
            yield from ((label, level, name) for name in unmask(reads(form) & ~reads(atom)))
