"""Carries an edit over to a formula that a script quotes, and keeps the rest of its letters.

The author quoted a goal of KeYmaera X, which uapc may spell differently. So only the difference
between uapc's old and new goal is applied to the author's text:

    quoted  [{x' = k() & z>0}]x>0
    old     [{x'=k&z>0}]x>0
    new     [{x'=k}]x>=0
    result  [{x' = k()}]x>=0
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from uapc.editing.edits import Edit, splice
from uapc.errors import InputError
from uapc.syntax.parsing.phrases import Phrase, read_phrase
from uapc.syntax.source import Source

_WRAPPERS = ("parentheses", "group", "annotated")
_CHAINS = ("conjunction", "disjunction", "sequence")
_COMPARISONS = ("comparison", "less", "greater", "equal")
_THINNED = ("ode", "list")
"""An edit can take a part from these, and leave a phrase of the same kind."""
_TOKEN = re.compile(r"\w+|[^\s(){}]")


@dataclass(frozen=True, eq=False)
class _Part:
    """A phrase with the brackets around it."""

    source: str
    outer: Phrase

    @cached_property
    def core(self) -> Phrase:
        phrase = self.outer
        while phrase.kind in _WRAPPERS:
            phrase = phrase.parts[0]
        return phrase

    @property
    def kind(self) -> str:
        return "comparison" if self.core.kind in _COMPARISONS else self.core.kind

    @property
    def text(self) -> str:
        return self.source[self.outer.start : self.outer.end]

    @property
    def bare(self) -> str:
        return self.source[self.core.start : self.core.end]

    @property
    def is_wrapped(self) -> bool:
        return self.outer is not self.core

    @cached_property
    def parts(self) -> list[_Part]:
        inner = self.core.parts
        return [_Part(self.source, part) for part in inner if part.kind != "RELATION"]

    @cached_property
    def tokens(self) -> Counter[object]:
        tokens = _TOKEN.findall(self.bare)
        return Counter([*tokens, *pairwise(tokens)])

    def links(self, kind: str) -> list[_Part]:
        """The members of a run of one operator, however it is grouped."""
        return (
            [one for part in self.parts for one in part.links(kind)]
            if self.kind == kind
            else [self]
        )

    def with_edits(self, edits: Sequence[Edit]) -> str:
        return splice(self.source, edits, self.core.start, self.core.end)

    def becoming(self, text: str) -> Edit:
        return Edit(self.outer.start, self.outer.end, text)

    def around(self, text: str) -> str:
        """Another text in the same brackets."""
        source, outer, core = self.source, self.outer, self.core
        return source[outer.start : core.start] + text + source[core.end : outer.end]


def carried_over(quoted: str, old: str, new: str) -> str:
    """The quoted formula with the changes that turn `old` into `new`."""
    if old == new:
        return quoted
    try:
        theirs, before, after = (
            _Part(text, read_phrase("formula", Source("", text), text, 0))
            for text in (quoted, old, new)
        )
    except InputError:  # a label that is only words
        return new
    text = _Merger(theirs, before).merged(theirs, before, after)
    return quoted[: theirs.outer.start] + text + quoted[theirs.outer.end :]


def resemblance(first: str, second: str) -> float:
    """From 0 to 1, the share of their symbols that two texts have in common."""
    return _overlap(Counter(_TOKEN.findall(first)), Counter(_TOKEN.findall(second)))


def _overlap(first: Counter[object], second: Counter[object]) -> float:
    return 2 * (first & second).total() / (first.total() + second.total() or 1)


def _partners(first: Sequence[_Part], second: Sequence[_Part]) -> dict[_Part, _Part]:
    """Pairs that keep the order of two lists: as many as can be, and as alike as can be."""
    if len(first) == len(second):
        return dict(zip(first, second, strict=True))
    if len(first) < len(second):
        return {one: other for other, one in _partners(second, first).items()}
    # For each number of the second's items, the best score and the places that they have taken.
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}
    for index, part in enumerate(first):
        for count, (score, taken) in list(best.items()):
            if count < len(second):
                score += _overlap(part.tokens, second[count].tokens)
                if count + 1 not in best or score > best[count + 1][0]:
                    best[count + 1] = score, (*taken, index)
    return {first[index]: part for index, part in zip(best[len(second)][1], second, strict=True)}


def _pairs(quoted: _Part, old: _Part) -> Iterator[tuple[_Part, _Part]]:
    yield quoted, old
    if quoted.kind == old.kind:
        for one, other in _partners(_members(quoted, old.kind), _members(old, old.kind)).items():
            yield from _pairs(one, other)


def _members(part: _Part, kind: str) -> list[_Part]:
    return part.links(kind) if kind in _CHAINS else part.parts


class _Merger:
    def __init__(self, quoted: _Part, old: _Part) -> None:
        self._spellings: dict[tuple[str, str], set[str]] = {}
        """How the author writes each phrase of the old goal."""
        for theirs, ours in _pairs(quoted, old):
            self._spellings.setdefault((ours.kind, ours.bare), set()).add(theirs.bare)

    def merged(self, quoted: _Part, old: _Part, new: _Part) -> str:
        if old.text == new.text:
            return quoted.text
        if quoted.text == old.text:
            return self._printed(new)
        if old.bare == new.bare:
            return new.around(quoted.bare)
        if quoted.kind != old.kind:
            return self._printed(new)
        if old.kind in _CHAINS:
            return self._merged_chain(quoted, old, new)
        heirs = [part for part in old.parts if part.parts] + [old] * (old.kind == new.kind)
        heir = max(reversed(heirs), key=lambda p: _overlap(p.tokens, new.tokens), default=None)
        theirs = _partners(old.parts, quoted.parts)
        if heir is old and (edits := self._edits(quoted, old, new)) is not None:
            return _rewrapped(quoted.with_edits(edits), quoted, old, new)
        if heir is not None and heir in theirs and old.kind != "comparison":
            return self.merged(theirs[heir], heir, new)
        return self._printed(new)

    def _edits(self, quoted: _Part, old: _Part, new: _Part) -> list[Edit] | None:
        """Those inside a phrase that keeps its kind; None if it gains a part."""
        sizes = {len(part.parts) for part in (quoted, old, new)}
        if not old.parts or len(new.parts) > len(old.parts):
            return None
        if len(sizes) > 1 and old.kind not in _THINNED:
            return None
        parts, follow = quoted.parts, self._follower(quoted.parts, old.parts, new.parts)
        texts = [follow(part) for part in parts]
        edits = []
        for index, (part, text) in enumerate(zip(parts, texts, strict=True)):
            if text is not None:
                edits.append(part.becoming(text))
            elif any(texts[:index]):
                edits.append(Edit(parts[index - 1].outer.end, part.outer.end))
            elif parts[index + 1 :]:
                edits.append(Edit(part.outer.start, parts[index + 1].outer.start))
        if old.kind == "comparison" and _relation(old) != _relation(new):
            start, end = parts[0].outer.end, parts[1].outer.start
            written = quoted.source[start:end]
            is_printed = written == _relation(old)
            sign = written.replace(written.strip(), _relation(new).strip())
            edits.append(Edit(start, end, _relation(new) if is_printed else sign))
        return edits if any(texts) else None

    def _follower(
        self, quoted: Sequence[_Part], old: Sequence[_Part], new: Sequence[_Part]
    ) -> Callable[[_Part], str | None]:
        """Gives the new text of each quoted item, or None for one that is gone."""
        ours, fates = _partners(quoted, old), _partners(old, new)

        def follow(part: _Part) -> str | None:
            if part not in ours:
                return part.text
            fate = fates.get(ours[part])
            return None if fate is None else self.merged(part, ours[part], fate)

        return follow

    def _merged_chain(self, quoted: _Part, old: _Part, new: _Part) -> str:
        kind = old.kind
        theirs, before, after = (part.links(kind) for part in (quoted, old, new))
        if len(after) > len(before):
            return self._printed(new)
        follow = self._follower(theirs, before, after)

        def thinned(part: _Part) -> tuple[str, bool] | None:
            """What is left of a part, and whether that is still a run, which has no brackets."""
            if part.kind != kind:
                text = follow(part)
                return None if text is None else (text, False)
            results = [thinned(inner) for inner in part.parts]
            if None in results:
                return results[0] or results[1]
            edits = [
                inner.becoming(inner.around(result[0]) if result[1] else result[0])
                for inner, result in zip(part.parts, results, strict=True)
                if result is not None
            ]
            return part.with_edits(edits), True

        if (result := thinned(quoted)) is None:
            return self._printed(new)
        text, is_run = result
        if is_run and new.kind != kind:  # the author has links that uapc's goal lacks
            return quoted.around(text)
        return _rewrapped(text, quoted, old, new) if is_run else text

    def _printed(self, new: _Part) -> str:
        """New text, in which a phrase of the old goal still has the author's one spelling."""
        known = self._spellings.get((new.kind, new.bare), ())
        if len(known) == 1:
            return new.around(*known)
        return new.around(new.with_edits([p.becoming(self._printed(p)) for p in new.parts]))


def _relation(comparison: _Part) -> str:
    left, right = comparison.parts
    return comparison.source[left.outer.end : right.outer.start]


def _rewrapped(text: str, quoted: _Part, old: _Part, new: _Part) -> str:
    """A text in the author's brackets, unless the edit changes the need for them."""
    return (quoted if old.is_wrapped == new.is_wrapped else new).around(text)
