"""The text after any mutations, valid or not, so nothing is proved here."""

import random

import pytest

from uapc.analysis import levels
from uapc.analysis.labels.labelling import label_problem
from uapc.editing.changes import change_at, site_of
from uapc.editing.draft import Draft
from uapc.editing.edits import splice
from uapc.editing.tidying import same_up_to_tidying
from uapc.syntax.archive import loads


def rewritten(entry, level_of):
    problem = label_problem(entry.problem)
    wanted = {
        site_of(a.origin): change_at(a, level_of.get(x, "id")) for x, a in problem.nodes.items()
    }
    draft = Draft(entry, wanted)
    text = splice(entry.source.text, draft.edits())
    assert same_up_to_tidying(draft.load().problem, levels.mutated(problem.formula, level_of)), text
    return text


def without(text, labels):
    return rewritten(loads(text).entries[0], {f"a{number}": "r" for number in labels})


@pytest.mark.parametrize(
    ("before", "labels", "after"),
    [
        ("a>0 & b>0 & c>0 -> p>0", [2], "a>0 & c>0 -> p>0"),
        ("a>0&b>0&c>0->p>0", [1, 3], "b>0->p>0"),
        ("a>0 & b>0 -> p>0", [1, 2], "p>0"),
        ("p>0 <- a>0", [1], "p>0"),
        ("(a>0 | b>0) & c>0 -> p>0", [2], "c>0 -> p>0"),
        ("(a>0 & b>0) | c>0 -> p>0", [2], "a>0 | c>0 -> p>0"),
        ("!(a>0) | p>0", [1], "p>0"),
        ("!(a>0) & p>0", [1], "false"),
        ("!(a>0) -> p>0", [1], "p>0"),
        ("(a>0 -> b>0) & c>0 -> p>0", [1], "c>0 -> p>0"),
        ("p>0 -> !(a>0)", [2], "p>0 -> false"),
        ("(a>0 <-> b>0) -> p>0", [1], "b>0 -> p>0"),
        ("\\forall a a>0 -> p>0", [1], "p>0"),
        ("true & a>0 & b>0 -> p>0", [2], "true & b>0 -> p>0"),
        ("[x:=1; y:=2; z:=3;]p>0", [2], "[x:=1; z:=3;]p>0"),
        ("\\forall y[x:=1;]y>0", [1], "\\forall y y>0"),
        ("[x:=1; ++ y:=2;]p>0", [1], "[?true; ++ y:=2;]p>0"),
        ("[?a>0; x:=1; ++ y:=2;]p>0", [1, 2], "[?true; ++ y:=2;]p>0"),
        ("[{x:=1; ++ y:=2;} z:=3;]p>0", [1, 2], "[z:=3;]p>0"),
        ("[{x:=1;}*@invariant(p>0) y:=2;]p>0", [1], "[y:=2;]p>0"),
        ("[x:=1;]a>0 -> p>0", [2], "p>0"),
        ("<?x>1;>a>0 -> p>0", [2], "<?x>1;>true -> p>0"),
        ("[{x'=1, y'=2 & a>0}]p>0", [3], "[{x'=1, y'=2}]p>0"),
        ("[{x'=1, y'=2 & a>0}]p>0", [2], "[{x'=1 & a>0}]p>0"),
        ("[{x'=1, y'=2 & a>0}@invariant(x>0)]p>0", [1, 2], "[?a>0;]p>0"),
        ("[{x'=1 & a>0}*]p>0", [1], "[{?a>0;}*]p>0"),
        ("[{x'=1 & a>0};]p>0", [1], "[{?a>0;};]p>0"),
        ("[{x'=1 & a>0} ++ y:=1;]p>0", [1, 2], "[?true; ++ y:=1;]p>0"),
        ("[if (a>0) {x:=1;} else {x:=2;}]p>0", [1], "[{x:=1;}]p>0"),
        ("[if (!(a>0)) {x:=1;} else {x:=2;}]p>0", [1], "[{x:=1;}]p>0"),
        ("[if (a>0 | b>0) {x:=1;}]p>0", [1], "[if (b>0) {x:=1;}]p>0"),
        ("[if (a>0 & b>0) {x:=1;} else {x:=2;}]p>0", [2, 4], "[if (a>0) {x:=1;}]p>0"),
        ("[if (a>0) {x:=1;} else {x:=2;}]p>0", [2], "[if (a>0) {?true;} else {x:=2;}]p>0"),
        ("[if (a>0) {x:=1;} y:=2;]p>0", [2], "[y:=2;]p>0"),
        ("(a>0 | b>0)' -> p>0", [1], "(true | b>0)' -> p>0"),
        ("c()>0 & x>c -> x>c", [1], "x>c -> x>c"),
    ],
)
def test_leftovers_are_tidied(before, labels, after):
    assert without(before, labels) == after


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("  a>0\n& b>0\n& c>0\n-> p>0", "  a>0\n& c>0\n-> p>0"),
        ("a>0 &\n  b>0 &\n  c>0 -> p>0", "a>0 &\n  c>0 -> p>0"),
        ("a>0 &\r\n  b>0 & c>0\r\n-> p>0", "a>0 &\r\n  c>0\r\n-> p>0"),
        ("a>0 & b>0\n  & c>0 -> p>0", "a>0\n  & c>0 -> p>0"),
        ("a>0 /* A */\n& b/* B */>0\n& c>0 -> p>0", "a>0 /* A */\n/* B */\n& c>0 -> p>0"),
        ("[\n  x:=1;\n  y:=2;\n\n  z:=3;\n]p>0", "[\n  x:=1;\n\n  z:=3;\n]p>0"),
        ("[x:=1;\n y:=2; /* why */\n z:=3;]p>0", "[x:=1;\n /* why */\n z:=3;]p>0"),
        ("a>0 ∧ b≥0 ∧ c>0 → p>0", "a>0 ∧ c>0 → p>0"),
    ],
)
def test_lines_and_comments_stay(before, after):
    assert without(before, [2]) == after


def entry_text(definitions, problem):
    return f"Definitions {definitions} End. Problem {problem} End."


POSITIVE = "Bool p(Real u) <-> u>0 & 2*u<9;"
WITNESS = "Bool p(Real u) <-> \\exists y (y>u & y<9);"
NESTED = POSITIVE + " Bool q(Real w) <-> p(w+1) | w=0;"


@pytest.mark.parametrize(
    ("definitions", "problem", "labels", "new_definitions", "new_problem"),
    [
        (POSITIVE, "p(x) & p(y)", [1, 3], "Bool p(Real u) <-> 2*u<9;", "p(x) & p(y)"),
        (POSITIVE, "p(x+1) -> p(y)", [1], POSITIVE, "2*(x+1)<9 -> p(y)"),
        (POSITIVE, "p(-1) -> p(y)", [2], POSITIVE, "(-1)>0 -> p(y)"),
        (POSITIVE, "p(x) & p(y)", [1, 2, 3], "Bool p(Real u) <-> 2*u<9;", "p(y)"),
        (WITNESS, "p(y) -> p(y)", [2], WITNESS, "\\exists y_0 (y_0>y) -> p(y)"),
        (NESTED, "!q(x) -> q(y)", [1], NESTED, "!x=0 -> q(y)"),
        ("B p(R,R) <-> (._0>0 & ._1>0).", "p(x,y) -> p(y,x)", [1], None, "y>0 -> p(y,x)"),
        ("HP a ::= {x:=1; y:=2;};", "[a; ++ a;]x>0", [2], None, "[{x:=1;} ++ a;]x>0"),
        ("HP a ::= {x'=1 & y>0};", "[a;]y>0", [1], "HP a ::= {?y>0;};", "[a;]y>0"),
    ],
)
def test_definitions(definitions, problem, labels, new_definitions, new_problem):
    expected = entry_text(new_definitions or definitions, new_problem)
    assert without(entry_text(definitions, problem), labels) == expected


def test_a_shared_definition_is_changed_only_if_no_other_entry_reaches_it():
    shared = "Definitions Bool p() <-> x>0 & y>0; Bool q() <-> p(); End.\n"
    first = 'ArchiveEntry "1" Problem p() -> x>0 End. End.\n'
    second = 'ArchiveEntry "2" Problem q() End. End.\n'
    assert without(shared + first + second, [2]) == shared + first.replace("p()", "x>0") + second
    assert without(shared + first, [2]) == shared.replace(" & y>0", "") + first


def test_a_conjunction_of_two_thousand_atoms():
    text = " & ".join(f"x>{number}" for number in range(2000)) + " -> x>0"
    assert without(text, range(1, 2000)) == "x>1999 -> x>0"


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x>0", "y = 1", "x< -y", "true", "p(x-y)", "q(y)", "r()"])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in "ab")
    gap = rng.choice(["", " ", "\n  ", " /* c */ "])
    shapes = [f"{a}{gap}&{gap}{b}", f"{a} | {b}", f"({a}){gap}-> ({b})", f"(({a}) <- ({b}))"]
    shapes += [f"(({a}) <-> ({b}))", f"!{a}", f"\\forall x {a}", f"({gap}{a})"]
    program = random_program(rng, depth - 1)
    return rng.choice([*shapes, f"[{program}]{a}", f"[{program}]({a})", f"<{program}>{a}"])


def random_program(rng, depth):
    if not depth:
        return rng.choice(["x:=1;", "y:=*;", "h;", "{x'=1, y'=x & y>0 & r()}", "{x'=2}", "?q(x);"])
    a, b = (random_program(rng, rng.randrange(depth)) for _ in "ab")
    test = random_formula(rng, depth - 1)
    shapes = [f"{a}\n{b}", f"{a} ++ {b}", f"{{{a}}};", f"{{{a}}}*@invariant(x>0)", f"?{test};"]
    return rng.choice([*shapes, f"if ({test}) {{{a}}}", f"if ({test}) {{{a}}} else {{{b}}}"])


def test_random_mutations_give_the_instance_and_keep_every_comment():
    rng = random.Random(0)
    definitions = (
        "Bool p(Real u) <-> u*u>0 | -u<1; Bool q(Real u) <-> \\exists y (p(u+y) & y=u);"
        "Bool r() <-> x>1 -> y>1; HP h ::= { x:=2; ?r(); ++ {y'=1} };"
    )
    for _ in range(400):
        text = entry_text(definitions, random_formula(rng, 5))
        (entry,) = loads(text).entries
        assert entry.error is None, text
        share = rng.random()
        atoms = [atom for atom in label_problem(entry.problem).atoms if atom.options]
        level_of = {a.label: rng.choice(list(a.options)) for a in atoms if rng.random() < share}
        assert rewritten(entry, level_of).count("/* c */") == text.count("/* c */")
