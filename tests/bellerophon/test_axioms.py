"""Every axiom from a script: forwards and backwards, inside a formula, and as a claim."""

import pytest

from uapc import kernel
from uapc.bellerophon.library.axioms import NAMES
from uapc.bellerophon.library.computed_axioms import COMPUTED
from uapc.bellerophon.library.derived_axioms import DERIVED
from uapc.kernel import Refused

ODE = "{x'=v & x>0}"
EQUIVALENCES = {
    "test": ("[?x>0;]y>0", "x>0 -> y>0"),
    "test_diamond": ("<?x>0;>y>0", "x>0 & y>0"),
    "compose": ("[x:=1;y:=2;]x>y", "[x:=1;][y:=2;]x>y"),
    "compose_diamond": ("<x:=1;y:=2;>x>y", "<x:=1;><y:=2;>x>y"),
    "choice": ("[x:=1; ++ x:=2;]x>0", "[x:=1;]x>0 & [x:=2;]x>0"),
    "choice_diamond": ("<x:=1; ++ x:=2;>x>0", "<x:=1;>x>0 | <x:=2;>x>0"),
    "iterate": ("[{x:=1;}*]x>0", "x>0 & [x:=1;][{x:=1;}*]x>0"),
    "iterate_diamond": ("<{x:=1;}*>x>0", "x>0 | <x:=1;><{x:=1;}*>x>0"),
    "induction": ("[{x:=1;}*]x>0", "x>0 & [{x:=1;}*](x>0 -> [x:=1;]x>0)"),
    "diamond": ("![x:=1;]!x>0", "<x:=1;>x>0"),
    "box": ("!<x:=1;>!x>0", "[x:=1;]x>0"),
    "box_and": ("[x:=1;](x>0 & y>0)", "[x:=1;]x>0 & [x:=1;]y>0"),
    "diamond_or": ("<x:=1;>(x>0 | y>0)", "<x:=1;>x>0 | <x:=1;>y>0"),
    "box_true": ("[x:=1;]true", "true", "a~>x:=1;"),
    "true_and": ("true & x>0", "x>0"),
    "and_true": ("x>0 & true", "x>0"),
    "true_imply": ("true -> x>0", "x>0"),
    "imply_true": ("x>0 -> true", "true", "P~>x>0"),
    "not_not": ("!!x>0", "x>0"),
    "exists": ("!\\forall x !x>0", "\\exists x x>0"),
    "all": ("!\\exists x !x>0", "\\forall x x>0"),
    "ode_weaken": (f"[{ODE}]y>0", f"[{ODE}](x>0 -> y>0)"),
    "assign": ("[x:=y+1;]x>0", "y+1>0"),
    "assign_any": ("[x:=*;]x>0", "\\forall x x>0"),
    "assign_quantified": ("[x:=1;]x>0", "\\forall x (x=1 -> x>0)"),
    "vacuous": ("\\forall x y>0", "y>0"),
    "rotate": ("[{x'=1, y'=2}]x>y", "[{y'=2, x'=1}]x>y"),
    "differential_effect": (f"[{ODE}]x'>0", f"[{ODE}][x':=v;]x'>0"),
    "solve": (
        "[{x'=1 & x>0}]x>1",
        "\\forall t_ (t_>=0 -> \\forall s_ (0<=s_ & s_<=t_ -> s_+x>0) -> [x:=t_+x;]x>1)",
    ),
    "differentiate_formula": ("(x>y)'", "x'>=y'"),
    "constant": ("(c())'>0", "0>0"),
    "variable": ("(x)'>0", "x'>0"),
    "neg": ("(-x)'>0", "-(x)'>0"),
    "plus": ("(x+y)'>0", "(x)'+(y)'>0"),
    "minus": ("(x-y)'>0", "(x)'-(y)'>0"),
    "times": ("(x*y)'>0", "(x)'*y+x*(y)'>0"),
    "power": ("(x^3)'>0", "3*x^2*(x)'>0"),
    "derive": ("(x*y+1)'>0", "x'*y+x*y'+0>0"),
    "chain_rule": ("[y:=x^2;][y':=1;](x^2+1)'=(y+1)'*(x^2)'", "true"),
    "ode_compose": (f"[{ODE}]y>0", f"[{ODE}][{ODE}]y>0"),
    "dual": ("[{x:=1;}^@]x>0", "<x:=1;>x>0"),
    "dual_diamond": ("<{x:=1;}^@>x>0", "[x:=1;]x>0"),
}
IMPLICATIONS = {
    "k": ("[x:=1;](x>0 -> y>0)", "[x:=1;]x>0 -> [x:=1;]y>0", ""),
    "v": ("y>0", "[x:=1;]y>0", "a~>x:=1;"),
    "all_imply": ("\\forall x (x>0 -> y>0)", "\\forall x x>0 -> \\forall x y>0", ""),
    "all_vacuous": ("y>0", "\\forall x y>0", "x~>x"),
}
OTHERS = {"instantiate", "ode_ghost", "ode_invariant", "ode_cut", "quotient"}
OTHERS |= {"ode_skip", "ode_conditional_cut", "call"}


def test_every_axiom_has_a_name_and_a_test():
    assert (
        set(NAMES)
        == {*kernel.AXIOMS, *COMPUTED, *DERIVED}
        == {*EQUIVALENCES, *IMPLICATIONS, *OTHERS, *DERIVED}
    )


@pytest.mark.parametrize("name", EQUIVALENCES)
def test_an_equivalence_inside_a_formula_in_both_directions(after, sequent, name):
    left, right, *letters = EQUIVALENCES[name]
    tactic, official = NAMES[name][0].split()[0], NAMES[name][-1]
    before, later = (f"[z:=1;]({side})" for side in (left, right))
    assert after(before, f"{tactic}(1.1)") == [sequent(later)]
    assert after(before, f'useAt("{official}", "0", 1.1)') == [sequent(later)]
    argument = left if name in COMPUTED else "".join(letters)
    assert after(later, f'useAt("{official}", "1", "{argument}", 1.1)') == [sequent(before)]


@pytest.mark.parametrize("name", EQUIVALENCES)
def test_an_equivalence_as_a_claim(after, name):
    left, right, *_ = EQUIVALENCES[name]
    assert after(f"({left}) <-> ({right})", f'byUS("{name}")') == []
    with pytest.raises(Refused):
        after(f"({left}) <-> w>0", f'byUS("{name}")')


@pytest.mark.parametrize("name", IMPLICATIONS)
def test_an_implication_goes_the_way_of_its_polarity(after, sequent, name):
    strong, weak, letters = IMPLICATIONS[name]
    assert after(weak, f'useAt("{name}", 1)') == [sequent(strong)]
    assert after(f"{strong} ==>", f'useAt("{name}", "{letters}", -1)') == [sequent(f"{weak} ==>")]
    assert after(f"({strong}) -> ({weak})", f'byUS("{name}")') == []


@pytest.mark.parametrize(
    ("goal", "script", "left"),
    [
        ("!\\forall x x>y", 'useAt("all instantiate", "0", "2", 1.0)', ["!2>y"]),
        ("2>y", 'useAt("all instantiate", "1", "\\forall x x>y", 1)', ["\\forall x x>y"]),
        ("\\forall x x>y -> z+1>y", 'byUS("all instantiate")', []),
        ("[{x'=1}]x>0", 'DG("y\'=y", 1)', ["\\exists y [{x'=1, y'=y}]x>0"]),
        ("\\exists y [{x'=1, y'=y}]x>0", 'useAt("DG", "1", "[{x\'=1}]x>0", 1)', ["[{x'=1}]x>0"]),
        (f"[{ODE}]x>1", "DI(1)", [f"(x>0 -> [{ODE}](x>1)') & [?x>0;]x>1"]),
        (f"[{ODE}]x>1", 'DC("C~>v>0", 1)', [f"[{ODE}]v>0 & [{{x'=v & x>0 & v>0}}]x>1"]),
        ("[{x'=v & x>0 & v>0}]x>1", 'useAt("DC", "1.1", 1)', [f"[{ODE}]v>0 & [{ODE}]x>1"]),
        ("(x+y)'=(x)'+(y)'", 'byUS("+\' derive sum")', []),
        ("y!=0 ==> (x/y)'=((x)'*y-x*(y)')/y^2", 'byUS("/\' derive quotient")', []),
        ("[x:=1;][y:=2;]x>y", 'useAt("[;] compose", 1)', ["[x:=1;y:=2;]x>y"]),
        ("[x:=1;]true", "boxTrue(1)", []),
        (
            "x>0 ==> [{x'=1}]x>0",
            "DI(1); andR(1); <(implyR(1); DE(1); derive(1.1.1); auto, auto)",
            [],
        ),
    ],
)
def test_axioms_with_arguments_and_conditions(after, sequent, goal, script, left):
    assert after(goal, script) == [sequent(text) for text in left]


@pytest.mark.parametrize(
    ("goal", "script", "reason"),
    [
        ("[x:=1;]x>0", "V(1)", "which the program writes"),
        ("2>0", 'useAt("assignb", "1", "[x:=-1;]x>0", 1)', "countermodel"),
        ("2>0", 'useAt("assignb", "1", 1)', "needs the formula"),
        ("(x/y)'=((x)'*y-x*(y)')/y^2", 'byUS("Dquotient")', "no instance"),
        ("x>0", 'useAt("[?] tset", 1)', r'nearest are "\[\?\] test"'),
    ],
)
def test_a_wrong_use_is_refused(after, goal, script, reason):
    with pytest.raises(Refused, match=reason):
        after(goal, script)
