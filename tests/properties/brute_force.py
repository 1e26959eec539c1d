"""The optimal sets of a small proof by trying every set, with no ASP and no learning."""

from functools import cache
from itertools import product

from uapc.arithmetic.solver import Unsat, refute
from uapc.check.terms import (
    ATOMS,
    And,
    Bool,
    Equiv,
    Imply,
    Modality,
    Not,
    atoms,
    conjunction,
)
from uapc.check.variables import is_first_order


def classes(labels, links):
    found = {label: frozenset([label]) for label in labels}
    for one, other in links:
        joined = found[one] | found[other]
        found.update(dict.fromkeys(joined, joined))
    return found


def under(node, assumed, level):
    if isinstance(node, Modality):
        return Bool(assumed)
    if isinstance(node, ATOMS):
        if node.tag is None or level.get(node.tag.label) == "r":
            return node if node.tag is None else Bool(not node.tag.dual)
        if any(level.get(label) == "r" for label in node.tag.flows):
            return Bool(assumed)
        return node.tag.variants.get(frozenset({(node.tag.label, level.get(node.tag.label))}), node)
    if isinstance(node, Equiv):
        return under(And(Imply(*node.parts), Imply(*node.parts[::-1])), assumed, level)
    flipped = isinstance(node, Not | Imply)
    parts = [under(p, assumed != (flipped and i == 0), level) for i, p in enumerate(node.parts)]
    return node.rebuild(parts)


def optimal_sets(analysis):
    tight = analysis.options.calculus == "tight"
    labelled, everything = analysis.labelled, [*analysis.atoms, *analysis.hints]
    leaves, matched = [], []
    denied = {(a.label, m) for a in analysis.atoms if a.kind == "goal" for m in a.options}
    pins = ["relies_on"] + ([] if tight else ["substitutes", "stops_at", "renames"])
    for number, node in enumerate(labelled.proof.nodes):
        rule = node.step.rule
        closed = rule.startswith("close_") and is_first_order(
            node.sequent[node.step.arguments["at"]]
        )
        if rule == "qe" or (tight and closed):
            leaves.append(node.sequent)
            continue
        notes = [(f[0], *f[2:]) for f in analysis.facts if f[1:2] == (number,)]
        matched += [note[1:] for note in notes if note[0] == "matches"]
        denied |= {note[1:] for note in notes if note[0] == "clash"}
        denied |= {(n[1], m) for n in notes if n[0] in pins for m in ("ge", "le", "r")}
    repeated = [(h, a) for h, found in labelled.repeated.items() for a in found if not tight]
    labels = [atom.label for atom in everything]
    fused = classes(labels, matched + repeated)
    same = fused if tight else classes(labels, repeated)

    @cache
    def leaf_holds(sequent_index, levels):
        sequent = leaves[sequent_index]
        level = {label: m for group, m in levels for label in group}
        claim = [Not(under(formula, False, level)) for formula in sequent.right]
        return isinstance(refute([under(conjunction(sequent.left), True, level), *claim]), Unsat)

    def groups_in(sequent):
        tags = [a.tag for f in sequent.left + sequent.right for a in atoms(f) if a.tag]
        return list({same[x] for tag in tags for x in (tag.label, *tag.flows) if x})

    def candidates(group):
        owners = [atom for atom in analysis.atoms if atom.label in group]
        offered = {m for atom in owners or everything if atom.label in group for m in atom.options}
        if owners:
            found = [{"id"}] + [{"id", *(offered if m == "r" else [m])} for m in offered]
        else:
            found = [{m} for m in ("id", *(offered if tight else ()))]
        return [c for c in found if not any((x, m) in denied for x in group for m in c)]

    groups, involved, valid = list(set(fused.values())), list(map(groups_in, leaves)), set()
    for chosen in product(*map(candidates, groups)):
        levels = {label: c for group, c in zip(groups, chosen, strict=True) for label in group}
        if all(
            leaf_holds(index, instance)
            for index, inside in enumerate(involved)
            for instance in product(*([(g, m) for m in levels[min(g)]] for g in inside))
        ):
            valid.add(frozenset((a.label, m) for a in analysis.atoms for m in levels[a.label]))
    return {one for one in valid if not any(one < other for other in valid)}
