"""The beginnings of proofs, among which each clause of rules/ makes a difference to one."""

from dataclasses import dataclass

from tests.calculus.harness import ASSIGN, ASSUME, ID, SPLIT, equation
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program


@dataclass(frozen=True, eq=False)
class Start:
    problem: str
    steps: tuple
    options: dict
    stated: str
    """Facts beside those of the proof."""


def start(problem, *steps, stated="", **options):
    return Start(problem, steps, {"open_goals": True} | options, stated)


FREED = "[x:=2;]x>0"
"""Without its assignment, x is free in it."""
FLOW = "{x'=1}"
ON_BOTH_SIDES = (ASSUME, k.assign(-1, ()), ASSIGN)
CHAIN = "[y:=x+1;][y':=1;]((x+1)^2)'=(y^2)'*(x+1)'"
BY_NODE = {"calculus": "uapc", "encoding": "nodes"}


def failing_at(label, level):
    return f"query(0,0). da(0,0). da_excludes(0,0,{label},{level})."


def replacing(goal, general, head, body):
    step = k.uniform_substitution((), (formula(general),), (formula(head),), (formula(body),))
    return goal, step


AXIOMS = [
    start(f"[x:=1;]{FREED}", k.axiom(1, (), "v")),
    start("[x:=1;]x>0", ASSIGN, calculus="uapc"),
    start(f"[x:=1;]{FREED}", ASSIGN, calculus="uapc"),
    start(rf"[x:=y;]\forall y {FREED}", ASSIGN),
    start(r"[y:=1;][x:=y;]\forall y x>0", ASSIGN, ASSIGN),
    start(r"[y:=x;][x:=y;][{x'=1}]x>0", ASSIGN, ASSIGN),
    start("[y:=1;][x:=2;](x>0)'", k.assign(1, ()), generalize=(("a3", "y"),)),
    start("[x:=1;]x>0", k.assign_quantified(1, ()), generalize=(("a1", "x"),)),
    start("<x:=*;>x>0", k.assign_any(1, ())),
    start(f"<x:=1;>{FREED}", k.assign_any(1, ())),
    start(rf"\forall x {FREED}", k.vacuous(1, ())),
    start(f"x'>0 -> [{FLOW}]y>0"),
    start(CHAIN, k.chain_rule(1, ())),
    start("[d:=2;][{x'=1/d}]x>0", ASSIGN, k.solve(1, (), ("x",), "t", "s")),
    start(f"[{FLOW}]x>0", k.axiom(1, (), "ode_invariant"), generalize=(("a2", "y"),)),
    start(f"[{FLOW}]{FREED}", k.assign(1, (1,)), k.axiom(1, (), "ode_invariant")),
    start(
        f"[{FLOW}]x>0", k.axiom(1, (), "ode_cut", False, (("C", formula("x>1")),)), calculus="uapc"
    ),
    start(f"[{{x'=1, y'=1}}]{FREED}", k.drop_equation(1, (), "y"), generalize=(("a4", "y"),)),
    start(f"[{FLOW}]y>0", k.monotone(1, (1,), formula("x'>0")), k.differential_effect(1, (), "x")),
    start("[y:=1;](x+x)'>y", ASSIGN, k.differentiate(1, (), "plus")),
]

SETS = [
    start("x>0 & x>0 -> y>0", ASSUME, SPLIT, k.cut(formula("x>0 & z>0")), calculus="uapc"),
    start(
        "x>0 & x>0 -> y>0", ASSUME, k.cut(formula("x>0 & z>0")), calculus="uapc", encoding="nodes"
    ),
    start("x>0 -> x>1", open_goals=False),
    start("x=0 & y=0 -> x>1", keep=("a1",), cap=(("a2", "G"),)),
    start("x=0", stated="bounds(input,a1,le)."),
    start("x>0", stated=failing_at("a1", "ge")),
    start("x>0", stated=failing_at("a1", "ge"), **BY_NODE),
    start("[?x>0;]y>0 -> [?x>0;]y>0", ASSUME, ID, keep=("a1",), **BY_NODE),
    start("[x:=1;]x>0 -> [x:=1;]x>0", *ON_BOTH_SIDES, ID),
    start("[x:=1;]x>0", ASSIGN, k.assume_arithmetic()),
    start(
        "x>0 & y>0 -> x>1",
        ASSUME,
        k.and_left(-1),
        calculus="plus",
        encoding="nodes",
        cap=(("a1", "G"),),
    ),
    start("x>0 & y>0", k.and_right(1), k.assume_arithmetic(), calculus="plus", encoding="nodes"),
    start("x>0", k.cut(formula("y>0")), calculus="diag"),
    start("x>0", k.cut(formula("y=0")), k.use_equation(-1, 1), stated=failing_at("h1", "id")),
    start("x>0", k.congruence(1, (), formula("x>0 & true"))),
    start("x=0", stated=failing_at("a1", "r"), require=(("a1", "G"),)),
    start("x=0", stated=failing_at("a1", "r"), require=(("a1", "R"),)),
    start("x=0", require=(("a1", "R"),)),
]

RULES = [
    start("x>0 | y>0", k.or_right(1), k.hide(2)),
    start(rf"{FREED} -> \forall x x>0", ASSUME, k.all_right(1)),
    start(f"[{FLOW}]x>0", k.ode_ghost(1, (), equation("z'=1")), generalize=(("a2", "z"),)),
    start(f"{FREED} -> [{{x:=1;}}*]y>0", ASSUME, k.loop(1, formula("y>0"), (-1,))),
    start(f"{FREED} -> [x:=1;]y>0", ASSUME, k.generalize(1, (-1,))),
    start(f"[x:=1;]{FREED}", k.abstract(1, (), ())),
    start(FREED, k.ghost(1, (), program("x:=0;"))),
    start("x=1 -> [x:=2;]y>0", ASSUME, k.use_equation(-1, 1)),
    start(r"x=1 -> [y:=z;]\forall x y>0", ASSUME, ASSIGN, k.equal_terms(1, (), formula("x=x+0"))),
    start("[y:=1;]x+0+y=x+y", ASSIGN, k.equal_contexts(1, formula("x+0=x"))),
    start(*replacing(rf"\forall x {FREED}", r"\forall x p()", "p()", FREED)),
    start(*replacing("x>0", "p(x)", "p(z)", "z>0"), stated=failing_at("h1", "id")),
    start("[x:=1;]y>0", k.rename("x", "z"), calculus="uapc"),
    start("[x:=1;][x':=2;]x'>0", k.rename_bound(1, (), "z")),
    start(f"{FREED} -> [{FLOW}]y>0", ASSUME, k.di(1, (-1,))),
    start(f"[y':=1;][{FLOW}]x>y'", ASSIGN, k.unpack_domain(1), k.barrier(1)),
    start(f"[d:=2;][{FLOW}]x/d>0", ASSIGN, k.di(1)),
    start(f"[{FLOW}][x:=2;][z:=x;]z>0", k.assign(1, (1,)), k.assign(1, (1,)), k.di(1)),
    start(r"[y:=1;][{x'=y}]\forall y x>y^2", ASSIGN, k.di(1)),
    start("[d:=2;][{x'=1/d}]x>0", ASSIGN, k.lie_invariant(1, 1)),
    start("[{x'=1, y'=1}]x>0", k.drop_ghosts(1, ("y",)), generalize=(("a3", "y"),)),
]

MATCHES = [
    start(f"[{FLOW}]x>0", k.closure_cut(1)),
    start("[?x>0;]y>0 -> [?x>0;]y>0", ASSUME, ID, generalize=(("a1", "1"),), keep=("a2",)),
    start("[?1>0;]y>0 -> [x:=1;][?x>0;]y>0", ASSUME, ASSIGN, ID),
    start(
        r"\forall x (x=1 -> [?y>0;]y>1) -> [x:=1;][?y>0;]y>1",
        ASSUME,
        k.assign_quantified(1, ()),
        ID,
    ),
    start(
        "(p())' -> (p())'",
        *(ASSUME, k.differentiate_formula(-1, ()), k.differentiate_formula(1, ()), ID),
        calculus="uapc",
    ),
    start("[y:=1;]y>0 -> [x:=1;]x>0", ASSUME, k.rename_bound(1, (), "y"), ID),
    start(
        "(x/y)'>0 -> (x/y)'>0",
        *(ASSUME, k.differentiate(-1, (), "quotient"), k.differentiate(1, (), "quotient"), ID),
        calculus="uapc",
    ),
]

STARTS = [*AXIOMS, *SETS, *RULES, *MATCHES]
