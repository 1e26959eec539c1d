"""What the bundled rules derive that each step demands, for programs that do not derive it.

A copy of `rules/` from before the facts had places reads `relies_on/2` and `clash/3` as facts, and
so may a user's encoding.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import clingo

from uapc.analysis.folders import RULES
from uapc.analysis.labels.facts import Fact, as_text
from uapc.syntax.source import printable


def under_bundled_rules(facts: Sequence[Fact]) -> clingo.Control:
    """The rules, grounded without an encoding. What they say of the steps needs no solving."""
    control = clingo.Control(["--warn=none"])
    for path in sorted(RULES.glob("*.lp")):
        control.load(str(path))
    control.add("base", [], as_text(facts))
    control.ground([("base", [])])
    return control


def stated_demands(facts: Sequence[Fact]) -> Iterator[Fact]:
    control = under_bundled_rules(facts)
    for name, arity in (("relies_on", 3), ("clash", 4)):
        rows = (atom.symbol.arguments for atom in control.symbolic_atoms.by_signature(name, arity))
        found: set[Fact] = {(step.number, *map(str, rest)) for step, *rest, _why in rows}
        yield from ((name, *row) for row in sorted(found))


def reasons_of_steps(control: clingo.Control) -> dict[tuple[int, str], list[tuple[str, str]]]:
    """For a step and a label, each level that it denies, with the reason. `id` stands for a pin."""
    found: dict[tuple[int, str], list[tuple[str, str]]] = {}
    for name, arity in (("pins", 3), ("clash", 4)):
        for atom in control.symbolic_atoms.by_signature(name, arity):
            step, label, *level, why = atom.symbol.arguments
            if step.type == clingo.SymbolType.Number:
                reason = str(level[0]) if level else "id", printable(_words(why))
                found.setdefault((step.number, str(label)), []).append(reason)
    return found


def _words(why: clingo.Symbol) -> str:
    if why.type == clingo.SymbolType.String:
        return why.string
    is_tuple = why.type == clingo.SymbolType.Function and not why.name
    return " ".join(map(_words, why.arguments)) if is_tuple else str(why)
