"""The kernel's rule for invariance by higher Lie derivatives."""

import itertools
import random
from fractions import Fraction

import pytest

from uapc import kernel
from uapc.analysis.labels.notes import Notes
from uapc.analysis.labels.steps import labelled_premises
from uapc.analysis.tags import Tag
from uapc.check.terms import ATOMS, TRUE, Box, Switch, atoms
from uapc.check.variables import map_atoms
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.parser import parse_formula
from uapc.tactics.basics import close_by_arithmetic


def premises(box, depth, with_domain=True):
    """Those of the claim that the postcondition is invariant."""
    root = Goal(Sequent((box.body,), (box,)))
    return root.apply(kernel.lie_invariant(1, depth, with_domain))


def proves(text, depth, with_domain=True):
    """False takes a countermodel of a premise. No answer from Z3 is an error."""
    try:
        for premise in premises(parse_formula(text), depth, with_domain):
            premise.apply(kernel.qe())
    except kernel.NotValid as failure:
        assert failure.countermodel is not None
        return False
    return True


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("[{x'=1}]x>=0", 1),
        ("[{x'=1}]x^3>=0", 3),
        ("[{x'=1}]x^3>0", 3),
        ("[{x'=1}]!x^3<0", 3),
        ("[{x'=x}]x!=0", 0),
        ("[{x'=-y,y'=x}]x^2+y^2=r^(1/2)", 0),
        ("[{x'=-y,y'=x}](x=0 & y=0)", 1),
        ("[{x'=y,y'=x}](x>=0 & y>=0)", 1),
        ("[{x'=1,y'=1}](x<0 -> y>0)", 1),
        ("[{x'=x,y'=-y}](x>0 <-> y>0)", 0),
        ("[{x'=1}](false | x>=0 & true)", 1),
    ],
)
def test_proves_at_the_depth_that_it_needs(text, depth):
    assert proves(text, depth)
    assert depth == 0 or not proves(text, depth - 1)


def test_the_domain_can_end_a_run_at_the_boundary():
    assert proves("[{x'=1 & x<=0}]x<=0", 1)
    assert not proves("[{x'=1 & x<=0}]x<=0", 1, with_domain=False)


@pytest.mark.parametrize("depth", range(5))
@pytest.mark.parametrize(
    "text",
    [
        "[{x'=1}]x^2<=0",
        "[{x'=1}]x^6<=0",
        "[{x'=1}]x^6=0",
        "[{x'=1}]x^2>0",
        "[{x'=1}]x!=0",
        "[{x'=-1}]x>0",
        "[{x'=-1}]!x<=0",
        "[{x'=-1}](false | x>=0)",
        "[{x'=-1}](true -> x>=0)",
        "[{x'=-1 & x>=0}]x>0",
        "[{x'=-1 & x<=0}]x>=0",
        "[{x'=-1 & x^6>=0}]x>=0",
        "[{x'=-1,y'=0 & y=0}]x>=0",
        "[{x'=y,y'=z,z'=-1}](x>=0 & y>=0)",
        "[{x'=1}](x>0 <-> x>1)",
        "[{x'=1}](x<0 | x>0)",
    ],
)
def test_refuses_false_invariants(text, depth):
    assert not proves(text, depth)


def test_a_switch_between_truth_values_is_not_taken_for_true():
    box = parse_formula("[{x'=-1}](false | x>=0)")
    post = box.body.rebuild([Switch("f", TRUE, box.body.left), box.body.right])
    assert not all(map(close_by_arithmetic, premises(Box(box.program, post), 2)))


@pytest.mark.parametrize(
    ("text", "depth"),
    [
        ("[{x'=x^(1/3)}]x=0", 1),
        ("[{x'=abs(x)}]x=0", 1),
        ("[{x'=x/c}]x=0", 1),
        ("[{x'=y,y'=f(y)}]x=0", 1),
        ("[{x'=1}]1/x<0", 1),
        ("[{x'=1}]p(x)", 1),
        ("[{x'=1}]x'=1", 1),
        (r"[{x'=1}]\exists y x>y^2", 1),
        ("[{x'=1}][x:=x;]x>0", 1),
        ("<{x'=1}>x>0", 1),
        ("[{x'=1}]x>0", -1),
        ("[{x'=1}]x>0", 100),
    ],
)
def test_side_conditions(text, depth):
    with pytest.raises(Refused):
        premises(parse_formula(text), depth)


def test_agrees_with_exact_solutions():
    """Along `x'=1`, with roots at -1, 0 and 1, truth changes only on a grid of halves."""
    chance, grid = random.Random(1), [Fraction(n, 2) for n in range(-3, 4)]
    relations = {"=": [0], "!=": [-1, 1], "<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1]}

    def atom():
        op, roots = chance.choice([*relations]), chance.choices((-1, 0, 1), k=chance.randint(1, 3))

        def holds(x):
            below = sum(x < root for root in roots)
            return (0 if x in roots else (-1) ** below) in relations[op]

        return "*".join(f"(x-({root}))" for root in roots) + op + "0", holds

    for _ in range(40):
        (a, first), (b, second), (q, domain) = atom(), atom(), atom()
        leaves = (
            domain(x) and domain(y) and (not first(x) or second(x)) and first(y) and not second(y)
            for x, y in itertools.pairwise(grid)
        )
        assert proves(f"[{{x'=1 & {q}}}]({a} -> {b})", 3) == (not any(leaves))


def shape(formula):
    return "atom" if isinstance(formula, ATOMS) else (type(formula), *map(shape, formula.parts))


def test_mutations_keep_the_shape_of_the_premises():
    def shapes(text):
        sequents = (goal.sequent for goal in premises(parse_formula(text), 5))
        return [[*map(shape, one.left + one.right)] for one in sequents]

    original = shapes("[{x'=x*y-y^3,y'=x^2-y & y<2}](x=0 -> !x^2+y>1)")
    assert shapes("[{x'=a*(x*y-y^3),y'=b*(x^2-y) & y<=2}](x>=0 -> !x^2+y>=1)") == original
    assert shapes("[{x'=0,y'=x^2-y & true}](true -> !true)") == original


def test_every_equation_that_reaches_an_atom_flows_into_it():
    labels = (f"a{number}" for number in itertools.count(1))
    box = parse_formula("[{x'=y,y'=z,z'=1,w'=x & w>0}]x>=0")
    goal = Sequent((), (map_atoms(box, lambda atom: atom.retag(Tag(next(labels)))),))
    _, forward, _ = labelled_premises(Notes(), goal, kernel.lie_invariant(1, 1))
    (progress,) = atoms(forward[1])
    assert (progress.tag.label, progress.tag.flows) == ("a6", {"a1", "a2", "a3"})
