"""What a parameter stands for in the body of a definition, and when an argument is captured.

A parameter stands for the value that its argument has at the call, until the body itself writes
or quantifies that name. So with `p(Real x) <-> [x:=x+1;]x>0`, `p(y)` is `[x:=y+1;]x>0`. Any other
name in the body means the variable of that name at the call.

One case differs: a body that writes or differentiates its parameter x, and is given the variable
x, speaks of that variable throughout. We say that x is then passed *by name*.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from uapc.check.terms import (
    ODE,
    Differential,
    Loop,
    Modality,
    Node,
    Quantifier,
    Seq,
    Term,
    mask,
    unmask,
    walk,
)
from uapc.syntax.parsing.phrases import Phrase

_WRITES = ("assignment", "any_assignment")
_WRAPPERS = ("group", "dual", "annotated")


class Dependence(NamedTuple):
    """A node that reads another and its differential, though it need not hold it as a part."""

    reader: Node
    read: Node


def written_name(phrase: Phrase) -> str | None:
    """The name that an assignment or an equation writes, without any prime."""
    if phrase.kind in _WRITES:
        return phrase.parts[0].parts[0].text
    return phrase.parts[0].text if phrase.kind == "equation" else None


def may_write(phrase: Phrase) -> set[str]:
    """The names that the statements of a program write, apart from those in its tests."""
    found, pending = set(), [phrase]
    while pending:
        part = pending.pop()
        if name := written_name(part):
            found.add(name)
        elif part.kind not in ("box", "diamond"):
            pending += part.parts
    return found


def must_write(phrase: Phrase) -> set[str]:
    """The names that every run of a program assigns."""
    kind, parts = phrase.kind, phrase.parts
    if kind in _WRITES:
        return {parts[0].parts[0].text} if parts[0].kind == "variable" else set()
    if kind in _WRAPPERS:
        return must_write(parts[0])
    if kind == "sequence":
        return must_write(parts[0]) | must_write(parts[1])
    if kind in ("choice", "demonic_choice") or (kind == "conditional" and len(parts) == 3):
        return must_write(parts[-2]) & must_write(parts[-1])
    return set()


def written_or_differentiated(body: Phrase) -> set[str]:
    """The names that a body uses for more than their value."""
    found, pending = set(), [(body, False)]
    while pending:
        part, primed = pending.pop()
        if name := written_name(part):
            found.add(name)
        elif part.kind == "primed_variable" or (primed and part.kind == "name"):
            found.add(part.parts[0].text)
        pending += [(inner, primed or part.kind == "primed") for inner in part.parts]
    return found


def captured_variable(body: Node, argument: Term, dependences: Sequence[Dependence]) -> str | None:
    """A variable of an argument that the expanded body may change before it reads the argument."""
    watched = Differential(argument).names if dependences else argument.names
    if not body.writes & watched:
        return None
    readers = {id(argument): argument.names}
    for reader, read in dependences:
        if any(id(part) in readers for part in walk(read)):
            readers[id(reader)] = watched
    pending, seen = [(body, 0)], set()
    while pending:
        node, bound = pending.pop()
        if captured := bound & readers.get(id(node), 0):
            return unmask(captured)[0]
        if (id(node), bound) in seen:
            continue
        seen.add((id(node), bound))
        if isinstance(node, Seq | Modality):
            first, second = node.parts
            pending += (first, bound), (second, bound | first.writes & watched)
            continue
        if isinstance(node, Loop | ODE):
            bound |= node.writes & watched
        elif isinstance(node, Quantifier):
            bound |= mask(node.var) & watched
        pending += [(part, bound) for part in node.parts]
    return None
