"""What exp, sin and the user's implicit functions mean.

A call carries its meaning with it, so two entries may define one name differently. A meaning is
written over placeholders: `._1`, `._2`, … stand for the arguments of a call, and `._0` for its
value. The constants that a definition uses are further arguments, which are not printed. So a
substitution for a constant reaches them like any other occurrence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from dataclasses import replace as changed
from fractions import Fraction
from types import MappingProxyType

from uapc.check import terms as t
from uapc.check.terms import ONE, ZERO, Formula, Node, Term, Var, mask, walk
from uapc.check.variables import N, free_variables, replace


def placeholder(index: int) -> Var:
    return Var(f"._{index}")


def component(index: int) -> Var:
    """The placeholder for one of the functions that an ODE defines together."""
    return Var(f".y{index}")


VALUE, TIME = placeholder(0), placeholder(1)


@dataclass(frozen=True, slots=True)
class Solution(t.Meaning):
    """One component of the solution of `y'=rates` with `y=initial` at the time `start`.

    Where the solution does not exist, or is not the only one, the value is unspecified.
    """

    names: tuple[str, ...] = field(compare=False, repr=False)
    """What the components are called."""
    index: int
    start: Term
    initial: tuple[Term, ...]
    rates: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Abbreviation(t.Meaning):
    term: Term


@dataclass(frozen=True, slots=True)
class Description(t.Meaning):
    """Some value that satisfies a formula. If none does, the value is unspecified."""

    formula: Formula


@dataclass(frozen=True, slots=True)
class Pi(t.Meaning):
    """The least positive zero of sin."""


def _solutions(names: str, initial: Sequence[Term], *rates: Term) -> dict[str, t.Meaning]:
    return {
        name: Solution(1, tuple(names.split()), index, ZERO, tuple(initial), rates)
        for index, name in enumerate(names.split())
    }


def call(name: str, *arguments: Term) -> t.Interpreted:
    """A call of a function of `LIBRARY`."""
    return t.Interpreted(name, LIBRARY[name], arguments)


def _square(term: Term) -> Term:
    return t.BinOp("^", term, t.Num(Fraction(2)))


_Y, _Z = component(0), component(1)
_ROOT = t.Func("sqrt", (t.BinOp("-", ONE, _square(TIME)),))
_LIBRARY: dict[str, t.Meaning] = {
    **_solutions("exp", [ONE], _Y),
    **_solutions("sin cos", [ZERO, ONE], _Z, t.Neg(_Y)),
    **_solutions("tanh", [ZERO], t.BinOp("-", ONE, _square(_Y))),
    **_solutions("arctan", [ZERO], t.BinOp("/", ONE, t.BinOp("+", ONE, _square(TIME)))),
    **_solutions("arcsin", [ZERO], t.BinOp("/", ONE, _ROOT)),
    "pi": Pi(0),
}
LIBRARY = MappingProxyType(_LIBRARY)
"""The functions of `kyx.math`, apart from the `BUILTINS`."""
_NAMES = {meaning: name for name, meaning in LIBRARY.items()}
_LIBRARY["tan"] = Abbreviation(1, t.BinOp("/", call("sin", TIME), call("cos", TIME)))
_LIBRARY["div"] = Abbreviation(2, t.BinOp("/", placeholder(1), placeholder(2)))
_LIBRARY["e"] = Abbreviation(0, call("exp", ONE))


def library_name(node: Node) -> str | None:
    """`exp`, `sin`, `cos`, `tanh`, `arctan`, `arcsin` or `pi` for a call that means it.

    The name that the call is written with does not count.
    """
    return _NAMES.get(node.meaning) if isinstance(node, t.Interpreted) else None


def at_arguments(node: N, arguments: Sequence[Term]) -> N:
    """A part of a meaning, which must bind no variable, for the arguments of one call."""
    return replace(node, {placeholder(index): term for index, term in enumerate(arguments, 1)})


def trees_of(meaning: t.Meaning) -> tuple[Node, ...]:
    if isinstance(meaning, Solution):
        return meaning.start, *meaning.initial, *meaning.rates
    if isinstance(meaning, Description):
        return (meaning.formula,)
    return (meaning.term,) if isinstance(meaning, Abbreviation) else ()


def is_closed(meaning: t.Meaning, count: int) -> bool:
    """Whether a meaning reads only what a call with so many arguments gives it."""
    given = mask(*(placeholder(index).name for index in range(1, count + 1)))
    allowed = [given | (VALUE.names if isinstance(meaning, Description) else 0)]
    if isinstance(meaning, Solution):
        size = len(meaning.rates)
        if not (count and 0 <= meaning.index < size == len(meaning.initial) == len(meaning.names)):
            return False
        components = mask(*(component(index).name for index in range(size)))
        allowed = [given & ~TIME.names] * (size + 1) + [given | components] * size
    pairs = zip(trees_of(meaning), allowed, strict=False)
    if any(free_variables(tree) & ~names or unfixed_part(tree) for tree, names in pairs):
        return False
    # A library function is known by its meaning, so further arguments would go unnoticed.
    return count == meaning.arity if meaning in _NAMES else count >= meaning.arity


def unfixed_part(tree: Node) -> Node | None:
    """An arbitrary symbol or a differential, neither of which may stand in a meaning."""
    for part in walk(tree):
        arbitrary = isinstance(part, t.Func) and t.BUILTINS.get(part.name) != len(part.args)
        arbitrary |= isinstance(part, t.Pred | t.Switch | t.ProgramName)  # a flag is a predicate
        if arbitrary or isinstance(part, t.Differential | t.DifferentialFormula):
            return part
    return None


def unabbreviated(term: Term) -> Term:
    """What a call of `tan`, `e` or the like stands for. Any other term stays."""
    while isinstance(term, t.Interpreted) and isinstance(term.meaning, Abbreviation):
        term = at_arguments(term.meaning.term, term.args)
    return term


def rate(term: t.Interpreted, solution: Solution) -> Term:
    """The right side of a function's ODE at the argument of a call: cos(e) for sin(e)."""
    values: dict[Term, Term] = {placeholder(i): arg for i, arg in enumerate(term.args, 1)}
    for index, name in enumerate(solution.names):
        values[component(index)] = t.Interpreted(name, changed(solution, index=index), term.args)
    return replace(solution.rates[solution.index], values)
