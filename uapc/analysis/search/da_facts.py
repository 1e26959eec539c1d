"""DA as facts, for a clingo that cannot ask Z3.

Each query lists alternatives, of which a set needs one. A leaf is written in one of two ways:

- If Z3 has shown that its nogoods are all there are, each nogood is a query: "a1 is not removed,
  or a2 is not". That is exact, and grows with the reasons why the leaf can fail.
- Otherwise it is one query, whose alternatives are the ranges of levels at which it is known to
  hold. That is sound at any time, and loses no optimal set once the search has seen them all.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from uapc.analysis.connected_labels import leaders
from uapc.analysis.labels.facts import Fact
from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.search.proposals import Search
from uapc.arithmetic import deadline
from uapc.errors import OutOfTime

Alternative = Sequence[tuple[str, str]]
"""The labels and levels that it excludes."""

_FEW_SETS = 32
_SHARES = 4
_LEAST_SECONDS = 1.0


class Survey:
    """What is known of the leaves of a search. Its facts are sound after any part of the work."""

    def __init__(self, search: Search) -> None:
        self._search, self._start = search, time.monotonic()
        self._answers = search.answers()
        self._all_listed = False
        self._closed: set[Leaf] = set()

    @property
    def complete(self) -> bool:
        """Whether the facts admit every optimal set."""
        return self._all_listed or len(self._closed) == len(self._search.leaves)

    def list_sets(self, count: int = _FEW_SETS) -> bool:
        """Go on with the search. True if it may have more to give."""
        with suppress(OutOfTime):
            if sum(1 for _ in islice(self._answers, count)) == count:
                return self._search.budget.left() > 0
            self._all_listed = not self._search.in_doubt
        return False

    def close_leaves(self, seconds: float) -> None:
        """Ask each leaf for the nogoods that it still lacks. No one leaf gets all the time."""
        end = time.monotonic() + seconds
        pending = sorted(self._search.leaves, key=lambda leaf: len(leaf.groups))
        for index, leaf in enumerate(pending):
            share = (end - time.monotonic()) / min(len(pending) - index, _SHARES)
            earlier, leaf.unanswered = leaf.unanswered, False
            with suppress(OutOfTime), deadline.within(share):
                while missing := leaf.missing_nogoods():
                    self._search.learn([(leaf, nogood) for nogood in missing])
                if not leaf.unanswered:
                    self._closed.add(leaf)
            leaf.unanswered |= earlier

    def finish(self, more_sets: bool) -> None:
        """The rest of the work, after a first `list_sets`, which gave `more_sets`."""
        # Where all sets are known, nogoods only make the facts tell more, and get little time.
        spent, left = time.monotonic() - self._start, self._search.budget.left()
        self.close_leaves(min(left / 2, max(_LEAST_SECONDS, spent) if self._all_listed else left))
        while more_sets and not self.complete:
            more_sets = self.list_sets()

    def facts(self) -> Iterator[Fact]:
        search, number = self._search, 0
        # A group goes by its first label, which the leaf itself need not have.
        group_of = leaders(search.labels, search.program.atoms("same", 2))
        member: dict[tuple[int, str], str] = {}
        for node, label in search.program.atoms("examines", 2):
            member.setdefault((int(node), group_of[label]), label)
        for leaf in search.leaves:
            closed = leaf in self._closed
            for alternatives in _nogoods(leaf) if closed else [_valid_ranges(leaf)]:
                named = ([(member[leaf.number, g], m) for g, m in one] for one in alternatives)
                yield from query_facts(number, leaf.number, named)
                yield "nogood" if closed else "partial", number
                number += 1
        if not self.complete:
            yield ("da_incomplete",)


def _nogoods(leaf: Leaf) -> Iterator[list[Alternative]]:
    """An exact hint escapes a nogood at none of its levels, and any other label without one."""
    distinct = {tuple(sorted(nogood.items())): nogood for nogood in leaf.nogoods}
    for nogood in distinct.values():
        alternatives: list[Alternative] = []
        for group in sorted(nogood):
            pairs = [(group, level) for level in sorted(nogood[group])]
            alternatives += [pairs] if group in leaf.exact else [[pair] for pair in pairs]
        yield alternatives


def _valid_ranges(leaf: Leaf) -> list[Alternative]:
    def excluded(levels: Mapping[str, frozenset[str]]) -> frozenset[tuple[str, str]]:
        return frozenset((g, m) for g in levels for m in leaf.possible[g] - levels[g])

    widest: list[frozenset[tuple[str, str]]] = []
    for one in sorted(dict.fromkeys(map(excluded, leaf.valid)), key=len):
        if not any(wider <= one for wider in widest):
            widest.append(one)
    return [sorted(one) for one in widest]


def query_facts(query: int, node: int, alternatives: Iterable[Alternative]) -> Iterator[Fact]:
    yield "query", query, node
    for index, alternative in enumerate(alternatives):
        yield "da", query, index
        yield from (("da_excludes", query, index, label, level) for label, level in alternative)


def as_written(facts: Sequence[Fact]) -> Iterator[Fact]:
    """The DA facts that take neither Z3 nor clingo: each leaf holds if nothing in it changes."""
    options: dict[object, list[tuple[str, str]]] = {}
    for name, *arguments in facts:
        if name == "option":
            options.setdefault(arguments[0], []).append((str(arguments[0]), str(arguments[1])))
    excluded: dict[int, dict[tuple[str, str], None]] = {}
    for name, *arguments in facts:
        if name in ("occurs", "flows"):
            pairs = dict.fromkeys(options.get(arguments[1], ()))
            excluded.setdefault(int(arguments[0]), {}).update(pairs)
    for query, (node, pairs) in enumerate(excluded.items()):
        yield from query_facts(query, node, [[*pairs]])
        yield "partial", query
    yield ("da_incomplete",)
