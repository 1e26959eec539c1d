"""Writes a tree letter for letter as KeYmaera X does, which compares labels as text."""

from __future__ import annotations

from uapc.check import terms as t
from uapc.check.terms import Node, Program
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.printer import show

# How loosely each operator binds.
_POWER, _PRODUCT, _SIGN, _SUM, _COMPARISON, _BINDER, _NOT, _AND, _OR, _IMPLY, _EQUIV = range(1, 12)
_SEQUENCE, _CHOICE = 12, 13
_TERM_LEVELS = {"^": _POWER, "*": _PRODUCT, "/": _PRODUCT, "+": _SUM, "-": _SUM}
_OPERATORS: dict[type, tuple[str, int]] = {
    t.Neg: ("-", _SIGN),
    t.Cmp: ("", _COMPARISON),
    t.Forall: ("\\forall ", _BINDER),
    t.Exists: ("\\exists ", _BINDER),
    t.Box: ("[]", _BINDER),
    t.Diamond: ("<>", _BINDER),
    t.Not: ("!", _NOT),
    t.And: ("&", _AND),
    t.Or: ("|", _OR),
    t.Imply: ("->", _IMPLY),
    t.Equiv: ("<->", _EQUIV),
    t.Seq: ("", _SEQUENCE),
    t.Choice: ("++", _CHOICE),
}


def spell(node: Node, games: frozenset[str] = frozenset()) -> str:
    """The text of a tree. `games` names the programs that may have a dual."""
    allow_deep_recursion()
    return _Speller(games).text(node)


def _level(node: Node) -> int:
    while isinstance(node, t.Sealed):
        node = node.body
    if isinstance(node, t.BinOp):
        return _TERM_LEVELS[node.op]
    return _OPERATORS.get(type(node), ("", 0))[1]


class _Speller:
    def __init__(self, games: frozenset[str]) -> None:
        self._games = games

    def _within(self, node: Node, loosest: int) -> str:
        text = self.text(node)
        if _level(node) <= loosest:
            return text
        return f"{{{text}}}" if isinstance(node, Program) else f"({text})"

    def text(self, node: Node) -> str:
        symbol, level = _OPERATORS.get(type(node), ("", 0))[0], _level(node)
        match node:
            case t.Func() | t.Pred():
                return f"{node.name}({','.join([self.text(part) for part in node.args])})"
            case t.Interpreted():
                return self.text(t.Func(node.name, node.written_args))
            case t.BinOp():
                left, right = (level - 1, level) if node.op == "^" else (level, level - 1)
                return self._within(node.left, left) + node.op + self._within(node.right, right)
            case t.Cmp():
                relation = " < " if node.op == "<" else node.op
                return self.text(node.left) + relation + self.text(node.right)
            case t.Connective() | t.Compound():
                right = level - isinstance(node, t.Equiv)
                return self._within(node.left, level - 1) + symbol + self._within(node.right, right)
            case t.Neg() if _level(node.term) and self.text(node.term).startswith("("):
                return f"-({self.text(node.term)})"
            case t.Neg() | t.Not():
                return symbol + self._within(node.parts[0], level)
            case t.Quantifier():
                return f"{symbol}{node.var} {self._within(node.body, level)}"
            case t.Modality():
                body = self._within(node.body, level)
                return symbol[0] + self.text(node.program) + symbol[1] + body
            case t.Differential() | t.DifferentialFormula():
                return f"({self.text(node.parts[0])})'"
            case t.Sealed():
                return self.text(node.body)
            case Program():
                return self._statement(node)
        return show(node)

    def _statement(self, program: Program) -> str:
        match program:
            case t.Assign():
                return f"{program.var}:={self.text(program.term)};"
            case t.Equation():
                return f"{program.var}'={self.text(program.term)}"
            case t.Test():
                return f"?{self.text(program.formula)};"
            case t.ODE():
                system = ",".join([self.text(equation) for equation in program.equations])
                domain = "" if program.domain == t.TRUE else "&" + self.text(program.domain)
                return f"{{{system}{domain}}}"
            case t.Loop():
                return f"{{{self.text(program.body)}}}*"
            case t.Dual():
                return f"{{{self.text(program.body)}}}^@"
            case t.ProgramName():
                return program.name + (";" if program.name in self._games else "{|^@|};")
        return show(program)
