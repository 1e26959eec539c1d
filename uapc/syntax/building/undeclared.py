"""The variables that an entry may use without declaring them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from uapc.syntax.building.expansion import written_name
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.scope import Scope


class BoundNames(NamedTuple):
    """A name that is only read is in neither set, so a slip of the pen stays an error."""

    quantified: frozenset[str] = frozenset()
    """KeYmaera X asks for no declaration of these, anywhere in the problem."""
    written: frozenset[str] = frozenset()
    """These are read with a warning."""


def bound_names(problem: Phrase, definitions: Iterable[str], scope: Scope) -> BoundNames:
    """What is bound in a problem, in some definitions, and in all that these use."""
    quantified = {
        variable.parts[0].text
        for phrase in problem.walk()
        if phrase.kind in ("forall", "exists")
        for variable in phrase.parts[0].parts
    }
    written = set()
    reached: set[str] = set()

    def bodies(names: Iterable[str]) -> list[Phrase]:
        symbols = [scope.symbols[name] for name in names if name in scope.symbols]
        new = [symbol for symbol in symbols if symbol.name not in reached]
        reached.update(symbol.name for symbol in new)
        return [symbol.body for symbol in new if symbol.body is not None]

    pending = [problem, *bodies(definitions)]
    while pending:
        for phrase in pending.pop().walk():
            if name := written_name(phrase):
                written.add(name)
            elif phrase.kind == "NAME":
                pending += bodies([phrase.text])
    return BoundNames(frozenset(quantified), frozenset(written))
