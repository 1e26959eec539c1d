"""The annotations that a proof suggests for `auto`, and those that it leaves unchecked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import label_of
from uapc.analysis.replay.certification import mutation
from uapc.bellerophon.language.folds import View
from uapc.check.terms import ODE, TRUE, Formula, Loop, Node, Var, atoms, mask, walk
from uapc.check.variables import free_variables, map_atoms, replace
from uapc.editing.changes import Change, Site, site_of
from uapc.editing.tidying import tidied
from uapc.kernel import Sequent
from uapc.ode.steps.old_values import old, stored_term
from uapc.syntax.annotations import invariants_of
from uapc.syntax.keymaera_printer import spell

_ARGUMENTS = {"loop": "invariant", "dc": "formula"}


def annotations_of(labelled: LabelledProof, level_of: Mapping[str, str]) -> dict[Site, Change]:
    """A new annotation for each loop and ODE for which the proof has one."""
    mutate = mutation(level_of, {})
    # An annotation can name no ghost, and no variable that a rule made up.
    known = map_atoms(labelled.problem.formula, lambda atom: atom).names
    sites = {}
    found: dict[Site, dict[str, None]] = {}
    for node in labelled.proof.nodes:
        if node.step.rule not in _ARGUMENTS:
            continue
        arguments = node.step.arguments
        program: Node = node.sequent[arguments["at"]].parts[0]
        # A rule that changes the domain makes a new ODE of the same equations.
        first = program.parts[0].origin
        if program.origin:
            sites[first] = site_of(program.origin)
        hint = arguments[_ARGUMENTS[node.step.rule]]
        hint = tidied(map_atoms(hint, lambda atom: mutate(atom) if label_of(atom) else atom))
        hint = _with_old_values(hint, node.sequent, known)
        if first in sites and hint != TRUE and not free_variables(hint) & ~known:
            found.setdefault(sites[first], {})[spell(hint)] = None
    return {site: Change(invariants=tuple(texts)) for site, texts in found.items()}


def unused_annotations(labelled: LabelledProof, problem: Formula, view: View) -> dict[Site, str]:
    """The place and the text of each `@invariant` that the proof says nothing about."""
    hints: list[Node] = []
    for node in labelled.proof.nodes:
        if node.step.rule in _ARGUMENTS:
            node.step.map_hints(hints.append)
    places = {atom.origin for hint in hints for atom in atoms(hint)}
    found = {}
    for program in walk(problem):
        if not isinstance(program, Loop | ODE) or program.origin is None:
            continue
        for annotation in invariants_of(program):
            # Of `x'=e -> F`, a proof can only use F.
            is_used = annotation in hints or any(a.origin in places for a in atoms(annotation))
            if annotation.origin and not is_used:
                site = site_of(annotation.origin)[: len(program.origin.via) + 1]
                found[site] = view.text(annotation)
    return found


def culprits(suspects: Collection[Site], passes: Callable[[list[Site]], bool]) -> list[Site] | None:
    """Some suspects that have to go for a check to pass; None if it fails without them all."""
    if passes([]):
        return []
    dropped = list(suspects)
    if not passes(dropped):
        return None
    for suspect in suspects:
        others = [site for site in dropped if site != suspect]
        if others and passes(others):
            dropped = others
    return dropped


def _with_old_values(hint: Formula, context: Sequent, known: int) -> Formula:
    stored = {
        fact.parts[0]: old(term)
        for fact in context.left
        if (term := stored_term(fact)) is not None
        and isinstance(fact.parts[0], Var)
        and not mask(fact.parts[0].name) & known
    }
    return replace(hint, stored) if stored else hint
