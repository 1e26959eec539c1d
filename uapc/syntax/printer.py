"""Writes trees in the syntax of KeYmaera X, with few parentheses, so that they parse back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction

from uapc.check import terms as t
from uapc.check.terms import Formula, Node, Program, Term
from uapc.syntax.limits import allow_deep_recursion

# How tightly each kind of term and formula binds.
_SUM, _SIGN, _PRODUCT, _POWER, _PRIMARY = range(5)
_EQUIV, _IMPLY, _OR, _AND, _COMPARISON, _PREFIX = range(6)

_OPERATORS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_CONNECTIVES: dict[type, tuple[str, int]] = {
    t.Equiv: (" <-> ", _EQUIV),
    t.Imply: (" -> ", _IMPLY),
    t.Or: (" | ", _OR),
    t.And: (" & ", _AND),
}


def show(
    node: Node,
    *,
    annotations: bool = False,
    atom: Callable[[Node, str], str] | None = None,
    bare_constants: bool = True,
) -> str:
    """The text of a tree. `atom` may replace the text of each atom.

    A bare constant parses back only in a scope that declares it; `c()` does so in any. A number
    without a finite decimal form, which no input has, is written as a quotient.
    """
    allow_deep_recursion()
    printer = _Printer(
        node.names | _differentiated_constants(node), annotations, atom, bare_constants
    )
    if isinstance(node, Term):
        printer.term(node, _SUM)
    elif isinstance(node, Formula):
        printer.formula(node, _EQUIV)
    elif isinstance(node, Program):
        printer.program(node)
    return "".join(printer.pieces)


def _differentiated_constants(root: Node) -> int:
    """The constants that would mean something else if they were read as variables."""
    found = 0
    for node in t.walk(root):
        if isinstance(node, t.Differential | t.DifferentialFormula):
            inside = (part for part in t.walk(node) if isinstance(part, t.Func))
            found |= t.mask(*(part.name for part in inside if not part.args))
    return found


class _Printer:
    def __init__(
        self,
        never_bare: int,
        annotations: bool,
        decorate: Callable[[Node, str], str] | None,
        bare_constants: bool,
    ) -> None:
        self.never_bare = never_bare
        self.annotations = annotations
        self.decorate = decorate
        self.bare_constants = bare_constants
        self.pieces: list[str] = []
        self.write = self.pieces.append

    def term(self, term: Term, context: int) -> None:
        if _term_level(term) < context:
            self._parenthesised(term)
        elif isinstance(term, t.Var):
            self.write(term.name)
        elif isinstance(term, t.Num):
            self.write(_number(term.value))
        elif isinstance(term, t.BinOp):
            level = _OPERATORS[term.op]
            self.term(term.left, _PRIMARY if term.op == "^" else level)
            self.write(term.op)
            if term.op == "^" and _is_signed_number(term.right):
                self.term(term.right, _SIGN)
            elif term.op == "-":
                self.term(term.right, _PRODUCT)
            else:
                self.term(term.right, min(level + 1, _POWER))
        elif isinstance(term, t.Neg):
            self.write("-")
            self.term(term.term, _PRODUCT)
        elif isinstance(term, t.Func | t.Interpreted):
            arguments = term.args if isinstance(term, t.Func) else term.written_args
            bare = self.bare_constants and not term.name.endswith(">>")
            if arguments or not bare or self.never_bare & t.mask(term.name):
                self._application(term.name, arguments)
            else:
                self.write(term.name)
        elif isinstance(term, t.Differential):
            self._parenthesised(term.term)
            self.write("'")

    def _parenthesised(self, term: Term) -> None:
        if _is_signed_number(term):  # (-2) would be read as one number
            self.write("(-(")
            self.term(term.parts[0], _SUM)
            self.write("))")
        else:
            self.write("(")
            self.term(term, _SUM)
            self.write(")")

    def _application(self, name: str, arguments: Iterable[Term]) -> None:
        self.write(name + "(")
        for index, argument in enumerate(arguments):
            self.write("," * (index > 0))
            self.term(argument, _SUM)
        self.write(")")

    def formula(self, formula: Formula, context: int) -> None:
        if _formula_level(formula) < context:
            self.write("(")
            self.formula(formula, _EQUIV)
            self.write(")")
        elif isinstance(formula, t.ATOMS):
            self._atom(formula)
        elif isinstance(formula, t.Connective):
            symbol, level = _CONNECTIVES[type(formula)]
            self.formula(formula.left, max(level + 1, _OR))
            self.write(symbol)
            self.formula(formula.right, _OR if level == _EQUIV else level)
        elif isinstance(formula, t.Modality):
            opening, closing = "[]" if isinstance(formula, t.Box) else "<>"
            self.write(opening)
            self.program(formula.program)
            self.write(closing)
            self.formula(formula.body, _COMPARISON)
        elif isinstance(formula, t.Not):
            self.write("!")
            self.formula(formula.body, _PREFIX)
        elif isinstance(formula, t.Quantifier):
            word = "\\forall" if isinstance(formula, t.Forall) else "\\exists"
            self.write(f"{word} {formula.var} ")
            self.formula(formula.body, _PREFIX)
        elif isinstance(formula, t.DifferentialFormula):
            self.write("(")
            self.formula(formula.body, _EQUIV)
            self.write(")'")

    def _atom(self, atom: Node) -> None:
        # What a sealed atom holds is no atom of its own.
        start, decorate, self.decorate = len(self.pieces), self.decorate, None
        if isinstance(atom, t.Cmp):
            self.term(atom.left, _SUM)
            self.write(" < " if atom.op == "<" and _starts_with_sign(atom.right) else atom.op)
            self.term(atom.right, _SUM)
        elif isinstance(atom, t.Assign):
            self.write(atom.var + ":=")
            self.term(atom.term, _SUM)
            self.write(";")
        elif isinstance(atom, t.Equation):
            self.write(atom.var + "'=")
            self.term(atom.term, _SUM)
        elif isinstance(atom, t.AssignAny):
            self.write(atom.var + ":=*;")
        elif isinstance(atom, t.Bool):
            self.write("true" if atom.value else "false")
        elif isinstance(atom, t.Pred):
            self._application(atom.name, atom.args)
        elif isinstance(atom, t.Sealed):
            self.formula(atom.body, _EQUIV)
        elif isinstance(atom, t.Switch):
            flag = t.Pred(atom.flag)
            cases = t.Imply(flag, atom.on), t.Imply(t.Not(flag), atom.off)
            self.formula(t.conjunction(cases), _EQUIV)
        self.decorate = decorate
        if decorate is not None:
            self.pieces[start:] = [decorate(atom, "".join(self.pieces[start:]))]

    def program(self, program: Program) -> None:
        if isinstance(program, t.Statement):
            self._atom(program)
        elif isinstance(program, t.Seq):
            self._braced(program.left, isinstance(program.left, t.Compound))
            self._braced(program.right, isinstance(program.right, t.Choice))
        elif isinstance(program, t.Choice):
            self._braced(program.left, isinstance(program.left, t.Choice))
            self.write(" ++ ")
            self.program(program.right)
        elif isinstance(program, t.Test):
            self.write("?")
            self.formula(program.formula, _EQUIV)
            self.write(";")
        elif isinstance(program, t.ODE):
            self._ode(program)
        elif isinstance(program, t.Loop):
            self._braced(program.body, True)
            self.write("*")
            self._invariants(program.invariants)
        elif isinstance(program, t.Dual):
            self._braced(program.body, True)
            self.write("^@")
        elif isinstance(program, t.ProgramName):
            self.write(program.name + ";")

    def _braced(self, program: Program, braces: bool) -> None:
        self.write("{" * braces)
        self.program(program)
        self.write("}" * braces)

    def _ode(self, ode: t.ODE) -> None:
        domain = ode.domain
        has_domain = domain != t.TRUE or domain.origin is not None
        # A system whose equations were all removed only tests its domain.
        self.write("{" if ode.equations else "{?")
        for index, equation in enumerate(ode.equations):
            self.write("," * (index > 0))
            self._atom(equation)
        if not ode.equations:
            self.formula(domain, _EQUIV)
            self.write(";}")
            return
        if has_domain:
            self.write(" & ")
            self.formula(domain, _AND)
        self.write("}")
        self._invariants(ode.invariants)

    def _invariants(self, invariants: tuple[Formula, ...]) -> None:
        if self.annotations and invariants:
            for index, invariant in enumerate(invariants):
                name = "@variant" if isinstance(invariant, t.Variant) else "@invariant"
                self.write(", " if index else f"{name}(")
                self.formula(invariant.parts[0] if name == "@variant" else invariant, _EQUIV)
            self.write(")")


def _term_level(term: Term) -> int:
    if isinstance(term, t.BinOp):
        return _OPERATORS[term.op]
    return _SIGN if isinstance(term, t.Neg) else _PRIMARY


def _formula_level(formula: Formula) -> int:
    while isinstance(formula, t.Sealed):
        formula = formula.body
    if isinstance(formula, t.Connective):
        return _CONNECTIVES[type(formula)][1]
    if isinstance(formula, t.Switch):
        return _AND
    return _COMPARISON if isinstance(formula, t.Cmp) else _PREFIX


def _is_signed_number(term: Term) -> bool:
    return isinstance(term, t.Neg) and isinstance(term.term, t.Num) and term.term.value >= 0


def _starts_with_sign(term: Term) -> bool:
    while isinstance(term, t.BinOp) and _OPERATORS[term.op] == _SUM:
        term = term.left
    return isinstance(term, t.Neg)


def _number(value: Fraction) -> str:
    numerator, denominator = abs(value.numerator), value.denominator
    sign = "-" * (value < 0)
    # A denominator of twos and fives alone divides the power of ten that has as many places.
    places = denominator.bit_length() - 1
    whole, rest = divmod(numerator * 10**places, denominator)
    if rest:
        return f"({sign}{_digits(numerator)}/{_digits(denominator)})"
    text = _digits(whole).rjust(places + 1, "0")
    if places:
        text = f"{text[:-places]}.{text[-places:]}".rstrip("0")
    return f"(-{text})" if sign else text


def _digits(number: int) -> str:
    return str(Decimal(number))  # str() refuses an int of more than 4,300 digits
