"""The conjuncts of a leaf: the formulas that all hold exactly where it fails.

Those of `A & B ⊢ C -> D` are `A`, `B`, `C` and `!D`. That of `⊢ P & Q` is `!(P & Q)`, which has
the two *alternatives* `!P` and `!Q`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from uapc.analysis.labels.tracking import Tracking
from uapc.analysis.leaves.ranges import ONLY_ID, Effect, LevelRange
from uapc.analysis.leaves.rendering import Rendering, wanted_of_part
from uapc.analysis.levels import TERM, follows
from uapc.analysis.tags import tag_of
from uapc.check.arithmetic.polynomials import operands
from uapc.check.terms import (
    ATOMS,
    BUILTINS,
    And,
    DifferentialFormula,
    Equiv,
    Exists,
    Forall,
    Formula,
    Func,
    Imply,
    Modality,
    Node,
    Not,
    Or,
    Pred,
    Term,
    Var,
    conjunction,
    mask,
    walk,
)
from uapc.check.variables import free_variables, is_first_order
from uapc.kernel import Sequent
from uapc.syntax.naming import fresh

Signed = tuple[Formula, bool]
"""A formula, and the truth value that is wanted of it."""


def split(sequent: Sequent) -> Iterator[Signed]:
    """The conjuncts of a sequent in reading order, so that the claim comes last."""
    pending = [(f, False) for f in sequent.right[::-1]] + [(f, True) for f in sequent.left[::-1]]
    free = None
    while pending:
        (formula, wanted), *others = _operands(*pending.pop(), conjoined=True)
        pending += reversed(others)
        if isinstance(formula, Exists if wanted else Forall) and "'" not in str(formula.head):
            # A witness with a name lets a countermodel be tried on the other levels.
            name, (body,) = str(formula.head), formula.parts
            if free is None:
                free = _possibly_free(sequent)
            if free & mask(name) and not body.names & mask(name + "'"):
                old, name = name, fresh(name, sequent.names | free)
                body = Tracking().swap(body, ((old, name),))
            if free & mask(name):
                yield formula, wanted
            else:
                free |= mask(name)
                pending.append((body, wanted))
        elif not isinstance(formula, Modality | DifferentialFormula):
            yield formula, wanted


def _operands(formula: Formula, wanted: bool, conjoined: bool) -> list[Signed]:
    """The formulas that must all have their truth values, or of which one must."""
    pending, found = [(formula, wanted)], []
    while pending:
        formula, wanted = pending.pop()
        if isinstance(formula, Not):
            pending.append((formula.body, not wanted))
        elif isinstance(formula, And if wanted == conjoined else Or | Imply):
            left, right = formula.parts
            pending += (right, wanted), (left, wanted != isinstance(formula, Imply))
        else:
            found.append((formula, wanted))
    return found


def _possibly_free(sequent: Sequent) -> int:
    """The variables that are free in a sequent, or occur in a variant of one of its atoms."""
    found = 0
    for formula in sequent.left + sequent.right:
        found |= free_variables(formula)
        for atom, _ in _signed_atoms(formula, True):
            for choices, form in tag_of(atom).variants.items():
                found |= form.names if any(level == TERM for _, level in choices) else 0
    return found


def _signed_atoms(formula: Formula, wanted: bool) -> Iterator[tuple[Node, bool]]:
    """The atoms outside modalities, each with the truth value that helps the formula."""
    pending: list[tuple[Node, bool]] = [(formula, wanted)]
    seen = set()
    while pending:
        node, sign = pending.pop()
        if (id(node), sign) in seen or isinstance(node, Modality | DifferentialFormula):
            continue
        seen.add((id(node), sign))
        if isinstance(node, ATOMS):
            yield node, sign
        elif isinstance(node, Equiv):
            pending += [(part, both) for part in node.parts for both in (True, False)]
        else:
            pending += [(part, wanted_of_part(node, i, sign)) for i, part in enumerate(node.parts)]


def _effect(atom: Node, wanted: bool) -> Effect:
    """What the levels of its own label do through an occurrence. A dual one gets stronger."""
    tag = tag_of(atom)
    for choices, form in tag.variants.items():
        towards_removal = follows(form, atom) if tag.dual else follows(atom, form)
        if tag.label in dict(choices) and not (len(choices) == 1 and towards_removal):
            return Effect.EITHER
    return Effect.HARDER if wanted != tag.dual else Effect.EASIER


class Conjunct:
    """`group_of` has the group of each label that can change."""

    def __init__(self, formula: Formula, wanted: bool, group_of: Mapping[str, str]) -> None:
        self._formula, self._wanted, self._group_of = formula, wanted, group_of
        self._rendered: dict[Any, Formula] = {}
        self._labels: set[str] = set()
        self.effects: dict[str, Effect] = {}
        self.reach: dict[str, list[object]] = {}
        """For each group, the occurrences that it flowed into; itself if it does more than that."""
        for atom, sign in _signed_atoms(formula, wanted):
            tag = tag_of(atom)
            varying = {label for choices in tag.variants for label, _ in choices}
            if tag.label is not None:
                self._note(tag.label, _effect(atom, sign), tag.label)
            for label in tag.flows:
                if label in varying:
                    self._note(label, Effect.EITHER, label)
                else:
                    self._note(label, Effect.HARDER, id(atom))
        self.groups = sorted(self.effects)

    def _note(self, label: str, effect: Effect, reached: object) -> None:
        self._labels.add(label)
        group = self._group_of.get(label)
        if group is not None:
            self.reach.setdefault(group, []).append(reached)
            self.effects[group] = effect.joined(self.effects.get(group))

    def is_grouped_by(self, group_of: Mapping[str, str]) -> bool:
        return all(group_of.get(label) == self._group_of.get(label) for label in self._labels)

    @cached_property
    def alternatives(self) -> list[list[Conjunct]]:
        """The ways to satisfy a disjunction, each as its conjuncts; none for any other formula."""
        ways = _operands(self._formula, self._wanted, conjoined=False)
        if len(ways) == 1:
            return []
        return [
            [Conjunct(*part, self._group_of) for part in _operands(*way, conjoined=True)]
            for way in ways
        ]

    @staticmethod
    def any_of(ways: list[list[Conjunct]]) -> Conjunct:
        """The conjunct with these alternatives."""
        if len(ways) == 1 == len(ways[0]):
            return ways[0][0]
        denials = [
            Not(conjunction([c._formula if c._wanted else Not(c._formula) for c in way]))
            for way in ways
        ]
        return Conjunct(conjunction(denials), False, ways[0][0]._group_of)

    @cached_property
    def symbols(self) -> set[str]:
        """The variables and uninterpreted symbols of all its variants."""
        forms = [
            form
            for atom, _ in _signed_atoms(self._formula, True)
            for form in (atom, *tag_of(atom).variants.values())
        ]
        found = set()
        for node in (node for form in forms for node in walk(form)):
            if isinstance(node, Var | Pred) or (
                isinstance(node, Func) and node.name not in BUILTINS
            ):
                found.add(node.name)
            elif isinstance(node, Term) and operands(node) is None:
                found.add("an unspecified value")
        return found

    def render(self, levels: LevelRange, at_every_level: frozenset[str] = frozenset()) -> Formula:
        """What holds where some instance of a range satisfies it. See `Rendering`."""
        key = tuple([levels[g] for g in self.groups]), at_every_level.intersection(self.groups)
        found = self._rendered.get(key)
        if found is None:
            result = self._formula
            if not ({*key[0]} <= {ONLY_ID} and is_first_order(result)):
                rendering = Rendering(self._group_of, levels, at_every_level)
                result = rendering.formula(result, self._wanted)
            found = self._rendered[key] = result if self._wanted else Not(result)
        return found


class ConjunctCache:
    """Most formulas of a leaf are in its neighbours too, and are rendered once for all."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, bool], Conjunct] = {}

    def conjuncts(self, sequent: Sequent, group_of: Mapping[str, str]) -> list[Conjunct]:
        found = []
        for formula, wanted in split(sequent):
            # Equal formulas can differ in their labels. A conjunct keeps its formula's id alive.
            known = self._known.get((id(formula), wanted))
            if known is None or not known.is_grouped_by(group_of):
                known = self._known[id(formula), wanted] = Conjunct(formula, wanted, group_of)
            found.append(known)
        return list(dict.fromkeys(found))
