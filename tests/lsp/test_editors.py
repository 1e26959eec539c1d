"""The set-ups under editors/, and the one for Neovim in a real Neovim."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import uapc
from tests.support import ROOT
from uapc.cli import run

MODEL = """\
ArchiveEntry "pump"
Definitions Real top; End.
ProgramVariables Real level, noise; End.
Problem
\t/* 😀 é */ noise>7 & level<tpo → [{?level+1<=top; level:=level+1;}*]level≤top
End.
Tactic "mine" implyR(1); loop("level<=top & noise>7", 1); <(auto, auto, auto) End.
End.
""".replace("\n", "\r\n")


def has_neovim():
    if not shutil.which("nvim"):
        return False
    version = re.search(r"v(\d+)\.(\d+)", subprocess.check_output(["nvim", "-v"], text=True))
    return tuple(map(int, version.groups())) >= (0, 8)


def test_a_session_in_neovim(tmp_path):
    if not has_neovim():
        pytest.skip("needs Neovim 0.8")
    (tmp_path / "model.kyx").write_bytes(MODEL.encode())
    shutil.copy(Path(__file__).with_name("session.lua"), tmp_path)
    (tmp_path / "uapc").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m uapc "$@"\n')
    (tmp_path / "uapc").chmod(0o755)
    homes = {f"XDG_{x}_HOME": str(tmp_path / x) for x in ("CONFIG", "DATA", "STATE", "CACHE")}
    subprocess.run(
        [
            "nvim",
            "--headless",
            "-n",
            "-u",
            ROOT / "editors/neovim.lua",
            "-c",
            "luafile session.lua",
        ],
        cwd=tmp_path,
        env=os.environ | homes | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        check=True,
        timeout=600,
    )
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "failure" not in seen
    assert "tpo" in seen["error"]
    assert seen["removable"] == "a1 (noise>7) can go in every optimal set."
    assert re.match("```text\n.*The model needs it.*is false", seen["hover"], re.S)
    (entry,) = uapc.load(tmp_path / "model.kyx").entries
    expected = MODEL.replace("tpo", "top").replace("noise>7 & ", "").replace(" & noise>7", "")
    assert entry.source.text == expected
    assert uapc.prove(entry).script == "as-written"


@pytest.mark.parametrize("name", ["neovim.lua", "emacs.el", "helix.toml"])
def test_the_manual_shows_the_set_up(name):
    assert (ROOT / "editors" / name).read_text() in (ROOT / "docs/editors.md").read_text()


def test_without_pygls_the_command_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygls", None)
    assert run(["lsp"]) == 2
    assert "pip install '.[lsp]'" in capsys.readouterr().err
