import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from tests.processes import jobs
from tests.support import ROOT
from uapc.arithmetic import deadline, normal_form, pool
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import NLSAT
from uapc.arithmetic.strategies.combinators import direct
from uapc.syntax.parser import parse_formula

PATIENCE = 120


@pytest.fixture(params=["forked", "new interpreters"], autouse=True)
def _workers(request, monkeypatch):
    pool.close()
    if request.param != "forked":
        monkeypatch.delattr(os, "fork")
    yield
    pool.resize(1)
    pool.close()


def pieces_of(text):
    return normal_form.pieces(parse_formula(text))


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    try:
        return status.read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_one_worker_answers_question_after_question():
    first = pool.ask(jobs.pid, [], PATIENCE)
    assert pool.ask(jobs.long_answer, [], PATIENCE) == "x" * 3_000_000
    assert pool.ask(partial(jobs.depth, 25_000), [], PATIENCE) == 25_000
    pieces = [*pieces_of(r"x^2>y/2 & \forall z z>x"), ex.make("symbol", "x" * 1_000_000)]
    assert pool.ask(jobs.shape, pieces, PATIENCE) == jobs.shape(pieces)
    assert pool.ask(jobs.pid, [], PATIENCE) == first != os.getpid()


@pytest.mark.parametrize(("job", "seconds"), [(jobs.fail, 60), (jobs.die, 60), (jobs.hang, 0.05)])
def test_a_worker_that_fails_gives_nothing_and_is_replaced(job, seconds):
    first = pool.ask(jobs.pid, [], PATIENCE)
    assert pool.ask(job, [], seconds) is None
    assert pool.ask(jobs.pid, [], PATIENCE) not in (None, first)
    assert not is_running(first)


def test_z3_is_interrupted_and_its_worker_used_again(monkeypatch):
    monkeypatch.setattr(pool, "_seconds_to_react", lambda: PATIENCE)
    holes = range(14)
    placed = [" | ".join(f"p{i}h{h}>0" for h in holes) for i in range(15)]
    apart = [f"p{i}h{h}<=0 | p{j}h{h}<=0" for h in holes for i in range(15) for j in range(i)]
    pigeons = pieces_of(" & ".join(f"({clause})" for clause in placed + apart))
    first = pool.ask(jobs.pid, [], PATIENCE)
    request = pool.submit(direct(NLSAT), pigeons, PATIENCE)
    while not request.done and not pool._pool._busy():
        pool.poll()
    request.cancel()
    assert pool.ask(jobs.pid, [], PATIENCE) == first and request.outcome is None


def test_several_workers_work_at_once(tmp_path):
    pool.resize(2)
    requests = [pool.submit(partial(jobs.meet, tmp_path), [], PATIENCE) for _ in range(2)]
    for request in requests:
        pool.wait([request])
    assert len({request.outcome for request in requests} - {None}) == 2


def test_the_enclosing_limit_ends_a_request_that_still_waits():
    pool.submit(jobs.hang, [], PATIENCE)
    with deadline.within(0.05):
        assert pool.ask(jobs.pid, [], PATIENCE) is None


def test_no_worker_can_be_started(monkeypatch):
    def refuse(*_, **__):
        raise BlockingIOError

    monkeypatch.setattr(*((os, "fork") if hasattr(os, "fork") else (subprocess, "Popen")), refuse)
    assert pool.ask(jobs.pid, [], PATIENCE) is None


PARENT = """
import os, signal, sys
from tests.processes import jobs
from uapc.arithmetic import pool
signal.signal(signal.SIGINT, signal.default_int_handler)
if sys.argv[1] == "False":
    del os.fork
print(pool.ask(jobs.pid, [], 600), flush=True)
pool.ask(jobs.hang, [], 600)
"""


@pytest.mark.parametrize("fate", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_its_parent(fate):
    command = [sys.executable, "-c", PARENT, str(hasattr(os, "fork"))]
    with subprocess.Popen(command, cwd=ROOT, stdout=-1, stderr=subprocess.DEVNULL) as parent:
        worker = int(parent.stdout.readline())
        parent.send_signal(fate)
    assert parent.returncode == -fate
    end = time.monotonic() + PATIENCE
    while is_running(worker) and time.monotonic() < end:
        time.sleep(0.01)
    assert not is_running(worker)
