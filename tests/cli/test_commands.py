"""prove, instances, why, facts and schema."""

import json

import clingo

from tests.support import ROOT

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"
SCRIPTED = """\
ArchiveEntry "e"
Problem x>0 -> [x:=x+1;]x>0 End.
Tactic "wrong" andR(1) End.
Tactic "right" implyR(1); assignb(1); QE End.
End.
"""


def test_an_unproved_entry_shows_its_goal_and_a_countermodel(uapc, model):
    path = model(good="x>0 -> x>=0", bad="x=0 -> [x:=x-1;]x>=0")
    done = uapc("prove", path)
    assert done.status == 1
    assert "show    x-1>=0\n  Countermodel: x = 0\n" in done.out
    assert done.out.endswith("2 entries: 1 proved, 1 not proved.\n")
    assert uapc("prove", path, "--format=json").entries[1]["countermodel"] == {"x": "0"}


def test_the_report_names_the_proof(uapc, model):
    path = model(SCRIPTED)
    done = uapc("analyze", path)
    assert 'by the tactic "right"' in done.out and 'tactic "wrong": ' in done.out
    assert uapc("prove", path, "--tactic", "auto", "--format=json").entries[0]["proof"] == "auto"


def test_show_proof_has_the_output_sets(uapc, model):
    path = model("x>0 & y>0 -> [x:=x+1;]x>0")
    assert "output a1:G, a2:R, a3:id, a4:id" in uapc("prove", path, "--show-proof").out
    (entry,) = uapc("prove", path, "--show-proof", "--keep", "a2", "--format=json").entries
    assert entry["calculus"] == "uapc"
    assert entry["nodes"][0]["output"] == {"a1": "G", "a2": "id", "a3": "id", "a4": "id"}


def test_listing_counting_and_sampling_agree(uapc, model):
    path = model(TWO_WAYS)
    listed = uapc("instances", path).out.splitlines()
    assert len(listed) == len(set(listed)) == 16
    assert uapc("instances", path, "--count").out == "16\n"
    assert uapc("instances", path, "--limit", 3).out.splitlines() == listed[:3]
    draws = [uapc("instances", path, "--sample", 5, "--seed", s).out for s in (1, 1, 2)]
    assert draws[0] == draws[1] != draws[2]
    assert len(set(draws[0].splitlines()) & set(listed)) == 5


def test_instances_as_json(uapc, model):
    path = model(a=TWO_WAYS, b="x>0", c="x>=0 -> x>=0")
    done = uapc("instances", path, "--format=json", "--limit", 1)
    described = [(len(e["instances"]), e["count"], e["complete"]) for e in done.entries]
    assert (done.status, described) == (1, [(1, None, False), (0, None, False), (1, 1, True)])
    assert uapc("instances", path, "--count").out == "16\ta\n1\tc\n"


def test_instances_give_the_reason_for_an_unmet_requirement(uapc, model):
    (entry,) = uapc("instances", model(TWO_WAYS), "--require", "a3", "--format=json").entries
    assert (entry["count"], [reason["label"] for reason in entry["unmet"]]) == (0, ["a3"])


def test_the_first_instances_do_not_wait_for_a_million_sets(uapc, model):
    assumed = " & ".join(f"x{i}>=1 & x{i}>=2" for i in range(20))
    path = model(assumed + " -> " + " & ".join(f"x{i}>0" for i in range(20)))
    done = uapc("instances", path, "--limit", 2, "--timeout", "inf")
    assert (done.status, len(done.out.splitlines()), done.err) == (0, 2, "")


def test_why_names_the_leaf_the_path_and_a_countermodel(uapc, model):
    path = model(other="1>0", mine="x>0 & y>0 -> [x:=x+1;]x>0")
    (entry,) = uapc("why", path, "x > 0", "--format=json").entries
    assumed, claimed = entry["reasons"]
    assert (assumed["cause"], assumed["weaker"], claimed["cause"]) == ("leaf", ["x>=0"], "input")
    assert assumed["path"][-1]["rule"] == "qe" and "x" in assumed["countermodel"]
    out = uapc("why", path, "a1", "--entry", "mine").out
    assert all(part in out for part in ("Path: ", "Countermodel: ", "a1 (x>0) can be x>=0 in "))


def test_why_within_a_set(uapc, model):
    path = model(TWO_WAYS)

    def cause(*options):
        return uapc("why", path, "a1", "--format=json", *options).entries[0]["reasons"][0]["cause"]

    assert cause() == "none"
    assert {cause("--set", 1), cause("--set", 2)} == {"none", "leaf"}
    assert uapc("why", path, "a1", "--set", 3).status == 2
    done = uapc("why", path, "a7")
    assert done.status == 2 and "the nearest are a4" in done.err


def test_why_passes_over_the_entries_that_lack_a_hint(uapc, model):
    path = model(plain="x>0 -> x>=0", looping="x>0 -> [{x:=x+1;}*@invariant(x>0)]x>0")
    done = uapc("why", path, "h1", "--format=json")
    assert (done.status, [entry["name"] for entry in done.entries]) == (0, ["looping"])
    done = uapc("why", path, "h2")
    assert (done.status, done.out) == (2, "") and "the nearest are" in done.err


def test_facts_are_a_program_for_clingo(uapc, model):
    control = clingo.Control()
    control.add("base", [], uapc("facts", model(TWO_WAYS), "--keep", "a3").out)
    control.ground([("base", [])])
    assert control.symbolic_atoms[clingo.parse_term("cap(a3,id)")].is_fact


def test_facts_need_one_proved_entry(uapc, model):
    path = model(a="1>0", b="x>0")
    assert uapc("facts", path).status == 2
    done = uapc("facts", path, "--entry", "b")
    assert (done.status, done.out) == (1, "") and "not proved" in done.err


def test_the_schema_is_printed(uapc):
    schema = json.loads((ROOT / "uapc/report/result.schema.json").read_text())
    assert json.loads(uapc("schema").out) == schema
