"""One formula that holds where some instance of a range satisfies a labelled formula.

With a1 on `x=0` and the range {a1: {ge, le}}, that is `x>=0` if the *flag* "a1 at ge" is set, and
`x<=0` if not. Z3 chooses the flags, so its countermodel also says which instance fails.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels
from uapc.analysis.levels import ID, REMOVE, truth_for
from uapc.analysis.tags import tag_of, variant
from uapc.check.terms import (
    ATOMS,
    FALSE,
    TRUE,
    And,
    Bool,
    DifferentialFormula,
    Equiv,
    Formula,
    Imply,
    Modality,
    Node,
    Not,
    Or,
    Pred,
    Switch,
    conjunction,
)
from uapc.check.variables import with_parts


def _flag(group: str, level: str) -> str:
    return f"{group} at {level}"


def selects(group: str, level: str, levels: Levels) -> Formula:
    """That the flags choose this one among the levels of a group. The last needs no flag."""
    *flagged, last = sorted(levels)
    passed = flagged if level == last else flagged[: flagged.index(level)]
    tests: list[Formula] = [Not(Pred(_flag(group, other))) for other in passed]
    return conjunction(tests if level == last else [*tests, Pred(_flag(group, level))])


def wanted_of_part(node: Node, index: int, wanted: bool) -> bool:
    """The truth value of a part that helps a formula to have the wanted one."""
    return wanted != (isinstance(node, Not | Imply) and index == 0)


class Rendering:
    """A group in `at_every_level` gets no flags: all of its levels have to satisfy the formula."""

    def __init__(
        self, group_of: Mapping[str, str], levels: LevelRange, at_every_level: frozenset[str]
    ) -> None:
        self._group_of, self._levels, self._at_every_level = group_of, levels, at_every_level
        self._done: dict[tuple[int, bool], Formula] = {}

    def formula(self, node: Any, wanted: bool) -> Formula:
        """What is not known, such as a modality, is taken to have the wanted truth value."""
        if isinstance(node, ATOMS):
            return node if node.tag is None else self._occurrence(node, wanted)  # type: ignore[return-value]
        if isinstance(node, Modality | DifferentialFormula):
            return Bool(wanted)
        if (id(node), wanted) not in self._done:
            parts = [
                self.formula(part, wanted_of_part(node, index, wanted))
                for index, part in enumerate(node.parts)
            ]
            result = with_parts(node, parts)
            if isinstance(node, Equiv):  # each side is in it with both polarities
                left, right = (self.formula(part, not wanted) for part in node.parts)
                if [left, right] != parts:
                    result = And(Imply(left, parts[1]), Imply(right, parts[0]))
            self._done[id(node), wanted] = result
        return self._done[id(node), wanted]

    def _occurrence(self, atom: Node, wanted: bool) -> Formula:
        tag, levels = tag_of(atom), self._levels
        own = self._group_of.get(tag.label or "")
        flows = {self._group_of[label] for label in tag.flows if label in self._group_of}
        involved = sorted(g for g in {own, *flows} if g is not None and levels[g] != ONLY_ID)

        def under(chosen: dict[str, str], unchosen: list[str]) -> Formula:
            if own is not None and chosen.get(own) == REMOVE:
                return truth_for(atom)
            if own not in unchosen and any(chosen.get(group) == REMOVE for group in flows):
                # Without a statement that flowed into it, its text is unknown.
                return TRUE if wanted else FALSE
            if not unchosen:
                labels = {label for choices in tag.variants for label, _ in choices}
                choices = {(x, chosen.get(self._group_of.get(x, ""), ID)) for x in labels}
                form: Formula = variant(atom, frozenset(choices))
                return form
            group, *rest = unchosen
            *flagged, last = sorted(levels[group])
            result = under({**chosen, group: last}, rest)
            for level in reversed(flagged):
                option = under({**chosen, group: level}, rest)
                if group in self._at_every_level:
                    result = (And if wanted else Or)(option, result)
                else:
                    result = Switch(_flag(group, level), option, result)
            return result

        single = {group: next(iter(levels[group])) for group in involved if len(levels[group]) == 1}
        return under(single, [group for group in involved if group not in single])
