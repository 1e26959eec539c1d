"""No output replaces an input. The parameters are found from the commands themselves."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import click
import pytest

from tests.check.certificates import certificate_of
from tests.support import ROOT
from uapc.api import write_atomically
from uapc.cli import guard, run
from uapc.cli.commands import uapc as group
from uapc.cli.output import OutputFolder

MODEL = 'ArchiveEntry "e" Problem x>1 & y>0 -> x>0 End. End.\n'
BASE = "calculus(tight).\n"
REFUSAL = "the output would replace"


def commands(parent=group, words=()):
    for name in parent.list_commands(None):
        command = parent.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*words, name))
        else:
            yield (*words, name), command


def names_a_path(parameter):
    return re.search("FILE|DIR|BASE|PATH", parameter.metavar or parameter.name.upper())


def pairs():
    """Each parameter that is read with each one of the same command that is written."""
    for words, command in commands():
        paths = [parameter for parameter in command.params if names_a_path(parameter)]
        for written in (one for one in paths if one.type is guard.WRITTEN):
            for read in (one for one in paths if one.type is not guard.WRITTEN):
                name = "-".join([*words, read.name, written.name])
                yield pytest.param(words, command, read, written, id=name)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.kyx").write_text(MODEL)
    Path("base.lp").write_text(BASE)


def test_every_parameter_that_names_a_path_says_whether_it_is_read():
    untyped = [
        (words, parameter.name)
        for words, command in commands()
        for parameter in command.params
        if names_a_path(parameter) and not isinstance(parameter.type, guard.Read)
    ]
    assert untyped == [], "give each a type from uapc.cli.guard"
    assert {"analyze-lemmas-output", "lab-compare-bases-out"} < {pair.id for pair in pairs()}


def valid_input(parameter):
    """A value for a parameter, and the file that has to survive."""
    if parameter.name == "rules":
        return shutil.copytree(ROOT / "rules", "mine"), Path("mine/sets.lp")
    texts = {
        "preferences": "wish(L) :- admit(L,r).",
        "encoding": '#include "encodings/flat.lp".',
        "bases": BASE,
        "baseline": '{"schema": 1, "entries": []}',
    }
    Path("precious").write_text(texts.get(parameter.name, MODEL))
    return "precious", Path("precious")


class NamesKnown(BaseException):
    pass


def first_file_in_folder(line, monkeypatch):
    """Where a command would write, found by stopping it once it has named its files."""

    def stop(_self, path, names):
        raise NamesKnown(Path(path, next(iter(names))))

    with monkeypatch.context() as patch, pytest.raises(NamesKnown) as stopped:
        patch.setattr(OutputFolder, "__init__", stop)
        run(line)
    return stopped.value.args[0]


@pytest.mark.parametrize(("words", "command", "read", "written"), list(pairs()))
def test_every_input_survives_being_the_output(uapc, monkeypatch, words, command, read, written):
    value, precious = valid_input(read)
    if words == ("check",):
        certificate = precious if read.name == "files" else Path("model.kyx")
        certificate.write_text(json.dumps(certificate_of("x>1 & y>0 -> x>0")))
    before, line = precious.read_bytes(), list(words)
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            usual = {"atom": "a1", "bases": "base.lp"}.get(parameter.name, "model.kyx")
            alike = isinstance(read, click.Argument) and parameter.type is read.type
            line.append(value if alike else usual)
        elif parameter is read:
            line += [parameter.opts[-1], value]
        elif parameter.required and parameter is not written:
            line += [parameter.opts[-1], "other"]
    line += ["--assume-arithmetic"] * (written.name == "save_assumed")
    if written.metavar == "DIR":
        line += [written.opts[-1], "out"]
        link = first_file_in_folder(line, monkeypatch)
        link.parent.mkdir(parents=True)
        link.symlink_to(precious.resolve())
    else:
        line += [written.opts[-1], precious]
    done = uapc(*line)
    assert (done.status, done.out) == (2, "")
    assert REFUSAL in done.err
    assert precious.read_bytes() == before


@pytest.mark.parametrize("name", ["link", "hard", "./model.kyx", "absent/../model.kyx"])
@pytest.mark.parametrize("given", ["model.kyx", "link", ".", "-"])
def test_under_any_name(uapc, monkeypatch, given, name):
    os.symlink("model.kyx", "link")
    os.link("model.kyx", "hard")
    with open("model.kyx") as behind:
        monkeypatch.setattr(sys, "stdin", behind)
        assert REFUSAL in uapc("apply", given, "-o", name).err
    assert Path("model.kyx").read_text() == MODEL


def test_what_an_encoding_includes_is_an_input(uapc):
    Path("parts").mkdir()
    Path("mine.lp").write_text('#include % the rest\n "parts/outer.lp".')
    Path("parts/outer.lp").write_text('#include "inner.lp". #include "../mine.lp".')
    Path("parts/inner.lp").write_text('#include "encodings/flat.lp".')
    line = "analyze", "model.kyx", "--encoding", "mine.lp", "-o"
    assert REFUSAL in uapc(*line, "parts/inner.lp").err
    Path("report").write_text("old")
    assert uapc(*line, "report").status == 0
    assert "Set 1" in Path("report").read_text()


def test_the_bundled_rules_are_inputs(uapc, tmp_path, monkeypatch):
    monkeypatch.setattr(guard, "RULES", shutil.copytree(ROOT / "rules", tmp_path / "bundled"))
    assert "a part of uapc" in uapc("analyze", "model.kyx", "-o", "bundled/calculus.dl").err


def test_standard_output_is_not_appended_to_an_input(uapc, monkeypatch):
    with open("model.kyx", "a") as appending, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", appending)
        assert uapc("prove", "model.kyx").status == 2
    assert Path("model.kyx").read_text() == MODEL


def test_two_outputs_do_not_share_a_file(uapc):
    done = uapc("minimize", "model.kyx", "-o", "new", "--report", "./new")
    assert done.status == 2 and "two outputs" in done.err
    assert not Path("new").exists()


@pytest.mark.parametrize("path", ["new/", "new/.", "base.lp/"])
def test_a_folders_name_makes_no_file(uapc, path):
    assert "Is a directory" in uapc("apply", "model.kyx", "-o", path).err
    assert sorted(os.listdir()) == ["base.lp", "model.kyx"]
    assert Path("base.lp").read_text() == BASE


def test_minimize_writes_its_report_apart_from_the_model(uapc):
    line = "minimize", "model.kyx", "--format", "html", "-o", "r.html"
    done = uapc(*line)
    assert "<html" in done.out and "--report FILE" in done.err
    assert Path("r.html").read_text().startswith("ArchiveEntry")
    done = uapc(*line[:4], "--diff", "--report", "r.html")
    assert done.out.startswith("--- ") and done.err == ""
    assert "<html" in Path("r.html").read_text()


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid(), reason="only root gives files away")
class TestAnotherUsersFile:
    @pytest.fixture(autouse=True)
    def given_away(self, folder):
        os.chown("model.kyx", 1234, 5678)

    @pytest.mark.parametrize("may_give_away", [True, False])
    def test_it_keeps_its_owner(self, uapc, monkeypatch, may_give_away):
        if not may_give_away:
            monkeypatch.setattr(os, "chown", refuse)
        assert uapc("apply", "model.kyx", "--in-place").status == 0
        found = os.stat("model.kyx")
        assert (found.st_uid, found.st_gid) == (1234, 5678)
        assert Path("model.kyx").read_text() == MODEL.replace("x>1 & y>0", "x>=1")
        assert sorted(os.listdir()) == ["base.lp", "model.kyx"]

    def test_a_failure_while_writing_into_it_puts_the_old_text_back(self, monkeypatch):
        outcomes = iter([lambda: None, refuse, lambda: None])
        monkeypatch.setattr(os, "chown", refuse)
        monkeypatch.setattr(os, "fsync", lambda _: next(outcomes)())
        with pytest.raises(Exception, match="cannot write the file"):
            write_atomically("model.kyx", b"short")
        assert Path("model.kyx").read_text() == MODEL


def refuse(*_):
    raise PermissionError
