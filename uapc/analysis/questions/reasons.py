"""Why an atom cannot go: the input set, a rule, or a leaf with a countermodel."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.leaves.ranges import ONLY_ID, Levels
from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.options import select
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.proof_view import labelled_text, path_to
from uapc.analysis.results import STATEMENT_KINDS, Atom, MutationSet, Reason
from uapc.analysis.search.demands import reasons_of_steps, under_bundled_rules
from uapc.arithmetic.solver import Sat


def _named(atom: Atom) -> str:
    return f"{atom.label} ({atom.text})"


class Reasons:
    """Answers for one analysis. The requirements among its options play no part."""

    def __init__(self, analysis: Analysis) -> None:
        if analysis.options.require:
            options = replace(analysis.options, require=())
            analysis = analysis.under(options)
        self._search, self._nodes = analysis.search, analysis.labelled.proof.nodes
        self._proof, self._description = analysis.labelled.proof, analysis.description
        self._atoms = {atom.label: atom for atom in (*analysis.atoms, *analysis.hints)}
        self._denied: dict[str, list[tuple[str, str]]] = {}
        for owner, label, _ in self._search.program.atoms("denies", 3):
            if owner == "input" or owner.startswith("step("):
                self._denied.setdefault(self._search.fused_with[label], []).append((owner, label))

    def why(self, label: str, within: MutationSet | None = None, level: str = REMOVE) -> Reason:
        """Why an atom cannot reach a level: at all, or on top of what a set already admits."""
        atom, search = self._atoms[label], self._search
        if level not in atom.options:
            return Reason(label, "input", f"No mutation of this kind changes {_named(atom)}.")
        literal = {**search.admit.get(label, {}), **search.pick.get(label, {})}.get(level)
        here = within is not None and level in within.admitted[label]
        somewhere = here or (literal is not None and search.find([literal]) is not None)
        if here or (somewhere and within is None):
            where = "this set" if within else "at least one optimal set"
            what = "go" if level == REMOVE else f"be {atom.options[level]}"
            return Reason(label, "none", f"{_named(atom)} can {what} in {where}.")
        base = within.admitted if within else {}
        demanded = None if somewhere else self._demand(atom, level)
        return demanded or self._failing_leaf({label: level}, base)

    def _at(self, label: str, cause: str, message: str, number: int) -> Reason:
        node = self._nodes[number]
        path, text = path_to(self._proof, number), labelled_text(node.sequent)
        return Reason(label, cause, message, node.step.rule, number, path, text)

    @cached_property
    def _reasons_of_steps(self) -> dict[tuple[int, str], list[tuple[str, str]]]:
        """A copy of `rules/` that gives no reasons gets those of the bundled one."""
        control = self._search.program.control
        gives = ("pins", 3, True) in control.symbolic_atoms.signatures
        return reasons_of_steps(control if gives else under_bundled_rules(self._description))

    def _demand(self, atom: Atom, level: str) -> Reason | None:
        """The input set or the step that denies a level to the atom, or to one fused with it."""
        denials = self._denied.get(self._search.fused_with[atom.label], [])

        def nearness(denial: tuple[str, str]) -> tuple[bool, int, str]:
            number = re.sub(r"\D", "", denial[0])
            return denial[1] != atom.label, int(number or -1), denial[1]

        for owner, label in sorted(denials, key=nearness):
            other = self._atoms[label]
            subject = _named(atom)
            if label != atom.label:
                subject += f" must change together with {_named(other)}, which"
            if owner != "input":
                number = int(owner[5:-1])
                node = self._nodes[number]
                given = self._reasons_of_steps.get((number, label), [(ID, "pins it")])
                _, did = min(given, key=lambda reason: (reason[0] not in (ID, level), reason))
                message = f"{subject} is needed by step {number}: {node.step.rule} {did}."
                return self._at(atom.label, "rule", message, number)
            pinned = "is part of the claim" if other.kind == "goal" else "was asked to stay"
            fusing = (
                n
                for n, node in enumerate(self._nodes)
                for note in node.notes.facts
                if note[0] == "matches" and atom.label in note
            )
            where = next(fusing, None) if label != atom.label else None
            message = f"{subject} {pinned}."
            if where is None:
                return Reason(atom.label, "input", message)
            return self._at(atom.label, "rule", message, where)
        return None

    def _range(
        self, leaf: Leaf, wanted: Mapping[str, str], base: Mapping[str, Levels]
    ) -> dict[str, Levels]:
        fused_with = self._search.fused_with
        by_class = {fused_with[label]: level for label, level in wanted.items()}
        levels = {}
        for group in leaf.groups:
            level = by_class.get(fused_with[group], ID)
            raised = level != ID and level in leaf.possible[group]
            levels[group] = leaf.up_to(group, level) if raised else base.get(group, ONLY_ID)
        return levels

    def _failing_leaf(self, wanted: Mapping[str, str], base: Mapping[str, Levels]) -> Reason:
        label, names = next(iter(wanted)), " and ".join(_named(self._atoms[x]) for x in wanted)
        if len(wanted) > 1:
            needed = f"{names} cannot all change: then"
        elif self._atoms[label].kind in STATEMENT_KINDS:
            needed = f"{names} is needed: without the formulas that it gave a value to,"
        else:
            needed = (
                f"{names} is needed: {'without it' if wanted[label] == REMOVE else 'any weaker,'}"
            )
        unanswered = None
        for leaf in self._search.leaves:
            answer = leaf.ask(self._range(leaf, wanted, base), self._search.budget.patience())
            if isinstance(answer, Sat):
                message = f"{needed} the goal at step {leaf.number} does not hold."
                found = self._at(label, "leaf", message, leaf.number)
                others = leaf.failure.background.values() if leaf.failure.background else {}
                return replace(found, countermodel=others | answer.model.values())
            if answer is not None and unanswered is None:
                unanswered = leaf.number
        if unanswered is None:
            return Reason(label, "rule", f"The rules in use do not let {names} change.")
        message = f"{names} is kept: Z3 gave no answer on the goal at step {unanswered} without it."
        return self._at(label, "undecided", message, unanswered)

    def unmet(self, required: Sequence[tuple[str, str]]) -> list[Reason]:
        """Why no set takes each of these labels to its level, `G` or `R`."""
        reasons, wanted = [], {}
        for label, name in required:
            options = self._atoms[label].options
            choices = [x for x in options if x != REMOVE and name == "G"] or [REMOVE]
            found = [self.why(label, level=choice) for choice in choices]
            reached = [
                c for c, reason in zip(choices, found, strict=True) if reason.cause == "none"
            ]
            if reached:
                wanted[label] = reached[0]
            else:
                reasons.append(found[0])
        return reasons or [self._failing_leaf(wanted, {})]


def unmet_requirements(analysis: Analysis) -> list[Reason]:
    """Why the requirements among the options leave no set; empty if they leave one."""
    required = [
        (atom.label, level)
        for selector, level in analysis.options.require
        for atom in select(selector, [*analysis.atoms, *analysis.hints], analysis.scope)
    ]
    if not required or analysis.search.find() is not None:
        return []
    return Reasons(analysis).unmet(required)
