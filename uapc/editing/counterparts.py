"""What becomes of the formulas of the old proof in the proof of the edited model."""

from __future__ import annotations

from typing import Any

from uapc.bellerophon.language.likeness import likeness
from uapc.bellerophon.language.locators import Position
from uapc.check.terms import ATOMS, ODE, TRUE, Bool, Cmp, Loop, Modality, Node, Statement, Test
from uapc.check.variables import with_parts
from uapc.editing.changes import KEEP, Change, Changes, site_of
from uapc.editing.tidying import SKIP, reduced, tidied
from uapc.kernel import Sequent
from uapc.tactics.shapes import part_at, subformulas


class Counterparts:
    """An occurrence keeps its origin through the rules, which tells how it changes."""

    def __init__(self, changes: Changes) -> None:
        self._changes = changes

    def _change(self, atom: Node) -> Change:
        return self._changes.at(site_of(atom.origin)) if atom.origin else KEEP

    def _mutated(self, node: Any) -> Any:
        if isinstance(node, ATOMS):
            change = self._change(node)
            if change.removed:
                return SKIP if isinstance(node, Statement) else Bool(not change.dual)
            if change.relation and isinstance(node, Cmp):
                return Cmp(change.relation, node.left, node.right)
            return node
        if isinstance(node, Loop) and ((change := self._change(node)).removed or change.once):
            return SKIP if change.removed else self._mutated(node.body)
        if isinstance(node, ODE):
            kept = tuple(e for e in node.equations if not self._change(e).removed)
            domain = self._mutated(node.domain)
            return ODE(kept, domain) if kept else Test(domain)
        return with_parts(node, [self._mutated(part) for part in node.parts])

    def expected(self, node: Any) -> Any:
        return tidied(self._mutated(node))

    def vanishes(self, node: Node) -> bool:
        """Whether a formula is tidied away as a whole."""
        return bool(self.expected(node) == TRUE and tidied(node) != TRUE)

    def loses_operator(self, node: Node) -> bool:
        """Whether tidying takes away what a step on this formula would take apart."""
        if isinstance(node, Modality) and self.loses_operator(node.program):
            return True
        if isinstance(node, (*ATOMS, ODE)):
            return False
        before = with_parts(node, [tidied(part) for part in node.parts])
        after = with_parts(node, [self.expected(part) for part in node.parts])
        return reduced(before) is before and reduced(after) is not after

    def find(self, old: Sequent, position: Position, new: Sequent, least: float) -> Position | None:
        """The place in a new goal that is most like a place in an old one."""
        whole = self.expected(old[position.at])
        part = self.expected(part_at(old, position.at, position.path))
        ranked = []
        for at in (at for at in new.positions() if (at > 0) == (position.at > 0)):
            score = likeness(whole, tidied(new[at]))
            for path, formula in subformulas(new[at]) if position.path else [((), new[at])]:
                own = likeness(part, tidied(formula)) if position.path else score
                if own >= least:
                    nearness = path == position.path, -abs(at - position.at)
                    ranked.append((own + score, nearness, Position(at, path)))
        return max(ranked, key=lambda item: item[:2])[2] if ranked else None
