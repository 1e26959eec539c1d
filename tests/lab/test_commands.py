"""`uapc lab`, from a model to the plots."""

import csv
import sys

import pytest

from tests.support import ROOT
from uapc.cli import run

MODELS = """
ArchiveEntry "A/b: one" Problem x>1 & x>2 -> x>0 End. End.
ArchiveEntry "a b one" Problem x>0 & y>0 -> [{x:=x+1;}*@invariant(x>0 & y>0)]x>=0 End. End.
"""


@pytest.fixture(scope="module")
def bases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    (folder / "My models.kyx").write_text(MODELS)
    given = [str(folder / "My models.kyx"), "--family", "all=5", "--calculus", "uapc"]
    assert run(["lab", "export", *given, "--out", str(folder / "bases")]) == 0
    return folder / "bases"


def compare(*arguments):
    return run(["lab", "compare", "--timeout", "120", *map(str, arguments)])


def test_each_entry_and_member_gets_a_file_of_its_own(bases):
    assert sorted(path.relative_to(bases).as_posix() for path in bases.rglob("*.lp")) == [
        "fusing/5.lp",
        "my-models/a-b-one.lp",
        "my-models/a-b-one_2.lp",
        "overlapping/5.lp",
        "weights/5.lp",
    ]
    assert "matches(" in (bases / "fusing/5.lp").read_text()
    assert "weight(a5," in (bases / "weights/5.lp").read_text()


def test_all_encodings_agree_and_are_drawn(bases, tmp_path, capfd):
    pytest.importorskip("matplotlib")
    chosen = bases / "my-models/a-b-one.lp", bases / "fusing", bases / "weights"
    assert compare(*chosen, "--out", tmp_path) == 0
    assert "The contenders agree" in capfd.readouterr().out
    rows = list(csv.DictReader((tmp_path / "outcomes.csv").read_text().splitlines()))
    assert len(rows) == 15
    assert {row["status"] for row in rows} == {"solved"}
    assert {row["sets"] for row in rows if row["base"].endswith("a-b-one.lp")} == {"2"}
    for name in "cactus.png", "scatter.png":
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_configurations_multiply_and_plots_are_optional(bases, tmp_path, capfd, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ways = ["--encoding", "flat", "--encoding", "nodes", "--clingo", ""]
    ways += ["--clingo", "--enum-mode=domRec --seed=3"]
    assert compare(bases / "overlapping", bases / "weights", *ways, "--out", tmp_path) == 0
    assert "pip install matplotlib" in capfd.readouterr().err
    rows = list(csv.DictReader((tmp_path / "outcomes.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["solved"] * 5 + ["unsuited", "solved", "unsuited"]
    assert rows[1]["solves"] == "1"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('#include "encodings/flat.lp". :- admit(a1,r).', "lacks {a1:ge a1:r a2:ge}"),
        ('#include "encodings/flat.lp". :- admit(_,r).', "which is no optimal set"),
        ("admit(L,M) :- offers(L,M), atom(L,assumption).", "which is no optimal set"),
    ],
)
def test_a_faulty_encoding_is_found_out(bases, tmp_path, capfd, monkeypatch, text, complaint):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.lp").write_text(text)
    assert compare(bases / "my-models/a-b-one.lp", "--encoding", "flat", "--encoding", mine) == 1
    printed = capfd.readouterr()
    assert complaint in printed.err
    assert "agree" not in printed.out


def test_a_contender_that_runs_out_of_time_is_no_fault(bases, tmp_path, capfd):
    (slow := tmp_path / "slow.lp").write_text("n(0) :- atom(_,_). n(X+1) :- n(X).")
    assert compare(bases / "fusing", "--encoding", slow, "--timeout", "0.3") == 0
    out = capfd.readouterr().out
    assert "5.lp: timeout" in out and "0 of 1" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "nowhere"], "no folder with .lp files"),
        (["compare", "rules/sets.lp"], "this is no fact base"),
        (["compare", "rules", "--encoding", "flatt"], "not one of eager"),
        (["compare", "rules", "--clingo", "--no-such"], "no-such"),
        (["export", "--out", "unused", "--family", "chains"], "not one of all, overlapping"),
        (["export", "--out", "unused"], "Give a FILE or a --family"),
    ],
)
def test_bad_input(arguments, message, capfd, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert run(["lab", *arguments]) == 2
    assert message in capfd.readouterr().err


def test_a_second_export_leaves_the_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.kyx").write_text(MODELS.replace("A/b: one", "刹车").replace("a b one", "加速"))
    for name in "刹车", "加速":
        assert run(["lab", "export", "m.kyx", "--entry", name, "--out", "bases"]) == 0
    assert {path.name for path in (tmp_path / "bases/m").iterdir()} == {"刹车.lp", "加速.lp"}
    assert compare("bases", "--encoding", "flat") == 0
