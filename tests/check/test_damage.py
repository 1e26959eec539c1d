"""Seeded damage to real certificates never gets a false claim accepted.

What is false is decided without the checker's rules: by the search for a failing run.
"""

import json
import random
from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from tests.check.certificates import certificate_of, checked
from tests.support import analysis_of
from uapc.arithmetic import deadline, solver, subqueries
from uapc.check.command import HOLDS
from uapc.check.reading import read
from uapc.check.rules.table import RULES
from uapc.proving.prover import prove_formula
from uapc.runs.search import RunSearch
from uapc.syntax.parser import parse_formula

# Each model is true with its first number for N, and false with the second.
MODELS = [
    ("x>=N & y>0 -> [x:=x+y; z:=1;]x>7", 8, 6),
    ("x>=0 & k>0 -> [{x:=x+k; ++ ?x>N; x:=x-7;}*@invariant(x>=0)]x>=0", 9, 5),
    ("x<=N & v<=0 & w=3 -> [{x'=v, v'=-1, w'=2}]x<=7", 6, 9),
    ("x^2+y^2<=N & z>0 -> [{x'=y, y'=-x, z'=z}]x^2+y^2<=7", 5, 11),
]
ROUNDS = 40


def steps(certificate):
    return [step for claim in certificate["claims"] for case in claim["cases"] for step in case]


def a_numeral(certificate, rng):
    row = rng.choice([row for row in certificate["nodes"] if row[0] == "Num"])
    row[1]["number"] = str(rng.randint(-9, 12))


def a_rule(certificate, rng):
    step, other = rng.sample(steps(certificate), 2)
    step[1:] = rng.choice([deepcopy(other[1:]), [rng.choice(sorted(RULES)), step[2]], ["qe", {}]])


def a_premise(certificate, rng):
    case = rng.choice(rng.choice(certificate["claims"])["cases"])
    index = rng.randrange(len(case))
    if rng.random() < 0.5:
        case[index][0] = rng.choice(case)[0]
    elif len(case) > 2:
        del case[index]


def a_side_condition(certificate, rng):
    """Keep more of the context, rename nothing, or act at another place."""
    arguments = rng.choice([step[2] for step in steps(certificate) if step[2]])
    name = rng.choice(sorted(arguments))
    others = {"keep": [None, [-1], [-1, -2]], "old": [[], None, "x"], "path": [[], [1], [0]]}
    arguments[name] = rng.choice(others.get(name, [-2, -1, 1, 2, "x", True, False]))


def a_core(certificate, rng):
    core = rng.choice(certificate["refutations"])["core"]
    other = rng.choice(rng.choice(certificate["refutations"])["core"])
    core[rng.randrange(len(core)) :] = [other] * rng.randint(not core[1:], 1) or core[:1]


def a_level(certificate, rng):
    """Offer a further form without proving it: nothing, or any atom of the certificate."""
    group = rng.choice([group for claim in certificate["claims"] for group in claim["groups"]])
    kinds = ("Bool", "Cmp", "Assign", "Equation")
    atoms = [{"node": i} for i, row in enumerate(certificate["nodes"]) if row[0] in kinds]
    level = [rng.choice([None, *atoms])] * len(group["places"])
    if rng.random() < 0.5:
        group["levels"].append(level)
    elif rng.random() < 0.5:
        group["levels"][rng.randrange(len(group["levels"]))] = level
    else:
        group["places"] = [rng.randrange(8) for _ in group["places"]]


DAMAGES = [a_numeral, a_rule, a_premise, a_side_condition, a_core, a_level]


@cache
def has_failing_run(formula, seconds=0.05):
    return RunSearch(formula).advance(seconds) is not None


def extreme_instances(claim):
    """Those with each level of one group, and the first level of the others."""
    yield claim.top()
    for index, group in enumerate(claim.groups):
        for level in group.levels[1:]:
            groups = (
                *claim.groups[:index],
                replace(group, levels=(level,)),
                *claim.groups[index + 1 :],
            )
            yield replace(claim, groups=groups).top()


def original(text, number):
    return certificate_of(text.replace("N", str(number)))


@pytest.mark.parametrize(("damage", "model"), list(product(DAMAGES, MODELS)))
def test_what_is_accepted_after_damage_is_still_true(damage, model):
    text, true, _ = model
    rng, refused = random.Random(f"{damage.__name__} {text}"), 0
    status, lines = checked(original(text, true))
    assert status == HOLDS
    for _ in range(ROUNDS // 4):
        damage(certificate := original(text, true), rng)
        status, shown = checked(certificate)
        refused += status != HOLDS
        if status == HOLDS and shown != lines:
            for claim, _ in read(json.dumps(certificate).encode()).claims:
                assert not any(map(has_failing_run, extreme_instances(claim))), shown
    assert refused


@pytest.mark.parametrize(("text", "true", "false"), MODELS)
def test_no_damage_gets_a_false_problem_accepted(text, true, false):
    rng = random.Random(text)
    for attempt in range(ROUNDS):
        certificate = original(text, true)
        (row,) = (row for row in certificate["nodes"] if row == ["Num", {"number": str(true)}])
        row[1]["number"] = str(false)
        if not attempt:
            assert has_failing_run(read(json.dumps(certificate).encode()).problem, 60)
        for damage in rng.choices(DAMAGES[1:], k=min(attempt, 3)):
            damage(certificate, rng)
        assert checked(certificate)[0] != HOLDS


def test_no_level_can_be_added_that_the_model_needs():
    certificate = certificate_of("x>0 & y>0 -> [x:=x+1;]x>0")
    true = {"node": certificate["nodes"].index(["Bool", True])}
    (group,) = (g for g in certificate["claims"][-1]["groups"] if g["places"] == [0])
    group["levels"].append([true])
    assert "do not imply the others" in checked(certificate)[1][0]
    group["tried"] = [len(group["levels"]) - 1]
    assert "no lemma of arithmetic" in checked(certificate)[1][0]


@pytest.fixture
def lie(monkeypatch):
    """After a call, the search's heuristics take every query for refuted."""

    def start():
        solver.reset()
        monkeypatch.setattr(subqueries, "examine", lambda pieces, *_: frozenset(pieces))

    yield start
    solver.reset()


def test_a_lying_search_proves_nothing_false(lie):
    lie()
    false = parse_formula("x>0 -> [x:=x-1;]x>0")
    assert isinstance(solver.refute([parse_formula("x>0")]), solver.Unsat)
    with deadline.within(60):
        attempt = prove_formula(false)
    assert attempt.proof is None and "checker" in attempt.message and not attempt.timed_out


def test_a_lying_search_gets_no_invalid_set_certified(lie):
    text = "x>1 & y>0 -> x>0"
    analysis, proposed = analysis_of(text), []
    lie()
    certify = analysis.certify
    analysis.certify = lambda answer, *more: proposed.append(answer) or certify(answer, *more)
    with deadline.within(60):
        sets = list(analysis.sets())
    assert "r" in analysis.search.admitted(proposed[0])["a1"]
    assert [found.formula for found in sets] == [text] and not analysis.complete
