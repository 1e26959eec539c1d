import csv
import subprocess
import sys

import pytest

from tests.support import ROOT


def archive(**problems):
    return "".join(
        f'ArchiveEntry "{name}" ProgramVariables Real x, y; End. Problem {problem} End.\n'
        + ('Tactic "mine" implyR(1); QE End.' if name == "scripted" else "")
        + " End.\n"
        for name, problem in problems.items()
    )


def command(module, *arguments):
    line = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.run(line, cwd=ROOT, capture_output=True, text=True)


def cells(output, first):
    rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in output.splitlines())
    return next(row[1:] for row in rows if row[:1] == [first])


def measurements(folder):
    with (folder / "measurements.csv").open() as file:
        return list(csv.DictReader(file))


def test_quick_run(tmp_path):
    (tmp_path / "own.kyx").write_text(archive(wrong="x>0 -> y>0"))
    out = tmp_path / "out"
    done = command(
        "benchmarks", tmp_path, "--quick", "--out", out, "--limit", 60, "--long-limit", 60
    )
    assert done.returncode == 0, done.stdout + done.stderr

    rows = measurements(out)
    assert [row["status"] for row in rows if row["group"] == "archives"] == ["unproved"]
    assert {row["status"] for row in rows if row["group"] != "archives"} == {"done"}
    assert {row["method"] for row in rows} >= {"flat", "marco", "mutate"}
    timed = [row for row in rows if (row["part"], row["status"]) == ("speed", "done")]
    assert timed
    for row in timed:
        for column in (
            "ground_rules",
            "grounding_seconds",
            "solving_seconds",
            "z3_calls",
            "peak_mb",
        ):
            assert float(row[column]) > 0, (column, row)

    summary = (out / "summary.md").read_text()
    assert "Disagreements: 0. Errors: 0." in summary
    for plot in ("speed", "marco", "mutation", "scaling"):
        assert f"({plot}.png)" in summary
        assert (out / f"{plot}.png").read_bytes().startswith(b"\x89PNG")


def test_coverage_counts_and_explains(tmp_path):
    good = archive(scripted="x>=0 & y>0 -> x>=0", strict="x>0 -> x>=0", exact="x>=1 -> x>=0")
    (tmp_path / "good.kyx").write_text(good)
    (tmp_path / "bad.kya").write_text(archive(wrong="x>0 -> y>0", broken="x> -> y"))
    done = command("benchmarks.coverage", tmp_path, "--jobs", 2)
    assert cells(done.stdout, "good.kyx") == ["3", "0", "3", "1", "0", "0", "3", "1", "2", "0"]
    assert cells(done.stdout, "bad.kya") == ["2", "1", *["0"] * 8]
    assert cells(done.stdout, "all")[:3] == ["5", "1", "3"]
    assert cells(done.stdout, "wrong") == [
        "unproved",
        "the model is wrong: a checked run breaks its claim",
    ]
    assert cells(done.stdout, "broken")[0] == "error"
    assert done.returncode == 1


def test_coverage_counts_the_atoms_that_can_go(tmp_path):
    model = "!(x<0) & !(y<0) & y<5 -> [if (x>=1 & y>0) {x:=x-1;}]x>=0"
    (tmp_path / "own.kyx").write_text(archive(guarded=model))
    atoms = command("benchmarks.coverage", tmp_path).stdout.partition("set removes:")[2]
    assert cells(atoms, "all") == ["1 of 2", "1 of 2", "1 of 2"]


def test_coverage_counts_a_script_for_the_first_release_apart(tmp_path):
    script = 'implyR(1); abbrv("x*x"); cut("abbrv>=0"); <(QE, hideR(1); QE)'
    named = script.replace('"x*x"', '"x*x", "abbrv"')
    for name, text in ("old", script), ("new", named):
        model = f'Problem y>0 -> x*x+1>0 End. Tactic "t" {text} End.'
        (tmp_path / f"{name}.kyx").write_text(model)
    done = command("benchmarks.coverage", tmp_path)
    assert cells(done.stdout, "old.kyx")[2:6] == ["1", "0", "1", "0"]
    assert cells(done.stdout, "new.kyx")[2:6] == ["1", "1", "0", "0"]


def test_whole_commands_are_timed_on_the_entries_that_run_as_written(tmp_path):
    (tmp_path / "own.kyx").write_text(archive(scripted="x>=0 & y>0 -> x>=0", plain="x>0 -> x>=0"))
    done = command("benchmarks.studies", tmp_path, "--atoms", 2)
    atoms, sets, proving, analysing, ratio, _ = map(float, cells(done.stdout, "own.kyx: scripted"))
    assert (atoms, sets) == (3, 1) and ratio == pytest.approx(analysing / proving, rel=0.02)
    assert cells(done.stdout, "Nine in ten of them finish") == ["met", "1 of 1"]


def test_minimize_is_compared_with_mutating(tmp_path):
    (tmp_path / "own.kyx").write_text(archive(spare="x>=1 & y>0 -> x>0", wrong="x>0 -> y>0"))
    done = command("benchmarks.minimal", tmp_path / "own.kyx")
    assert cells(done.stdout, "all")[:6] == ["1"] * 6 and done.returncode == 0


@pytest.mark.parametrize(
    "module", ["benchmarks", *(f"benchmarks.{x}" for x in ("coverage", "studies", "minimal"))]
)
def test_a_folder_without_archives_is_refused(module, tmp_path):
    done = command(module, tmp_path)
    assert done.returncode == 2
    assert "no .kyx or .kya file" in done.stderr and "Traceback" not in done.stderr
