"""Holds what a record reports to the claims that the checker has just accepted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from uapc.analysis import levels
from uapc.analysis.labels.labelling import LabelledProof, label_problem
from uapc.analysis.options import Options
from uapc.analysis.replay.claims import Plan, flaws
from uapc.analysis.results import Alike, Atom, MutationSet, Summary
from uapc.check.errors import Refused
from uapc.check.mutation import Claim, places
from uapc.check.terms import Formula, Node
from uapc.syntax.printer import show
from uapc.syntax.scope import Scope

_NEVER_RECALLED = {"assumed_goals", "bounds", "minimal", "margins", "together"}
NEEDING_CLAIMS = {"sets", "summary", *_NEVER_RECALLED}
"""The fields of a result that say that something holds, besides its status."""


def _require(condition: object, what: str) -> None:
    if not condition:
        raise Refused(f"the checker has not confirmed {what}")


def _instances(claim: Claim) -> object:
    """What a claim says about its formula, without the plan for proving it."""
    return frozenset((group.places, group.levels) for group in claim.groups)


class Voucher:
    """For the analysis of one problem. It hears of claims and of reports in their order."""

    def __init__(self, problem: Formula, options: Options, scope: Scope, conditional: bool) -> None:
        self._problem, self._options, self._scope = problem, options, scope
        self._conditional = conditional
        self._label(frozenset())
        self._accepted: set[object] = set()
        self._removed: set[str] = set()

    def _label(self, withheld: frozenset[str]) -> None:
        problem = label_problem(self._problem, self._options, self._scope, withheld)
        self._labelled = LabelledProof(problem)
        self._atoms = [atom for atom, _ in places(problem.formula)]

    def accepted(self, claim: Claim) -> None:
        if claim.formula != self._problem:
            return
        self._accepted.add(_instances(claim))
        for group in claim.groups:
            for place, form in zip(group.places, group.levels[0], strict=True):
                atom = self._atoms[place]
                if form is None or form == levels.at_level(atom, levels.REMOVE):
                    self._removed.add(levels.label_of(atom))

    def reported(self, name: str, value: Any) -> None:
        """Raise `Refused` if a field of the result would say more than the claims so far."""
        _require(name != "status" and name not in _NEVER_RECALLED, name)
        if name == "atoms":
            self._check_atoms(value)
        elif name == "sets":
            for found in value:
                self._check_set(found)
        elif isinstance(value, Summary):
            _require(self._removed.issuperset(value.always + value.sometimes), "the summary")

    def _check_atoms(self, atoms: Sequence[Atom]) -> None:
        # A proof may keep a level from being offered to some atoms.
        pairs = zip(atoms, self._labelled.problem.atoms, strict=True)
        if fewer := frozenset(old.label for old, new in pairs if old.options != new.options):
            self._label(fewer)
        _require(atoms == self._labelled.problem.atoms, "the atoms")

    def _check_set(self, found: MutationSet) -> None:
        atoms, admitted = self._labelled.problem.atoms, found.admitted
        group_of = {atom.label: atom.label for atom in atoms}
        group_of |= {label: group[0] for group in found.fused for label in group}
        _require(not any(flaws(self._labelled, admitted, group_of)), "the levels of a set")
        claim = Plan(self._labelled, admitted, group_of, {}).claim()
        _require(_instances(claim) in self._accepted, "a set")
        mutations = (levels.mutation_of(atom, admitted[atom.label]) for atom in atoms)
        changed = tuple(one for one in mutations if one.choice != levels.ID)
        said = found.mutations, found.formula, found.certified
        _require(said == (changed, show(claim.top()), not self._conditional), "a set's wording")
        if forms := {label: self._form(alike) for alike in found.alike for label in alike.labels}:
            claim = Plan(self._labelled, admitted, group_of, forms).claim()
            _require(_instances(claim) in self._accepted, "a change to both copies of a test")

    def _form(self, alike: Alike) -> Node:
        problem = self._labelled.problem
        return next(
            levels.at_level(problem.nodes[atom.label], level)
            for atom in problem.atoms
            for level, text in atom.options.items()
            if atom.label in alike.labels and text == alike.text
        )
