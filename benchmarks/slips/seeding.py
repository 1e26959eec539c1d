"""The slips: small changes that a modeller might make by mistake."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from uapc.check.terms import (
    ODE,
    ONE,
    TRUE,
    ZERO,
    And,
    Assign,
    Box,
    Choice,
    Cmp,
    Formula,
    Imply,
    Loop,
    Modality,
    Node,
    Program,
    Quantifier,
    Seq,
    Test,
    Var,
    conjunction,
    walk,
)
from uapc.check.variables import is_first_order, is_game, with_invariants, with_parts

BRANCH, RESET = "drop a branch", "drop a clock's reset"
DOMAIN, PLANT = "move the claim into a domain", "leave out the plant"
SLIPS = (BRANCH, RESET, DOMAIN, PLANT)


class Design(NamedTuple):
    """The claim `assumed -> [setup; loop]post`."""

    assumed: Formula
    setup: Program | None
    loop: Loop
    post: Formula

    @property
    def formula(self) -> Formula:
        program = self.loop if self.setup is None else Seq(self.setup, self.loop)
        return Imply(self.assumed, Box(program, self.post))


def design_of(problem: Formula) -> Design | None:
    """None unless the claim has that form, with an ODE in the loop and no game or further loop."""
    assumed = []
    while isinstance(problem, Imply):
        assumed.append(problem.left)
        problem = problem.right
    if not isinstance(problem, Box) or not all(map(is_first_order, [*assumed, problem.body])):
        return None
    program = problem.program
    setup, loop = program.parts if isinstance(program, Seq) else (None, program)
    kinds = [type(part) for part in walk(program)]
    if (
        not isinstance(loop, Loop)
        or kinds.count(Loop) > 1
        or is_game(program)
        or program.writes < 0
    ):
        return None
    if not _odes(loop) or (setup and _odes(setup)) or any(issubclass(k, Modality) for k in kinds):
        return None
    return Design(conjunction(assumed), setup, loop, problem.body)


def mutants(design: Design) -> Iterator[tuple[str, Design]]:
    """Each slip in each place where it fits. The loop's annotations stay."""

    def changed(change: Callable[[Node], Node | None]) -> Design:
        def go(node: Node) -> Node:
            new = change(node)
            return new or (
                with_parts(node, [*map(go, node.parts)]) if isinstance(node, Program) else node
            )

        return design._replace(loop=with_parts(design.loop, [go(design.loop.body)]))

    for choice in (part for part in walk(design.loop) if isinstance(part, Choice)):
        for dropped, kept in (choice.parts, choice.parts[::-1]):
            if not isinstance(dropped, Choice):
                yield BRANCH, changed({choice: kept}.get)
    clocks = {e.var for ode in _odes(design.loop) for e in ode.equations if e.term == ONE}
    for clock in sorted(clocks):
        if (reset := Assign(clock, ZERO)) in walk(design.loop):
            yield RESET, _starting_at_zero(changed({reset: Test(TRUE)}.get), Var(clock))
    if not any(isinstance(part, Quantifier) for part in walk(design.post)):
        narrowed = {
            ode: ode.rebuild([*ode.equations, And(ode.domain, design.post)])
            for ode in _odes(design.loop)
        }
        yield DOMAIN, changed(narrowed.get)
    yield PLANT, changed(dict.fromkeys(_odes(design.loop), Test(TRUE)).get)


def _starting_at_zero(design: Design, clock: Var) -> Design:
    """What a modeller adds to get the proof through again, without noticing the slip."""
    invariants = tuple(And(one, Cmp(">=", clock, ZERO)) for one in design.loop.invariants)
    loop = with_invariants(design.loop, invariants)
    assert isinstance(loop, Loop)
    return design._replace(assumed=And(design.assumed, Cmp("=", clock, ZERO)), loop=loop)


def _odes(program: Program) -> list[ODE]:
    return [part for part in walk(program) if isinstance(part, ODE)]
