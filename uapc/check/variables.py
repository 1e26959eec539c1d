"""Free and bound variables. Sets of variables are the bit masks of `terms.mask`."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from uapc.check import terms as t
from uapc.check.terms import EVERY_VARIABLE as EVERY_VARIABLE
from uapc.check.terms import ODE, Formula, Node, Term, mask, unmask

N = TypeVar("N", bound=Node)
OPAQUE = (t.DifferentialFormula, t.ProgramName)
"""What reads variables, but has no parts that one could substitute in."""


def with_parts(node: N, parts: list[Any]) -> N:
    """The node with these parts; the same object if none of them is new."""
    unchanged = all(new is old for new, old in zip(parts, node.parts, strict=True))
    return node if unchanged else node.rebuild(parts)


def must_write(program: t.Program, among: int) -> int:
    """Those of some variables that every run of a program writes."""
    written = 0
    # Stopping once nothing is left to find keeps a substitution from reading a long sequence.
    while isinstance(program, t.Seq) and program.writes & among & ~written:
        written |= must_write(program.left, among)
        program = program.right
    if isinstance(program, t.Statement):
        written |= program.writes
    elif isinstance(program, t.Choice) and program.writes & among:
        written |= must_write(program.left, among) & must_write(program.right, among)
    elif isinstance(program, t.Dual):
        written |= must_write(program.body, among)
    elif isinstance(program, ODE):
        # An ODE starts from the old x, so only x' is overwritten.
        written |= mask(*(equation.var + "'" for equation in program.equations))
    return written & among


def reads(atom: Node) -> int:
    """The variables in the text of an atom, apart from one that it only writes."""
    return t.names_of(atom.parts) | (mask(atom.var) if isinstance(atom, t.Equation) else 0)


def map_free(
    node: N,
    variables: int,
    visit: Callable[[Any, int, int], Node],
    annotate: Callable[[Formula], Formula] | None = None,
) -> N:
    """Replace each atom in which one of the variables could be free.

    `visit` gets the atom, those of the variables that are not certainly overwritten there, and
    the variables that may have been bound on the way. What is `OPAQUE` counts as one atom.
    With a negative mask, such as `EVERY_VARIABLE`, atoms without variables are visited too.
    `annotate` maps the annotations of loops and ODEs that do not write the variables.
    """

    def go(node: Any, live: int, bound: int) -> Any:
        if live >= 0 and not node.names & live:
            return node
        if isinstance(node, (t.ATOMS, OPAQUE)):
            return visit(node, live, bound)
        if isinstance(node, t.Quantifier):
            own = mask(node.var)
            return with_parts(node, [go(node.body, live & ~own, bound | own)])
        if isinstance(node, t.Modality | t.Seq):
            first, rest = node.parts
            mapped = go(first, live, bound)
            after = go(rest, live & ~must_write(first, live), bound | first.writes)
            return with_parts(node, [mapped, after])
        if not isinstance(node, t.Loop | ODE):
            return with_parts(node, [go(part, live, bound) for part in node.parts])
        result = with_parts(node, [go(part, live, bound | node.writes) for part in node.parts])
        if annotate is None or node.writes & live:
            return result
        return with_invariants(result, tuple(annotate(formula) for formula in node.invariants))

    return cast(N, go(node, variables, 0))


def with_invariants(program: t.Loop | ODE, invariants: tuple[Formula, ...]) -> t.Program:
    if invariants == program.invariants:
        return program
    if isinstance(program, t.Loop):
        return t.Loop(program.body, invariants, origin=program.origin)
    return ODE(program.equations, program.domain, invariants, origin=program.origin)


def free_variables(node: Node) -> int:
    if isinstance(node, Term):
        return node.names
    found = 0

    def collect(atom: Node, live: int, _bound: int) -> Node:
        nonlocal found
        found |= (atom.names if isinstance(atom, OPAQUE) else reads(atom)) & live
        return atom

    map_free(node, EVERY_VARIABLE, collect)
    return found


def map_atoms(node: N, visit: Callable[[Any], Node]) -> N:
    """Replace every atom, in reading order, and drop the annotations."""

    def go(node: Any) -> Any:
        if isinstance(node, t.ATOMS):
            return visit(node)
        result = with_parts(node, [go(part) for part in node.parts])
        return with_invariants(result, ()) if isinstance(result, t.Loop | ODE) else result

    return cast(N, go(node))


def replace(node: N, replacements: Mapping[Any, Node]) -> N:
    """Replace subtrees all at once, with no regard for binders."""
    done: dict[int, Any] = {}
    # A subtree without any of their variables cannot hold one of the keys.
    needed = t.names_of(replacements) if all(key.names for key in replacements) else EVERY_VARIABLE

    def go(part: Any) -> Any:
        if needed != EVERY_VARIABLE and not part.names & needed:
            return part
        if id(part) not in done:
            new = replacements.get(part)
            done[id(part)] = new or with_parts(part, [go(inner) for inner in part.parts])
        return done[id(part)]

    return cast(N, go(node))


def is_first_order(formula: Formula) -> bool:
    pending: list[Node] = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, t.Modality | t.DifferentialFormula):
            return False
        if not isinstance(node, t.ATOMS):
            pending.extend(node.parts)
    return True


def is_game(program: t.Program) -> bool:
    """Whether a program has a dual. One inside a test or a domain does not count."""
    pending = [program]
    while pending:
        part = pending.pop()
        if isinstance(part, t.Dual):
            return True
        if isinstance(part, (t.Seq, t.Choice, t.Loop)):
            pending += part.parts
    return False


def primes(variables: int) -> int:
    """The differential symbols among some variables."""
    return EVERY_VARIABLE if variables < 0 else mask(*(x for x in unmask(variables) if "'" in x))
