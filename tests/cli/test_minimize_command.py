import pytest

import uapc as api

SCRIPTED = """ArchiveEntry "e"
ProgramVariables Real x, y, z; End.
Problem
  x>0 & x>=1 & z>0 /* why? */ -> [?y>0; y:=1;](x>0 & x>=1)
End.
Tactic "mine"
  implyR(1); andL('L)*; composeb(1); testb(1); implyR(1); assignb(1); andR(1); <(
    hideL('L=="x>=1"); QE,
    hideL('L=="x>0"); QE
  )
End.
End.
"""


def test_json(uapc, model):
    done = uapc("minimize", model(SCRIPTED), "--format=json")
    minimal = done.entries[0]["minimal"]
    assert done.status == 0 and minimal["certified"]
    assert minimal["formula"] == "true & x>=1 & true -> [?true;y:=1;](x>0 & x>=1)"
    assert [mutation["label"] for mutation in minimal["mutations"]] == ["a1", "a3", "a4"]
    ((label, verdict, run),) = (one.values() for one in minimal["verdicts"])
    assert (label, verdict) == ("a2", "needed") and float(run["start"]["x"]) < 1


def test_text(uapc, model):
    out = uapc("minimize", model(SCRIPTED)).out
    assert "3 can go" in out and "1 of 1 needed" in out and "Without a2 x>=1 (line 4):" in out


def test_the_written_model_proves_by_its_script(uapc, model, tmp_path):
    done = uapc("minimize", model(SCRIPTED), "-o", tmp_path / "lean.kyx")
    assert done.status == 0 and "Minimal model" in done.out
    (entry,) = api.load(tmp_path / "lean.kyx").entries
    assert "x>=1 /* why? */ -> [y:=1;](x>0 & x>=1)" in entry.source.text
    assert api.prove(entry).script == "as-written"


def test_several_files_in_place_and_as_a_diff(uapc, tmp_path):
    paths = [tmp_path / "one.kyx", tmp_path / "two.kyx"]
    for path, name in zip(paths, "xy", strict=True):
        path.write_text(f"{name}>=1 & z>0 -> {name}>0\n")
    changes = uapc("minimize", *paths, "--diff").out
    assert "+x>=1 -> x>0" in changes and "+y>=1 -> y>0" in changes and "Minimal" not in changes
    assert uapc("minimize", *paths, "--in-place").status == 0
    assert [path.read_text() for path in paths] == ["x>=1 -> x>0\n", "y>=1 -> y>0\n"]
    assert "need --in-place or --diff" in uapc("minimize", *paths, "-o", tmp_path / "both").err


def test_a_wrong_model_gets_its_counterexample_and_stays_as_it_is(uapc, model):
    path = model("x>0 -> [x:=x-1;]x>0")
    done = uapc("minimize", path, "--in-place", "--format=json")
    (entry,) = done.entries
    assert done.status == 1 and entry["counterexample"] and "minimal" not in entry
    assert path.read_text() == "x>0 -> [x:=x-1;]x>0"


@pytest.mark.parametrize(
    ("option", "words"), [("--format=json", "give --report"), ("--in-place", "exclude each other")]
)
def test_options_that_exclude_a_diff(uapc, model, option, words):
    done = uapc("minimize", model("x>0 -> x>0"), "--diff", option)
    assert done.status == 2 and words in done.err
