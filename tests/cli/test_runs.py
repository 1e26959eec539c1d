"""Counterexamples, and the runs of `why` and `minimize`, as the commands show them."""

import json

FALSE = "x=0 ->\n[x:=x+1;\n{x'=-2 & x>=-1}]\nx>-1"


def sarif_results(done):
    (run,) = json.loads(done.out)["runs"]
    for rule in run["tool"]["driver"]["rules"]:
        assert rule["fullDescription"]["text"] and rule["help"]["text"]
    return run["results"]


def flow_of(result):
    (flow,) = result["codeFlows"]
    places = [step["location"] for step in flow["threadFlows"][0]["locations"]]
    return [(p["physicalLocation"]["region"]["startLine"], p["message"]["text"]) for p in places]


def test_a_wrong_model_is_told_from_one_without_a_proof(uapc, model):
    path = model(wrong=FALSE, unspecified="x=0 -> 1/x>0", right="x>0 -> x>=0")
    for command in ("prove", "analyze"):
        wrong, unspecified, right = uapc(command, path, "--format=json").entries
        assert (wrong["status"], unspecified["status"]) == ("unproved", "unproved")
        assert unspecified["counterexample"] is right["counterexample"] is None
        run = wrong["counterexample"]
        assert (run["start"], run["checked"]) == ({"x": "0"}, "enclosure")
        assert [(s["line"], s["duration"], s["values"]) for s in run["steps"]] == [
            (4, None, {"x": "1"}),
            (5, "1", {"x": "-1"}),
        ]
    done = uapc("prove", path)
    assert done.status == 1
    assert (
        "  The model is wrong: this run breaks its claim.\n"
        "    line  step                   values\n"
        "          start                  x = 0\n"
        "       4  x:=x+1                 x = 1\n"
        "       5  {x'=-2 & x>=-1} for 1  x = -1\n"
        "       6  x>-1 is false          x = -1\n"
    ) in done.out
    assert done.out.count("the model may be right") == 1


def test_a_long_run_loses_its_middle(uapc, model):
    out = uapc("prove", model("[x:=0; {x:=x+1;}*]x<20")).out
    assert "(17 more steps)" in out
    assert "round 20" in out


def test_why_says_whether_the_model_needs_an_atom(uapc, model):
    path = model("x>0 & y!=0 & z>0 -> x*(y/y)>0")
    (entry,) = uapc("why", path, "assumption", "--format=json").entries
    answers = [(reason["needed_by"], reason["run"] is not None) for reason in entry["reasons"]]
    # Without y!=0 the quotient is unspecified, which no run can show to be wrong.
    assert answers == [("model", True), ("proof", False), (None, False)]
    assert "The model needs it" in uapc("why", path, "a1").out
    assert "Only this proof is known to need it" in uapc("why", path, "a2").out


def test_why_looks_on_top_of_a_set(uapc, model):
    path = model("x>=1 & x>=2 -> x>0")
    (first, *_) = uapc("analyze", path, "--format=json").entries[0]["sets"]
    (left,) = {"a1", "a2"} - {m["label"] for m in first["mutations"] if m["level"] == "R"}
    (entry,) = uapc("why", path, left, "--set=1", "--format=json").entries
    assert entry["reasons"][0]["run"]["start"] == {"x": "0"}


def test_sarif_has_a_code_flow(uapc, model):
    (result,) = sarif_results(uapc("analyze", model(wrong=FALSE), "--format=sarif"))
    assert "The model is wrong" in result["message"]["text"]
    assert flow_of(result) == [
        (3, "start: x = 0"),
        (4, "x:=x+1: x = 1"),
        (5, "{{x'=-2 & x>=-1}} for 1: x = -1"),
        (6, "x>-1 is false: x = -1"),
    ]


def test_fingerprints_differ_and_survive_an_edit_elsewhere(uapc, model):
    def fingerprints(problem):
        results = sarif_results(uapc("analyze", model(e=problem), "--format=sarif"))
        return [value for result in results for value in result["partialFingerprints"].values()]

    before = fingerprints("y>0 & y>0 & x>=0 -> x>=0")
    after = fingerprints("z>0 &\n\n y > 0 & y>0 & x>=0 -> x>=0")
    assert len(set(before)) == 2
    assert after[1:] == before


def test_sarif_of_a_minimal_model(uapc, model):
    path = model("x>=0 & y>0 -> [x:=x+1;]x>=1")
    removable, needed = sarif_results(uapc("minimize", path, "--format=sarif"))
    assert (removable["ruleId"], needed["ruleId"]) == ("removable", "needed")
    assert flow_of(needed)[-1] == (1, "x>=1 is false: x = 0")
