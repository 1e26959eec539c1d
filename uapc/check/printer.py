"""The checker's own printer. It writes a constant as `c()`, and is not sparing of brackets."""

import re
from decimal import Decimal
from typing import Any

from uapc.check import functions
from uapc.check import terms as t

_CONNECTIVES = {t.Equiv: " <-> ", t.Imply: " -> ", t.Or: " | ", t.And: " & "}
_LOOSEST_FIRST = (" <-> ", " -> ", " | ", " & ", "+-", "*/", "^")


def show(root: t.Node, most: int = 400) -> str:
    """The text of a tree, cut short after so many symbols: a small graph can be a huge tree."""
    pending: list[Any] = [root]
    written: list[str] = []
    while pending and len(written) < most:
        item = pending.pop()
        if isinstance(item, str):
            written.append(item)
        else:
            pending += reversed(_layout(item))
    return "".join(written) + "…" * bool(pending)


def _tightness(node: t.Node) -> int:
    if isinstance(node, t.BinOp):
        return next(i for i, symbols in enumerate(_LOOSEST_FIRST) if i > 3 and node.op in symbols)
    if isinstance(node, t.Connective):
        return _LOOSEST_FIRST.index(_CONNECTIVES[type(node)])
    if isinstance(node, t.Num):
        return 9 if node.value >= 0 and node.value.denominator == 1 else -1
    return -1 if isinstance(node, t.Neg | t.Sealed) else 9


def _above(node: t.Node, tightness: int = 8) -> list[Any]:
    """A node, in brackets unless it binds tighter than something."""
    return [node] if _tightness(node) > tightness else ["(", node, ")"]


def _listed(nodes: tuple[t.Node, ...]) -> list[Any]:
    return [item for node in nodes for item in (",", node)][1:]


def _layout(node: Any) -> list[Any]:
    """The symbols and subtrees that a node is written as."""
    own, name = _tightness(node), node.name if isinstance(node, t.Interpreted) else node.head
    if isinstance(name, str) and not re.fullmatch(r"\.?[a-z_]\w*'?", name, re.A | re.I):
        name = ascii(name)  # so that no name can pose as more of the formula
    match node:
        case t.Num():  # str() refuses an int of more than 4,300 digits
            top, bottom = map(Decimal, node.value.as_integer_ratio())
            return [f"{top}" if bottom == 1 else f"{top}/{bottom}"]
        case t.Var():
            return [name]
        case t.Interpreted() if functions.LIBRARY.get(node.name) != node.meaning:
            kind = f"{type(node.meaning).__name__} {getattr(node.meaning, 'index', '')}"
            meaning = _listed(functions.trees_of(node.meaning))
            return [f"{name}<<{kind}: ", *meaning, ">>(", *_listed(node.args), ")"]
        case t.Func() | t.Pred() | t.Interpreted():
            return [name, "(", *_listed(node.args), ")"]
        case t.Neg() | t.Not():
            sign, (part,) = "-" if isinstance(node, t.Neg) else "!", node.parts
            return [sign, "(", part, ")"] if isinstance(part, t.Cmp) else [sign, *_above(part)]
        case t.BinOp():
            return [*_above(node.left, own - (node.op != "^")), node.op, *_above(node.right, own)]
        case t.Differential() | t.DifferentialFormula():
            return ["(", *node.parts, ")'"]
        case t.Bool():
            return ["true" if node.value else "false"]
        case t.Cmp():
            return [node.left, " < " if node.op == "<" else node.op, node.right]
        case t.Connective():
            right = _above(node.right, max(own - 1, 0))
            return [*_above(node.left, max(own, 1)), _CONNECTIVES[type(node)], *right]
        case t.Switch():  # not as two implications, which have another differential
            return [f"(if {name}() then ", node.on, " else ", node.off, ")"]
        case t.Quantifier():
            word = "forall" if isinstance(node, t.Forall) else "exists"
            return [f"\\{word} {name} (", node.body, ")"]
        case t.Modality():
            opening, closing = "[]" if isinstance(node, t.Box) else "<>"
            return [opening, node.program, closing, *_above(node.body)]
        case t.Statement() if isinstance(node, t.Equation):
            return [name + "'=", node.term]
        case t.Statement():
            return [name + ":=", *(node.parts or "*"), ";"]
        case t.Test():
            return ["?", node.formula, ";"]
        case t.ODE():
            domain = [] if node.domain == t.TRUE else [" & ", *_above(node.domain, 2)]
            return ["{", *_listed(node.equations), *domain, "}"]
        case t.Seq():
            return ["{", node.left, "}", node.right] if type(node.left) is t.Seq else [*node.parts]
        case t.Choice():
            return ["{", node.left, " ++ ", node.right, "}"]
        case t.Loop() | t.Dual():
            return ["{", node.body, "}*" if isinstance(node, t.Loop) else "}^@"]
    # A bare `a;` would be any game, of which less holds than of any program.
    return [name + "{|^@|};"] if isinstance(node, t.ProgramName) else [node.body]
