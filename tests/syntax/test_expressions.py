"""Formulas, terms and programs mean what they mean in KeYmaera X."""

from fractions import Fraction

import pytest

from uapc.check import terms as t
from uapc.errors import InputError
from uapc.syntax.archive import loads
from uapc.syntax.parser import (
    parse_equations,
    parse_formula,
    parse_marked,
    parse_program,
    parse_term,
)

a, b, c, x = map(t.Var, "abcx")
TWO = t.Num(Fraction(2))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a-b-c", t.BinOp("-", t.BinOp("-", a, b), c)),
        ("-a*b", t.Neg(t.BinOp("*", a, b))),
        ("-2", t.Neg(TWO)),
        ("(-2)", t.Num(Fraction(-2))),
        ("0.1", t.Num(Fraction(1, 10))),
        ("1/0", t.BinOp("/", t.ONE, t.ZERO)),
        ("10^(-11)", t.BinOp("^", t.Num(Fraction(10)), t.Num(Fraction(-11)))),
        ("x'", t.Var("x'")),
        ("(x)'", t.Differential(x)),
        ("f(a,b)", t.Func("f", (a, b))),
        ("t__0", t.Var("t__0")),
    ],
)
def test_terms(text, tree):
    assert parse_term(text) == tree


@pytest.mark.parametrize(
    ("text", "explicit"),
    [
        ("a^b^c", "a^(b^c)"),
        ("a/b/c", "(a/b)/c"),
        ("a/b*c", "(a/b)*c"),
        ("-x^2", "-(x^2)"),
        ("(-2^2)", "-(2^2)"),
        ("-a+b", "(-a)+b"),
        ("a--b", "a-(-b)"),
        ("x^-a*b", "(x^(-a))*b"),
        ("a*-b*c", "a*(-(b*c))"),
        ("a/-b*c", "(a/(-b))*c"),
        ("a/-b/c", "a/(-(b/c))"),
        ("a*-b+c", "(a*(-b))+c"),
        ("−a·b×c", "-(a*b*c)"),
    ],
)
def test_grouping_of_terms(text, explicit):
    assert parse_term(text) == parse_term(explicit)


@pytest.mark.parametrize(
    ("text", "explicit"),
    [
        ("P&Q&S", "P&(Q&S)"),
        ("P|Q&S", "P|(Q&S)"),
        ("P->Q->S", "P->(Q->S)"),
        ("P|Q->S<->P", "((P|Q)->S)<->P"),
        ("P <- Q <- S", "S->(Q->P)"),
        ("P->Q <- S", "S->(P->Q)"),
        ("!x>0&Q", "(!(x>0))&Q"),
        ("[a;]x>0&Q", "([a;]x>0)&Q"),
        ("<a;>x<0|Q", "(<a;>(x<0))|Q"),
        ("\\forall x x>0->Q", "(\\forall x (x>0))->Q"),
        ("\\exists x,y x>y", "\\exists y \\exists x x>y"),
        ("¬P∧Q∨S→P↔Q←S", "!P&Q|S->P<->Q <- S"),
        ("∀x ∃y (x≤y∧x≥−y∧x≠y)", "\\forall x \\exists y (x<=y&x>=-y&x!=y)"),
        ("x<−1", "x < -1"),
        ("⟨x≔1; ∪ {x′=1}⟩⊤", "<x:=1;++{x'=1}>true"),
        ("x\u00a0>\t0/* é */", "x>0"),
    ],
)
def test_grouping_and_spelling_of_formulas(text, explicit):
    assert parse_formula(text) == parse_formula(explicit)


@pytest.mark.parametrize(
    ("text", "explicit"),
    [
        ("a;b;c;", "a;{b;c;}"),
        ("a;b;++c;++a;", "{a;b;}++{c;++a;}"),
        ("{a;};{b;}*;", "a;{b;}*"),
        ("a{|^@|};", "a;"),
        ("a;--b;", "{{a;}^@++{b;}^@}^@"),
        ("{a;}×", "{{{a;}^@}*}^@"),
        ("if (P) {a;} else {b;} c;", "{?P;a; ++ ?!P;b;} c;"),
        ("if (P) {a;}", "?P;a; ++ ?!P;"),
        ("if (P) {a;} else if (Q) {b;}", "?P;a; ++ ?!P;{?Q;b; ++ ?!Q;}"),
        ("{x'=1 & P | Q}", "{x'=1 & (P|Q)}"),
    ],
)
def test_grouping_of_programs(text, explicit):
    assert parse_program(text) == parse_program(explicit)


def test_statements():
    expected = t.Seq(t.AssignAny("x"), t.Seq(t.Assign("x'", a), t.Test(t.FALSE)))
    assert parse_program("x:=*; x':=a; ?false;") == expected
    equations = t.Equation("x", a), t.Equation("a", TWO)
    assert parse_equations("x'=a, a'=2") == parse_equations("{x'=a,a'=2}") == equations
    assert parse_program("{x'=a,a'=2}") == t.ODE(equations, t.TRUE)


def test_invariants_are_kept_in_order_with_the_variants():
    loop = parse_program("{{x'=1}@invariant(x>=old(x))}*@invariant(P, Q)@variant(x>0)")
    assert loop.invariants == (t.Pred("P"), t.Pred("Q"), t.Variant(parse_formula("x>0")))
    assert loop.body.invariants == (t.Cmp(">=", x, t.Func("old", (x,))),)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("x<-1", 2, "x < -1"),
        ("x <- 1", 1, "x < -1"),
        ("0<x<1", 4, "do not chain"),
        ("P<->Q<->S", 6, "does not chain"),
        ("x>0 &", 6, "expected a formula"),
        ("(x>0", 5, "still open"),
        ("[x:=1]x>0", 6, "expected ';'"),
        ("a_b>0", 1, "not a valid name"),
        ("x_01>0", 1, "not a valid name"),
        ("1f5>0", 2, "unexpected 'f5'"),
        ("x²>0", 2, "SUPERSCRIPT TWO"),
        ("x>0 /* y", 5, "never closed"),
        ("x+1", 1, "expected a formula"),
        ("(x>0)+1>0", 2, "expected a term"),
        ("[{x'=1,x'=2}]P", 8, "two equations"),
        ("[{a;}@invariant(P)]P", 6, "must follow a loop"),
        ("abs(x,x)>0", 1, "takes 1 argument"),
        ("#P#", 1, "locator"),
        (".>0", 1, "parameter"),
    ],
)
def test_refusals(text, column, words):
    with pytest.raises(InputError) as caught:
        parse_formula(text)
    assert (caught.value.line, caught.value.column, caught.value.source_line) == (1, column, text)
    assert words in caught.value.message


@pytest.mark.parametrize(
    ("text", "plain", "path"),
    [
        ("A->B", "A->B", ()),
        ("A->#B#", "A->B", (1,)),
        ("true&#true#", "true&true", (1,)),
        ("#A|B#&A", "(A|B)&A", (0,)),
        ("#A# <- B", "B->A", (1,)),
        ("[a;#b;#]x>0", "[a;b;]x>0", (0, 1)),
        ("[{x'=1,y'=1 & #Q#}]P", "[{x'=1,y'=1 & Q}]P", (0, 2)),
        ("x>#x+1#*2", "x>(x+1)*2", (1, 0)),
    ],
)
def test_marks(text, plain, path):
    assert parse_marked(text) == (parse_formula(plain), path)


def test_a_string_in_a_tactic_points_into_its_file():
    text = 'Definitions Real c; Real k = 2; End.\nProblem c>0 End.\nTactic "t" cut("c()>k*y") End.'
    scope, offset = loads(text).entries[0].scope, text.index("c()")
    formula = parse_formula("c()>k*y", scope, offset=offset)
    assert formula == t.Cmp(">", t.Func("c"), t.BinOp("*", TWO, t.Var("y")))
    assert formula.origin == t.Origin(offset, offset + 7, 3, 17)
    assert all(node.origin is None for node in t.walk(parse_formula("c>k", scope)))
    with pytest.raises(InputError) as caught:
        parse_formula("c()>", scope, offset=offset)
    assert (caught.value.path, caught.value.line, caught.value.column) == ("<text>", 3, 21)
