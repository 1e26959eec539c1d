"""The conjuncts of a failing leaf, and what each becomes for the instances of a box.

A box gives each group of labels the levels that its instances can take.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from uapc.analysis.labels.tags import tag_of, variant
from uapc.analysis.labels.tracking import Tracking
from uapc.analysis.levels import ID, REMOVE, TERM, follows
from uapc.arithmetic.polynomials import operands
from uapc.kernel import Sequent
from uapc.syntax.trees import (
    ATOMS,
    BUILTINS,
    FALSE,
    TRUE,
    And,
    Bool,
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
    Switch,
    Term,
    Var,
    conjunction,
    mask,
    walk,
)
from uapc.syntax.variables import free_variables, fresh, with_parts

Levels = frozenset[str]
LevelRange = Mapping[str, Levels]
ONLY_ID: Levels = frozenset({ID})

WORSE, EITHER, BETTER = 1, 0, -1
"""What a higher level of a group does to a leaf."""


def _flag(group: str, level: str) -> str:
    return f"{group} at {level}"


def selects(group: str, level: str, levels: Levels) -> Formula:
    """That the flags in a query choose this one among the levels of a group."""
    *flagged, last = sorted(levels)
    passed = flagged if level == last else flagged[: flagged.index(level)]
    tests: list[Formula] = [Not(Pred(_flag(group, other))) for other in passed]
    return conjunction(tests if level == last else [*tests, Pred(_flag(group, level))])


def split(sequent: Sequent) -> Iterator[tuple[Formula, bool]]:
    """The formulas that must be true, or false, for a sequent to fail, in their smallest parts."""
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


def _operands(formula: Formula, wanted: bool, conjoined: bool) -> list[tuple[Formula, bool]]:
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
            pending += [(part, _sign_of(node, i, sign)) for i, part in enumerate(node.parts)]


def _sign_of(node: Node, index: int, sign: bool) -> bool:
    return sign != (isinstance(node, Not | Imply) and index == 0)


def _only_weakens(atom: Node) -> bool:
    """Whether each generalisation of an occurrence's own label follows from it."""
    tag = tag_of(atom)
    for choices, form in tag.variants.items():
        if tag.label in dict(choices) and not (len(choices) == 1 and follows(atom, form)):
            return False
    return True


class Piece:
    """One conjunct of a failing leaf."""

    def __init__(self, formula: Formula, wanted: bool, group_of: Mapping[str, str]) -> None:
        self._formula, self._wanted, self._group_of = formula, wanted, group_of
        self._rendered: dict[Any, Formula] = {}
        self.effects: dict[str, int] = {}
        self.reach: dict[str, list[object]] = {}
        """For each group, the occurrences that it flowed into; itself if it does more than that."""
        for atom, sign in _signed_atoms(formula, wanted):
            tag = tag_of(atom)
            varying = {label for choices in tag.variants for label, _ in choices}
            if tag.label is not None:
                own = (WORSE if sign else BETTER) if _only_weakens(atom) else EITHER
                self._note(tag.label, own, tag.label)
            for label in tag.flows:
                plain = label not in varying
                self._note(label, WORSE if plain else EITHER, id(atom) if plain else label)
        self.groups = sorted(self.effects)

    @cached_property
    def alternatives(self) -> list[list[Piece]]:
        """The ways to satisfy a piece that is a disjunction, each as its conjuncts."""
        ways = _operands(self._formula, self._wanted, conjoined=False)
        if len(ways) == 1:
            return []
        return [
            [Piece(*part, self._group_of) for part in _operands(*way, conjoined=True)]
            for way in ways
        ]

    @staticmethod
    def any_of(ways: list[list[Piece]]) -> Piece:
        """The piece with these alternatives."""
        denials = [
            Not(conjunction([p._formula if p._wanted else Not(p._formula) for p in way]))
            for way in ways
        ]
        return Piece(conjunction(denials), False, ways[0][0]._group_of)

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

    def _note(self, label: str, effect: int, reached: object) -> None:
        group = self._group_of.get(label)
        if group is not None:
            self.reach.setdefault(group, []).append(reached)
            self.effects[group] = effect if self.effects.get(group, effect) == effect else EITHER

    def render(self, box: LevelRange, throughout: frozenset[str] = frozenset()) -> Formula:
        """What holds where some instance of the box satisfies this piece.

        Flags choose among several levels, except that all levels of a group in `throughout` must
        satisfy it.
        """
        key = tuple([box[group] for group in self.groups]), throughout.intersection(self.groups)
        if key not in self._rendered:
            result = self._render(self._formula, self._wanted, box, throughout, {})
            self._rendered[key] = result if self._wanted else Not(result)
        return self._rendered[key]

    def _render(
        self,
        node: Any,
        sign: bool,
        box: LevelRange,
        throughout: frozenset[str],
        done: dict[Any, Formula],
    ) -> Formula:
        if isinstance(node, ATOMS):
            return node if node.tag is None else self._occurrence(node, sign, box, throughout)  # type: ignore[return-value]
        if isinstance(node, Modality | DifferentialFormula):
            return Bool(sign)
        if (id(node), sign) not in done:

            def part(index: int, wanted: bool) -> Formula:
                return self._render(node.parts[index], wanted, box, throughout, done)

            parts = [part(i, _sign_of(node, i, sign)) for i in range(len(node.parts))]
            result = with_parts(node, parts)
            if isinstance(node, Equiv):
                left, right = part(0, not sign), part(1, not sign)
                if [left, right] != parts:
                    result = And(Imply(left, parts[1]), Imply(right, parts[0]))
            done[id(node), sign] = result
        return done[id(node), sign]

    def _occurrence(
        self, atom: Node, sign: bool, box: LevelRange, throughout: frozenset[str]
    ) -> Formula:
        tag = tag_of(atom)
        own = self._group_of.get(tag.label or "")
        flows = {self._group_of.get(label) for label in tag.flows} & box.keys()
        involved = sorted(g for g in {own, *flows} if g is not None and box[g] != ONLY_ID)

        def under(chosen: dict[str, str], rest: list[str]) -> Formula:
            if own is not None and chosen.get(own) == REMOVE:
                return TRUE
            if own not in rest and any(chosen[g] == REMOVE for g in flows if g in chosen):
                # Its text is unknown, so it is whatever helps the leaf to fail.
                return TRUE if sign else FALSE
            if not rest:
                labels = {label for choices in tag.variants for label, _ in choices}
                levels = {(x, chosen.get(self._group_of.get(x, ""), ID)) for x in labels}
                form: Formula = variant(atom, frozenset(levels))
                return form
            group = rest[0]
            *flagged, last = sorted(box[group])
            result = under({**chosen, group: last}, rest[1:])
            for level in reversed(flagged):
                option = under({**chosen, group: level}, rest[1:])
                if group in throughout:
                    result = (And if sign else Or)(option, result)
                else:
                    result = Switch(_flag(group, level), option, result)
            return result

        settled = {g: next(iter(box[g])) for g in involved if len(box[g]) == 1}
        return under(settled, [group for group in involved if group not in settled])
