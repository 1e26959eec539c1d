"""`--baseline`: what was there before does not fail a build, and what is new does."""

import json
import re
from pathlib import Path

import pytest

from tests.support import ROOT
from uapc import analyze, load_baseline, loads, render

DEAD = "x>0 & y>0 -> [?x<0; x:=1; ++ x:=2;]x>0"
EVERY_KIND = "--fail-on=dead-branch,removable,unused-hint,contradictory-assumptions"


@pytest.fixture
def against(uapc, model, tmp_path):
    """Makes a baseline of some entries, and gives a function that judges others against it."""

    def record(**problems):
        baseline = tmp_path / "baseline.json"
        assert uapc("analyze", model(**problems), "--format=json", "-o", baseline).status < 2

        def judge(*options, text="", **problems):
            return uapc("analyze", model(text, **problems), "--baseline", baseline, *options)

        return judge

    return record


def states(done):
    results = json.loads(done.out)["runs"][0]["results"]
    regions = [result["locations"][0]["physicalLocation"]["region"] for result in results]
    return [
        (result["baselineState"], result["ruleId"], region.get("snippet", {}).get("text"))
        for result, region in zip(results, regions, strict=True)
    ]


def test_moved_lines_reordered_conjuncts_and_shifted_labels_are_not_new(against, uapc, model):
    judge = against(car=DEAD)
    assert uapc("analyze", model(car=DEAD), EVERY_KIND).status == 1
    edited = "y > 0 &\n (x>0) -> [x:=2; ++ ?x < 0; x:=1;]x>0"
    done = judge(EVERY_KIND, "--format=sarif", text="/* moved */\n\n", other="1>0", car=edited)
    assert (done.status, done.err) == (0, "")
    assert ("unchanged", "dead-branch", "x < 0") in states(done)
    assert {state for state, *_ in states(done)} == {"unchanged"}


def test_a_new_atom_fails_and_is_named(against):
    done = against(car=DEAD)(EVERY_KIND, "--format=sarif", car="z>7 & " + DEAD)
    assert done.status == 1
    assert "my model.kyx:3:3: not in the baseline: removable (z>7)" in done.err
    assert "dead-branch" not in done.err
    assert [x for x in states(done) if x[0] == "new"] == [("new", "removable", "z>7")]


def test_a_second_copy_is_new_and_the_first_is_not(against):
    twice = "x>0 & y>0 -> [?x<0; x:=3; ++ ?y>0; ?x<0; x:=1; ++ x:=2;]x>0"
    judge = against(car=twice.replace("?x<0; x:=3; ++ ", "x:=3; ++ "))
    done = judge("--fail-on=dead-branch", "--format=sarif", car=twice)
    assert done.status == 1
    assert [state for state, rule, _ in states(done) if rule == "dead-branch"] == [
        "new",
        "unchanged",
    ]


def test_another_entry_excuses_nothing(against):
    done = against(car=DEAD)("--fail-on=dead-branch", car=DEAD, train=DEAD)
    assert done.status == 1
    assert '"train" fails on dead-branch' in done.err
    assert '"car"' not in done.err


def test_a_file_may_move_but_excuses_no_copy_beside_it(uapc, tmp_path):
    old, new, baseline = tmp_path / "old.kyx", tmp_path / "new.kyx", tmp_path / "baseline.json"
    old.write_text(DEAD)
    new.write_text(DEAD)
    uapc("analyze", old, "--format=json", "-o", baseline)
    options = "--baseline", baseline, "--fail-on=dead-branch"
    assert uapc("analyze", new, *options).status == 0
    both = uapc("analyze", new, old, *options)
    assert both.status == 1
    assert "new.kyx:1:" in both.err
    assert "old.kyx" not in both.err


def test_mending_a_part_of_a_finding_makes_nothing_new(against):
    loop = "x>0 & y>0 & z>0 & w>0 -> [{{x:=x+1;}}*@invariant({})]x>0"
    judge = against(car=loop.format("x>0 & y>0 & z>0"))
    assert judge("--fail-on=unused-hint", car=loop.format("z>0 & x>0")).status == 0
    assert judge("--fail-on=unused-hint", car=loop.format("w>0 & x>0")).status == 1


def test_a_contradiction_is_new_only_once_the_old_one_is_gone(against):
    judge, option = against(car="x>1 & x<0 & y>1 & y<0 -> z>0"), EVERY_KIND
    assert judge(option, car="y>1 & y<0 & x>1 & x<0 -> z>0").status == 0
    assert "contradictory" in judge(option, car="x>1 & w>1 & w<0 -> z>0").err


def test_a_lost_proof_fails_whatever_the_baseline(against):
    done = against(old="x>0", car="x>1 -> x>0")("--format=sarif", old="x>0", car="x>0 -> x>1")
    assert done.status == 1
    assert [x[:2] for x in states(done)] == [("unchanged", "not-proved"), ("new", "not-proved")]


def test_sarif_has_no_state_without_a_baseline(uapc, model):
    assert "baselineState" not in uapc("analyze", model(DEAD), "--format=sarif").out


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (None, "cannot read the baseline"),
        (b"\n{oops", "baseline.json:2:2: the baseline is not JSON"),
        (b"\xff\xff\xff", "no report of schema 1"),
        (b"[]", "no report of schema 1"),
        (b'{"schema": 2, "entries": []}', "no report of schema 1"),
        (b'{"schema": 1, "entries": [{"name": "e", "file": "f"}]}', "no report of schema 1"),
    ],
)
def test_a_bad_baseline_is_refused_before_any_work(uapc, model, tmp_path, content, complaint):
    baseline = tmp_path / "baseline.json"
    if content:
        baseline.write_bytes(content)
    done = uapc("analyze", model(DEAD), "--baseline", baseline)
    assert (done.status, done.out) == (2, "")
    assert complaint in done.err


def test_the_api_compares_too(tmp_path):
    def results(text):
        return [analyze(entry) for entry in loads(text).entries]

    (tmp_path / "old.json").write_text(render(results("x>=0 & y>0 -> x>=0"), "json"))
    baseline, now = load_baseline(tmp_path / "old.json"), results("z>0 & y>0 & x>=0 -> x>=0")
    ((item,),) = baseline.new_in(now)
    assert (item.rule, item.labels) == ("removable", ("a1",))
    assert render(now, "sarif", baseline).count('"baselineState": "new"') == 1


def test_the_manuals_recipe_and_hook_fail_only_on_what_is_new(uapc, tmp_path, monkeypatch):
    page, hooks = ((ROOT / x).read_text() for x in ("docs/ci.md", ".pre-commit-hooks.yaml"))
    record = re.search(r"^uapc (.*)", page, re.M)[1].split()
    recipe = re.search(r"run: >\s+uapc (.*?)\n +- ", page, re.S)[1].split()
    check, pattern = re.search(r"run: uapc (\w+) (.*)", page).groups()
    hook = re.search(r"entry: uapc (.*)", hooks)[1].split()
    hook += re.search(r"args: \[(.*)\]", page)[1].replace('"', "").split(", ")
    monkeypatch.chdir(tmp_path)
    (path := Path("models/car.kyx")).parent.mkdir()
    assert re.search(re.search(r"files: (.*)", hooks)[1], str(path))
    path.write_text(DEAD)
    assert uapc(*record).status == 0
    assert (uapc(*recipe).status, uapc(*hook, path).status) == (0, 0)
    assert uapc(check, *Path().glob(pattern)).status == 0
    path.write_text("z>7 & " + DEAD)
    assert (uapc(*recipe).status, uapc(*hook, path).status) == (1, 1)


def test_a_finding_of_the_audit_is_new_only_with_other_guards(against):
    loop = "{} -> [{{?{}; x:=x+1;}}*@invariant(x<=3)]x<=3"
    judge = against(car=loop.format("x=0 & y=0", "x<2"))
    assert (
        judge("--fail-on=stuck", text="\n", car=loop.format("z=0 & y=0 & x=0", "x<2")).status == 0
    )
    done = judge("--fail-on=stuck", "--format=sarif", car=loop.format("x=0 & y=0", "x<1"))
    assert done.status == 1
    assert ("new", "stuck", "x<1") in states(done)
