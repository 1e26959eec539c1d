"""Trees remember that they were found equal, which must never make two others equal."""

import random

from tests.arithmetic.test_differential import random_formula
from uapc.check import terms as t
from uapc.syntax.parser import parse_formula


def test_trees_are_equal_just_if_they_are_written_alike():
    trees = [random_formula(random.Random(seed % 15), 2) for seed in range(60)]
    parts = [part for tree in trees for part in t.walk(tree)]
    rng = random.Random(1)
    pairs = [(a, b) for a in trees for b in trees] + [rng.sample(parts, 2) for _ in range(5000)]
    for a, b in pairs * 2:
        assert (a == b) == (repr(a) == repr(b))


def test_a_clash_of_hashes_makes_no_trees_equal():
    first, second = (parse_formula(f"x>{n} & y>0") for n in (1, 2**61))
    assert hash(first) == hash(second)
    assert [first == second, first == second, first.right == second.right] == [False, False, True]


def test_shared_subterms_are_compared_once():
    first, second = t.Var("x"), t.Var("x")
    for _ in range(200):
        first, second = t.BinOp("*", first, first), t.BinOp("*", second, second)
    equal = first == second
    assert equal
