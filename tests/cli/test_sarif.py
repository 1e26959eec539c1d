import json
import re

from uapc.analysis.findings import FINDING_KINDS


def sarif(uapc, *arguments):
    document = json.loads(uapc("analyze", *arguments, "--format=sarif").out)
    assert document["version"] == "2.1.0"
    (run,) = document["runs"]
    rules = [rule["id"] for rule in run["tool"]["driver"]["rules"]]
    assert set(FINDING_KINDS) <= set(rules)
    assert all(rules[result["ruleIndex"]] == result["ruleId"] for result in run["results"])
    return run


def text_at(text, location):
    region = location["physicalLocation"]["region"]
    starts = [0, *(found.end() for found in re.finditer("\n", text))]
    start, end = (
        starts[region[f"{x}Line"] - 1] + region[f"{x}Column"] - 1 for x in ("start", "end")
    )
    return text[start:end]


def test_regions_are_exact(uapc, model, monkeypatch):
    text = (
        'ArchiveEntry "e"\r\nDefinitions Bool big(Real z) <-> z >= 9; End.\r\n'
        "Problem /* 🪂 */\tx > 0 ∧ big(y) & y +\r\n 1 ≥ 0 -> x>=0 End.\r\nEnd.\r\n"
    )
    monkeypatch.chdir(model(text).parent)
    results = sarif(uapc, "my model.kyx")["results"]
    assert [(r["ruleId"], text_at(text, r["locations"][0])) for r in results] == [
        ("weakenable", "x > 0"),
        ("removable", "z >= 9"),
        ("removable", "y +\r\n 1 ≥ 0"),
    ]
    assert text_at(text, results[1]["relatedLocations"][0]) == "big(y)"
    place = results[0]["locations"][0]["physicalLocation"]
    assert place["artifactLocation"] == {"uri": "my%20model.kyx"}


def test_findings_failures_and_bad_input(uapc, model):
    problems = {"a": "x>=1 & x<=0 -> y>0", "[no](link)": "x=0 -> [{x'=1}]x<1", "c": "x>"}
    run = sarif(uapc, model(**problems))
    levels = {result["ruleId"]: result["level"] for result in run["results"]}
    assert levels == {"contradictory-assumptions": "warning", "not-proved": "error"}
    (failure,) = (result for result in run["results"] if result["ruleId"] == "not-proved")
    assert failure["message"]["text"].startswith('"[no] (link)": not proved')
    (invocation,) = run["invocations"]
    (notification,) = invocation["toolExecutionNotifications"]
    assert not invocation["executionSuccessful"]
    assert notification["locations"][0]["physicalLocation"]["region"]["startLine"] >= 13


def test_alternatives_are_told_from_what_can_always_go(uapc, model):
    run = sarif(uapc, model("x>=1 & x>=2 & y>=0 -> x>0"))
    always = ["every optimal set" in result["message"]["text"] for result in run["results"]]
    assert always == [False, False, True]
