"""DA: at which levels a leaf holds, found out with Z3 and remembered.

A valid box is a DA fact. A nogood gives some groups a few levels each, and says that every box
fails that has one of those levels for each of them.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from uapc.analysis.leaves.conjuncts import ONLY_ID, WORSE, LevelRange, Levels, Piece, selects
from uapc.analysis.leaves.failure_query import Query
from uapc.analysis.leaves.rotation import Rotation
from uapc.analysis.levels import ID, REMOVE, highest
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import DEFAULT_SECONDS, Model, Sat, Unknown, Unsat, refute
from uapc.syntax.trees import FALSE, Formula, Not, Or, conjunction

_SHARE_OF_TIME = 0.75
"""How much of the time limit DA may use; the rest is for replay."""
_QUESTIONS_PER_LIMIT = 12
_LEAST_SECONDS = 0.25


Nogood = Mapping[str, Levels]


@dataclass
class Budget:
    """The time that all leaves of a proof share. Once it is spent, only what is known counts."""

    end: float = field(
        default_factory=lambda: time.monotonic() + deadline.remaining() * _SHARE_OF_TIME
    )
    undecided: int = 0

    def left(self) -> float:
        return max(0.0, self.end - time.monotonic())

    def patience(self) -> float:
        """How long to wait for one answer."""
        return min(DEFAULT_SECONDS, self.left() / _QUESTIONS_PER_LIMIT)


class Leaf:
    """One of the queries of the leaf at a node.

    `possible` has the levels that each group can take here; an `exact` group takes just one.
    """

    def __init__(
        self, number: int, query: Query, possible: LevelRange, exact: frozenset[str], budget: Budget
    ) -> None:
        self.number, self.query = number, query
        self.groups = sorted(self.query.effects)
        self.possible = {group: possible[group] for group in self.groups}
        self.exact = frozenset(group for group in self.groups if group in exact)
        self.as_written: LevelRange = dict.fromkeys(self.groups, ONLY_ID)
        self.valid: list[LevelRange] = [self.as_written]
        """Boxes that hold. A group that one leaves out can take any level."""
        self.nogoods: list[Nogood] = []
        self._budget = budget
        self._patience = budget.patience()
        self._probed: set[str] = set()
        self._alike = {
            group: groups
            for found in query.interchangeable()
            if (groups := [g for g in found if g not in exact and REMOVE in self.possible[g]])
            for group in groups
        }

    def is_known_valid(self, box: LevelRange) -> bool:
        return any(all(box[g] <= levels for g, levels in v.items()) for v in reversed(self.valid))

    def _refute(self, formulas: list[Formula]) -> Unsat | Sat | Unknown:
        deadline.check()
        answer = refute(formulas, seconds=min(self._patience, self._budget.left()), core=True)
        if isinstance(answer, Unknown):
            self._budget.undecided += 1
            self._patience = max(_LEAST_SECONDS, self._patience / 2)
        return answer

    def _remember(self, box: LevelRange, answer: Unsat) -> None:
        needed = {group for index in answer.core for group in self.query.pieces[index].groups}
        wider = {g: self.query.no_worse_than(g, box[g], self.possible[g]) for g in sorted(needed)}
        self.valid.append({g: levels for g, levels in wider.items() if levels != self.possible[g]})

    def ask(self, box: LevelRange) -> Sat | Unknown | None:
        """None if every instance of the box holds."""
        if self.is_known_valid(box):
            return None
        answer = self._refute(self.query.formulas(box))
        if isinstance(answer, Unsat):
            self._remember(box, answer)
            return None
        return answer

    def review(self, box: LevelRange, likely_valid: bool) -> list[Nogood]:
        """Like `objections`, but it first tries each removal alone, once.

        Most of what a leaf needs it needs outright, and that is found in one pass.
        """
        new = [g for g in self.groups if REMOVE in box[g] and g not in self._probed]
        if new and not self.is_known_valid(box):
            answer = refute(self.query.formulas(box), seconds=0)
            if isinstance(answer, Unsat):
                self._remember(box, answer)
            elif not likely_valid or self.ask(box) is not None:
                return self._probe(new) or self.objections(box)
        return self.objections(box)

    def _probe(self, groups: list[str]) -> list[Nogood]:
        needed = self.as_written
        if len(groups) > 1:
            seconds = min(self._patience, self._budget.left())
            reason = refute(self.query.formulas(self.as_written), seconds=seconds, core=True)
            if isinstance(reason, Unsat):
                self._remember(self.as_written, reason)
                needed = self.valid[-1]
        self._probed.update(group for group in groups if group not in needed)
        known = len(self.nogoods)
        for group in groups:
            if group not in self._probed:
                self._probed.update(self._alike.get(group, [group]))
                box = self._without(group)
                failure = self.ask(box)
                if failure is not None:
                    self._explain(box, failure)
                if isinstance(failure, Sat) and not self._probed.issuperset(groups):
                    self._rotate(group, failure.model)
        return self.nogoods[known:]

    def _without(self, group: str) -> dict[str, Levels]:
        return {**self.as_written, group: self.up_to(group, REMOVE)}

    @cached_property
    def _rotation(self) -> tuple[Rotation, dict[Piece, int]]:
        index = {piece: number for number, piece in enumerate(self.query.pieces)}
        return Rotation(self.query.formulas(self.as_written)), index

    def _rotate(self, removed: str, model: Model) -> None:
        """Find the other removals that fail for a countermodel close to this one."""
        query = self.query
        broken = [p for p in query.pieces_of[removed] if not model.holds(p.render(self.as_written))]
        if len(broken) != 1:
            return
        rotation, index = self._rotation
        for number, moved in rotation.starting_at(index[broken[0]], model):
            for group in query.pieces[number].groups:
                if group in self._probed or REMOVE not in self.possible[group]:
                    continue
                box = self._without(group)
                if all(self._holds(moved, piece, box) for piece in query.pieces_of[group]):
                    self._probed.update(self._alike.get(group, [group]))
                    self._record(
                        self._generalise(box, query, moved)
                        if self.exact
                        else {group: frozenset({REMOVE})}
                    )

    def up_to(self, group: str, level: str) -> Levels:
        """The levels of the instances when a group is at some level."""
        if group in self.exact:
            return frozenset({level})
        return self.possible[group] if level == REMOVE else frozenset({ID, level})

    def objections(self, box: LevelRange) -> list[Nogood]:
        """Why a box fails, in as general a form as can be had; nothing if it holds."""
        failure = self.ask(box)
        known = len(self.nogoods)
        if failure is not None:
            self._explain(dict(box), failure)
        return self.nogoods[known:]

    def _explain(self, box: dict[str, Levels], failure: Sat | Unknown) -> None:
        """Shrink a failing box to a nogood."""
        for group, alike in self._alike.items():
            # One removal stands for all that are alike.
            if group == alike[0] and (first := next((g for g in alike if REMOVE in box[g]), None)):
                box.update({other: ONLY_ID for other in alike if other != first})
        shown = self._lower_for_free(box, failure)
        batches = [[group for group in self.groups if any(self._lower(group, box[group]))]]
        while batches:
            batch = [group for group in batches.pop() if box[group] != ONLY_ID]
            lowered = dict.fromkeys(batch, ONLY_ID)
            again = self.ask(box | lowered) if batch else None
            if isinstance(again, Sat) or (again is not None and isinstance(failure, Unknown)):
                box, failure = box | lowered, again
                shown = self._lower_for_free(box, failure)
            elif len(batch) > 1:
                batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]
        model = failure.model if isinstance(failure, Sat) else None
        self._record(self._generalise(box, shown, model))

    def _record(self, nogood: Nogood) -> None:
        self.nogoods.append(nogood)
        for group in [g for g in nogood if g in self._alike and REMOVE in nogood[g]]:
            rest = {g: levels for g, levels in nogood.items() if g != group}
            others = (other for other in self._alike[group] if other != group)
            self.nogoods += [{**rest, other: nogood[group]} for other in others]

    def _lower(self, group: str, levels: Levels) -> Iterator[Levels]:
        """The smaller parts of a box at which the leaf is likelier to hold, the smallest first."""
        if levels == ONLY_ID or (group in self.exact and self.query.effects[group] != WORSE):
            return
        yield ONLY_ID
        between = self.possible[group] if REMOVE in levels else levels if len(levels) > 2 else ()
        for level in sorted(set(between) - {ID, REMOVE}):
            yield self.up_to(group, level)

    def _holds(self, model: Model, piece: Piece, box: LevelRange) -> bool | None:
        worst = {
            g: box[g] if g in self.exact else self.query.worst(g, box[g]) for g in piece.groups
        }
        return model.holds(piece.render(worst, self.exact))

    def _lower_for_free(self, box: dict[str, Levels], failure: Sat | Unknown) -> Query:
        """Lower levels as far as the countermodel allows. Gives the pieces that it relies on."""
        if not isinstance(failure, Sat):
            return self.query
        model = failure.model
        shown = self.query.satisfied_part(lambda piece: self._holds(model, piece, box))
        for group in self.groups:
            before = box[group]
            for levels in self._lower(group, before):
                box[group] = levels
                if all(self._holds(model, piece, box) for piece in shown.pieces_of.get(group, ())):
                    break
                box[group] = before
        return shown

    def _generalise(self, box: LevelRange, shown: Query, model: Model | None) -> dict[str, Levels]:
        """The nogood of a failing box. An exact hint gets every level that fails as well."""
        nogood = {
            group: frozenset({highest(levels)})
            for group, levels in box.items()
            if levels != ONLY_ID and group not in self.exact
        }
        wide = dict(box)
        for group in sorted(self.exact.intersection(shown.effects)):
            possible = self.possible[group]
            wide[group] = shown.no_better_than(group, wide[group], possible)
            for level in sorted(possible - wide[group]) if model is not None else ():
                before = wide[group]
                wide[group] = before | {level}
                if model and not all(self._holds(model, p, wide) for p in shown.pieces_of[group]):
                    wide[group] = before
            if wide[group] != possible:
                nogood[group] = wide[group]
        return nogood

    def missing_nogoods(self) -> list[Nogood]:
        """Failures that no nogood so far rules out. Without any, the nogoods say all there is."""
        if self.is_known_valid(self.possible):
            return []

        def excluded(group: str, levels: Levels) -> Formula:
            if group not in self.exact:
                levels = levels | {REMOVE}
            found: Formula = FALSE
            for level in sorted(levels & self.possible[group]):
                found = Or(selects(group, level, self.possible[group]), found)
            return found

        known = [
            Not(conjunction([excluded(group, levels) for group, levels in nogood.items()]))
            for nogood in self.nogoods
        ]
        answer = self._refute([piece.render(self.possible) for piece in self.query.pieces] + known)
        if not isinstance(answer, Sat):
            return []
        box = {
            group: self.up_to(group, level)
            for group, levels in self.possible.items()
            for level in sorted(levels)
            if answer.model.holds(selects(group, level, levels))
        }
        found = self.objections(box) if len(box) == len(self.groups) else []
        if not found:
            self._budget.undecided += 1
        return found
