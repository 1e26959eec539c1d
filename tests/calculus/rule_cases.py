"""A proof for each proof rule, with sets that were worked out from the rule, not by running it."""

from tests.calculus.harness import ASSIGN, ASSUME, ID, QE, SPLIT, Case, equation
from tests.calculus.liveness_cases import LIVENESS_CASES
from uapc import kernel as k
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program
from uapc.syntax.parser import parse_term as term

WEAK = "x>0 -> x>=0"
SPARE = "x>0 & y>0 -> x>=0"
TWO_REASONS = "x>0 -> (x>=1 -> x>=0)"
CLAIMED_EQUIVALENCE = "y>0 -> (x>0 <-> 0<x)"
ASSUMED_EQUIVALENCE = "(x>0 <-> y>0) -> (x=1 -> y>0)"
BY_DI = (k.di(1), QE, ASSIGN, QE, QE)


def case(row, problem, *steps, sets, **options):
    """Every problem here is an implication, so its proof starts with →R."""
    return Case(row, problem, (ASSUME, *steps), sets, **options)


PROPOSITIONAL = [
    case("∧R", "x>0 & y>0 & z>0 -> x>=0 & y>0", k.and_right(1), sets="a1:ge a3:r"),
    case("∧L", SPARE, SPLIT, sets="a1:ge a2:r"),
    case("∨R", "x>0 & y>0 -> x>=0 | y>=0", k.or_right(1), sets="a1:ge a2:r | a1:r a2:ge"),
    case("∨L", "x>0 | x=1 -> x>=0", k.or_left(-1), sets="a1:ge a2:ge"),
    case("¬R", "x>0 -> !x<0", k.not_right(1), sets="a1:ge | a2:le"),
    case("¬L", "!x<=0 -> (y>0 -> x>0)", k.not_left(-1), sets="a2:r"),
    case("→R", WEAK, sets="a1:ge"),
    case(
        "→L",
        "(x>=0 -> y>0) -> (x>0 -> y>=0)",
        ASSUME,
        k.imply_left(-1),
        sets="a2:ge a3:ge | a1:le a2:ge",
    ),
    case("↔R", CLAIMED_EQUIVALENCE, k.equiv_right(1), sets="a1:r"),
    case("↔L", ASSUMED_EQUIVALENCE, k.equiv_left(-1), sets="a3:ge"),
    case("WR", "x>0 -> x>=0 | y>=y", k.or_right(1), k.hide(2), sets="a1:ge"),
    case("WL", TWO_REASONS, ASSUME, k.hide(-1), sets="a1:r"),
    case("PR", "x>0 -> y>=y | x>=0", k.or_right(1), k.exchange(1, 2), k.hide(2), sets="a1:ge"),
    case("PL", TWO_REASONS, ASSUME, k.exchange(-1, -2), k.hide(-1), sets="a1:ge a2:r"),
    case("cut", SPARE, k.cut(formula("x>0")), sets="a1:ge a2:r"),
    # φ does not know this spelling, so the cut keeps a fresh label, and needs x>0 as it stands.
    case(
        "cut",
        SPARE,
        k.cut(formula("0<x")),
        k.hide(-1),
        QE,
        k.hide(1),
        sets="a2:r",
        tight="a1:ge a2:r",
    ),
    case("WR (derived)", "x>0 -> x^2>=0", k.cohide((1,)), sets="a1:r"),
    case("WL (derived)", "x^2 < -1 -> y>=y", k.cohide((-1,)), sets="a1:le"),
    case("WLR", TWO_REASONS, ASSUME, k.cohide((-1, 1)), sets="a1:ge a2:r"),
    case("cutR", "x>1 -> x>=0", k.cut_right(1, formula("x>=1")), sets="a1:ge"),
    case("cutL", "x>1 -> x>=0", k.cut_left(-1, formula("x>=1")), sets="a1:ge"),
    case("↔cR", CLAIMED_EQUIVALENCE, k.commute_equiv(1), sets="a1:r"),
    case("↔cL", ASSUMED_EQUIVALENCE, k.commute_equiv(-1), sets="a3:ge"),
    case("→2↔", "y>0 -> (x>0 -> 0<=x & 0!=x)", k.equivify(1), sets="a1:r"),
    case("→R⁻¹", SPARE, k.imply_intro(-1, 1), sets="a1:ge a2:r"),
    case("∧L⁻¹", SPARE, SPLIT, k.and_intro(-1, -2), sets="a1:ge a2:r"),
]

QUANTIFIERS = [
    case("∀R", r"x>0 & y>0 -> \forall x x^2+y>=0", k.all_right(1, "x_0"), sets="a1:r a2:ge"),
    case("∀L", r"\forall x x^2+y>0 -> y>=0", k.instantiate(-1, (), term("0")), sets="a1:ge"),
    case("∃R", r"y>0 -> \exists x x>=0", k.instantiate(1, (), term("y")), sets="a1:ge"),
    case("∃L", r"\exists x (y>x^2 & x>0) -> y>=0", k.exists_left(-1), sets="a1:ge a2:r"),
]

PROGRAMS = [
    case(
        "loop",
        "x>0 & y>0 -> [{x:=x+1; z:=0;}*]x>=0",
        *(k.loop(1, formula("x>0")), QE, QE, k.axiom(1, (), "compose"), ASSIGN, ASSIGN),
        sets="a1:ge a2:r a4:r",
    ),
    case(
        "MR",
        "x>0 -> [x:=x+1;]x>=0",
        *(k.monotone(1, (1,), formula("x>=1")), ASSIGN),
        sets="a1:ge",
    ),
    case(
        "ML",
        "[x:=x+1;]x>1 -> [x:=x+1;]x>=0",
        *(k.monotone(-1, (1,), formula("x>=0")), ID),
        sets="a1+a3:r a2:ge",
    ),
    case(
        "GVR",
        "x>0 -> (y>0 -> [y:=1;]x>=0)",
        *(ASSUME, k.generalize(1, (-1,))),
        sets="a1:ge a2:r a3:r",
    ),
    case("iG", WEAK, k.ghost(1, (), program("y:=x;")), ASSIGN, sets="a1:ge"),
    case(
        "UR",
        "y>0 -> [x:=1;][z:=1;]y>=0",
        *(k.rename("x", "w"), ASSIGN, ASSIGN),
        sets="a1:ge a3:r",
        tight="a1:ge a2:r a3:r",
    ),
    case(
        "BRR",
        "y>0 -> [x:=y;][w:=0;]x>=0",
        *(k.rename_bound(1, (), "z"), ASSIGN, ASSIGN),
        sets="a1:ge a3:r",
    ),
    case(
        "BRL",
        "[x:=y;][w:=0;]x>0 -> y>=0",
        *(k.rename_bound(-1, (), "z"), k.assign(-1, ()), k.assign(-1, ())),
        sets="a2:r a3:ge",
    ),
    case(
        "[:=]=",
        "y>0 -> [x:=1;](x>=2 | y>=0)",
        k.assign_equation(1, "x_0"),
        sets="a1:ge",
        tight="a1:ge a2:r",
    ),
    case("GV", "y>0 -> [x:=1;]x^2+y>=0", k.abstract(1, (), ("x",)), sets="a1:ge a2:r"),
    case(
        "con",
        "y>0 -> <{x:=x-1;}*>x<=0",
        k.converge(1, "v", formula("x<=v")),
        *(QE, QE, k.assign(1, (1,)), ASSIGN),
        sets="a1:r",
    ),
    case(
        "[:*]c",
        "y>0 & z>0 -> [x:=*;]x^2+y>=0",
        *(k.name_choice(1, (), "c"), ASSIGN),
        sets="a1:ge a2:r",
    ),
    case(
        "pad",
        "x>0 -> [?y>0;]x>=0",
        *(k.pad(1, (), formula("[{z'=0 & y>0}]x>=0")), k.dw(1, (-1,))),
        sets="a1:ge a2:r",
    ),
]

CONGRUENCES = [
    case(
        "CER",
        r"x>0 & y>0 -> \forall z x>=0",
        k.congruence(1, (0,), formula("0<=x")),
        sets="a1:ge a2:r",
    ),
    case(
        "CEL",
        r"\forall z (x>0 & y>0) -> x>=0",
        k.congruence(-1, (0,), formula("y>0 & x>0")),
        sets="a1:ge a2:r",
    ),
    case("CQR", "x>0 -> x+0>=0", k.equal_terms(1, (), formula("x=x+0")), sets="a1:ge"),
    case("CQL", "x+0>0 -> x>=0", k.equal_terms(-1, (), formula("x=x+0")), sets="a1:ge"),
    case("CTR", "y>0 -> f(x+0)=f(x)", k.equal_contexts(1, formula("x+0=x")), sets="a1:r"),
    case(
        "CTL",
        "f(x+0)=f(x) -> (y>0 -> y>=0)",
        k.equal_contexts(-1, formula("x+0=x")),
        sets="a1:r a2:ge",
    ),
    case(
        "US",
        "x>0 & y>0 -> x>0",
        k.uniform_substitution(
            (formula("p(x) & y>0"),), (formula("p(x)"),), (formula("p(z)"),), (formula("z>0"),)
        ),
        *(SPLIT, ID),
        sets="a1+a3:r a2:r",
        open_goals=True,
    ),
    case("=", "x=y & y>0 -> x>=0", SPLIT, k.use_equation(-1, 1), sets="a2:ge"),
]

ODES = [
    case("dW", "x>0 -> [{x'=1 & x>0}]x>=0", k.dw(1), sets="a1:r a2:r a3:ge"),
    case(
        "dI",
        "x>0 & c>0 -> [{x'=c, y'=1}]x>=0",
        *(SPLIT, k.di(1, (-2,)), QE, ASSIGN, ASSIGN),
        sets="a1:ge a2:ge a4:r",
    ),
    case(
        "dC",
        "x>0 -> [{x'=1 & y>0}]x>=0",
        *(k.dc(1, formula("x>0")), k.dw(1), QE, *BY_DI),
        sets="a1:ge a3:r",
    ),
    case(
        "dG",
        "x>0 & z>0 -> [{x'=-x}]x!=0",
        k.dg(1, equation("y'=y")),
        k.monotone(1, (0, 1), formula("x*y=1")),
        *(k.instantiate(1, (), term("1/x"), True), k.assign_equation(1, "y_0")),
        *(k.di(1), QE, ASSIGN, ASSIGN),
        sets="a2:r",
    ),
    case(
        "dR",
        "y>0 -> [{x'=1 & x>1}]x>=0",
        *(k.dr(1, formula("x>=1")), k.dw(1), QE, k.dw(1)),
        sets="a1:r a2:r a3:ge",
    ),
    case(
        "dU",
        "x>0 -> [{x'=1 & x < -1}]y>0",
        *(k.unpack_domain(1), k.hide(1)),
        sets="a1:ge a2:r a3:le",
    ),
    case("dbx", "x>0 -> [{x'=-x, y'=1}]x>=0", k.darboux(1, term("-1")), sets="a1:ge a3:r"),
    case("barrier", "x>0 -> [{x'=1-x, y'=1}]x>=0", k.barrier(1), sets="a1:ge a3:r"),
    case("Lie", "x>0 -> [{x'=-x, y'=1}]x>=0", k.lie_invariant(1, 1), sets="a1:ge a3:r"),
    case(
        "DG⁻¹",
        "x>0 -> [{x'=1, y'=y^2}]x>=0",
        *(k.drop_equation(1, (), "y"), *BY_DI),
        sets="a1:ge a3:r",
    ),
    case(
        "[′]",
        "x>0 & v>0 -> [{x'=v, v'=1, z'=x}]x>=0",
        k.solve(1, (), ("v", "x", "z"), "t", "s"),
        *(k.assign(1, (0, 1, 1, *inner)) for inner in ((1, 1), (1,), ())),
        sets="a1:ge a2:ge a5:r",
    ),
]

LEAVES = [
    # tight asks DA, which judges the two sides apart: the claim can go only if x>0 stays.
    case(
        "id", "x>0 & y>0 -> x>0", SPLIT, ID, sets="a1+a3:r a2:r", open_goals=True, tight="a2:r a3:r"
    ),
    case("id", "x>0 & 0<x -> x>0", SPLIT, ID, sets="a2:r", tight="a1:r | a2:r"),
    case("⊤R", "x>0 -> true", k.close_true(1), sets="a1:r"),
    case("⊥L", "false -> (x>0 -> y>0)", k.close_false(-1), sets="a2:r"),
    case("QE", "x=0 & y<0 -> x+y<=0", sets="a1:le a2:le"),
    case("ℝ", r"x>0 -> \exists y y^2=x", sets="a1:ge"),
    case("auto", "x>0 & y>0 -> x+y>0", sets="a1:ge | a2:ge"),
    case("assumed", "x>0 & y>0 -> x>=0", SPLIT, k.hide(-2), k.assume_arithmetic(), sets="a2:r"),
]

RULE_CASES = [*PROPOSITIONAL, *QUANTIFIERS, *PROGRAMS, *CONGRUENCES, *ODES, *LEAVES]
RULE_CASES += LIVENESS_CASES
