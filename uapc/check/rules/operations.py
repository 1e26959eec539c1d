"""The side conditions, substitutions and renamings that the rules are written with.

Every rule gets them as its argument `ops`. The checker uses them as they stand here, and adds the
answers to the three questions at the top. The search and the analysis run the same rules with
subclasses of their own, on which no certificate rests.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any, cast

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.sequent import Sequent, T
from uapc.check.terms import ODE, Formula, Node, Term, Var, atoms, mask, unmask, walk
from uapc.check.variables import EVERY_VARIABLE, OPAQUE, N, map_free, reads, replace, with_parts

Keep = tuple[int, ...] | None
"""Positions of side formulas; None is all of them."""
Renaming = tuple[tuple[str, str], ...]


def holders(atom: Node, variable: int) -> list[Node]:
    """The subtrees of an atom that mention a variable."""
    pending, found = list(atom.parts), {}
    while pending:
        node = pending.pop()
        if node.names & variable and id(node) not in found:
            found[id(node)] = node
            pending.extend(node.parts)
    return list(found.values())


def put_term(node: N, old: Term, new: Term) -> N:
    """Put one term for another, except inside a differential, which is about more than values."""
    closed = {part: part for part in walk(node) if isinstance(part, t.Differential)}
    return replace(node, {**closed, old: new})


def _partners(pairs: Renaming) -> dict[str, str]:
    other: dict[str, str] = {}
    for first, second in pairs:
        if first == second or "'" in first + second or first in other or second in other:
            raise Refused(f"{first} cannot be renamed to {second}")
        other |= {first: second, second: first, first + "'": second + "'"}
        other[second + "'"] = first + "'"
    return other


class Operations:
    # Questions of arithmetic. "No" is always a sound answer.

    def require_refuted(self, formulas: Sequence[Formula]) -> None:
        """The formulas cannot all hold."""
        raise Refused("there is no lemma of arithmetic for this")

    def in_ideal(self, member: Term, ideal: tuple[Term, ...]) -> bool:
        """Whether a polynomial is a sum of polynomial multiples of some others."""
        return False

    def computed(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """The value of a costly function that asks such questions. The search remembers it."""
        return function(self, *arguments)

    # Side conditions

    def same(self, first: Node, second: Node) -> None:
        """Two formulas or programs are the same."""
        if first != second:
            raise Refused(f"{show(first)} and {show(second)} differ")

    def unread(self, node: Node, variables: int, reason: str) -> None:
        """None of the variables is free in a formula or program."""

        def visit(atom: Node, live: int, _bound: int) -> Node:
            if atom.writes < 0:
                raise Refused(f"{show(atom)} may read every variable")
            if isinstance(atom, t.DifferentialFormula):
                # (P)' reads x' wherever P reads x.
                primed = (name for name in unmask(atom.names) if mask(name + "'") & live)
                live |= mask(*primed)
            for inner in atoms(atom):
                self.unread_in_atom(inner, live, reason)
            return atom

        map_free(node, variables, visit)

    def unread_in_atom(self, atom: Node, variables: int, reason: str) -> None:
        if read := reads(atom) & variables:
            raise Refused(f"{show(atom)} reads {unmask(read)[0]}, {reason}")

    def fresh(self, nodes: tuple[Node, ...], name: str) -> None:
        """A variable and its differential symbol occur nowhere in the nodes."""
        both = mask(name, name + "'")
        if not name or "'" in name or any(node.writes & both for node in nodes):
            raise Refused(f"{name} is not a new variable")
        for node in nodes:
            self.unread(node, both, "which must be a new variable")

    def carry(self, goal: Sequent, at: int, bound: int, keep: Keep, old: Renaming) -> Sequent:
        """Γ_const ⊢ Δ_const: side formulas that say the same after the `bound` variables change.

        Each pair in `old` gives a variable a new name for its former value. What then still reads
        a bound variable is refused.
        """
        if keep is not None and at in keep:
            raise Refused("the formula that a rule acts on cannot be kept as its context")
        for _, name in old:
            self.fresh(goal.left + goal.right, name)
        context = self.swap_sequent(goal.put(at) if keep is None else goal.only(keep), old)
        for formula in context.left + context.right:
            self.unread(formula, bound, "which does not keep its value")
        return context

    # Substitution

    def substitute(self, formula: N, source: t.Assign) -> N:
        """Put the right side of an assignment for every free occurrence of its variable."""
        variable = mask(source.var)

        def visit(atom: Node, _live: int, bound: int) -> Node:
            if not isinstance(atom, OPAQUE):
                return self.substitute_in_atom(atom, source, bound)
            self.unread(atom, variable, "inside a differential")
            return atom

        return map_free(
            formula, variable, visit, lambda hint: replace(hint, {Var(source.var): source.term})
        )

    def substitute_in_atom(self, atom: Node, source: t.Assign, bound: int) -> Node:
        variable = mask(source.var)
        if not reads(atom) & variable or source.term == Var(source.var):
            return atom
        if captured := (variable | source.term.names) & bound:
            raise Refused(f"{unmask(captured)[0]} may be bound in {show(atom)}")
        if any(isinstance(part, t.Differential) for part in holders(atom, variable)):
            raise Refused(f"{source.var} occurs inside a differential in {show(atom)}")
        return atom.rebuild([replace(part, {Var(source.var): source.term}) for part in atom.parts])

    def replace_term(self, formula: Formula, old: Term, new: Term, valid: bool) -> Formula:
        """Put one term for an equal one where neither is bound; everywhere if that is `valid`."""

        def visit(atom: Node, _live: int, bound: int) -> Node:
            captured = bool((old.names | new.names) & bound)
            if isinstance(atom, OPAQUE) or (captured and not valid):
                return atom
            return self.replace_in_atom(atom, old, new, bound)

        return map_free(formula, EVERY_VARIABLE, visit)

    def replace_in_atom(self, atom: Node, old: Term, new: Term, bound: int) -> Node:
        return self.map_terms(lambda term: put_term(term, old, new), atom)

    # Renaming

    def swap(self, root: N, pairs: Renaming) -> N:
        """Exchange the two variables of each pair, and their differential symbols, everywhere."""
        other = _partners(pairs)
        affected = mask(*other)
        if affected and root.writes < 0:
            raise Refused("the variables of an unspecified program cannot be renamed")
        done: dict[int, Any] = {}

        def go(node: Any) -> Any:
            if not node.names & affected:
                return node
            if id(node) not in done:
                done[id(node)] = self.swap_in_node(node, other, go)
            return done[id(node)]

        return cast(N, go(root))

    def swap_in_node(self, node: Node, other: Mapping[str, str], go: Callable[[Any], Any]) -> Node:
        parts = [go(part) for part in node.parts]
        if isinstance(node, Var):
            return Var(other.get(node.name, node.name), origin=node.origin)
        if isinstance(node, t.Statement | t.Quantifier):
            return type(node)(other.get(node.var, node.var), *parts, origin=node.origin)
        if isinstance(node, t.Loop):
            return t.Loop(parts[0], tuple(map(go, node.invariants)), origin=node.origin)
        if isinstance(node, ODE):
            invariants = tuple(map(go, node.invariants))
            return ODE(tuple(parts[:-1]), parts[-1], invariants, origin=node.origin)
        return node.rebuild(parts)

    def swap_sequent(self, goal: Sequent, pairs: Renaming) -> Sequent:
        if not pairs:
            return goal
        affected = mask(*_partners(pairs))
        new = [self.swap(f, pairs) if f.names & affected else f for f in goal.left + goal.right]
        return Sequent(tuple(new[: len(goal.left)]), tuple(new[len(goal.left) :]))

    # Looking inside an atom. Rules do that only through these.

    def exact(self, node: N) -> N:
        """The node, for a rule that takes its terms apart."""
        return node

    def check(self, test: Callable[[Any], object], atom: Node) -> None:
        """A side condition on one atom: `test` refuses it, or does not."""
        test(atom)

    def map_terms(self, compute: Callable[[Any], Node], atom: Node) -> Node:
        return with_parts(atom, [compute(part) for part in atom.parts])

    def assign_to(self, var: str, statement: t.Assign | t.AssignAny | t.Equation) -> t.Statement:
        """`y:=e` for `x:=e` or `x'=e`, and `y:=*` for `x:=*`."""
        return t.Assign(var, *statement.parts) if statement.parts else t.AssignAny(var)

    def equate_to(self, var: str, statement: t.Assign) -> Formula:
        """`y=e` for `x:=e`."""
        return t.Cmp("=", Var(var), statement.term)

    def from_atom(
        self, compute: Callable[..., Formula], atom: Node, *statements: Node, seal: bool = True
    ) -> Formula:
        """`compute(atom, *statements)`, as one atom: a sealed one, unless `compute` gives an atom.

        The flag of a `Switch` is the same in every state, so each of its cases is computed apart.
        """
        if isinstance(atom, t.Switch):
            each = partial(Operations.from_atom, self, compute, seal=seal)
            return t.Switch(atom.flag, each(atom.on, *statements), each(atom.off, *statements))
        result = compute(atom, *statements)
        return t.Sealed(result) if seal else result

    def condition(self, compute: Callable[[Any], Formula], atom: Node) -> Formula:
        """`from_atom`, for a condition under which the terms of an atom are defined."""
        return Operations.from_atom(self, compute, atom)

    def along(
        self,
        compute: Callable[[Any, Mapping[str, Term]], Formula],
        atom: Node,
        equations: Sequence[t.Equation],
    ) -> Formula:
        """`from_atom`, for a formula that is computed with the right sides of an ODE."""

        def with_rates(subject: Node, *system: t.Equation) -> Formula:
            return compute(subject, {equation.var: equation.term for equation in system})

        return self.from_atom(with_rates, atom, *equations)

    def solution(
        self,
        compute: Callable[[Sequence[t.Equation]], Mapping[str, Term]],
        system: list[t.Equation],
    ) -> list[t.Assign]:
        """`x:=y` for each equation of an ODE, with the y that `compute` gives for its x."""
        values = compute(system)
        return [t.Assign(equation.var, values[equation.var]) for equation in system]
