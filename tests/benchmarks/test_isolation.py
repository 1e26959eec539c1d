import os
import signal

import pytest

from benchmarks.families import FAMILIES
from benchmarks.isolation import run_jobs
from benchmarks.measurement import DEFAULT
from benchmarks.timing import Job


def hang(stage):
    def measure(_job, report):
        report(first_seconds=0.25, stage=stage)
        signal.pause()

    return measure


@pytest.mark.parametrize(
    ("measure", "status", "first"),
    [
        (hang("proving"), "unproved", 0.25),
        (hang("following"), "timeout", 0.25),
        (lambda *_: os._exit(3), "error", None),
    ],
)
def test_a_process_that_does_not_finish_keeps_what_it_reported(measure, status, first, monkeypatch):
    monkeypatch.setattr("benchmarks.isolation.measure", measure)
    seen = []
    (result,) = run_jobs([Job("speed", FAMILIES[0].model(10), DEFAULT, 0.01, 0.01)], 1, seen.append)
    assert (result.status, result.first_seconds, seen) == (status, first, [result])
