"""The level and the preferences that the manual shows do what it says."""

import json
import re
import shlex
import shutil

import pytest

from tests.support import ROOT
from tests.test_docs import blocks
from uapc.cli import run


def formulas(capfd, tmp_path, problem, *options):
    (tmp_path / "model.kyx").write_text(f'ArchiveEntry "m" Problem {problem} End. End.')
    assert run(["analyze", "model.kyx", "--format", "json", *options]) == 0
    (entry,) = json.loads(capfd.readouterr().out)["entries"]
    return [found["formula"] for found in entry["sets"]]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_new_level(tmp_path, capfd):
    (declarations,) = blocks("docs/levels.md", "prolog")
    (shutil.copytree(ROOT / "rules", tmp_path / "COPY") / "slack.lp").write_text(declarations)
    page = (ROOT / "docs/levels.md").read_text("utf-8")
    options, model, result = re.search("With `(.*?)`, the model `(.*?)`.*?`(.*?)`", page).groups()
    assert formulas(capfd, tmp_path, model, *shlex.split(options)) == [result]
    assert formulas(capfd, tmp_path, model, "--rules", "COPY") == [model]


def test_the_new_preferences(tmp_path, capfd):
    programs = blocks("docs/preferences.md", "prolog")
    for name, program in zip(["sensors.lp", "assumptions.lp"], programs, strict=True):
        (tmp_path / name).write_text(program)
    page = (ROOT / "docs/preferences.md").read_text("utf-8")
    model = re.search("The model `(.*?)`", page)[1]
    rows = [
        re.findall("`(.*?)`", row) for row in re.findall(r"^\| `--prefer \w+\.lp -.*", page, re.M)
    ]
    assert len(rows) == 3
    for options, *sets in rows:
        assert formulas(capfd, tmp_path, model, *shlex.split(options)) == sets
