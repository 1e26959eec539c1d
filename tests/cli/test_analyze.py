import shutil

import pytest

from tests.support import EXPECTED, ROOT
from uapc.arithmetic import second_solver
from uapc.audit.results import AUDIT_KINDS

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"


def changes(entry):
    return sorted(
        " ".join(f"{m['label']}:{m['text']}" for m in found["mutations"]) for found in entry["sets"]
    )


def test_the_cases_are_proved_certified_and_have_their_findings(uapc):
    done = uapc("analyze", ROOT / "tests/data/cases.kyx", "--all", "--format", "json", "-j", 2)
    assert (done.status, done.err) == (0, "")
    assert [entry["name"] for entry in done.entries] == list(EXPECTED)
    for entry in done.entries:
        assert entry["complete"] and entry["sets"]
        assert all(found["certified"] for found in entry["sets"])
        kinds = {finding["kind"] for finding in entry["findings"]}.difference(AUDIT_KINDS)
        assert kinds == set(EXPECTED[entry["name"]]["findings"])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], ["a1:true a2:x>=2 a3:y>=x", "a1:x>=1 a2:true a3:y>=x"]),
        (["--keep", "y=x", "--keep", "a2"], ["a1:true"]),
        (["--cap", "assumption=G"], ["a1:x>=1 a2:x>=2 a3:y>=x"]),
        (["--require", "x>2"], ["a1:x>=1 a2:true a3:y>=x"]),
        (["--require", "y=x=G", "--require", "a1=R"], ["a1:true a2:x>=2 a3:y>=x"]),
        (["--weight", "a2=5"], ["a1:x>=1 a2:true a3:y>=x"]),
        (["--generalize", "y=x=x-1", "--require", "a1"], ["a1:true a2:x>=2 a3:y>=x-1"]),
        (["--calculus", "uapc", "--engine", "datalog", "--keep", "a2"], ["a1:true a3:y>=x"]),
        (["--encoding", "eager", "--clingo", "--seed=3", "--keep", "a2"], ["a1:true a3:y>=x"]),
    ],
)
def test_options_reach_the_analysis(uapc, model, options, expected):
    (entry,) = uapc("analyze", model(TWO_WAYS), "--format=json", *options).entries
    assert changes(entry) == expected


def test_the_most_removals_can_be_preferred(uapc, model):
    path = model("x+y>=1 & x>=1 & y>=0 -> x+y>=1")
    (entry,) = uapc("analyze", path, "--format=json", "--prefer", "removals").entries
    assert changes(entry) == ["a2:true a3:true"]


def test_open_goals_lets_the_claim_change_and_says_so(uapc, model):
    assert "proves less than before" in uapc("analyze", model("x>0 -> x>0"), "--open-goals").out


def test_other_rules_give_another_answer(uapc, model, tmp_path):
    rules = shutil.copytree(ROOT / "rules", tmp_path / "rules")
    (rules / "mine.lp").write_text("cap(a2, id).\n")
    (entry,) = uapc("analyze", model(TWO_WAYS), "--format=json", "--rules", rules).entries
    assert changes(entry) == ["a1:true a3:y>=x"]


def test_ten_sets_by_default_and_a_summary_of_all(uapc, model):
    assumed = " & ".join(f"{v}>=1 & {v}>=2" for v in "abcd")
    path = model(f"{assumed} -> a>0 & b>0 & c>0 & d>0")
    (entry,) = uapc("analyze", path, "--format=json").entries
    assert (len(entry["sets"]), entry["complete"], entry["stopped"]) == (10, False, "limit")
    assert len(entry["summary"]["sometimes"]) == 8
    (entry,) = uapc("analyze", path, "--format=json", "--all").entries
    assert (len(entry["sets"]), entry["complete"], entry["stopped"]) == (16, True, None)
    assert "There are more sets" in uapc("analyze", path, "--limit", 1).out


def test_an_unmet_requirement_gets_its_reason(uapc, model):
    path = model(TWO_WAYS)
    (entry,) = uapc("analyze", path, "--format=json", "--require", "a3").entries
    assert entry["sets"] == [] and entry["unmet"][0]["countermodel"]
    assert "No set meets the requirements." in uapc("analyze", path, "--require", "a3").out


def test_loosen_gives_the_weakest_bound(uapc, model):
    path = model("x>100 -> [x:=x-3;]x>=0")
    (entry,) = uapc("analyze", path, "--loosen", "--format=json").entries
    (bound,) = entry["sets"][0]["bounds"]
    assert (bound["text"], bound["exact"], bound["certified"]) == ("x>=3", True, True)
    assert "can be x>=3  exact for this proof" in uapc("analyze", path, "--loosen").out


@pytest.mark.parametrize(
    ("kinds", "status"), [("dead-branch", 0), ("dead-branch,removable", 1), ("dead", 2)]
)
def test_fail_on(uapc, model, kinds, status):
    done = uapc("analyze", model(TWO_WAYS), "--fail-on", kinds)
    assert done.status == status
    assert ("removable" in done.err) == bool(status)


def test_fail_on_a_finding(uapc, model):
    done = uapc("analyze", model("x>0 & x<0 -> y>0"), "--fail-on", "contradictory-assumptions")
    assert done.status == 1 and "contradictory-assumptions: " in done.out


def test_cvc5_agrees(uapc, model):
    pytest.importorskip("cvc5")
    (entry,) = uapc("analyze", model(TWO_WAYS), "--cross-check", "--format=json").entries
    assert entry["cross_check"] == {"agree": 2, "no_answer": 0, "conflicts": []}


@pytest.mark.parametrize(
    ("opinion", "status", "words"),
    [("conflict", 1, "conflicts on 2"), ("no-answer", 0, "no answer on 2")],
)
def test_only_a_conflict_is_an_error(uapc, model, monkeypatch, opinion, status, words):
    monkeypatch.setattr(second_solver, "require_cvc5", lambda: None)
    monkeypatch.setattr("uapc.workers.follow_ups.cross_checking.cross_check", lambda *_: opinion)
    done = uapc("analyze", model(TWO_WAYS), "--cross-check")
    assert done.status == status and words in done.out
    assert ("cvc5 contradicts Z3" in done.err) == bool(status)


def test_html_has_the_reasons(uapc, model):
    page = uapc("analyze", model(TWO_WAYS), "--format=html").out
    assert page.lower().startswith("<!doctype html") and "a3 (y=x) is needed" in page


def test_several_files_and_entries_keep_their_order(uapc, model, tmp_path):
    other = tmp_path / "other.kyx"
    other.write_text("1>0")
    path = model(a="x>0 -> x>=0", b="x>0", c="[{x'=1 & x'>0}]x>0")
    done = uapc("analyze", path, other, "--format=json", "--jobs", 3)
    assert done.status == 1
    assert [e["status"] for e in done.entries] == ["proved", "unproved", "unsupported", "proved"]
    done = uapc("analyze", path, other, "--format=json", "--entry", "Problem", "--entry", "a")
    assert (done.status, [entry["name"] for entry in done.entries]) == (0, ["a", "Problem"])


def test_an_atom_need_be_in_only_one_of_the_entries(uapc, model):
    path = model(a="x>0 -> x>=0", b="y>0 -> 1>0")
    first, second = uapc("analyze", path, "--keep", "y>0", "--format=json").entries
    assert (changes(first), changes(second)) == (["a1:x>=0"], [""])
