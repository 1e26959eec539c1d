"""Definitions expand without capture, keep their origins, and are checked on loading."""

import pytest

from uapc.check import terms as t
from uapc.syntax.archive import loads
from uapc.syntax.printer import show


def entry(definitions, problem):
    """Definitions stand on line 1, variables on line 2, and the problem on line 3."""
    text = (
        f"Definitions {definitions} End.\nProgramVariables Real x, y; End.\nProblem {problem} End."
    )
    return loads(text).entries[0]


@pytest.mark.parametrize(
    ("definitions", "problem", "expanded"),
    [
        ("Real c;", "c=c()", "c()=c()"),
        ("Real a, b;", "[{x'=a()*b()}]true", "[{x'=a()*b()}]true"),
        ("Real k = 1+x;", "2*k>k()", "2*(1+x)>1+x"),
        ("Real f(Real x, Real y) = x-y;", "f(y,x+1)>0", "y-(x+1)>0"),
        ("Real f(Real u) = g(u)^2; Real g(Real u) = -u;", "f(x)>0", "(-x)^2>0"),
        ("Real c; Real g = c; Real f(Real c) = c+g;", "f(x)>0", "x+c()>0"),
        ("Real k = 2; Real f(Real k) = k;", "f(x)>k", "x>2"),
        ("Bool p <-> x>0 | y>0;", "p & p()", "(x>0 | y>0) & (x>0 | y>0)"),
        ("HP a ::= {x:=1; ++ y:=1;};", "[a;a;]true", "[{x:=1; ++ y:=1;}{x:=1; ++ y:=1;}]true"),
        ("R f(R,R) = (._1-._0). R g(R) = (.+1). B p(R).", "p(f(x,g(y)))", "p(y+1-x)"),
        ("import kyx.math.*; Real e;", "abs(x)>e", "abs(x)>e()"),
        ("import kyx.math.{min,max}; Real min(Real a, Real b);", "min(x,y)>0", "min(x,y)>0"),
        ("Bool p(Real u) <-> \\exists y y>u;", "p(x)", "\\exists y (y>x)"),
        ("Bool p(Real u) <-> \\exists y y>u;", "p(y)", "\\exists y_0 (y_0>y)"),
        (
            "Bool p(Real u) <-> \\exists y \\forall y_0 y>u+y_0;",
            "p(y)",
            "\\exists y_1 \\forall y_0 (y_1>y+y_0)",
        ),
        (
            "Bool q(Real u) <-> \\forall y y>u; Bool p(Real u) <-> \\exists y q(u+y);",
            "p(y)",
            "\\exists y_0 \\forall y_1 (y_1>y+y_0)",
        ),
        (
            "HP a ::= {y:=y+1;}; Bool p(Real u) <-> \\forall y [a;]y>u;",
            "p(y)",
            "\\forall y_0 [y_0:=y_0+1;]y_0>y",
        ),
        ("Bool p(Real x) <-> x>0 & \\forall x x>1;", "p(y)", "y>0 & \\forall x (x>1)"),
        ("Bool p(Real u) <-> [x:=u;]x>0;", "p(x+1)", "[x:=x+1;]x>0"),
        ("Bool p(Real x) <-> [{x'=1}]x>0;", "p(x)", "[{x'=1}]x>0"),
        ("Bool p(Real x) <-> [x:=x+1;]x>0;", "p(y)", "[x:=y+1;]x>0"),
        ("Real f(Real u) = u';", "f(x)>f(x*y)", "x'>(x*y)'"),
        ("Real c; Real f(Real c) = c-c();", "f(x)>0", "x-c()>0"),
        (
            "Bool pos <-> y>0; Bool r(Real y) <-> [y:=0;]pos; Bool p(Real a) <-> \\exists y r(a);",
            "p(y)",
            "\\exists y_0 [y_0:=0;]y_0>0",
        ),
        ("", "\\exists x,y x>y", "\\exists y \\exists x (x>y)"),
        ("HG unused ::= {{x:=1;}^@};", "\\forall z z>0", "\\forall z (z>0)"),
    ],
)
def test_expansion(definitions, problem, expanded):
    found = entry(definitions, problem)
    assert (found.error, found.unsupported) == (None, None)
    assert show(found.problem, bare_constants=False) == expanded


@pytest.mark.parametrize(
    ("definitions", "problem", "line", "words"),
    [
        ("", "z>0", 3, "'z' is not declared"),
        ("", "[x:=z;]true", 3, "'z' is not declared"),
        ("", "[{x:=1;}*@invariant(z>0)]true", 3, "'z' is not declared"),
        ("Real speed;", "sped>0", 3, "did you mean 'speed'"),
        ("", "f(x)>0", 3, "'f' is not declared"),
        ("Real unused = z;", "true", 1, "'z' is not declared"),
        ("Real f(Real u);", "f(x,y)>0", 3, "takes 1 argument, but is given 2"),
        ("Real f(Real u) = u;", "f>0", 3, "takes 1 argument, but is given 0"),
        ("Real f = g; Real g = f+1;", "true", 1, "f uses g uses f"),
        ("HP a ::= {a;};", "true", 1, "recursive"),
        ("Real c; Bool c;", "true", 1, "declared twice"),
        ("Real x;", "true", 2, "first time is on line 1"),
        ("Real f(Real u, Real u);", "true", 1, "declared twice"),
        ("import kyx.math.abs; Real abs(Real u) = u;", "true", 1, "declared twice"),
        ("import kyx.math.log;", "true", 1, "has no 'log'"),
        ("Int n;", "true", 1, "unknown sort"),
        ("Real c;", "[c:=1;]true", 3, "'c' is a constant"),
        ("Real c;", "[{c'=1}]true", 3, "'c' is a constant"),
        ("Real c = 1; HP a ::= {c:=*;};", "true", 1, "'c' is a constant"),
        ("Real c;", "\\forall c c>0", 3, "cannot be quantified"),
        ("Bool p;", "p>0", 3, "is a predicate"),
        ("", "x()>0", 3, "is a variable"),
        ("", "old(x)>0", 3, "only in an annotation"),
        ("Bool p(Real u) <-> [x:=1;]u>0;", "p(x)", 3, "captured"),
        ("Bool p(Real u) <-> [{x:=u;}*]x>0;", "p(x+1)", 3, "captured"),
        ("Bool p(Real u) <-> [{x'=u}]x>0;", "p(x)", 3, "captured"),
        ("Bool p(Real x) <-> [{x'=1}]x>0;", "p(y)", 1, "must be given x"),
        ("Bool p(Real x) <-> [x:=1; ++ y:=1;]x>0;", "p(y+1)", 1, "must be given x"),
        ("Bool p(Real x) <-> [{x:=x+1;}*]true;", "p(y)", 1, "must be given x"),
        ("Bool p(Real u) <-> [x':=1;]u'>0;", "p(x)", 3, "captured"),
        ("Bool q(Real x) <-> [{x'=1}]y>0; Bool p(Real u) <-> [x:=1;]q(u);", "p(x)", 3, "captured"),
        (
            "Bool q <-> \\forall y y'>0; Bool p(Real u) <-> \\exists y [y':=u;]q;",
            "p(y)",
            1,
            "capture",
        ),
        ("Bool p(Real u) <-> \\forall x x'>u;", "p(x)", 1, "capture"),
    ],
)
def test_refusals(definitions, problem, line, words):
    found = entry(definitions, problem)
    assert found.problem is None
    assert found.error.line == line
    assert words in found.error.message


@pytest.mark.parametrize(
    ("definitions", "problem", "words"),
    [
        ("HG a;", "[a;]true", "game 'a'"),
        ("Real old(Real u);", "old(x)>=0", "'old'"),
        ("", "[{x'=1 & x'>0}]true", "prime"),
        ("", "[{x'=1,y'=x'}]true", "prime"),
    ],
)
def test_unsupported_constructs_are_named(definitions, problem, words):
    assert words in entry(definitions, problem).unsupported


def written(found, origin):
    return found.source.text[origin.start : origin.end]


def test_origins_cover_exactly_the_text_of_each_node():
    found = entry("Real k = 2;", "((x+1)>k) & true -> [{x := (y) ; {x'=-x*k & y<1}}*](y>=0)")
    atoms = [written(found, atom.origin) for atom in t.atoms(found.problem)]
    assert atoms == ["(x+1)>k", "true", "x := (y) ;", "x'=-x*k", "y<1", "y>=0"]
    assert all(atom.origin.via == () for atom in t.atoms(found.problem))
    assert all(node.origin is not None for node in t.walk(found.problem))
    assert written(found, found.problem.left.origin) == "((x+1)>k) & true"
    assert written(found, found.problem.right.program.origin) == "{x := (y) ; {x'=-x*k & y<1}}*"


def test_each_use_of_a_definition_has_its_own_origins():
    found = entry("Bool q(Real u) <-> u>0; Bool p <-> q(x) & q(y);", "p & p")
    origins = [atom.origin for atom in t.atoms(found.problem)]
    assert len(set(origins)) == 4
    assert {written(found, origin) for origin in origins} == {"u>0"}
    assert [written(found, use) for use in origins[1].via] == ["p", "q(y)"]


def test_a_condition_has_one_origin_and_a_missing_domain_none():
    holds, _, domain, fails, _ = t.atoms(entry("", "[if (x>0) {x'=1}]true").problem)
    assert holds.origin is not None
    assert holds.origin == fails.origin
    assert (domain, domain.origin) == (t.TRUE, None)
