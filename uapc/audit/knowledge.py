"""What holds at the start of every round of a loop."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from uapc.arithmetic.solver import Unsat
from uapc.audit import evidence
from uapc.audit.conditions import without_programs
from uapc.audit.loops import ControlLoop, in_sequence, rewritten, sequence, statements
from uapc.check.terms import (
    ODE,
    TRUE,
    Assign,
    AssignAny,
    Box,
    Cmp,
    Formula,
    Imply,
    Not,
    Or,
    Program,
    Statement,
    Test,
    Var,
    conjunction,
    conjuncts,
    unmask,
    walk,
)
from uapc.check.variables import free_variables, is_first_order
from uapc.kernel import AnyProof, Proof
from uapc.runs.checking.states import State
from uapc.runs.stepping import may_hold
from uapc.runs.work import Work
from uapc.syntax.annotations import invariants_of

_SECONDS = 2.0


class Knowledge:
    """It starts with the assumptions about constants, and learns more only when that is needed."""

    def __init__(self, site: ControlLoop, proof: AnyProof | None) -> None:
        self._site = site
        self.constants = _about_constants(site)
        self.facts = list(self.constants)
        self._unproved: list[Formula] = []
        self.gets_stuck: bool | None = None
        """What the audit for `stuck` has shown, if anything."""
        inductions = list(_inductions(site, proof))
        self.invariants = list(
            dict.fromkeys([*(found for found, _ in inductions), *invariants_of(site.loop)])
        )
        """Those of the proof, and then the annotations. They are only candidates."""
        # A game keeps its invariant only if we play well.
        is_proved = isinstance(proof, Proof) and not site.is_game
        self._inductive = [kept for _, kept in inductions if is_proved and is_first_order(kept)]
        self._guesses = list(dict.fromkeys(_guesses(site, self.constants)))

    def rules_out(self, state: State, work: Work) -> bool:
        """Try to learn a fact that is false in a state. It is proved once something rests on it."""
        body = rewritten(self._site.plays.body, by_its_domain)
        for candidates in (self._inductive, self._guesses):
            for fact in [one for one in candidates if not may_hold(state, one, work)]:
                candidates.remove(fact)
                claims: list[Formula] = [Box(self._site.lead, fact)]
                if candidates is self._guesses:
                    claims.append(Imply(conjunction([*self.facts, fact]), Box(body, fact)))
                if all(_seems_valid(claim, work) for claim in claims):
                    self.facts += [part for part in conjuncts(fact) if part not in self.facts]
                    self._unproved += claims
                    return True
        return False

    def prove(self, claim: Formula) -> bool:
        """Whether it is proved that a claim holds at the start of every round."""
        while self._unproved:
            if not evidence.proves(self._unproved[0], _SECONDS):
                return False
            del self._unproved[0]
        return evidence.proves(Imply(conjunction(self.facts), claim), _SECONDS)


def _seems_valid(claim: Formula, work: Work) -> bool:
    work.spend(sum(1 for _ in walk(claim)))
    return isinstance(work.ask([Not(without_programs(claim))]), Unsat)


def by_its_domain(program: Program) -> Program:
    """An ODE becomes a jump to any point of its domain, which loses no run."""
    if not isinstance(program, ODE):
        return program
    return sequence([*map(AssignAny, unmask(program.writes)), Test(program.domain)])


def _about_constants(site: ControlLoop) -> list[Formula]:
    """The assumptions that read nothing that is written after them."""
    facts: list[Formula] = []
    written = site.loop.writes
    for part in reversed(in_sequence(site.lead)):
        if isinstance(part, Test):
            plain = filter(is_first_order, conjuncts(part.formula))
            facts[:0] = [fact for fact in plain if not free_variables(fact) & written]
        written |= part.writes
    return [fact for fact in facts if fact != TRUE]


def _inductions(site: ControlLoop, proof: AnyProof | None) -> Iterator[tuple[Formula, Formula]]:
    """Each invariant that the proof gives this body, and what its induction step shows is kept.

    That is the invariant together with the context that the rule keeps, which is constant.
    """
    for node in proof.nodes if proof else ():
        if proof and node.step.rule == "loop":
            step = proof.nodes[node.premises[-1]].sequent
            claim, *others = step.right
            if isinstance(claim, Box) and claim.program == site.loop.body:
                yield claim.body, conjunction([*step.left, *map(Not, others)])


def _guesses(site: ControlLoop, constants: list[Formula]) -> Iterator[Formula]:
    """Assumptions, domains, and that a variable such as a mode has one of its assigned values."""
    assumed = [p.formula for p in statements(site.lead) if isinstance(p, Test)]
    for formula in (*assumed, *(ode.domain for ode in site.odes)):
        yield from (f for f in conjuncts(formula) if f not in constants and is_first_order(f))
    writes = [
        p for p in (*statements(site.lead), *statements(site.plays)) if isinstance(p, Statement)
    ]
    equations = [f for formula in assumed for f in conjuncts(formula) if isinstance(f, Cmp)]
    for name in unmask(free_variables(site.plays) & site.loop.writes & ~site.moving):
        values: list[Formula] = [
            Cmp("=", Var(name), p.term) for p in writes if isinstance(p, Assign) and p.var == name
        ]
        values += [f for f in equations if f.op == "=" and f.left == Var(name)]
        if values:
            yield reduce(Or, dict.fromkeys(values))
