import json

import pytest

from uapc import api

STUCK = "l=0 & y>0 -> [{?l<=1; t:=0; {l'=1, t'=1 & t<=1}}*@invariant(l<=2)]l<=2"
IDLE = "l<=2 & y>0 -> [{{?l<=1; f:=0; ++ ?l>1; f:=-1;} {l'=f}}*@invariant(l<=2)]l<=2"
NOTED = "x<=1 -> [{{x'=-v & v>=0}}*@invariant(x<=1)]x<=1"


def test_json_has_the_severity_the_run_and_the_record(uapc, model):
    (entry,) = uapc("analyze", model(e=STUCK), "--format", "json").entries
    finding = entry["findings"][0]
    texts = {atom["label"]: atom["text"] for atom in entry["atoms"]}
    assert (finding["kind"], finding["severity"]) == ("stuck", "warning")
    assert [texts[label] for label in finding["labels"]] == ["l<=1"]
    assert (finding["run"]["ending"], finding["run"]["start"]["l"]) == ("stuck", "0")
    assert entry["audits"][0] == {"kind": "stuck", "line": 3, "outcome": "found", "message": ""}


def test_text_warns_before_the_sets_and_says_why_much_can_go(uapc, model):
    out = " ".join(uapc("analyze", model(e=IDLE)).out.split())
    parts = ["Warnings unchallenged: ", "This can explain why", "Set 1:", "body always has a run"]
    assert sorted(parts, key=out.index) == parts


def test_sarif_and_html_have_the_run(uapc, model):
    (run,) = json.loads(uapc("analyze", model(e=STUCK), "--format", "sarif").out)["runs"]
    first = run["results"][0]
    last = first["codeFlows"][0]["threadFlows"][0]["locations"][-1]
    assert (first["ruleId"], first["level"]) == ("stuck", "warning")
    assert last["location"]["message"]["text"].startswith("l<=1 blocks the next round")
    assert len(run["properties"]["audits"]) == 4
    page = uapc("analyze", model(e=STUCK), "--format", "html").out
    assert page.index("✕ the loop is stuck") < page.index('class="toolbar"')


@pytest.mark.parametrize(
    ("problem", "severity", "status"), [(STUCK, "warning", 1), (NOTED, "note", 0)]
)
def test_fail_on_counts_only_warnings(uapc, model, problem, severity, status):
    done = uapc("analyze", model(e=problem), "--fail-on", "stuck", "--format", "json")
    severities = [f["severity"] for f in done.entries[0]["findings"] if f["kind"] == "stuck"]
    assert (severities, done.status) == ([severity], status)


def test_the_audit_can_be_turned_off(uapc, model):
    (entry,) = uapc("analyze", model(e=STUCK), "--no-audit", "--format", "json").entries
    assert (entry["findings"], entry["audits"]) == ([], [])
    assert api.analyze(api.load(model(e=STUCK)).entries[0], audit=False).audits == []
    refused = uapc("analyze", model(e=STUCK), "--no-audit", "--fail-on", "stuck")
    assert refused.status == 2 and "exclude each other" in refused.err


def test_a_set_shows_the_guards_idle_where_automation_does_not(uapc, model, monkeypatch):
    monkeypatch.setattr("uapc.audit.unchallenged._holds_of", lambda *_: False)
    (entry,) = uapc("analyze", model(e=IDLE), "--format", "json").entries
    assert "unchallenged" in [finding["kind"] for finding in entry["findings"]]
