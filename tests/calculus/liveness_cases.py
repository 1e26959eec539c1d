"""A proof for each rule about the liveness of ODEs, with sets worked out from the rule."""

from tests.calculus.harness import ASSIGN, ASSUME, ID, QE, SPLIT, Case, equation
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_term as term

AT_ONCE = (k.axiom(1, (), "ode_skip"), QE)
BY_DOMAIN = (k.dw(1), QE)


def case(row, problem, *steps, sets, **options):
    return Case(row, problem, (ASSUME, *steps), sets, **options)


LIVENESS_CASES = [
    case("DX", "x>0 & y>0 -> <{x'=x^2 & x>=0}>x>=0", *AT_ONCE, sets="a1:ge a2:r a3:r"),
    case(
        "D[;]",
        "[{x'=1 & y>0}][{x'=1 & y>0}]x>0 -> [{x'=1 & y>0}]x>0",
        *(k.axiom(1, (), "ode_compose"), ID),
        sets="a1+a3+a6:r a2+a4+a7:r a5+a8:r",
        open_goals=True,
    ),
    case(
        "DCC",
        "c>0 -> [{x'=1 & y>0}](c>0 -> y>=0)",
        *(k.axiom(1, (), "ode_conditional_cut"), k.and_right(1), *BY_DOMAIN),
        *(k.dw(1), k.imply_right(1), k.dw(1, (-2,))),
        sets="a1:r a2:r a3:ge a4:r",
    ),
    case(
        "BDG",
        "x>0 -> <{x'=1, y'=x*y}>x>=0",
        *(k.drop_ghosts(1, ("y",)), *AT_ONCE),
        sets="a1:ge a2:r a3:r",
    ),
    # The bound needs y=0, and with y'=0 it holds all the same.
    case(
        "BDG",
        "x>0 & y=0 -> <{x'=1, y'=-y^3}>x>=0",
        *(k.drop_ghosts(1, ("y",), term("0")), *AT_ONCE, QE, k.di(1), QE, ASSIGN, ASSIGN),
        sets="a1:ge a3:r",
    ),
    case(
        "BDG",
        "x>0 & d>0 -> <{x'=1, y'=y/d}>x>=0",
        *(SPLIT, k.drop_ghosts(1, ("y",), None, (-2,)), *AT_ONCE),
        sets="a1:ge a3:r a4:r",
    ),
    case(
        "closure",
        "x>0 -> [{x'=x, y'=1 & y>0}]x>0",
        *(k.closure_cut(1), k.di(1), QE, ASSIGN, ASSIGN),
        sets="a3:r a4:r",
    ),
    case(
        "K⟨&⟩",
        "x>1 & y>0 -> <{x'=x^2}>x>=0",
        *(k.refine_goal(1, formula("x>=1")), *AT_ONCE, *BY_DOMAIN),
        sets="a1:ge a2:r a3:r",
    ),
    case(
        "DR⟨⟩",
        "x>1 & y>0 -> <{x'=x^2 & x>=0}>x>=0",
        *(k.refine_domain(1, formula("x>=1")), *AT_ONCE, *BY_DOMAIN),
        sets="a1:ge a2:r a3:r",
    ),
    case(
        "cut[]",
        "y>0 -> [{x'=1 & x>0}]x>=0",
        *(k.cut_box(1, (), formula("0<=x")), k.use_box(1, -2), *BY_DOMAIN, *BY_DOMAIN, k.dw(2)),
        sets="a1:r a2:r a3:ge",
    ),
    case(
        "use[]",
        "[{y'=1, x'=y}]x>0 -> [{x'=y, z'=z^2, y'=1}]x>=0",
        *(k.use_box(1, -1), *BY_DOMAIN, *BY_DOMAIN),
        sets="a1+a6:r a2+a4:r a3:ge a5:r",
    ),
    case(
        "vDG",
        "x>0 -> [{x'=1 & x>0}]x>=0",
        *(k.add_ghosts(1, (equation("y'=x*y"),)), *BY_DOMAIN),
        sets="a1:r a2:r a3:ge",
    ),
]
