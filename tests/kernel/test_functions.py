"""A function has its derivative only where its ODE is shown to have a solution."""

import pickle
from dataclasses import replace

import pytest

from uapc import kernel
from uapc.arithmetic.solver import Unsat, refute
from uapc.check import functions
from uapc.check import terms as t
from uapc.check.rules import derivatives, implicit_functions
from uapc.check.rules.derivatives import derivative
from uapc.kernel import Goal, Refused, Sequent
from uapc.kernel.operations import SEARCHING, regularity
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula, parse_term
from uapc.syntax.printer import show

X = t.mask("x")


def entry(definitions, problem="f(x)=0"):
    blocks = f"Definitions import kyx.math.*; Real k; {definitions} End."
    return loads(f"{blocks} ProgramVariables Real x; End. Problem {problem} End.").entries[0]


def implicit(starts, rates, names="f(Real t)"):
    return f"implicit Real {names} = {{{{{starts}}}; {{{rates}}}}};"


def equivalent(first, second):
    return isinstance(refute([t.Not(t.Equiv(first, second))], seconds=120), Unsat)


@pytest.mark.parametrize(
    ("term", "slope", "where"),
    [
        ("exp(x^2)", "exp(x^2)*(2*x)", "true"),
        ("cos(sin(x))", "(-sin(sin(x)))*cos(x)", "true"),
        ("tanh(x)+pi+e", "1-tanh(x)^2", "true"),
        ("arctan(1/x)", "1/(1+(1/x)^2)*((-1)/x^2)", "x!=0"),
        ("arcsin(x)", "1/sqrt(1-x^2)", "-1<x & x<1"),
        ("tan(x)", "(cos(x)^2+sin(x)^2)/cos(x)^2", "cos(x)!=0"),
    ],
)
def test_the_library(term, slope, where):
    scope = entry("", "true").scope
    call = parse_term(term, scope)
    assert equivalent(regularity(call, X), parse_formula(where))
    same = t.Cmp("=", derivative(call, {"x": t.ONE}), parse_term(slope, scope))
    assert equivalent(t.Imply(parse_formula(where), same), t.TRUE)


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tanh", "arctan", "arcsin"])
def test_the_table_of_the_library_agrees_with_the_general_argument(name):
    meaning = functions.LIBRARY[name]
    derived = implicit_functions.derive_interval(SEARCHING, meaning, derivatives.regularity)
    assert equivalent(
        derived, implicit_functions.solved_where(SEARCHING, meaning, derivatives.regularity)
    )


@pytest.mark.parametrize(
    ("definition", "where"),
    [
        (implicit("f:=1; t:=2;", "f'=k*f+exp(t), t'=1"), "true"),
        (implicit("f:=1; g:=0;", "f'=g, g'=-sin(f)", "f(Real t), g(Real t)"), "true"),
        (implicit("f:=1/2;", "f'=f*(1-f)"), "true"),
        (implicit("f:=0; t:=1;", "f'=1/t, t'=1"), "x>0"),
        (implicit("f:=0;", "f'=1/(1-t^2)"), "x^2<1"),
        (implicit("f:=1;", "f'=f/k"), "k()!=0"),
    ],
)
def test_where_a_users_function_is_solved(definition, where):
    assert equivalent(regularity(entry(definition).problem, X), parse_formula(where))


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (implicit("f:=1;", "f'=f^2"), "blow up"),
        (implicit("f:=2;", "f'=f*(1-f)"), "blow up"),  # backwards
        (implicit("f:=0;", "f'=exp(f)"), "blow up"),
        (implicit("f:=1; g:=1;", "f'=f*g, g'=f*g", "f(Real t), g(Real t)"), "blow up"),
        (implicit("f:=0;", "f'=sqrt(f)"), "singular"),
        (implicit("f:=1;", "f'=-1/f"), "singular"),
        (implicit("f:=0;", "f'=1/((t-1)*(t-2)+0)"), "singular"),  # positive again past 2
        (implicit("f:=0;", "f'=abs(t)"), "smooth"),
        ("Real f<<._0>._1>>(Real u);", "cannot be differentiated"),
    ],
)
def test_no_derivative_without_a_solution(definition, words):
    claim = entry(definition, "[{x'=1}]f(x)>=0").problem
    for step in (kernel.di(1), kernel.barrier(1), kernel.lie_invariant(1, 1)):
        with pytest.raises(Refused, match=words):
            Goal(Sequent((), (claim,))).apply(step)


def test_rules_without_a_premise_for_it_refuse_a_partial_function():
    for text, step in [
        ("[{x'=1}]arcsin(x)>=0", kernel.lie_invariant(1, 1)),
        ("(arcsin(x))'>0", kernel.differentiate(1, (), "call")),
        ("[{x'=1}]true", kernel.ode_ghost(1, (), t.Equation("y", parse_term("tan(x)*y")))),
    ]:
        with pytest.raises(Refused):
            Goal(Sequent((), (parse_formula(text),))).apply(step)


def test_a_substitution_reaches_the_constants_of_a_definition():
    general = entry(implicit("f:=k;", "f'=f"), "f(0)=k").problem
    step = kernel.uniform_substitution((), (general,), (t.Func("k"),), (t.ONE,))
    with pytest.raises(Refused):
        Goal(Sequent((), (general.rebuild([general.left, t.ONE]),))).apply(step)
    moving = general.left.rebuild([t.ZERO, t.Var("x")])
    with pytest.raises(Refused, match="cannot be differentiated"):
        regularity(moving, X)


EXP = functions.LIBRARY["exp"]


@pytest.mark.parametrize(
    ("meaning", "arguments"),
    [
        (t.Meaning(1), 1),
        (EXP, 0),
        (EXP, 2),
        (replace(EXP, index=1), 1),
        (replace(EXP, rates=(t.TRUE,)), 1),
        (replace(EXP, initial=(t.Var("x"),)), 1),
        (replace(EXP, initial=(functions.TIME,)), 1),
        (replace(EXP, rates=(t.Func("k"),)), 1),
        (functions.Abbreviation(1, functions.VALUE), 1),
    ],
)
def test_a_meaning_depends_on_its_arguments_alone(meaning, arguments):
    call = t.Interpreted("f", meaning, (t.ONE,) * arguments)
    with pytest.raises(Refused):
        Goal(Sequent((), (t.Cmp("=", call, call),)))


@pytest.mark.parametrize(
    ("definitions", "text", "shown"),
    [
        ("", "f<<._0>0>>()>0 & f<<._0<0>>()<0", "f<< ._0>0 >>()>0 & f<< ._0<0 >>()<0"),
        ("", "abs<<._0=._1*k>>(x)=x", "abs<< ._0=._1*k() >>(x)=x"),
        ("Real f(Real u);", "f<<._0>._1>>(x)>f(x)", "f<< ._0>._1 >>(x)>f(x)"),
        ("Real f<<._0>u>>(Real u);", "f<<._0>._1>>(x)=f(x)", "f(x)=f(x)"),
    ],
)
def test_a_description_that_no_declaration_repeats_is_printed(definitions, text, shown):
    found = entry(definitions, text)
    assert show(found.problem) == shown
    assert entry(definitions, shown).problem == found.problem


def test_calls_print_and_pickle():
    found = entry(implicit("f:=k;", "f'=f"), "f(x)+pi*e=tan(x)")
    assert show(found.problem) == "f(x)+pi*e=tan(x)"
    assert parse_formula(show(found.problem, bare_constants=False), found.scope) == found.problem
    assert pickle.loads(pickle.dumps(found.problem)) == found.problem
    assert parse_term("f<<._0=1>>(x)", found.scope) == found.problem.left.left


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (implicit("f:=x;", "f'=f"), "the variable x"),
        (implicit("f:=t;", "f'=f"), "a variable"),
        (implicit("f:=1;", "f'=f & t>0"), "no domain"),
        (implicit("f:=1; t:=0;", "f'=f"), "or neither"),
        (implicit("f:=1; t:=0;", "f'=f, t'=2"), "or neither"),
        (implicit("f:=1; f:=2;", "f'=f"), "once"),
        (implicit("f:=1;", "f'=f, x'=1"), "once"),
        (implicit("f:=1;", "f'=f", "f(Real t), g(Real t)"), "needs an initial value"),
        (implicit("f:=1;", "f'=f", "f(Real t, Real s)"), "one parameter"),
        (implicit("f:=1;", "f'=f(t)"), "recursive"),
        (implicit("f:=c;", "f'=f") + "Real c = f(1);", "recursive"),
        (implicit("f:=1;", "f'=g(t)") + "Real g(Real u);", "which has none"),
        ("Real f<<._0>x>>(Real u);", "the variable x"),
        ("Real c<<._0>c>>; Real f(Real u);", "recursive"),
    ],
)
def test_definitions_that_are_refused(definition, words):
    assert words in entry(definition).error.message
