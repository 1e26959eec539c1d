"""`--certificates`, `uapc check` and `python -m uapc.check`."""

import json
import subprocess
import sys

import pytest
import z3

import uapc as api
from tests.check.certificates import certificate_of, checked
from tests.support import ROOT
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import run_script

LOOP = "x>0 & y>0 -> [{x:=x+1; {x'=2, y'=x}}*@invariant(x>0)]x>0"


@pytest.fixture
def stored(tmp_path):
    def write(content, name="c.json"):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("command", [["prove"], ["analyze", "--loosen"], ["minimize"]])
def test_each_proved_entry_gets_a_certificate_with_all_that_is_reported(
    uapc, model, tmp_path, command
):
    path = model(good="x>=1 & y>0 -> [x:=x+1;]x>0", bad="x>0")
    done = uapc(*command, path, "--certificates", tmp_path / "out", "--format", "json")
    (file,) = (tmp_path / "out").iterdir()
    assert done.status == 1 and file.name == "my-model--good.json"
    shown = uapc("check", file, "--model", path)
    assert shown.status == 0 and 'that of "good"' in shown.out
    entry = done.entries[0]
    results = [*entry["sets"], *(b for s in entry["sets"] for b in s.get("bounds", ()))]
    results += filter(None, [entry.get("minimal")])
    assert len(results) == {"prove": 0, "analyze": 2, "minimize": 1}[command[0]]
    valid = [x.partition(": ")[2] for x in shown.out.splitlines() if x.startswith("  valid")]
    for formula in ("x>=1 & y>0 -> [x:=x+1;]x>0", *(result["formula"] for result in results)):
        assert api.loads(formula).entries[0].problem in [
            api.loads(text).entries[0].problem for text in valid
        ]


def test_the_examples_pass_from_their_files_without_the_rest_of_uapc(uapc, tmp_path):
    names = ("parachute", "bouncing_ball", "holding_pattern")
    uapc("analyze", *(ROOT / f"examples/{name}.kyx" for name in names), "--certificates", tmp_path)
    line = [sys.executable, "-m", "uapc.check", *tmp_path.iterdir()]
    done = subprocess.run(line, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0 and done.stdout.count("problem: ") == 3
    assert "with x>100 (place 11) as:  true  or  x>=100  or  x>100" in done.stdout


def test_a_certificate_of_version_1_is_still_accepted(uapc):
    files = sorted((ROOT / "tests/released/stored/certificates").glob("*.json"))
    assert files and uapc("check", *files).status == 0


def test_cofactors_are_multiplied_out():
    certificate = certificate_of(
        "x=y -> [{x'=x*z, y'=y*z}]x=y", 'implyR(1); lieInvariant("1", 1); doall(QE)'
    )
    assert certificate["cofactors"] and checked(certificate)[0] == 0
    certificate["cofactors"][0]["by"] = certificate["cofactors"][0]["ideal"]
    assert "the cofactors do not give" in checked(certificate)[1][0]


def test_the_api_gives_a_certificate_on_request():
    (entry,) = api.loads(LOOP).entries
    assert api.prove(entry).certificate is None
    status, lines = checked(json.loads(api.analyze(entry, certificate=True).certificate))
    assert status == 0 and any("y'=x (place 4) as:  nothing" in line for line in lines)


def test_another_model_is_refused(uapc, model, stored):
    done = uapc("check", stored(certificate_of(LOOP)), "--model", model(other="x>0 -> x>=0"))
    assert done.status == 1 and "no entry of the model has this problem" in done.out


def test_a_problem_that_no_claim_is_about_is_refused():
    certificate = certificate_of(LOOP)
    certificate["problem"] = certificate["refutations"][0]["core"][0]
    status, (line,) = checked(certificate)
    assert status == 1 and line.startswith("refused: in claims: no claim is about the problem")


def test_a_hole_is_listed_and_never_valid(uapc, stored):
    certificate = certificate_of("x>0 -> x+1>0")
    certificate["claims"][1:] = []
    certificate["claims"][0]["cases"] = [[[0, "assume_arithmetic", {}]]]
    done = uapc("check", stored(certificate))
    assert done.status == 1 and "valid" not in done.out.partition("\n")[2]
    assert "conditional: x>0 -> x+1>0" in done.out and "hole:  ==> x>0 -> x+1>0" in done.out


def test_the_questions_are_smt_lib_and_unsatisfiable(uapc, stored, tmp_path):
    file = stored(certificate_of("x>0 & y>0 -> [x:=x/y;]x>0"))
    assert uapc("check", file, "--smt", tmp_path / "smt").status == 0
    scripts = sorted((tmp_path / "smt").iterdir())
    assert scripts and scripts[0].name == "c.0-0.smt2"
    for script in scripts:
        solver = z3.Solver()
        solver.from_string(script.read_text())
        assert solver.check() == z3.unsat


def with_nodes(*rows):
    """A certificate whose problem is the last of some nodes."""
    head = {"format": "uapc certificate", "version": 1, "nodes": list(rows)}
    claim = {"formula": {"node": len(rows) - 1}, "groups": [], "smooth": False, "cases": []}
    return head | {
        "problem": claim["formula"],
        "refutations": [],
        "cofactors": [],
        "claims": [claim],
    }


DOUBLING = [["And", {"node": n}, {"node": n}] for n in range(80)]
SUMS = [["BinOp", "+", {"node": n}, {"node": n}] for n in range(80)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the top level"),
        (b"\xff\xfe\x00", "the top level"),
        ("[1, 2]", "wrong shape"),
        ("[" * 200_000, "recursion"),
        (with_nodes(["Bool", True]) | {"version": 2}, "only version 1"),
        (with_nodes(["Not", {"node": 0}]), "nodes[0]: it names a node that does not come before"),
        (with_nodes(["Bool", True], ["Not", {"node": -1}]), "nodes[1]: it names a node"),
        (with_nodes(["Num", 0.5]), "0.5 is no whole number"),
        (with_nodes(["Num", {"number": "1e999999999"}]), "nodes[0]: a number is written like"),
        (with_nodes(["Num", {"number": "1/0"}]), "nodes[0]: a number is written like"),
        (with_nodes(["__import__", "os"]), "nodes[0] has the wrong shape"),
        (with_nodes(["Var", "x"]), "problem"),
        (with_nodes(["Bool", True], *DOUBLING), "unfolds to over"),
        (with_nodes(["Var", "x"], *SUMS, ["Cmp", ">", {"node": 80}, {"node": 0}]), "too large"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_no_certificate_is_bad_input_with_its_place(uapc, stored, content, cause):
    done = uapc("check", stored(content), stored(certificate_of(LOOP), "good.json"))
    assert done.status == 2 and cause in done.err and "valid: " in done.out


def test_a_missing_file_is_bad_input(uapc, tmp_path):
    done = uapc("check", tmp_path / "none.json")
    assert done.status == 2 and "No such file" in done.err


def test_a_name_cannot_pose_as_a_formula_or_reach_the_terminal(uapc, stored):
    certificate = with_nodes(["Var", "x>0 -> \x1b[2Jx"], ["Cmp", "=", {"node": 0}, {"node": 0}])
    certificate["claims"][0]["cases"] = [[[0, "assume_arithmetic", {}]]]
    out = uapc("check", stored(certificate)).out
    assert "problem: 'x>0 -> \\x1b[2Jx'=" in out and "\x1b" not in out


def test_the_time_limit_ends_a_check(uapc, stored):
    done = uapc("check", stored(certificate_of(LOOP)), "--timeout", "0.000001")
    assert done.status == 1 and "did not end within" in done.out


@pytest.mark.parametrize("name", ["nan", "rounding"])
def test_a_function_that_blows_up_gives_no_proof(name):
    path = ROOT / f"tests/data/reading/implicit_growth_{name}.kyx"
    (entry,) = api.load(path).entries
    with pytest.raises(Refused, match="may blow up"):
        run_script(Goal(Sequent((), (entry.problem,))), entry.tactics[0].text, entry.scope)
