"""Certificates, written step by step, that break one condition each.

`python -m benchmarks.side_conditions` lists the conditions that have no test here or in ../kernel.
"""

import json
from fractions import Fraction

import pytest

from tests.check.certificates import checked
from uapc import kernel as k
from uapc.certifying.ledger import Accepted
from uapc.certifying.writing import Writer, document
from uapc.check import command, functions, reading
from uapc.check import terms as t
from uapc.check.checker import Checker
from uapc.check.command import BAD_INPUT, FAILS, HOLDS
from uapc.check.errors import Malformed, Refused
from uapc.check.mutation import Claim, Group
from uapc.check.printer import show
from uapc.check.rules.derivatives import regularity
from uapc.check.rules.odes import is_linear
from uapc.check.rules.operations import Operations
from uapc.check.rules.table import rule_of
from uapc.check.wellformed import require_typed
from uapc.syntax.parser import parse_equations
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program
from uapc.syntax.parser import parse_term as term

X, POSITIVE = t.Var("x"), formula("x>0")
CLOSE = [(0, k.close_true(1))]


def certificate(problem=t.TRUE, steps=CLOSE, groups=()):
    """The JSON of one claim that nothing has checked."""
    rows = Writer(problem).rows(Accepted(Claim(problem, groups), [steps]))
    return json.loads(document("model", rows))


def verdict_of(changed):
    status, lines = checked(changed)
    return status, "\n".join(lines)


def test_the_smallest_certificate_holds():
    assert checked(certificate()) == (HOLDS, ["problem: true", "valid: true"])


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([], "claims[0]: goal 0 is left open"),
        ([(1, k.qe())], "claims[0].cases[0][0]: there is no open goal 1"),
        ([(0, k.qe())], "claims[0].cases[0][0]: no lemma of arithmetic closes this goal"),
    ],
)
def test_the_steps_must_close_every_goal(steps, reason):
    assert checked(certificate(t.FALSE, steps)) == (FAILS, [f"refused: in {reason}"])


def test_a_false_problem_does_not_hold_by_a_true_mutation():
    forged = certificate(formula("1<0"), groups=(Group((0,), ((t.TRUE,),), (0,), ()),))
    status, text = verdict_of(forged)
    assert status == FAILS and "no claim is about the problem with all its atoms" in text


def test_a_set_that_has_the_problem_among_its_instances_is_about_it():
    levels = ((t.FALSE,), (POSITIVE,))
    steps = [(0, k.imply_right(1)), (1, k.close_id(-1, 1))]
    problem = t.Imply(POSITIVE, POSITIVE)
    assert checked(certificate(problem, steps, (Group((0,), levels, (1,), ()),)))[0] == HOLDS


def test_a_set_of_another_formula_shows_the_formula_whose_places_it_counts():
    writer, other = Writer(t.TRUE), formula("1<0")
    claims = Claim(t.TRUE), Claim(other, (Group((0,), ((t.TRUE,),), (0,), ()),))
    rows = [row for claim in claims for row in writer.rows(Accepted(claim, [CLOSE]))]
    assert checked(json.loads(document("model", rows)))[1][2:] == [
        "valid (another formula): true",
        "    a mutation of: 1 < 0",
        "    with 1 < 0 (place 0) as:  true",
    ]


# Reading


def with_row(*row):
    changed = certificate()
    changed["nodes"].append(list(row))
    return changed


def as_problem(*rows):
    """The rows come after `true`, which is node 0, and the last is the problem."""
    changed = certificate()
    changed["nodes"] += rows
    changed["problem"] = changed["claims"][0]["formula"] = {"node": len(rows)}
    return changed


def with_claim(**members):
    changed = certificate()
    changed["claims"][0] |= members
    return changed


GROUP = {"places": [0], "levels": [[{"node": 0}]], "tried": [0], "symbols": []}


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (certificate() | {"version": 2}, "only version 1"),
        (certificate() | {"entry": 0.5}, "0.5 is no whole number"),
        (certificate() | {"claims": 1}, "claims has the wrong shape"),
        (with_row("Not", {"node": False}), "nodes[1]: it names a node"),
        (with_row("Not", {"node": -1}), "nodes[1]: it names a node"),
        (with_row("Num", {"number": "1e9"}), "nodes[1]: a number is written like"),
        (as_problem(["Var", "x"]), "a Var does not have the right type"),
        (as_problem(["Bool", 1]), "a Bool has the wrong type of value"),
        (as_problem(["Variant", {"node": 0}], ["Not", {"node": 1}]), "only in an annotation"),
        (with_claim(cases=[[[False, "close_true", {"at": 1}]]]), "does not have the right type"),
        (as_problem(["Sealed", {"node": 0}]), "would shift the places"),
        (as_problem(["Switch", "f", {"node": 0}, {"node": 0}]), "would shift the places"),
        (with_claim(smooth=1), "a Claim has the wrong type of smooth"),
        (with_claim(groups=[GROUP | {"tried": [False]}]), "a Group has the wrong type of tried"),
    ],
)
def test_what_is_ill_formed_is_no_certificate(changed, reason):
    status, text = verdict_of(changed)
    assert status == BAD_INPUT and reason in text


@pytest.mark.parametrize(
    ("module", "limit", "reason"),
    [
        (reading, "MAX_BYTES", "at most 2 bytes"),
        (reading, "MAX_SIZE", "unfolds to over 2 symbols"),
        (reading, "MAX_DEPTH", "or 2 levels"),
        (command, "MAX_SIZE", "too large to be printed"),
    ],
)
def test_each_limit_on_size_holds(monkeypatch, module, limit, reason):
    monkeypatch.setattr(module, limit, 2)
    status, text = verdict_of(certificate(formula("!!true")))
    assert status == BAD_INPUT and reason in text


def test_definitions_that_each_call_the_last_one_twice_are_read_once():
    body = functions.TIME
    for _ in range(60):
        meaning = functions.Abbreviation(1, body)
        body = t.BinOp("+", *(t.Interpreted(name, meaning, (functions.TIME,)) for name in "fg"))
    problem = t.Cmp("=", body, body)
    assert reading.read(json.dumps(certificate(problem)).encode()).problem == problem
    with pytest.raises(Refused, match="ill-defined"):
        require_typed(t.Interpreted("h", functions.Abbreviation(0, body)), t.Term)


def test_a_ghost_that_unfolds_to_a_huge_sum_is_read_once():
    total = X
    for _ in range(60):
        total = t.BinOp("+", total, total)
    assert is_linear(total, X.names) and not is_linear(t.BinOp("*", total, total), X.names)


def test_reading_raises_nothing_but_malformed():
    for data in (b"{", b"[]"):
        with pytest.raises(Malformed, match="this is no certificate"):
            reading.read(data)


# Lemmas

CLASH = (("clash", 0),)
HALF = t.Num(0.5)


@pytest.mark.parametrize(
    ("core", "evidence"),
    [
        ((t.Bool(0),), CLASH),
        ([t.FALSE], CLASH),
        ((t.FALSE,), (("define", X, HALF), *CLASH)),
    ],
)
def test_an_ill_typed_refutation_is_refused(core, evidence):
    Checker().add_refutation((t.FALSE,), CLASH, 60)
    with pytest.raises(Refused, match="type"):
        Checker().add_refutation(core, evidence, 60)


def test_a_core_counts_only_if_its_evidence_refutes_it():
    checker = Checker()
    with pytest.raises(Refused):
        checker.add_refutation((POSITIVE,), CLASH, 60)
    assert checker.core_among([POSITIVE]) is None


@pytest.mark.parametrize(
    ("member", "by", "reason"),
    [(term("x^2+1"), X, "the cofactors do not give"), (X, t.Num(1), "wrong type of value")],
)
def test_cofactors_must_be_terms_that_give_the_member(member, by, reason):
    checker = Checker()
    with pytest.raises(Refused, match=reason):
        checker.add_cofactors(member, (X,), (by,))
    assert not checker.in_ideal(member, (X,))


def test_the_plain_operations_refute_nothing():
    with pytest.raises(Refused, match="no lemma"):
        Operations().require_refuted([t.FALSE])


# Groups

SET, ANY = program("x:=1;"), program("x:=*;")
(MOVE,) = parse_equations("x'=1")


def group(*forms, places=(0,), tried=(), symbols=None):
    names = tuple(f"level {n}" for n in range(0 if tried else len(forms)))
    levels = tuple((form,) * len(places) for form in forms)
    return Group(places, levels, tried, names if symbols is None else symbols)


@pytest.mark.parametrize(
    ("text", "one", "reason"),
    [
        ("x>0", group(POSITIVE, t.TRUE, symbols=("a", "b c")), "have a blank"),
        ("x>0", group(POSITIVE, t.TRUE, symbols=("b c", "b c")), "new and differ"),
        ("x>0", group(POSITIVE, t.Pred("level 0")), "new and differ"),
        ("x>0", group(POSITIVE, places=()), "needs places"),
        ("x>0", Group((0,), ((POSITIVE, t.TRUE),), (0,), ()), "a form for each"),
        ("x>0", Group((0,), (), (), ()), "a form for each"),
        ("x>0", group(POSITIVE, tried=(-1,)), "tries some of its levels"),
        ("x>0", group(POSITIVE, t.FALSE, symbols=("a b",)), "a symbol for each"),
        ("x>0", group(POSITIVE, places=(1,)), "no place 1"),
        ("x>0", group(POSITIVE, places=(0, 0)), "listed twice"),
        ("x>0", group(POSITIVE, None), "another sort"),
        ("[x:=1;]x>0", group(SET, program("y:=1;")), "another sort"),
        ("[x:=1;]x>0", group(SET, MOVE), "another sort"),
        ("[x:=1;]x>0", group(SET, ANY), "no one term can stand for"),
        ("[{x'=1}]x'=0", group(MOVE, None), "x' is used"),
        ("[{x'=1}](x)'=0", group(MOVE, None), "x' is used"),
        ("x>0", group(t.TRUE, POSITIVE, tried=(0,)), "do not imply"),
        ("!x>0", group(POSITIVE, t.TRUE, tried=(0,)), "do not imply"),
        ("x>0 <-> y>0", group(t.FALSE, POSITIVE, tried=(0,)), "do not imply"),
        ("(x>0)'", group(t.FALSE, POSITIVE, tried=(0,)), "do not imply"),
        ("x>0 -> x>0", group(t.TRUE, POSITIVE, places=(0, 1), tried=(0,)), "do not imply"),
        ("[x:=1;]x>0", group(SET, ANY, tried=(0,)), "do not imply"),
        ("<x:=1;>x=2", group(ANY, SET, tried=(0,)), "do not imply"),
        ("[{x:=1;}^@]x=2", group(ANY, SET, tried=(0,)), "do not imply"),
        ("[{?x>0;}^@]true", group(t.TRUE, POSITIVE, tried=(0,)), "do not imply"),
    ],
)
def test_a_plan_that_does_not_stand_for_every_instance_is_refused(text, one, reason):
    with pytest.raises(Refused, match=reason):
        list(Claim(formula(text), (one,)).cases())


def test_the_forms_of_a_group_must_be_well_formed():
    with pytest.raises(Refused, match="no relation"):
        Claim(POSITIVE, (group(t.Cmp("=>", X, X)),))


# Rules, with trees that no text gives


def premises(claim, step, ops=None):
    return rule_of(step).premises(k.Sequent((), (claim,)), ops or Checker(), step.arguments)


def test_an_argument_is_named_by_a_plain_string():
    class Text(str):
        pass

    with pytest.raises(Refused, match="there is no argument at"):
        premises(t.TRUE, k.Step("hide", {Text("at"): 1}))


@pytest.mark.parametrize(
    ("post", "reason"),
    [
        (t.Pred("p", (X,)), "expected a comparison"),
        (t.Cmp(">", functions.call("arcsin", X), t.ZERO), r"arcsin\(x\) is no polynomial"),
        # Each lower power down to the 1000th would be a further variable.
        (t.Cmp(">", t.BinOp("^", X, t.Num(Fraction(1001))), t.ZERO), "1001 is no polynomial"),
        (t.Cmp(">", functions.call("exp", term("1/x")), t.ZERO), "no polynomial"),
        (t.Cmp(">", functions.call("div", X, t.Func("c")), t.ZERO), "no polynomial"),
    ],
)
def test_higher_derivatives_need_comparisons_that_are_smooth_everywhere(post, reason):
    with pytest.raises(Refused, match=reason):
        premises(t.Box(program("{x'=1}"), post), k.lie_invariant(1, 1))


def test_a_differential_is_not_known_to_be_continuous():
    with pytest.raises(Refused, match="may not be continuous"):
        regularity(Checker(), t.Differential(X), X.names, smooth=False)


def test_padding_leaves_it_to_the_operations_whether_two_parts_are_the_same():
    class Fussy(Checker):
        def same(self, first, second):
            raise Refused("they are told apart")

    assert premises(POSITIVE, k.pad(1, (), POSITIVE))
    with pytest.raises(Refused, match="told apart"):
        premises(POSITIVE, k.pad(1, (), POSITIVE), Fussy())


# A claim prints as what was checked


@pytest.mark.parametrize(
    ("tree", "text"),
    [
        # `f() -> false <-> false` would be `(f() -> false) <-> false`.
        (
            t.Switch("f", formula("false <-> false"), t.TRUE),
            "(if f() then false <-> false else true)",
        ),
        # The differential of two implications asks for both cases, whatever the flag is.
        (
            t.DifferentialFormula(t.Switch("f", POSITIVE, t.TRUE)),
            "((if f() then x>0 else true))'",
        ),
        # `[a;]true` is false for the game `{?false;}^@`.
        (t.Box(t.ProgramName("a"), t.TRUE), "[a{|^@|};]true"),
        (t.Cmp("=", t.Var(".5"), t.Num(Fraction(1, 2))), "'.5'=1/2"),
    ],
)
def test_nothing_prints_as_another_formula(tree, text):
    assert show(tree) == text


@pytest.mark.parametrize(
    "text",
    [
        "(x>0 -> y>0) -> (z>0 <-> (x>1 <-> y>1))",
        "(x>0 | y>0) & !(z>0 & x < -1)",
        "x-(y-z)=(x^y)^z/(x*y)+(-x)^2-x^(-y)",
        "[{x:=1; ++ y:=*;}{{x:=2;y:=2;}z:=2;}*]<{x'=1 & (x>0 | y>0)}^@>(x>0 & y>0)",
        r"\forall x x>0 & \exists y (y>0 -> (x*y)'>0)",
    ],
)
def test_the_printed_text_reads_as_the_same_tree(text):
    assert formula(show(formula(text))) == formula(text)
