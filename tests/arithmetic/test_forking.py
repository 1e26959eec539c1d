import os
import select
import signal
import subprocess
import sys
import time

import pytest

from uapc.arithmetic import forking


def test_a_result_comes_back_however_long_it_is():
    assert forking.run(lambda: "x" * 1_000_000, 30) == "x" * 1_000_000


@pytest.mark.parametrize(
    "job", [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: sys.exit(3)]
)
def test_a_child_that_fails_gives_nothing(job):
    assert forking.run(job, 30) is None


def test_a_child_that_overruns_is_killed_and_reaped(monkeypatch):
    children = []
    fork = os.fork
    monkeypatch.setattr(os, "fork", lambda: children.append(fork()) or children[-1])
    assert forking.run(lambda: time.sleep(600), 0.05) is None
    with pytest.raises(ChildProcessError):
        os.waitpid(children[0], os.WNOHANG)


def test_a_failed_fork_gives_nothing(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert forking.run(lambda: 1, 30) is None


PARENT = """
import os, signal, sys, time
from uapc.arithmetic import forking
signal.signal(signal.SIGINT, signal.default_int_handler)
forking.run(lambda: (os.write(int(sys.argv[1]), b"!"), time.sleep(60)), 60)
"""


@pytest.mark.parametrize("fate", [signal.SIGINT, signal.SIGKILL])
def test_no_child_outlives_its_parent(fate):
    reader, writer = os.pipe()
    command = [sys.executable, "-c", PARENT, str(writer)]
    with subprocess.Popen(command, pass_fds=[writer], stderr=subprocess.DEVNULL) as parent:
        os.close(writer)
        assert os.read(reader, 1) == b"!"
        parent.send_signal(fate)
    assert parent.returncode == -fate
    # The pipe ends only when the child, which holds it open, is gone.
    assert select.select([reader], [], [], 20)[0]
    assert os.read(reader, 1) == b""
    os.close(reader)
