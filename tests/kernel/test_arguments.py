"""The kernel refuses a value of any type that it does not check, and its tables are read-only."""

import dataclasses
import importlib
import pickle
import pkgutil
from fractions import Fraction

import pytest

from tests.calculus.axiom_cases import AXIOM_CASES
from tests.calculus.harness import goal_after, proof_by
from tests.calculus.rule_cases import RULE_CASES
from uapc import kernel as k
from uapc.check import terms as t
from uapc.check.rules.steps import rule
from uapc.kernel.rules import derived
from uapc.kernel.table import RULES
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.parser import parse_program as program

X, POSITIVE = t.Var("x"), formula("x>0")
TWO_RATES = t.ODE((t.Equation("x", t.ZERO), t.Equation("x", t.ONE)), t.TRUE)


class Agreeable(t.Cmp):
    def __eq__(self, other):
        return True

    __hash__ = t.Cmp.__hash__


class Text(str):
    pass


class Number(int):
    pass


class Row(tuple):
    pass


@pytest.mark.parametrize(
    "given",
    [[("ode", TWO_RATES)], (["ode", TWO_RATES],), {"ode": TWO_RATES}, (("ode", TWO_RATES),)],
)
def test_no_container_gets_a_malformed_ode_past_the_check(given):
    with pytest.raises(k.Refused, match=r"argument given|one equation for each"):
        goal_after("[?true;]x>0", k.axiom(1, (), "ode_invariant", True, given))


def disguises(value):
    """The value with one part of it changed to another type."""
    if type(value) is tuple:
        yield from (list(value), Row(value), iter(value))
        for index, item in enumerate(value):
            yield from ((*value[:index], other, *value[index + 1 :]) for other in disguises(item))
    elif type(value) is bool:
        yield from (int(value), None)
    elif type(value) is int:
        yield from (True, Number(value), float(value), str(value))
    elif type(value) is str:
        yield from (Text(value), value.encode())
    elif isinstance(value, t.Node):
        yield from (Agreeable(">", X, X), [value], "x>0")


def test_every_argument_of_every_rule_is_checked():
    tried = set()
    for step in (step for case in RULE_CASES + AXIOM_CASES for step in case.steps):
        for name, value in step.arguments.items():
            for other in disguises(value):
                with pytest.raises(k.Refused, match=f"argument {name} cannot be"):
                    goal_after("x>0", k.Step(step.rule, {**step.arguments, name: other}))
                tried.add(step.rule)
    assert tried == {name for name in RULES if RULES[name].parameters}


@pytest.mark.parametrize(
    "step",
    [
        k.cut(X),
        k.cut(program("x:=1;")),
        k.instantiate(1, (), POSITIVE),
        k.ghost(1, (), program("y:=*;")),
        k.dg(1, program("y:=1;")),
        k.axiom(1, (), "box_true", True, (("a", t.Equation("x", t.ONE)),)),
        k.axiom(1, (), "box_true", True, (("a", POSITIVE),)),
        k.axiom(1, (), "iterate", True, (("annotations", POSITIVE),)),
        k.solve(1, (), ("x",), "t", "s", "never"),
        k.uniform_substitution((), (t.Pred("p"),), (t.Pred("p"),), (program("x:=1;"),)),
        k.hide(),
        k.hide(1, ops=None),
        k.Step("magic", {}),
        k.Step(Text("hide"), {"at": 1}),
        type("Other", (k.Step,), {})("hide", {"at": 1}),
        "hide",
    ],
)
def test_a_step_of_the_wrong_sort_is_refused(step):
    with pytest.raises(k.Refused, match=r"argument|given|cannot be put|expected a step"):
        goal_after("true", step)


@pytest.mark.parametrize(
    "tree",
    [
        X,
        t.Formula(),
        t.Connective(POSITIVE, POSITIVE),
        Agreeable(">", X, X),
        t.Not(Agreeable(">", X, X)),
        t.And(POSITIVE, X),
        t.Cmp(">", POSITIVE, X),
        t.Cmp("=>", X, X),
        t.Cmp(Text(">"), X, X),
        t.Cmp(">", t.BinOp("+-", X, X), X),
        t.Cmp(">", t.Num(0.5), X),
        t.Cmp(">", t.Var("x''"), t.Num(Fraction(1))),
        t.Cmp(">", t.Var("x'y"), X),
        t.Pred("p", [X]),
        t.Bool(1),
        t.Forall("", POSITIVE),
        t.Box(POSITIVE, POSITIVE),
        t.Box(t.Test(X), POSITIVE),
        t.Box(t.Assign("x", POSITIVE), POSITIVE),
        t.Box(t.Seq(t.Equation("x", X), t.Test(t.TRUE)), POSITIVE),
        t.Box(t.ODE([t.Equation("x", X)], t.TRUE), POSITIVE),
        t.Box(t.ODE((t.Assign("x", X),), t.TRUE), POSITIVE),
        t.Box(t.Loop(t.Test(t.TRUE), [POSITIVE]), POSITIVE),
        t.Box(t.Loop(t.Test(t.TRUE), (t.Not(Agreeable(">", X, X)),)), POSITIVE),
    ],
    ids=repr,
)
def test_an_ill_typed_tree_is_refused_as_a_problem_and_as_a_hint(tree):
    with pytest.raises(k.Refused):
        k.Goal(k.Sequent((), (tree,)))
    with pytest.raises(k.Refused):
        goal_after("1>0", k.cut(tree))


@pytest.mark.parametrize(
    "sequent",
    [
        k.Sequent([], [POSITIVE]),
        k.Sequent((), Row([POSITIVE])),
        type("Other", (k.Sequent,), {})((), (POSITIVE,)),
        ((), (POSITIVE,)),
    ],
)
def test_a_goal_takes_only_a_sequent_of_tuples(sequent):
    with pytest.raises(k.Refused, match="two tuples"):
        k.Goal(sequent)


def test_a_step_cannot_change_after_it_was_checked():
    arguments = {"at": 1}
    step = k.Step("hide", arguments)
    arguments["at"] = 2
    with pytest.raises(TypeError):
        step.arguments["at"] = 2
    assert step == k.hide(1) == pickle.loads(pickle.dumps(step))


def test_a_goal_cannot_be_given_another_sequent():
    with pytest.raises(TypeError, match="keeps its sequent"):
        goal_after("x>0").__init__(k.Sequent((), (t.TRUE,)))


def test_a_proof_has_no_subclass_and_survives_a_pickle():
    with pytest.raises(TypeError, match="no other kind"):
        type("Forged", (k.Proof,), {})
    proof = proof_by("x>0 -> x>0", k.imply_right(1))
    assert pickle.loads(pickle.dumps(proof)) == proof


def test_no_rule_can_be_added_whatever_module_it_claims():
    def magic(goal, ops: int = 0):
        return []

    magic.__module__ = "uapc.check.rules.propositional"
    for decorator in (rule, derived):
        with pytest.raises(k.Refused, match="expected a step of one of the rules"):
            goal_after("x>0", decorator(magic)())


def test_the_axioms_and_rules_cannot_be_written_to():
    for table, key in ((k.AXIOMS, "test"), (RULES, "hide"), (k.LAWS, 0)):
        with pytest.raises(TypeError):
            table[key] = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        k.AXIOMS["v"].side_condition = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        RULES["hide"].function = None


@pytest.mark.parametrize("package", ["uapc.check", "uapc.kernel"])
def test_no_trusted_module_has_a_public_table_that_can_be_written_to(package):
    path = importlib.import_module(package).__path__
    writable = [
        f"{found.name}.{name}"
        for found in pkgutil.walk_packages(path, package + ".")
        for name, value in vars(importlib.import_module(found.name)).items()
        if name.isupper() and name[0] != "_" and isinstance(value, dict | list | set)
    ]
    assert not writable
