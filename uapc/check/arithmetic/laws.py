"""All that Z3 is ever told about quotients, roots, exp, sin and other functions.

The formulas are dL, but for chains such as `0<a<1`. In a law, a, b and c stand for any terms, and
k for a whole number.
"""

import ast
import re
from fractions import Fraction
from functools import reduce
from typing import Any, cast

from uapc.check import functions as f
from uapc.check import terms as t
from uapc.check.arithmetic.graphs import substituted
from uapc.check.arithmetic.normal_form import normal
from uapc.check.arithmetic.polynomials import MAX_EXPONENT
from uapc.check.errors import Refused

LAWS = (
    "sin(a)^2+cos(a)^2=1",
    "a>0 -> a-a^3/6<sin(a)<a",
    "a<0 -> a<sin(a)<a-a^3/6",
    "a!=0 -> 1-a^2/2<cos(a)<1-a^2/2+a^4/24",
    "a=2*k*pi -> sin(a)=0 & cos(a)=1",
    "a=(2*k+1/2)*pi -> sin(a)=1 & cos(a)=0",
    "a=(2*k+1)*pi -> sin(a)=0 & cos(a)=-1",
    "a=(2*k+3/2)*pi -> sin(a)=-1 & cos(a)=0",
    "2*k*pi<a<(2*k+1)*pi -> sin(a)>0",
    "(2*k+1)*pi<a<(2*k+2)*pi -> sin(a)<0",
    "(2*k-1/2)*pi<a<(2*k+1/2)*pi -> cos(a)>0",
    "(2*k+1/2)*pi<a<(2*k+3/2)*pi -> cos(a)<0",
    "a+b=0 -> sin(a)=-sin(b) & cos(a)=cos(b)",
    "a-b=2*k*pi -> sin(a)=sin(b) & cos(a)=cos(b)",
    "a-b=pi -> sin(a)=-sin(b) & cos(a)=-cos(b)",
    "a-b=pi/2 -> sin(a)=cos(b) & cos(a)=-sin(b)",
    "a+b=pi -> sin(a)=sin(b) & cos(a)=-cos(b)",
    "a+b=pi/2 -> sin(a)=cos(b)",
    "-pi/2<=a<b<=pi/2 -> sin(a)<sin(b)",
    "0<=a<b<=pi -> cos(a)>cos(b)",
    "-pi<=a<b<=0 -> cos(a)<cos(b)",
    "a<b -> a-b<sin(a)-sin(b)<b-a & a-b<cos(a)-cos(b)<b-a",
    "a+b=c -> sin(c)=sin(a)*cos(b)+cos(a)*sin(b) & cos(c)=cos(a)*cos(b)-sin(a)*sin(b)",
    "a!=0 -> exp(a)>1+a",
    "a<0 -> exp(a)<1 & exp(a)*(1-a)<1",
    "a>=0 -> exp(a)>=1+a+a^2/2",
    "a<b -> exp(a)<exp(b)",
    "a+b=0 -> exp(a)*exp(b)=1",
    "a+b=c -> exp(a)*exp(b)=exp(c)",
    "a>0 -> 0<tanh(a)<a",
    "a<0 -> a<tanh(a)<0",
    "a<b -> 0<tanh(b)-tanh(a)<b-a",
    "a+b=0 -> tanh(a)=-tanh(b)",
    "a>0 -> 0<arctan(a)<a & arctan(a)<pi/2",
    "a<0 -> a<arctan(a)<0 & -pi/2<arctan(a)",
    "a=1 -> arctan(a)=pi/4",
    "a<b -> arctan(a)<arctan(b)",
    "a+b=0 -> arctan(a)=-arctan(b)",
    "-pi/2<b<pi/2 -> arctan(a)=b & sin(b)=a*cos(b) | arctan(a)!=b & sin(b)!=a*cos(b)",
    "0<a<1 -> a<arcsin(a)<pi/2",
    "-1<a<0 -> -pi/2<arcsin(a)<a",
    "-1<a<b<1 -> arcsin(a)<arcsin(b)",
    "-1<a<1 & a+b=0 -> arcsin(a)=-arcsin(b)",
    "-1<a<1 & -pi/2<b<pi/2 -> arcsin(a)=b & sin(b)=a | arcsin(a)!=b & sin(b)!=a",
)
_OPERATORS = {
    **{"Add": "+", "Sub": "-", "Mult": "*", "Div": "/", "Pow": "^"},
    **{"Eq": "=", "NotEq": "!=", "Lt": "<", "LtE": "<=", "Gt": ">", "GtE": ">="},
}


def read(text: str) -> t.Formula:
    """The normal form of a formula of this file. Python's grammar fits it, after respelling."""
    text = re.sub("(?<![<>!])=", "==", text).replace("^", "**")
    sides = text.replace("&", "and").replace("|", "or").split(" -> ")
    formula: t.Formula = normal(reduce(t.Imply, (_tree(ast.parse(s).body[0]) for s in sides)))
    return formula


def _tree(node: Any) -> Any:
    match node:
        case ast.BoolOp(op, values):
            return reduce(t.And if isinstance(op, ast.And) else t.Or, map(_tree, values))
        case ast.Compare(left, ops, others):
            links = zip(ops, map(_tree, [left, *others]), map(_tree, others), strict=False)
            return t.conjunction([t.Cmp(_OPERATORS[type(op).__name__], a, b) for op, a, b in links])
        case ast.BinOp(left, op, right):
            return t.BinOp(_OPERATORS[type(op).__name__], _tree(left), _tree(right))
        case ast.UnaryOp(ast.USub(), operand):
            return t.Neg(_tree(operand))
        case ast.Call(ast.Name(name), [argument]):
            args = (_tree(argument),)
            return t.Func(name, args) if name in t.BUILTINS else f.call(name, *args)
        case ast.Name(name):
            return f.call(name) if name == "pi" else t.Var(name)
        case ast.Constant(int(value)):
            return t.Num(Fraction(value))
    return _tree(node.value)


def _at(formula: t.Formula, **values: t.Term) -> t.Formula:
    return substituted(formula, {t.Var(name): term for name, term in values.items()})


# What holds of the value v of a term with the arguments a and b. A root has the exponent p/q.
_DEFINITIONS = {
    "/": read("b!=0 -> v*b=a"),
    "^": read("a>0 -> v>0"),
    "root": read("a>=0 -> v>=0 & v^q=a^p"),
    "inverse root": read("a>0 -> v>=0 & v^q*a^p=1"),
    "abs": read("a<=v & -a<=v & (v=a | v=-a)"),
    "max": read("a<=v & b<=v & (v=a | v=b)"),
    "min": read("v<=a & v<=b & (v=a | v=b)"),
    "exp": read("v>0"),
    "sin": read("-1<=v<=1"),
    "cos": read("-1<=v<=1"),
    "tanh": read("-1<v<1"),
    "arctan": read("-157079632679490/10^14<v<157079632679490/10^14"),
    "pi": read("314159265358979/10^14<v<314159265358980/10^14"),
}
# What follows for v=f(a) from low<=f(p)<=high. Beside it is the name of f in python-flint.
_INCREASING = read("(a<p | low<=v) & (a>p | v<=high)")
_SLOPE_AT_MOST_ONE = read("low-abs(a-p)<=v<=high+abs(a-p)")
_NEAR = {
    "exp": ("exp", _INCREASING),
    "tanh": ("tanh", _INCREASING),
    "arctan": ("atan", _INCREASING),
    "sin": ("sin", _SLOPE_AT_MOST_ONE),
    "cos": ("cos", _SLOPE_AT_MOST_ONE),
    "arcsin": ("asin", read("a=p & -1<p<1 -> low<=v<=high")),
}


def definition(term: Any) -> t.Formula:
    """What Z3 is always told of a term that is no polynomial in its arguments."""
    values, name = dict(zip("ab", term.parts, strict=False)), f.library_name(term)
    match term:
        case t.BinOp("^", _, t.Num(n)) if 1 < n.denominator <= MAX_EXPONENT >= abs(n.numerator):
            name = "root" if n > 0 else "inverse root"
            values.update(p=t.Num(Fraction(abs(n.numerator))), q=t.Num(Fraction(n.denominator)))
        case t.BinOp(op):
            name = op
        case t.Func(builtin, args) if t.BUILTINS.get(builtin) == len(args):
            name = builtin
    return _at(_DEFINITIONS[name], v=term, **values) if name in _DEFINITIONS else t.TRUE


def law(text: str, k: int, *terms: t.Term) -> t.Formula:
    return _at(read(text), k=t.Num(Fraction(k)), **dict(zip("abc", terms, strict=False)))


def defining(call: t.Term) -> t.Formula:
    """The initial value of a function that an ODE defines, or the formula that describes one."""
    closed = isinstance(call, t.Interpreted) and f.is_closed(call.meaning, len(call.args))
    meaning = cast(t.Interpreted, call).meaning if closed else None
    if isinstance(meaning, f.Solution):
        initial = t.Cmp("=", f.VALUE, meaning.initial[meaning.index])
        fact = t.Imply(t.Cmp("=", f.TIME, meaning.start), initial)
    elif isinstance(meaning, f.Description):
        fact = t.Imply(t.Exists(f.VALUE.name, meaning.formula), meaning.formula)
    else:
        raise Refused("the function is defined by neither an ODE nor a formula")
    values = {f.placeholder(index): term for index, term in enumerate((call, *call.parts))}
    return substituted(normal(fact), values)


def enclosure(call: t.Term, point: Any, low: Any, high: Any) -> t.Formula:
    """What bounds on a function at one point say of a call. Ball arithmetic confirms them."""
    import flint

    name = f.library_name(call)
    if name not in _NEAR or not all(isinstance(n, t.Num) for n in (point, low, high)):
        raise Refused("an enclosure needs a function with known values, and three numbers")
    method, fact = _NEAR[name]
    with flint.ctx.workprec(128):
        p, a, b = (flint.arb(flint.fmpq(*n.value.as_integer_ratio())) for n in (point, low, high))
        if not a <= getattr(p, method)() <= b:
            raise Refused(f"{name} is not surely within these bounds")
    return _at(fact, v=call, a=call.parts[0], p=point, low=low, high=high)
