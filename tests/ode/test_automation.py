"""`prove_ode`: what it proves, by which rules, and what it refuses."""

from collections import Counter

import pytest

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.terms import ODE, Box, Imply, atoms
from uapc.check.variables import is_first_order
from uapc.kernel import Goal, Sequent
from uapc.ode import prove_ode
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_equations, parse_formula
from uapc.tactics.basics import close_by_arithmetic


def finish(goal):
    for at, formula in enumerate(goal.sequent.right, 1):
        if isinstance(formula, Box):
            return prove_ode(goal, at, finish)
    return close_by_arithmetic(goal)


def proof_of(problem, **hints):
    root = Goal(Sequent((), (parse_formula(problem) if isinstance(problem, str) else problem,)))
    (goal,) = root.apply(kernel.imply_right(1))
    with deadline.within(120):
        if prove_ode(goal, 1, finish, **hints):
            return root.proof()
        deadline.check()  # running out of time would show nothing
    assert goal.step is None
    return None


def rules(proof):
    return Counter(node.step.rule for node in proof.nodes)


def cuts(proof):
    return [node.step.arguments["formula"] for node in proof.nodes if node.step.rule == "dc"]


METHODS = {"solve", "di", "darboux", "barrier", "lie_invariant", "dg", "ode_ghost"}


@pytest.mark.parametrize(
    ("problem", "methods"),
    [
        ("x=0 -> [{x'=1 & x<=2}]x<3", set()),
        ("x>=0 & v>=0 -> [{x'=v,v'=1}]x>=0", {"solve"}),
        ("x>=0 & v>=0 & r>0 -> [{x'=v/r}]x>=0", {"solve"}),
        ("x=0 -> [{x'=1 & x!=1}]x<1", {"solve"}),
        ("x^2+y^2=1 -> [{x'=-y,y'=x}]x^2+y^2=1", {"di"}),
        ("max(x,y)>=1 -> [{x'=x^2,y'=y^2}]max(x,y)>=1", {"di"}),
        ("x>0 -> [{x'=-x}]x>0", {"darboux"}),
        ("abs(x)<=1 -> [{x'=-x}]abs(x)<=1", {"darboux"}),
        ("x>0 | y=0 -> [{x'=-x*y,y'=x*y}](x>0 | y=0)", {"darboux"}),
        ("x>=0 & y>=0 -> [{x'=y,y'=x}](x>=0 & y>=0)", {"lie_invariant"}),
        ("x=0 & y=0 -> [{x'=-y,y'=x}](x=0 & y=0)", {"lie_invariant"}),
        ("x=2 & y=1 -> [{x'=x-y,y'=x-y}]x>=2", {"ode_ghost", "di"}),
    ],
)
def test_uses_the_weakest_method(problem, methods):
    assert set(rules(proof_of(problem))) & METHODS == methods


@pytest.mark.parametrize(
    "problem",
    [
        "x>=0 & y>=0 & z>=0 -> [{x'=y,y'=z,z'=z^2}]x>=0",  # a chain of signs
        "x=1 & y=0 -> [{x'=-y,y'=x}]x<=1",  # a first integral
        "x^2+y^2<=r^2 & r>0 -> [{x'=-w*y,y'=w*x}]x<=r",
        "x^2+y^2<1 -> [{x'=y,y'=-x+y*(1-x^2-y^2)}]x<1",  # a Darboux polynomial
        "x^2+y^2<=1 -> [{x'=y,y'=-x-y}]x<3",  # a barrier certificate
        "x=1 & t=0 -> [{x'=x^2/c,t'=1 & t<=1/10 & c>=2}]x<=2",  # a bound that grows with a clock
    ],
)
def test_finds_invariants_without_annotations(problem):
    proof = proof_of(problem)
    assert 1 <= len(cuts(proof)) <= 3
    assert not any(atom.origin for cut in cuts(proof) for atom in atoms(cut))


@pytest.mark.parametrize(
    "problem",
    [
        "x>0 -> [{x'=-1}]x>0",
        "x=0 -> [{x'=1}]x^2<=0",
        "x=0 -> [{x'=x^(1/3)}]x=0",
        "x>=0 & v>=0 -> [{x'=v/r}]x>=0",
        "x=1 & y=0 -> [{x'=-y,y'=x}]x>-1/2",
        "x=-1 -> [{x'=1}@invariant(1/x<=-1)]x<0",
        "x>0 -> [{x'=-x-1}@invariant(x>0)]x>0",
        "x>0 -> [{x'=x}][{x'=-1}]x>0",
    ],
)
def test_refuses_false_claims(problem):
    assert proof_of(problem) is None


def test_annotations_are_cut_in_with_their_origins():
    text = """ArchiveEntry "e" ProgramVariables Real x, v, a; End. Problem
        v>0 & a=1 -> [{x'=v,v'=a*v}@invariant((v'=-v -> v<0), (v'=v -> v>0), x>=old(x))]v>-1
        End. End."""
    found = cuts(proof_of(loads(text).entries[0].problem))
    assert found == [parse_formula("v>0"), parse_formula("x>=x_0")]
    assert all(cut.origin for cut in found)


def test_only_the_given_cuts_that_help_are_kept():
    given = [parse_formula(text) for text in ("x>=x_0", "q>0", "y>=y_0", "y>0")]
    proof = proof_of("x>=5 & y>1 -> [{x'=y^3,y'=y^2}]x>=5", cuts=given)
    assert len(cuts(proof)) == 1


@pytest.mark.parametrize("post", [parse_formula("x*y^2=1"), None])
def test_given_ghosts(post):
    hints = {"ghosts": [(*parse_equations("y'=y*z/2"), post)], "cuts": [parse_formula("x*y^2=1")]}
    assert rules(proof_of("x>0 -> [{x'=-x*z,z'=x}]x>-z^2", **hints))["dg"] == 1


@pytest.mark.parametrize("problem", ["x>0 -> [{x'=2}][{x'=x}]x>0", "x>0 -> [{x'=-x}][{x'=2}]x>0"])
def test_a_modal_postcondition_goes_to_finish(problem):
    assert proof_of(problem) is not None


def test_the_corpus_entries_that_are_one_ode(shared):
    def outcomes(name):
        problems = (entry.problem for entry in load(shared / "corpus" / name).entries)
        claims = (p for p in problems if isinstance(p, Imply) and isinstance(p.right, Box))
        plain = (p for p in claims if isinstance(p.right.program, ODE))
        return [proof_of(p) is not None for p in plain if is_first_order(p.right.body)]

    assert set(outcomes("basic.kyx") + outcomes("essential.kyx")) == {True}
    assert set(outcomes("counterexample.kyx")) == {False}
