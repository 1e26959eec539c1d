"""The failure of a leaf as a question for Z3: can its conjuncts hold in an instance of a range?"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from uapc.analysis.connected_labels import leaders
from uapc.analysis.leaves.conjuncts import Conjunct
from uapc.analysis.leaves.ranges import ONLY_ID, Effect, LevelRange
from uapc.arithmetic.solver import Model, Sat, refute
from uapc.check.terms import Formula

_WORTH_DIVIDING = 12
"""With fewer alternatives than this, asking about a leaf as a whole is cheaper."""


class Failure:
    """Conjuncts that hold together only where a leaf fails.

    `background` satisfies the leaf's other conjuncts, which share no symbol with these.
    """

    def __init__(self, conjuncts: list[Conjunct], background: Model | None = None) -> None:
        self.conjuncts, self.background = conjuncts, background
        self.effects: dict[str, Effect] = {}
        self.conjuncts_of: dict[str, list[Conjunct]] = {}
        for conjunct in conjuncts:
            for group, effect in conjunct.effects.items():
                self.effects[group] = effect.joined(self.effects.get(group))
                self.conjuncts_of.setdefault(group, []).append(conjunct)

    def formulas(self, levels: LevelRange) -> list[Formula]:
        """One for each conjunct. They can hold together if some instance of the range fails."""
        worst = {group: effect.worst(levels[group]) for group, effect in self.effects.items()}
        return [conjunct.render(worst) for conjunct in self.conjuncts]

    def interchangeable(self) -> list[list[str]]:
        """Statements that flowed into the same occurrences, so that any removal is like another."""
        alike: dict[frozenset[object], list[str]] = {}
        for group, conjuncts in sorted(self.conjuncts_of.items()):
            reach = frozenset(reached for one in conjuncts for reached in one.reach[group])
            alike.setdefault(reach, []).append(group)
        return [groups for groups in alike.values() if len(groups) > 1]

    def satisfied_part(self, holds: Callable[[Conjunct], bool | None]) -> Failure:
        """This failure with each disjunction cut down to an alternative that is known to hold."""
        pending, found = list(self.conjuncts), []
        while pending:
            conjunct = pending.pop()
            way = next((way for way in conjunct.alternatives if all(map(holds, way))), None)
            pending += way or []
            found += [] if way else [conjunct]
        return Failure(found)

    def related_groups(self) -> list[list[str]]:
        """Lists of groups, such that a level in one list never makes up for a level in another."""
        if not self.conjuncts:
            return []
        *assumed, claim = self.conjuncts
        items = [*([one] for one in assumed), *(claim.alternatives or [[claim]])]
        parts = [[one for index in part for one in items[index]] for part in _by_symbols(items)]
        # A part without a claim helps the others only by contradicting itself.
        if len(parts) > 1 and not _always_satisfiable(assumed, parts):
            return [[*self.effects]]
        return [[group for one in part for group in one.groups] for part in parts]


def _by_symbols(items: Sequence[list[Conjunct]]) -> list[list[int]]:
    """The indices of some lists of conjuncts, in parts that share no symbol."""
    keys = [f"item {index}" for index in range(len(items))]
    symbols = (set().union(*(one.symbols for one in item)) for item in items)
    leader = leaders(keys, ([key, *found] for key, found in zip(keys, symbols, strict=True)))
    parts: dict[str, list[int]] = {}
    for index, key in enumerate(keys):
        parts.setdefault(leader[key], []).append(index)
    return list(parts.values())


def _common_model(conjuncts: Iterable[Conjunct], seconds: float | None = None) -> Model | None:
    """A model of some conjuncts in every instance. Without `seconds` it is sought briefly."""
    failure = Failure(list(conjuncts))
    if not set(failure.effects.values()) <= {Effect.HARDER}:
        return None
    as_written = failure.formulas(dict.fromkeys(failure.effects, ONLY_ID))
    answer = refute(as_written, seconds=seconds, briefly=seconds is None)
    return answer.model if isinstance(answer, Sat) else None


def _always_satisfiable(assumed: Sequence[Conjunct], parts: Sequence[list[Conjunct]]) -> bool:
    apart = [part for part in parts if set(assumed).issuperset(part)]
    return _common_model(one for part in apart for one in part) is not None


def failures(conjuncts: list[Conjunct], seconds: float) -> list[Failure]:
    """The ways in which a leaf can fail. Usually there is one, with all of its conjuncts.

    A long claim is divided among parts that share no symbol: `x>0, y>0 ⊢ x>=0 & y>=0` fails by
    `x>0, !x>=0` or by `y>0, !y>=0`. So the cost of a leaf grows only with its largest part.
    """
    claim = max(conjuncts, key=lambda conjunct: len(conjunct.alternatives), default=None)
    if claim is None or len(claim.alternatives) < _WORTH_DIVIDING:
        return [Failure(conjuncts)]
    assumed = [conjunct for conjunct in conjuncts if conjunct is not claim]
    items = [*([conjunct] for conjunct in assumed), *claim.alternatives]
    parts = [part for part in _by_symbols(items) if part[-1] >= len(assumed)]
    # Leaving the other parts out loses nothing if no instance makes them contradict each other.
    background = _common_model(assumed, seconds) if len(parts) > 1 else None
    if background is None:
        return [Failure(conjuncts)]
    found = []
    for part in parts:
        own = [assumed[index] for index in part if index < len(assumed)]
        ways = [items[index] for index in part if index >= len(assumed)]
        found.append(Failure([*own, Conjunct.any_of(ways)], background))
    return found
