"""Faults inside a worker, which inherits each test's patches."""

import errno
import os
import signal
import threading

import pytest

from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.instances import InstanceSpace
from uapc.arithmetic import deadline
from uapc.errors import InternalError, OutOfTime
from uapc.workers import batch as batches
from uapc.workers import tasks

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"


def die(*_, **__):
    os.kill(os.getpid(), signal.SIGKILL)


def hang(*_, **__):
    threading.Event().wait()


def raising(error):
    def fault(*_, **__):
        raise error

    return fault


def after_the_first_set(monkeypatch, fault):
    certify, certified = Analysis.certify, []

    def faulty(analysis, answer, optimal=True):
        if certified:
            fault()
        certified.append(answer)
        return certify(analysis, answer, optimal)

    monkeypatch.setattr(Analysis, "certify", faulty)


@pytest.mark.parametrize("fault", [die, raising(MemoryError())])
def test_a_worker_that_dies_keeps_its_sets_and_the_next_entry_runs(uapc, model, monkeypatch, fault):
    after_the_first_set(monkeypatch, fault)
    done = uapc("analyze", model(a=TWO_WAYS, b="x>=0 -> x>=0"), "--format=json")
    first, second = done.entries
    assert (first["status"], len(first["sets"]), first["complete"]) == ("proved", 1, False)
    assert first["stopped"] == "crash" and second["complete"]
    assert done.status == 0 and "the worker process died while analysing" in done.err


def test_every_command_says_that_the_sets_were_incomplete(uapc, model, monkeypatch):
    after_the_first_set(monkeypatch, die)
    path = model(TWO_WAYS)
    assert "Incomplete" in uapc("analyze", path).out
    assert "may have missed" in uapc("analyze", path, "--fail-on", "dead-branch").err
    counted = uapc("instances", path, "--count")
    assert counted.out == "12\n" and "lower bound" in counted.err
    assert not uapc("instances", path, "--format=json").entries[0]["complete"]


def test_a_worker_that_dies_before_the_proof_is_an_error(uapc, model, monkeypatch):
    monkeypatch.setattr(tasks, "prove", die)
    done = uapc("prove", model("1>0"), "--format=json")
    assert (done.status, done.entries[0]["status"]) == (1, "error")


def test_a_worker_that_ignores_its_limit_is_killed(uapc, model, monkeypatch):
    monkeypatch.setattr(tasks.Task, "work", hang)
    done = uapc("prove", model("1>0"), "--timeout", 0.05, "--format=json")
    (entry,) = done.entries
    assert entry["message"] == "stopped at the time limit while proving"
    assert (done.status, entry["status"], entry["stopped"]) == (1, "timeout", "time")


def test_a_killed_worker_keeps_its_sets(uapc, model, monkeypatch):
    after_the_first_set(monkeypatch, hang)
    supervise = batches.Batch._supervise

    def late_once_there_is_a_set(batch, live, worker):
        if live.result.sets:
            live.started = live.last_heard = live.started - 1000
        supervise(batch, live, worker)

    monkeypatch.setattr(batches.Batch, "_supervise", late_once_there_is_a_set)
    (entry,) = uapc("analyze", model(TWO_WAYS), "--format=json").entries
    assert (entry["status"], len(entry["sets"]), entry["stopped"]) == ("proved", 1, "time")


@pytest.mark.parametrize("options", [("--count",), ("--sample", 2)])
def test_the_time_limit_covers_counting_and_sampling(uapc, model, monkeypatch, options):
    monkeypatch.setattr(InstanceSpace, "sample", hang)
    supervise = batches.Batch._supervise

    def late_once_it_draws(batch, live, worker):
        if live.activity == "drawing instances":
            live.started = live.last_heard = live.started - 1000
        supervise(batch, live, worker)

    monkeypatch.setattr(batches.Batch, "_supervise", late_once_it_draws)
    done = uapc("instances", model(TWO_WAYS), *options, "--format=json")
    (entry,) = done.entries
    assert (entry["count"], entry["complete"], entry["stopped"]) == (None, False, "time")
    assert done.status == 1 and "time limit while drawing instances" in done.err


def test_an_analysis_that_runs_out_of_time_stays_proved(uapc, model, monkeypatch):
    monkeypatch.setattr(Analysis, "__init__", raising(OutOfTime("the time limit has passed")))
    done = uapc("analyze", model(TWO_WAYS))
    assert done.status == 0 and done.out.startswith("Problem: proved")
    assert "the time ran out" in done.out
    assert uapc("why", model(TWO_WAYS), "a1").status == uapc("facts", model(TWO_WAYS)).status == 1


def test_proving_leaves_time_for_the_analysis(uapc, model, monkeypatch):
    def tell(*_, **__):
        raise InternalError(round(deadline.remaining() / 1e5))

    monkeypatch.setattr(tasks, "prove", tell)
    assert uapc("analyze", model("1>0"), "--timeout", 1e6).err.endswith(": 8\n")
    assert uapc("prove", model("1>0"), "--timeout", 1e6).err.endswith(": 10\n")


@pytest.mark.parametrize("error", [InternalError("a set failed its replay"), KeyError("a7")])
def test_a_fault_of_ours_is_an_error_in_one_line(uapc, model, monkeypatch, error):
    after_the_first_set(monkeypatch, raising(error))
    done = uapc("analyze", model(TWO_WAYS), "--format=json")
    assert (done.status, done.entries[0]["status"]) == (1, "error")
    assert "internal error" in done.err and done.err.count("\n") == 1


def test_no_process_can_be_started(uapc, model, monkeypatch):
    monkeypatch.setattr(os, "fork", raising(OSError(errno.EAGAIN, "Try again")))
    done = uapc("prove", model("1>0"))
    assert done.status == 1 and "cannot start a worker process" in done.err


def test_a_failed_write_leaves_the_old_file_whole(uapc, model, tmp_path, monkeypatch):
    path, report = model("1>0"), tmp_path / "report.txt"
    report.write_text("old")
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
    done = uapc("analyze", path, "-o", report)
    assert done.status == 2 and "No space left" in done.err
    assert report.read_text() == "old" and sorted(tmp_path.iterdir()) == [path, report]
