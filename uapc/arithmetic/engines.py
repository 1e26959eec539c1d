"""One check by one of Z3's procedures."""

from __future__ import annotations

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import z3

from uapc.arithmetic import deadline, opaque_terms
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.numbers import algebraic
from uapc.arithmetic.translation import Arbitrary, Ast, array, translator

Outcome = frozenset[int] | Model | None
"""The positions of formulas that cannot hold together, or a model of all, or no answer."""


@dataclass(frozen=True, slots=True)
class Engine:
    tactics: tuple[str, ...] = ()
    """Z3's tactics, in the order in which they run. Without any, its SMT core."""
    options: tuple[tuple[str, int | bool], ...] = ()

    def using(self, **options: int | bool) -> Engine:
        return Engine(self.tactics, (*self.options, *options.items()))

    def briefly(self) -> Engine:
        """Limited in steps, which are the same on every run. The timer is only a net."""
        return self.using(rlimit=30_000, timeout=100)


SMT = Engine()
NLSAT = Engine(("simplify", "tseitin-cnf", "nlsat"))
CLASSIC = NLSAT.using(lws=False)
"""The older projection is often far better with two or three variables, and worse with many."""
SUBSTITUTING = Engine(("simplify", "propagate-values", "solve-eqs", *NLSAT.tactics)).using(
    variable_ordering_strategy=1,
    theory_solver=False,  # it would solve w*r=v by a division, which nlsat does not take
)
"""Solves equations such as `x_0=x_1` first, and orders the variables by Brown's heuristic."""
NLQSAT = Engine(("simplify", "nlqsat"))

_idle: dict[tuple[Engine, bool], Any] = ex.memo()
"""Solvers that hold no formula. One comes back here only from a check that ended cleanly."""
last_to_refute: dict[None, Engine] = ex.memo()
_leaves: dict[Expr, tuple[Expr, ...]] = ex.memo()


def check(
    formulas: Sequence[Expr], engine: Engine, way: Arbitrary = Arbitrary.FREE, track: bool = False
) -> Outcome:
    """Decide some formulas. With `track`, Z3 says which of them it needed."""
    if deadline.remaining() <= 0:
        return None
    translate = translator()
    owner = _take_solver(engine, track)
    ref, solver = translate.ref, owner.solver
    asts = [translate.formula(formula, way) for formula in formulas]
    background = translate.background(formulas, way)
    assumed, asserted = (asts, background) if track else ([], asts + background)
    statistics.calls += 1
    start = time.perf_counter()
    try:
        z3.Z3_solver_push(ref, solver)
        for ast in asserted:
            z3.Z3_solver_assert(ref, solver, ast)
        verdict = z3.Z3_solver_check_assumptions(ref, solver, len(assumed), array(assumed))
        outcome: Outcome = None
        if verdict == z3.Z3_L_FALSE and way is not Arbitrary.FIXED:
            outcome = _core(solver, asts) if track else frozenset(range(len(asts)))
            last_to_refute[None] = engine
        elif verdict == z3.Z3_L_TRUE:
            outcome = _model(solver, formulas, way)
        z3.Z3_solver_pop(ref, solver, 1)
    except z3.Z3Exception:
        return None
    finally:
        statistics.seconds += time.perf_counter() - start
    # nlqsat keeps state from one check to the next, and so may any procedure that was stopped.
    if verdict != z3.Z3_L_UNDEF and engine.tactics[-1:] in ((), ("nlsat",)):
        _idle[engine, track] = owner
    clashed = verdict == z3.Z3_L_TRUE and outcome is None and way is Arbitrary.FREE
    if clashed and _all_ground(formulas):
        return check(formulas, engine, Arbitrary.CONGRUENT, track)
    return outcome


def _take_solver(engine: Engine, track: bool) -> Any:
    solver = _idle.pop((engine, track), None)
    if solver is None:
        context = translator().context
        if engine.tactics:
            solver = z3.Then(*engine.tactics, "skip", ctx=context).solver()
        else:
            solver = z3.SimpleSolver(ctx=context)
        # Z3's own handler would swallow Ctrl-C.
        solver.set(ctrl_c=False, unsat_core=track, **dict(engine.options))
    return solver


def _core(solver: Any, asts: Sequence[Ast]) -> frozenset[int]:
    ref = translator().ref
    positions = {ast.value: position for position, ast in enumerate(asts)}
    vector = z3.Z3_solver_get_unsat_core(ref, solver)
    z3.Z3_ast_vector_inc_ref(ref, vector)
    size = z3.Z3_ast_vector_size(ref, vector)
    named = [z3.Z3_ast_vector_get(ref, vector, index).value for index in range(size)]
    z3.Z3_ast_vector_dec_ref(ref, vector)
    if not named or not all(address in positions for address in named):
        return frozenset(range(len(asts)))
    return frozenset(positions[address] for address in named)


def _all_ground(formulas: Sequence[Expr]) -> bool:
    """Whether no arbitrary function is applied to a quantified variable."""
    return not any(term.bound and term.op != "max" for term in opaque_terms.inside(formulas))


def leaves(formula: Expr) -> tuple[Expr, ...]:
    """The symbols and flags of a formula."""
    if formula not in _leaves:
        _leaves[formula] = tuple(n for n in ex.nodes(formula) if n.op in ("symbol", "flag"))
    return _leaves[formula]


def _model(solver: Any, formulas: Sequence[Expr], way: Arbitrary) -> Model | None:
    """Z3's model, unless its opaque terms are not the values of functions."""
    ground = _all_ground(formulas)
    if not ground and way not in (Arbitrary.FUNCTIONS, Arbitrary.FIXED):
        return None
    terms = opaque_terms.inside(formulas)
    if any(map(opaque_terms.is_oversized_power, terms)):
        return None
    # No z3py object here: Python would drop a Ctrl-C that arrived in its destructor.
    ref = translator().ref
    found = z3.Z3_solver_get_model(ref, solver)
    z3.Z3_model_inc_ref(ref, found)
    symbols: dict[Hashable, algebraic.Value] = {}
    for formula in formulas:
        for leaf in leaves(formula):
            if leaf.head not in symbols:
                symbols[leaf.head] = _value(found, leaf)
    model = Model(symbols, {}, total=ground or way is Arbitrary.FIXED)
    fits = all(term.bound or model.adopt(term, _value(found, term)) for term in terms)
    z3.Z3_model_dec_ref(ref, found)
    return model if fits else None


def _value(model: Any, unknown: Expr) -> algebraic.Value:
    translate = translator()
    ref, result = translate.ref, (z3.Ast * 1)()
    if not z3.Z3_model_eval(ref, model, translate.ast(unknown), True, result):
        raise z3.Z3Exception("a model has no value for an unknown")
    if unknown.op == "flag":
        return int(z3.Z3_get_bool_value(ref, result[0]) == z3.Z3_L_TRUE)
    if z3.Z3_is_algebraic_number(ref, result[0]):
        return algebraic.parse(z3.Z3_ast_to_string(ref, result[0]))
    return algebraic.rational(z3.Z3_get_numeral_string(ref, result[0]))
