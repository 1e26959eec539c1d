"""The invariants and cuts of a proof, as annotations from which `auto` can start."""

from __future__ import annotations

from collections.abc import Mapping

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import label_of
from uapc.analysis.replay.certification import mutation
from uapc.editing.changes import Change, Site, site_of
from uapc.editing.tidying import tidied
from uapc.kernel import Sequent
from uapc.syntax.printer import show
from uapc.syntax.trees import TRUE, Formula, Node, Var, mask
from uapc.syntax.variables import free_variables, map_atoms, replace
from uapc.tactics.ode.old_values import old, stored_term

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
            found.setdefault(sites[first], {})[show(hint)] = None
    return {site: Change(invariants=tuple(texts)) for site, texts in found.items()}


def _with_old_values(hint: Formula, context: Sequent, known: int) -> Formula:
    stored = {
        fact.parts[0]: old(term)
        for fact in context.left
        if (term := stored_term(fact)) is not None
        and isinstance(fact.parts[0], Var)
        and not mask(fact.parts[0].name) & known
    }
    return replace(hint, stored) if stored else hint
