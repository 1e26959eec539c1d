"""Stock clingo on a base gives the sets of uapc, and never a set that does not hold."""

import re

import clingo
import pytest

from tests.support import ROOT, analysis_of
from uapc.analysis.export import fact_base, fact_bases, is_complete
from uapc.analysis.leaves.leaf import Leaf
from uapc.errors import InputError
from uapc.syntax.archive import loads

RELEASED = ROOT / "tests/released/stored"
(LOOP,) = loads(
    "x>0 & x>1 & y>0 & z=2 -> [{x:=x+z; ?y>1;}*@invariant(x>0 & y>0 & z>=0)]x>=0"
).entries


def stock_sets(base, folder=ROOT, encoding="eager", limit=0):
    messages = []
    flags = ["--heuristic=Domain", "--enum-mode=domRec", str(limit)]
    control = clingo.Control(flags, logger=lambda _, message: messages.append(message))
    control.add(base)
    for path in [*(folder / "rules").glob("*.lp"), folder / f"encodings/{encoding}.lp"]:
        control.load(str(path))
    control.ground()
    assert messages == []
    with control.solve(yield_=True) as answers:
        return sorted(sorted(re.findall(r"admit\((a\d+),(\w+)\)", str(one))) for one in answers)


def own_sets(analysis):
    return sorted(
        sorted((a.label, m) for a in analysis.atoms for m in found.admitted[a.label] - {"id"})
        for found in analysis.sets()
    )


def pairs(count):
    reasons = " & ".join(f"x{i}>=1 & x{i}>=2" for i in range(count))
    return f"{reasons} -> {' & '.join(f'x{i}>=0' for i in range(count))}"


def test_the_leaf_that_the_manual_shows():
    *_, shown = re.findall(r"```prolog\n(.*?)```", (ROOT / "docs/facts.md").read_text(), re.S)
    assert fact_base(analysis_of("x>=1 & x>=2 -> x>=0", "QE")).endswith(shown)


@pytest.mark.parametrize("folder", [ROOT, RELEASED], ids=["bundled", "released"])
def test_a_base_grows_with_the_reasons_and_not_with_the_sets(folder):
    base = fact_base(analysis_of(pairs(10), "QE"))
    assert is_complete(base)
    assert base.count("\nda(") == 20
    assert len(stock_sets(base, folder)) == 2**10


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"levels": ("ne", "any")},
        {"require": (("a2", "R"),)},
        {"calculus": "plus"},
        {"calculus": "diag", "open_goals": True},
    ],
)
def test_rules_of_either_age_give_the_sets_of_uapc(options):
    analysis = analysis_of(LOOP, **options)
    base, expected = fact_base(analysis), own_sets(analysis)
    assert stock_sets(base) == stock_sets(base, RELEASED) == expected
    assert stock_sets(base, encoding="nodes" if "calculus" in options else "flat") == expected


@pytest.mark.parametrize("options", [{"weights": (("a2", 3),)}, {"preferences": "removals"}])
def test_a_base_states_the_weight_to_reach(options):
    analysis = analysis_of("p>=0 & q>=1 & r>=1 -> p>=0 | q+r>=2", **options)
    assert stock_sets(fact_base(analysis)) == own_sets(analysis) == [[("a2", "r"), ("a3", "r")]]


def test_a_base_cannot_state_a_users_preference(tmp_path):
    (path := tmp_path / "mine.lp").write_text("wish(L) :- admit(L,r).")
    with pytest.raises(InputError, match="lab compare"):
        fact_base(analysis_of(LOOP, preferences=str(path)))


def never_closing(monkeypatch):
    def no_answer(leaf):
        leaf.unanswered = True
        return []

    monkeypatch.setattr(Leaf, "missing_nogoods", no_answer)


@pytest.mark.parametrize("problem", [LOOP, pairs(6)], ids=["few sets", "many sets"])
def test_a_base_is_complete_without_nogoods_once_all_sets_are_listed(monkeypatch, problem):
    never_closing(monkeypatch)
    analysis = analysis_of(problem)
    base = fact_base(analysis)
    assert is_complete(base)
    assert "partial(" in base
    assert "nogood(" not in base
    assert stock_sets(base) == stock_sets(base, RELEASED) == own_sets(analysis)


@pytest.mark.parametrize("problem", [LOOP, pairs(6)], ids=["few sets", "many sets"])
def test_each_base_on_the_way_is_sound_and_marked(problem):
    analysis = analysis_of(problem, "auto" if problem is LOOP else "QE")
    optimal = own_sets(analysis)
    bases = list(fact_bases(analysis))
    assert [is_complete(base) for base in bases] == [False, problem is LOOP, True]
    for base in bases:
        for found in stock_sets(base), stock_sets(base, RELEASED):
            assert found
            assert all(any(set(one) <= set(best) for best in optimal) for one in found)
            assert found == optimal or not is_complete(base)


def test_released_rules_take_a_rule_that_came_after_them():
    analysis = analysis_of("y>0 & z>0 -> [x:=*;]x^2+y>=0", 'implyR(1); nameChoice("c", 1); auto')
    base = fact_base(analysis)
    assert "rule(name_choice)." in base
    assert stock_sets(base, RELEASED) == own_sets(analysis) != [[]]
