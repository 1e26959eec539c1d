"""The verdicts, on made-up measurements."""

import pytest

from benchmarks.agreement import check_agreement
from benchmarks.families import FIRST_TEN, expected_verdicts
from benchmarks.measurement import Measurement, typical
from benchmarks.reporting.summary import summarise
from benchmarks.settings import Settings
from benchmarks.startup import Startup
from benchmarks.targets import growths, judge


def run(model, seconds, part="speed", group="archives", method="flat", size=None, **fields):
    """`seconds` is None for a timeout. Proving takes one second."""
    known = {"prove_seconds": 1.0, "status": "timeout"}
    if seconds is not None:
        known |= {"status": "done", "first_seconds": seconds, "seconds": seconds}
    return Measurement(part, group, model, size, method, "tight", 20.0, **known | fields)


def idle(atoms, seconds, added_mb=10.0):
    return run(
        str(atoms), seconds, "scaling", "idle atoms", size=atoms, atoms=atoms, added_mb=added_mb
    )


def test_nothing_is_met_without_a_measurement():
    assert [verdict.met for verdict in judge([], None)] == [None] * 6


def test_timeouts_stay_in_the_median_and_unproved_entries_do_not():
    unproved = run("u", None, status="unproved", prove_seconds=None)
    runs = [run("a", 1.0), run("b", 5.0), run("c", None), unproved]
    first, every, *_ = judge(runs, None)
    assert (first.met, every.met) == (False, True)
    assert first.measured.startswith("5 times (6 with proving included) on 3 proved entries")


def test_an_undecided_analysis_is_unfinished():
    assert judge([run("a", 1.0, status="undecided")], None)[1].met is False


def test_examples_do_not_count_beside_archives():
    examples = [run(name, 1.0, group="examples") for name in "abc"]
    assert judge(examples, None)[0].met is True
    assert judge([*examples, run("d", 9.0)], None)[0].met is False


@pytest.mark.parametrize(
    ("ours", "theirs", "open_atoms", "met"),
    [
        (1.0, 10.0, 30, True),
        (1.0, 10.0, 29, None),
        (3.0, None, 30, False),
        (None, None, 30, False),
    ],
)
def test_a_stopped_baseline_counts_with_its_limit(ours, theirs, open_atoms, met):
    runs = [run("a", ours, open_atoms=open_atoms), run("a", theirs, "baselines", method="mutate")]
    assert judge(runs, None)[2].met is met


@pytest.mark.parametrize(
    ("large", "met"),
    [
        (idle(100, 14.0), True),
        (idle(100, 16.0), False),
        (idle(100, 2.0, added_mb=200.0), False),
        (idle(100, None), False),
    ],
)
def test_growth_is_judged_on_time_and_memory(large, met):
    assert judge([idle(10, 1.0), large], None)[3].met is met


def test_growth_is_scaled_to_a_step_of_ten():
    (step,) = growths([idle(10, 1.0), idle(1000, 400.0)])
    assert step.analysis == pytest.approx(20)


@pytest.mark.parametrize(
    ("seconds", "verdicts", "met"),
    [
        (0.5, expected_verdicts(2**20), True),
        (2.0, expected_verdicts(2**20), False),
        (0.5, "A?", False),
    ],
)
def test_many_sets_must_be_prompt_and_right(seconds, verdicts, met):
    found = {"sets": 10, "sets_seconds": seconds, "verdicts": verdicts}
    assert (
        judge([run("m", 3.0, "scaling", FIRST_TEN.name, size=2**20, **found)], None)[4].met is met
    )


def test_startup_is_a_ratio():
    assert [judge([], Startup(ours, 0.5))[5].met for ours in (1.5, 1.6)] == [True, False]


def test_repetitions_give_their_median_unless_one_failed():
    assert typical([run("a", 9.0), run("a", 1.0), run("a", 2.0)])[0].seconds == 2.0
    assert typical([run("a", 1.0), run("a", None)])[0].status == "timeout"


def test_only_finished_runs_can_disagree():
    ours, other = run("a", 1.0, answer="x"), run("a", 1.0, method="eager", answer="y")
    unsure = run("a", 1.0, method="marco", answer="z", status="undecided")
    assert check_agreement([ours, other, unsure]).conflicts == [[ours, other]]
    assert check_agreement([ours, unsure]).conflicts == []


def test_summary_of_nothing_but_timeouts():
    runs = [
        run("a|b", None, open_atoms=40),
        *(run("a|b", None, "baselines", method=name) for name in ("marco", "mutate")),
        idle(10, None),
        idle(100, None),
    ]
    summary = summarise(runs, None, Settings(), "", [])
    assert summary.count("| missed |") == 4
    assert "| a\\|b " in summary
