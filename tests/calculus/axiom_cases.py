"""Proofs for each axiom, in a context and in both directions.

The problem is `∀w A -> ∀w B` for the two sides of an instance, with its claim open. The axiom makes
one side the other and `id` closes the goal, so the set says just what the axiom demands.
An atom left of `->` stays, since it would go by `false` in A and by `true` in B.
"""

from functools import partial

from tests.calculus.harness import ASSUME, ID, Case, equation
from uapc import kernel as k
from uapc.check.terms import Imply
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program
from uapc.syntax.parser import parse_term as term

INSIDE = (0,)


def case(row, left, right, sets, *steps):
    problem = rf"\forall w ({left}) -> \forall w ({right})"
    return Case(row, problem, (ASSUME, *steps), sets, open_goals=True)


def pattern(row, name, left, right, sets, **letters):
    """One of `kernel.AXIOMS`. `letters` are those that only one side has."""
    given = tuple(letters.items())
    forward, backward = (given, ()) if isinstance(k.AXIOMS[name].formula, Imply) else ((), given)
    return [
        case(row, left, right, sets, k.axiom(-1, INSIDE, name, False, forward), ID),
        case(row, left, right, sets, k.axiom(1, INSIDE, name, True, backward), ID),
    ]


def computed(row, rule, left, right, sets, *arguments):
    """An equivalence whose right side the kernel computes. Backwards, it goes through CER."""
    reason = (rule(1, (0,), *arguments), k.equiv_right(1), ID, ID)
    return [
        case(row, left, right, sets, rule(-1, INSIDE, *arguments), ID),
        case(row, left, right, sets, k.congruence(1, INSIDE, formula(left)), ID, *reason),
    ]


def law(row, name, left, right):
    return computed(row, k.differentiate, f"{left}>z", f"{right}>z", "a1+a2:r", name)


def conditional(row, name, condition, left, right, sets, **letters):
    """An axiom `C -> (A <-> B)`, which turns a claimed A into `C & B`, or B into `C & A`."""
    step = partial(k.axiom, 1, INSIDE, name, given=tuple(letters.items()))
    return [
        case(row, f"({condition}) & {right}", left, sets[0], step(False), ID),
        case(row, f"({condition}) & {left}", right, sets[1], step(True), ID),
    ]


A, B, P, Q = "x:=1;", "y:=2;", "x>y", "y>=0"
STAR, FLOW = "{x:=1;}*", "{x'=1 & y>=0}"
TWO, THREE = "a1+a3:r a2+a4:r", "a1+a4:r a2+a5:r a3+a6:r"
CHOSEN = "a1+a4:r a2+a6:r a3+a5+a7:r"
SPREAD = "a1+a4+a6:r a2+a5:r a3+a7:r"
UNROLLED = "a1+a4+a5:r a2+a3+a6:r"

MODAL = [
    *pattern("[?]", "test", f"[?{Q};]{P}", f"{Q} -> {P}", TWO),
    *pattern("[;]", "compose", f"[{A}{B}]{P}", f"[{A}][{B}]{P}", THREE),
    *pattern("[∪]", "choice", f"[{A}++{B}]{P}", f"[{A}]{P} & [{B}]{P}", CHOSEN),
    *pattern("[*]", "iterate", f"[{STAR}]{P}", f"{P} & [{A}][{STAR}]{P}", UNROLLED),
    *pattern("⟨·⟩", "diamond", f"![{A}]!{P}", f"<{A}>{P}", TWO),
    *pattern("K", "k", f"[{A}]({P} -> {Q})", f"[{A}]{P} -> [{A}]{Q}", "a1+a4+a6:r a3+a7:r"),
    *pattern(
        "I",
        "induction",
        f"[{STAR}]{P}",
        f"{P} & [{STAR}]({P} -> [{A}]{P})",
        "a1+a4+a6:r a2+a3+a5+a7:r",
    ),
    *pattern("V", "v", Q, f"[{A}]{Q}", "a1+a3:r a2:r", a=program(A)),
    *computed("[:=]₁", k.assign, f"[{A}]{P}", "1>y", "a2+a3:r"),
    *computed("[:=]₂", k.assign, f"[{A}]{Q}", Q, "a1:r a2+a3:r"),
    *computed("[:*]₁", k.assign_any, f"[x:=*;]{P}", rf"\forall x {P}", "a2+a3:r"),
    *computed("[:*]₂", k.vacuous, f"[x:=*;]{Q}", Q, "a1:r a2+a3:r"),
]

FIRST_ORDER = [
    case("∀i", rf"\forall x {P}", "1>y", "a1+a2:r", k.instantiate(-1, INSIDE, term("1")), ID),
    case(
        "∀i",
        rf"\forall x {P}",
        "1>y",
        "a1+a2:r",
        *(k.monotone(1, INSIDE, formula(rf"\forall x {P}")), ID),
        *(k.instantiate(-1, (), term("1")), ID),
    ),
    *pattern(
        "∀→", "all_imply", rf"\forall x ({P} -> {Q})", rf"\forall x {P} -> \forall x {Q}", "a2+a4:r"
    ),
    *pattern("V∀", "all_vacuous", Q, rf"\forall x {Q}", "a1+a2:r", x=term("x")),
    *pattern("∃", "exists", rf"!\forall x !{P}", rf"\exists x {P}", "a1+a2:r"),
]

ODES = [
    *pattern(
        "DW", "ode_weaken", f"[{FLOW}]{P}", f"[{FLOW}]({Q} -> {P})", "a1+a4:r a2+a5+a6:r a3+a7:r"
    ),
    # With (P)' in the problem, x' is in use, so the equation stays.
    *conditional(
        "DI",
        "ode_invariant",
        f"{Q} -> [{FLOW}](x>0)'",
        f"[{FLOW}]x>0",
        f"[?{Q};]x>0",
        ("a4+a6+a9:r", "a4+a7+a9:r"),
        ode=program("{x'=1}"),
    ),
    *conditional(
        "DC",
        "ode_cut",
        f"[{FLOW}]x>=1",
        f"[{FLOW}]{P}",
        f"[{{x'=1 & {Q} & x>=1}}]{P}",
        ("a1+a4+a8:r a2+a5+a9:r a3+a6:r", "a1+a4+a7:r a2+a5+a8:r a3+a9:r"),
        C=formula("x>=1"),
    ),
    *computed(
        "DG",
        k.ode_ghost,
        f"[{FLOW}]{P}",
        rf"\exists z [{{x'=1, z'=x*z & {Q}}}]{P}",
        "a1+a4:r a2+a6:r a3+a7:r a5:r",
        equation("z'=x*z"),
    ),
    *computed(
        "DE₁", k.differential_effect, f"[{FLOW}]{P}", f"[{FLOW}][x':=1;]{P}", "a2+a5:r a3+a7:r", "x"
    ),
    *computed(
        "DE₂",
        k.differential_effect,
        f"[{FLOW}]x'>0",
        f"[{FLOW}][x':=1;]x'>0",
        "a2+a5:r a3+a7:r",
        "x",
    ),
    *computed(
        "DS",
        k.solve,
        f"[{{x'=c() & x<=5}}]{P}",
        rf"\forall t (t>=0 -> \forall s (0<=s & s<=t -> s*c()+x<=5) -> [x:=t*c()+x;]{P})",
        "a2+a7:r a3+a9:r",
        *(("x",), "t", "s"),
    ),
    *computed(
        "[′]",
        k.solve,
        f"[{{x'=y, y'=2}}]{P}",
        rf"\forall t (t>=0 -> \forall s (0<=s & s<=t -> true) -> [x:=t^2+t*y+x;][y:=2*t+y;]{P})",
        "a3+a10:r",
        *(("y", "x"), "t", "s"),
    ),
    # Without x' in the postcondition, the equation of an ODE that DE has copied can still go.
    Case(
        "DE₁",
        "y>0 -> [{x'=1}]y>=0",
        (ASSUME, k.differential_effect(1, (), "x"), k.assign(1, (1,)), k.dw(1, (-1,))),
        "a1:ge a2:r",
    ),
]

CHAIN = "[y:=x+1;][y':=1;]((x+1)^2)'=(y^2)'*(x+1)'"
DIFFERENTIALS = [
    *law("c′", "constant", "(c())'", "0"),
    *law("x′", "variable", "(x)'", "x'"),
    *law("+′", "plus", "(x+y)'", "(x)'+(y)'"),
    *law("−′", "minus", "(x-y)'", "(x)'-(y)'"),
    *law("·′", "times", "(x*y)'", "(x)'*y+x*(y)'"),
    # The result is one sealed atom, which no problem can spell, so arithmetic compares the sides.
    *(
        Case("/′", r"y>0 & z>0 -> \forall w (x/y)'=((x)'*y-x*(y)')/y^2", (ASSUME, *steps), "a2:r")
        for steps in (
            [k.differentiate(1, INSIDE, "quotient")],
            [
                k.cut(formula(r"\forall w ((x)'*y-x*(y)')/y^2=((x)'*y-x*(y)')/y^2")),
                k.monotone(-2, INSIDE, formula("(x/y)'=((x)'*y-x*(y)')/y^2"), (-1,)),
                k.close_id(-2, 1),
                k.differentiate(1, (), "quotient"),
            ],
        )
    ),
    *computed("∘′", k.chain_rule, CHAIN, "true", ""),
]

FURTHER = [
    *pattern("⟨?⟩", "test_diamond", f"<?{Q};>{P}", f"{Q} & {P}", TWO),
    *pattern("⟨;⟩", "compose_diamond", f"<{A}{B}>{P}", f"<{A}><{B}>{P}", THREE),
    *pattern("⟨∪⟩", "choice_diamond", f"<{A}++{B}>{P}", f"<{A}>{P} | <{B}>{P}", CHOSEN),
    *pattern("⟨*⟩", "iterate_diamond", f"<{STAR}>{P}", f"{P} | <{A}><{STAR}>{P}", UNROLLED),
    *pattern("[d]", "dual", f"[{{{A}}}^@]{P}", f"<{A}>{P}", TWO),
    *pattern("⟨d⟩", "dual_diamond", f"<{{{A}}}^@>{P}", f"[{A}]{P}", TWO),
    *pattern("[·]", "box", f"!<{A}>!{P}", f"[{A}]{P}", TWO),
    *pattern("[]∧", "box_and", f"[{A}]({P} & {Q})", f"[{A}]{P} & [{A}]{Q}", SPREAD),
    *pattern("⟨⟩∨", "diamond_or", f"<{A}>({P} | {Q})", f"<{A}>{P} | <{A}>{Q}", SPREAD),
    *pattern("[]⊤", "box_true", f"[{A}]true", "true", "a1:r", a=program(A)),
    *pattern("⊤∧", "true_and", f"true & {P}", P, "a2+a3:r"),
    *pattern("∧⊤", "and_true", f"{P} & true", P, "a1+a3:r"),
    *pattern("⊤→", "true_imply", f"true -> {P}", P, "a2+a3:r"),
    *pattern("→⊤", "imply_true", f"{P} -> true", "true", "a1:r", P=formula(P)),
    *pattern("¬¬", "not_not", f"!!{P}", P, "a1+a2:r"),
    *pattern("∀", "all", rf"!\exists x !{P}", rf"\forall x {P}", "a1+a2:r"),
    Case(
        "instance",
        f"[?{Q};]{P} <-> ({Q} -> {P})",
        (k.close_axiom(1, "test"),),
        TWO,
        open_goals=True,
    ),
    case(
        "[:=]∀",
        f"[{A}]{P}",
        rf"\exists x (x=1 & {P})",
        "a2+a4:r",
        k.assign_quantified(-1, INSIDE),
        ID,
    ),
    case(
        "[:=]∀",
        rf"\forall x (x=1 -> {P})",
        f"[{A}]{P}",
        "a2+a4:r",
        *(k.assign_quantified(1, INSIDE), ID),
    ),
    *computed(
        ",", k.rotate, f"[{{x'=1, y'=2}}]{P}", f"[{{y'=2, x'=1}}]{P}", "a1+a5:r a2+a4:r a3+a6:r"
    ),
    *law("neg′", "neg", "(-x)'", "-(x)'"),
    *law("^′", "power", "(x^3)'", "3*x^2*(x)'"),
    *law("f′", "call", "(sin(x))'", "cos(x)*(x)'"),
    *computed("(P)′", k.differentiate_formula, "(x>y | z!=0)'", "x'>=y' & z'=0", "a1+a3:r"),
]

AXIOM_CASES = [*MODAL, *FIRST_ORDER, *ODES, *DIFFERENTIALS, *FURTHER]
