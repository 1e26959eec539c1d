"""What the printer writes is compact, and parses back to the same tree."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uapc.check import terms as t
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show

names = st.sampled_from(["x", "y_1", "t_"])
numbers = st.builds(Fraction, st.integers(-30, 30), st.sampled_from([1, 1, 8, 25]))
terms = st.recursive(
    st.builds(t.Num, numbers)
    | st.builds(t.Var, names)
    | st.sampled_from([t.Var("x'"), t.Func("c")]),
    lambda term: st.one_of(
        st.builds(t.Neg, term),
        st.builds(t.BinOp, st.sampled_from("+-*/"), term, term),
        st.builds(t.BinOp, st.just("^"), term, term.map(lambda e: t.BinOp("*", t.Var("x"), e))),
        st.builds(
            t.BinOp, st.just("^"), term, st.sampled_from([t.ONE, t.Neg(t.ONE), t.Neg(t.Var("x"))])
        ),
        st.builds(t.Differential, term),
        st.builds(t.Func, st.just("f"), st.tuples(term, term)),
    ),
    max_leaves=6,
)
comparisons = st.builds(t.Cmp, st.sampled_from(["=", "!=", "<", "<=", ">", ">="]), terms, terms)


@st.composite
def programs(draw, depth):
    formula = formulas(max(depth - 1, 0))
    fields = {
        t.Assign: [names, terms],
        t.AssignAny: [names],
        t.Test: [formula],
        t.ODE: [st.tuples(st.builds(t.Equation, names, terms)), formula],
    }
    if depth:
        fields |= {kind: [programs(depth - 1)] * 2 for kind in (t.Seq, t.Choice)}
        fields |= {kind: [programs(depth - 1)] for kind in (t.Loop, t.Dual)}
    kind = draw(st.sampled_from(list(fields)))
    return kind(*map(draw, fields[kind]))


@st.composite
def formulas(draw, depth):
    if depth == 0:
        return draw(comparisons | st.sampled_from([t.TRUE, t.FALSE, t.Pred("p")]))
    part = formulas(draw(st.integers(0, depth - 1)))
    fields = {
        **{kind: [part, part] for kind in (t.And, t.Or, t.Imply, t.Equiv)},
        **{kind: [part] for kind in (t.Not, t.DifferentialFormula)},
        **{kind: [names, part] for kind in (t.Forall, t.Exists)},
        **{kind: [programs(depth - 1), part] for kind in (t.Box, t.Diamond)},
    }
    kind = draw(st.sampled_from(list(fields)))
    return kind(*map(draw, fields[kind]))


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(formulas(4))
def test_output_parses_back(formula):
    assert parse_formula(show(formula, bare_constants=False)) == formula


@pytest.mark.parametrize(
    "text",
    [
        "x>0 & y>0 -> [x:=x+1;]x>0",
        "[?x < -1;y:=-1; ++ y:=1;]!(x < -y+1)",
        "<{x'=v,v'=-g & x>=0 & v<0}>x^-2=(-2)*0.125",
        "[{{x'=1}@invariant(x>=old(x), x>0)}*@invariant(x>0)]\\forall y (y>0)",
    ],
)
def test_style(text):
    assert show(parse_formula(text), annotations=True) == text


def test_annotations_are_left_out_by_default():
    assert show(parse_formula("[{x:=1;}*@invariant(x>0)]true")) == "[{x:=1;}*]true"


def test_a_constant_is_bare_unless_a_variable_has_its_name():
    assert show(parse_formula("g()>0 & \\forall c c>c()")) == "g>0 & \\forall c (c>c())"


@pytest.mark.parametrize("text", ["(c()*x)'=c()*x'", "(x>c())' <-> x'>=0"])
def test_a_differentiated_constant_is_never_bare(text):
    assert show(parse_formula(f"g()>0 & ({text})")).count("()") == text.count("()")


def test_each_atom_is_decorated_once():
    sealed = t.Sealed(parse_formula("a>0 | b>0"))
    formula = t.And(sealed, parse_formula("[x:=1;{x'=1}]true"))
    text = show(formula, atom=lambda _, text: f"«{text}»")
    assert text == "(«a>0 | b>0») & [«x:=1;»{«x'=1»}]«true»"


def test_a_switch_prints_as_its_meaning():
    assert show(t.Not(t.Switch("s", t.TRUE, t.FALSE))) == "!((s() -> true) & (!s() -> false))"


def test_a_number_without_a_decimal_form_is_a_quotient():
    assert show(t.BinOp("^", t.Var("x"), t.Num(Fraction(-1, 3)))) == "x^(-1/3)"
