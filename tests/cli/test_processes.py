"""The command as a process: signals, pipes, terminals and what it leaves behind."""

import os
import pty
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"
UAPC = [sys.executable, "-m", "uapc"]
# After one set the worker starts a child of its own, says so, and then both wait for ever.
STALLING = """
import os, sys, threading
from uapc.analysis.proof_analysis import Analysis
from uapc.cli import main

witness, sets = int(sys.argv.pop(1)), Analysis.sets

def stalling(analysis, limit):
    yield next(sets(analysis, limit))
    if not os.fork():
        os.write(witness, b"!")
    threading.Event().wait()

Analysis.sets = stalling
main()
"""


@contextmanager
def stalled(*arguments, **streams):
    """A command whose worker is stuck. At the end, every process that it started must be gone."""
    reader, witness = os.pipe()
    command = [sys.executable, "-c", STALLING, str(witness), *arguments, "--timeout=inf"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    with subprocess.Popen(
        command, pass_fds=[witness], preexec_fn=_heed_signals, **streams
    ) as child:
        os.close(witness)
        try:
            assert os.read(reader, 1) == b"!"
            yield child
            assert os.read(reader, 1) == b""  # the end comes when no process holds the pipe
        finally:
            child.kill()
            os.close(reader)


def _heed_signals():
    """A test run in the background of a shell would pass on that it ignores Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_valid_output_and_no_process(model, outcome, tmp_path, number):
    report = tmp_path / "report.json"
    with stalled("analyze", model(a=TWO_WAYS, b="1>0"), "--format=json", "-o", report) as child:
        child.send_signal(number)
        assert child.communicate() == (b"", b"")
    assert child.returncode == 128 + number
    first, second = outcome(0, report.read_bytes(), "").entries
    assert (first["status"], len(first["sets"]), first["complete"]) == ("proved", 1, False)
    assert first["stopped"] == second["stopped"] == "interrupted"


def test_sets_are_printed_as_they_are_found_and_workers_die_with_their_parent(model):
    with stalled("analyze", model(TWO_WAYS)) as child:
        assert any(line.startswith(b"Set 1") for line in child.stdout)
        child.kill()


def test_a_terminal_gets_a_progress_bar_that_is_erased(model):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with stalled("analyze", model(fall=TWO_WAYS), stderr=terminal, env=environment) as child:
        os.close(terminal)
        shown = b""
        while b"analysing fall (1 set)" not in shown:
            shown += os.read(screen, 4096)
        child.send_signal(signal.SIGINT)
        out, _ = child.communicate()
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert b"] 0/1" in shown and shown.endswith(b"\r\x1b[K")
    assert b"Incomplete" in out and b"\x1b" not in out


def test_a_closed_pipe_is_silent(model):
    endless = model(" & ".join(f"x{i}>0" for i in range(40)) + " -> 1>0")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*UAPC, "instances", endless], **pipes) as child:
        assert child.stdout.readline().startswith(b"true & ")
        child.stdout.close()
        assert child.stderr.read() == b""
    assert child.returncode == 128 + signal.SIGPIPE


def test_the_output_depends_on_neither_jobs_nor_the_hash_seed(model):
    path = model(
        a="x>1 & x>2 & x>3 & y=x & z>0 & w>0 -> y>0 & z+w>0",
        b="x>=1 & x>=2 & v>0 -> [{{x'=v} z:=0;}*@invariant(x>0 & v>0)]x>0",
        c="x*y>2 -> x>z",
    )

    def report(jobs, seed):
        command = [*UAPC, "analyze", path, "--all", "--jobs", jobs]
        return subprocess.run(
            command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True
        ).stdout

    alone = report("1", "1")
    assert b"Set 6" in alone and alone == report("3", "2")


def test_standard_input_and_a_locale_without_accents():
    done = subprocess.run(
        [*UAPC, "analyze", "-"],
        input='ArchiveEntry "é" Problem x>0 → x≥0 End. End.'.encode(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert done.stdout.startswith(b"\\xe9: proved by auto  (<stdin>:1)")


def test_a_cap_on_memory_is_not_used_up_by_the_stack(model):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))

    assert b"Set 2" in subprocess.check_output([*UAPC, "analyze", model(TWO_WAYS)], preexec_fn=cap)


def test_the_command_starts_without_the_large_libraries():
    program = "import sys, uapc.cli.analyze; print({'clingo', 'z3', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program]) == b"set()\n"
