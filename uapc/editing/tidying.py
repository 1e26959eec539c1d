"""Trees with their constant parts tidied away, and the comparison that guards every result.

Each law here is an equivalence of dL, so it holds at any polarity. The code that edits the text
uses none of this, which makes the comparison a check of that code.
"""

from __future__ import annotations

from typing import Any

from uapc.check import terms as t
from uapc.check.terms import FALSE, TRUE, Formula, Node, Test, mask
from uapc.check.variables import N, is_game, with_parts

SKIP, ABORT = Test(TRUE), Test(FALSE)


def tidied(node: N) -> N:
    result: Any = node
    # Equivalent formulas can have different differentials.
    if not isinstance(node, (*t.ATOMS, t.DifferentialFormula)):
        result = reduced(with_parts(node, [tidied(part) for part in node.parts]))
    tidy: N = result
    return tidy


def reduced(node: Node) -> Node:
    """A node with tidy parts after one more law; the same object if none applies."""
    if not node.parts:
        return node
    first: Node = node.parts[0]
    last: Node = node.parts[-1]
    match node:
        case t.Not() if isinstance(first, t.Bool):
            return t.Bool(not first.value)
        case t.And() if FALSE in node.parts:
            return FALSE
        case t.Or() if TRUE in node.parts:
            return TRUE
        case t.Imply() if first == FALSE or last == TRUE:
            return TRUE
        case t.And() | t.Equiv() | t.Imply() if TRUE in node.parts:
            return last if first == TRUE else first
        case t.Or() if FALSE in node.parts:
            return last if first == FALSE else first
        case t.Quantifier() if isinstance(last, t.Bool):
            return last
        case t.Box() if first == SKIP or (last == TRUE and not is_game(node.program)):
            return last
        case t.Diamond() if first == SKIP or (last == FALSE and not is_game(node.program)):
            return last
        case t.Seq() if SKIP in node.parts or first == ABORT:
            return last if first == SKIP else first
        case t.Choice() if ABORT in node.parts:
            return last if first == ABORT else first
        case t.Choice() if isinstance(first, Test) and last == Test(t.Not(first.formula)):
            return SKIP
        case t.Choice() | t.Loop() | t.Dual() if first == last == SKIP:
            return SKIP
    return node


def same_up_to_tidying(first: Formula, second: Formula) -> bool:
    """Whether two problems differ only in constant parts and in spelling."""
    # Without declarations, a constant is read as a variable once its last `c()` has gone.
    changing = first.writes | second.writes
    pending: list[tuple[Node, Node]] = [(tidied(first), tidied(second))]
    primed = first.names | second.names
    while pending:
        a, b = map(_signed, pending.pop())
        if a == b:
            continue
        if isinstance(a, t.Quantifier) and type(a) is type(b) and a.head != b.head:
            old, new = a.var, str(b.head)
            if "'" in old + new or a.names & mask(new, new + "'", old + "'"):
                return False
            a = _renamed(a, old, new)
        if a.head != b.head or len(a.parts) != len(b.parts):
            return False
        if {type(a), type(b)} == {t.Func, t.Var}:
            if changing & mask(str(a.head)) or primed & mask(f"{a.head}'"):
                return False
        elif type(a) is not type(b):
            return False
        pending += zip(a.parts, b.parts, strict=True)
    return True


def _signed(node: Node) -> Node:
    """`-2` as `(-2)`, which it becomes where it is put in for a parameter."""
    if isinstance(node, t.Neg) and isinstance(node.term, t.Num):
        return t.Num(-node.term.value)
    return node


def _renamed(node: Node, old: str, new: str) -> Node:
    parts = [_renamed(part, old, new) for part in node.parts]
    if node.head == old and isinstance(node, t.Var | t.Statement | t.Quantifier):
        kind: Any = type(node)
        renamed: Node = kind(new, *parts)
        return renamed
    return with_parts(node, parts)
