"""A leaf as a question for Z3: does it fail in some instance of a box?"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from uapc.analysis.connected_labels import leaders
from uapc.analysis.leaves.conjuncts import EITHER, ONLY_ID, WORSE, LevelRange, Levels, Piece, split
from uapc.analysis.levels import ID, REMOVE
from uapc.arithmetic.solver import Model, Sat, refute
from uapc.kernel import Sequent
from uapc.syntax.trees import Formula

_WORTH_DIVIDING = 12
"""With fewer alternatives than this, asking about a leaf as a whole is cheaper."""


class Query:
    """Pieces that hold together only where a leaf fails.

    `background` satisfies the leaf's other pieces, which share no symbol with these.
    """

    def __init__(self, pieces: list[Piece], background: Model | None = None) -> None:
        self.pieces, self.background = pieces, background
        self.effects: dict[str, int] = {}
        self.pieces_of: dict[str, list[Piece]] = {}
        for piece in self.pieces:
            for group, effect in piece.effects.items():
                self.effects[group] = (
                    effect if self.effects.get(group, effect) == effect else EITHER
                )
                self.pieces_of.setdefault(group, []).append(piece)

    def interchangeable(self) -> list[list[str]]:
        """Statements that flowed into the same occurrences, so that any removal is like another."""
        alike: dict[frozenset[object], list[str]] = {}
        for group, pieces in sorted(self.pieces_of.items()):
            reach = frozenset(reached for piece in pieces for reached in piece.reach[group])
            alike.setdefault(reach, []).append(group)
        return [groups for groups in alike.values() if len(groups) > 1]

    def formulas(self, box: LevelRange) -> list[Formula]:
        worst = {group: self.worst(group, levels) for group, levels in box.items()}
        return [piece.render(worst) for piece in self.pieces]

    def satisfied_part(self, holds: Callable[[Piece], bool | None]) -> Query:
        """This query with each disjunction cut down to an alternative that is known to hold."""
        pending, found = list(self.pieces), []
        while pending:
            piece = pending.pop()
            way = next((way for way in piece.alternatives if all(map(holds, way))), None)
            pending += way or []
            found += [] if way else [piece]
        return Query(found)

    def worst(self, group: str, levels: Levels) -> Levels:
        """As few of the levels as fail whenever any of them does."""
        effect = self.effects[group]
        if len(levels) == 1 or effect == EITHER:
            return levels
        extreme, other = (REMOVE, ID) if effect == WORSE else (ID, REMOVE)
        return frozenset({extreme}) if extreme in levels else levels - {other}

    def no_worse_than(self, group: str, levels: Levels, possible: Levels) -> Levels:
        """The possible levels at which the leaf holds if it does at these."""
        return self._spread(levels, possible, self.effects[group])

    def no_better_than(self, group: str, levels: Levels, possible: Levels) -> Levels:
        """The possible levels at which the leaf fails if it does at each of these."""
        return self._spread(levels, possible, -self.effects[group])

    @staticmethod
    def _spread(levels: Levels, possible: Levels, effect: int) -> Levels:
        if effect == EITHER:
            return levels
        source, sink = (REMOVE, ID) if effect == WORSE else (ID, REMOVE)
        return possible | levels if source in levels else levels | {sink}


def queries(sequent: Sequent, group_of: Mapping[str, str], seconds: float) -> list[Query]:
    """Questions that are all answered no exactly where a leaf holds.

    `group_of` has the group of each label that can change in it. A long claim is divided among
    parts that share no symbol, so that the cost of a leaf grows only with its largest part.
    """
    pieces = [Piece(formula, wanted, group_of) for formula, wanted in split(sequent)]
    claim = max(pieces, key=lambda piece: len(piece.alternatives), default=None)
    if claim is None or len(claim.alternatives) < _WORTH_DIVIDING:
        return [Query(pieces)]
    rest = Query([piece for piece in pieces if piece is not claim])
    items = [*([piece] for piece in rest.pieces), *claim.alternatives]
    keys = [f"part {index}" for index in range(len(items))]
    symbols = (set().union(*(piece.symbols() for piece in item)) for item in items)
    part_of = leaders(keys, ([key, *found] for key, found in zip(keys, symbols, strict=True)))
    assumed: dict[str, list[Piece]] = {}
    claimed: dict[str, list[list[Piece]]] = {}
    for index, item in enumerate(items):
        if index < len(rest.pieces):
            assumed.setdefault(part_of[keys[index]], []).extend(item)
        else:
            claimed.setdefault(part_of[keys[index]], []).append(item)
    # Leaving the other parts out loses nothing if no instance makes them contradict each other.
    if len(claimed) > 1 and set(rest.effects.values()) <= {WORSE}:
        answer = refute(rest.formulas(dict.fromkeys(rest.effects, ONLY_ID)), seconds=seconds)
        if isinstance(answer, Sat):
            return [
                Query([*assumed.get(part, ()), Piece.any_of(ways)], answer.model)
                for part, ways in claimed.items()
            ]
    return [Query(pieces)]
