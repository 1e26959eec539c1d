import os
import stat

import pytest

from uapc.cli import edited_files

MODEL = 'ArchiveEntry "é"\r\nProblem\r\n  x>=1 & y=0 -> x>0 /* kept */\r\nEnd.\r\nEnd.\r\n'
SIMPLER = MODEL.replace(" & y=0", "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_in_place_keeps_encoding_line_ends_mode_and_links(uapc, tmp_path, encoding):
    path, link = tmp_path / "model.kyx", tmp_path / "link.kyx"
    path.write_bytes(MODEL.encode(encoding))
    path.chmod(0o640)
    link.symlink_to(path)
    assert uapc("apply", link, "--in-place").status == 0
    assert path.read_bytes() == SIMPLER.encode(encoding)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert link.is_symlink() and sorted(os.listdir(tmp_path)) == ["link.kyx", "model.kyx"]


def test_output_file_and_diff(uapc, model, tmp_path):
    path, new = model(MODEL), tmp_path / "new.kyx"
    assert uapc("apply", path).out == SIMPLER
    assert uapc("apply", path, "-o", new).status == uapc("prove", new).status == 0
    assert "\n+  x>=1 & y<=0 -> " in uapc("apply", path, "--diff", "--mutate", "y=0=<=").out
    assert path.read_bytes() == MODEL.encode()


def test_a_refusal_has_its_reason_and_writes_nothing(uapc, model, tmp_path):
    done = uapc("apply", model(MODEL), "--mutate", "a1=R", "-o", tmp_path / "new.kyx")
    assert done.status == 1 and "a1 (x>=1) is needed" in done.err
    assert not (tmp_path / "new.kyx").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "2"], "there is no set 2"),
        (["--mutate", "a9=R"], 'there is no atom "a9"'),
        (["--mutate", "a1=X"], '"a1=X" is not ATOM=R'),
        (["--set", "1", "--mutate", "a2=R"], "--set and --mutate exclude"),
        (["--diff", "--in-place"], "--diff and --in-place exclude"),
    ],
)
def test_bad_requests(uapc, model, options, words):
    done = uapc("apply", model(MODEL), *options)
    assert (done.status, done.out) == (2, "") and words in done.err


def test_entries_that_are_not_proved_stay_as_they_are(uapc, model):
    path = model(a="x>=1 & y>0 -> x>0", b="x>0 & z>0", c="y>0 & z>=1 -> z>0")
    done = uapc("apply", path, "--jobs", 2)
    assert done.status == 1 and '"b": not proved' in done.err
    assert done.out == path.read_text().replace(" & y>0", "").replace("y>0 & ", "")


def test_an_edit_made_meanwhile_is_not_overwritten(uapc, model, monkeypatch):
    path = model(MODEL)

    def join_while_the_user_saves(*_):
        path.write_text("1>0")
        return SIMPLER

    monkeypatch.setattr(edited_files, "joined_text", join_while_the_user_saves)
    done = uapc("apply", path, "--in-place")
    assert done.status == 1 and "has changed since it was read" in done.err
    assert path.read_text() == "1>0"


def test_an_unmet_requirement_leaves_only_its_entry_as_it_is(uapc, model):
    done = uapc("apply", model(a="x>0 -> x>=0", b="y>0 & x>=0 -> x>=0"), "--require", "a1")
    assert done.status == 1 and '"a": no set meets the requirements' in done.err
    assert "x>0 -> x>=0" in done.out and "y>0" not in done.out


def test_a_changed_claim_is_pointed_out(uapc, model):
    path = model("x>1 -> x>0")
    assert "the claim was changed (a2)" in uapc("apply", path, "--open-goals").err
    assert uapc("apply", path).err == ""
