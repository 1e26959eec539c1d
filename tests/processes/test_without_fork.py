"""The commands and the API on a Python without `fork` and its kin."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

BARE = os.environ | {"PYTHONPATH": str(Path(__file__).with_name("without_posix"))}
UAPC = [sys.executable, "-m", "uapc"]
# The degree of the second is too high for the first tries, so it needs a solver worker.
MODELS = """
ArchiveEntry "two ways" Problem x>1 & x>2 & y=x -> [z:=1;]y>0 End. End.
ArchiveEntry "hard" Problem x>1 & y>0 & z>0 -> x^15*y>y End. End.
"""
ENDLESS = " & ".join(f"x{i}>1 & x{i}>2" for i in range(30))
ENDLESS += " -> " + " & ".join(f"x{i}>0" for i in range(30))


@pytest.fixture
def models(tmp_path):
    (tmp_path / "models.kyx").write_text(MODELS)
    return tmp_path / "models.kyx"


def test_the_python_of_these_tests_cannot_fork():
    done = subprocess.run([sys.executable, "-c", "import os; os.fork"], env=BARE, stderr=-1)
    assert b"AttributeError" in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ("analyze", "--all", "--jobs=3", "--cross-check"),
        ("apply", "--diff"),
        ("instances", "--count"),
        ("minimize",),
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_command_prints_what_it_does_with_fork(models, arguments):
    command = [*UAPC, *arguments, models]
    usual = subprocess.check_output(command)
    assert usual and subprocess.check_output(command, env=BARE) == usual


def test_a_program_needs_no_main_guard(models, tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        "import sys, uapc\n"
        "print([len(uapc.analyze(e).sets) for e in uapc.load(sys.argv[1]).entries])"
    )
    assert subprocess.check_output([sys.executable, program, models], env=BARE) == b"[2, 1]\n"


def test_ctrl_c_keeps_the_sets_so_far(tmp_path):
    (tmp_path / "endless.kyx").write_text(ENDLESS)
    with subprocess.Popen(
        [*UAPC, "analyze", tmp_path / "endless.kyx", "--all", "--timeout=inf"],
        env=BARE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        assert any(line.startswith(b"Set 1") for line in command.stdout)
        command.send_signal(signal.SIGINT)
        assert b"Incomplete" in command.stdout.read()
    assert command.returncode == 128 + signal.SIGINT


def test_the_time_limit_holds(tmp_path):
    (tmp_path / "endless.kyx").write_text(ENDLESS)
    command = [*UAPC, "analyze", tmp_path / "endless.kyx", "--all", "--timeout=1", "--format=json"]
    done = subprocess.run(command, env=BARE, capture_output=True, cwd=ROOT)
    (entry,) = json.loads(done.stdout)["entries"]
    assert (entry["complete"], entry["stopped"]) == (False, "time")
