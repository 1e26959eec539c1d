"""Files as people write them, through the commands."""

import json

import pytest

from tests.support import ROOT

FAULTS = ROOT / "tests/data/reading"
LENIENT = "ProgramVariables Real u; End.\nProblem u>0 -> [c:=0;]u>0 End."


@pytest.mark.parametrize(
    ("name", "warned_of"),
    [
        ("line_comment", None),
        ("package_line", None),
        ("empty_variables", None),
        ("undeclared_clock", "'c' is not declared"),
        ("declared_sqrt", "import kyx.math.sqrt;"),
    ],
)
def test_files_that_are_proved(uapc, name, warned_of):
    outcome = uapc("analyze", FAULTS / f"{name}.kyx", "--format", "json")
    (entry,) = outcome.entries
    assert (outcome.status, entry["status"], entry["sets"][0]["certified"]) == (0, "proved", True)
    assert [warned_of in warning["message"] for warning in entry["warnings"]] == [True] * bool(
        warned_of
    )


@pytest.mark.parametrize("name", ["quantifier_list_order", "variable_as_constant"])
def test_scripts_that_run_as_written(uapc, name):
    (entry,) = uapc("prove", FAULTS / f"{name}.kyx", "--format", "json").entries
    assert (entry["status"], entry["proof"], entry["message"]) == ("proved", "s", None)


def test_a_countermodel_that_divides_by_zero(uapc):
    (entry,) = uapc("prove", FAULTS / "undefined_countermodel.kyx", "--format", "json").entries
    assert entry["status"] == "unproved"
    assert "divides by zero in b/r. Assuming r!=0 gives a proof." in entry["message"]


def test_a_false_problem_with_a_renamed_parameter_is_not_proved(uapc):
    (entry,) = uapc("prove", FAULTS / "renamed_parameter.kyx", "--format", "json").entries
    assert entry["status"] == "unproved" and (entry["counterexample"] or entry["countermodel"])


@pytest.mark.parametrize("command", ["analyze", "prove", "instances", "facts", "apply"])
def test_every_command_warns_once(uapc, model, command):
    path = model(LENIENT)
    outcome = uapc(command, path)
    assert outcome.status == 0
    assert outcome.err.count(f"uapc: warning: {path}:2:17: the variable 'c' is not declared") == 1


def test_warnings_in_the_reports(uapc, model):
    path = model(LENIENT)
    for command in ("analyze", "instances"):
        (warning,) = uapc(command, path, "--format", "json").entries[0]["warnings"]
        assert (warning["line"], warning["column"]) == (2, 17)
    (invocation,) = json.loads(uapc("analyze", path, "--format", "sarif").raw)["runs"][0][
        "invocations"
    ]
    (note,) = invocation["toolExecutionNotifications"]
    assert (note["level"], note["message"]["text"]) == ("warning", warning["message"])
    assert note["locations"][0]["physicalLocation"]["region"] == {"startLine": 2, "startColumn": 17}
    assert "is not declared" in uapc("analyze", path, "--format", "html").out


def test_apply_leaves_a_repeated_definition_as_it_is(uapc, model):
    definitions = "Definitions Bool p(Real u) <-> u>=0 & u<5; End."
    head = f'{definitions} Lemma "a" {definitions} Problem // claim\n'
    tail = " -> x>=0 End. Tactic implyR(1); QE End. End."
    assert uapc("apply", model(f"{head}p(x){tail}")).out == f"{head}x>=0{tail}"


@pytest.mark.parametrize("relation", [">=", "≥"])
@pytest.mark.parametrize(
    "comment",
    ["制动距离".encode("gbk"), "、表示".encode("shift_jis"), "제동 거리".encode("euc_kr")],
)
def test_apply_keeps_the_bytes_of_comments(uapc, tmp_path, relation, comment):
    def file(assumptions):
        text = f"// #\nProblem {assumptions} /* # */ -> x{relation}0 End.\n"
        return text.encode().replace(b"#", comment)

    path = tmp_path / "m.kyx"
    path.write_bytes(file("y>0 & x>=1"))
    assert uapc("apply", path).raw == file("x>=1")
    assert uapc("apply", path, "--diff").raw.count(comment) == 3
    for form in ("text", "json", "sarif", "html"):
        done = uapc("analyze", path, "--format", form)
        assert done.status == 0 and "\\udc" not in done.out


@pytest.mark.parametrize(
    ("definitions", "before", "after"),
    [
        ("", "x>0 -> [y:=1;; x:=x+1;;]x>0", "x>=0 -> [x:=x+1;;]x>0"),
        ("", "x>=0 -> [x:=x+1; y:=1;^@]x>0", "x>=0 -> [x:=x+1;]x>0"),
        ("", "y>0 & x>=0 -> max((x,y))>=0 & x>=0", "x>=0 -> max((x,y))>=0 & x>=0"),
        (
            "Real c; Bool p(Real x, Real c) <-> [x:=x+1;](x>=c-c()+c() & x<=5);",
            "p(y,1) & p(2*z,1) -> y>=0 & z<=2",
            "[x:=y+1;](x>=1-c()+c()) & [x:=(2*z)+1;](x<=5) -> y>=0 & z<=2",
        ),
    ],
)
def test_apply_on_other_spellings(uapc, model, definitions, before, after):
    head = f"Definitions {definitions} End. ProgramVariables Real x, y, z; End. Problem"
    outcome = uapc("apply", model(f"{head} {before} End."))
    assert outcome.status == 0, outcome.err
    assert f" {after} End." in outcome.out
