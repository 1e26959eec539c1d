"""The benchmark of the cache judges the whole command, and notices a changed answer."""

from benchmarks.cache import Command, differing, report


def entry(name, seconds, complete=True, sets=()):
    stats = {"prove_seconds": seconds, "analyze_seconds": 0.0}
    said = {"status": "proved", "stopped": None, "complete": complete, "sets": list(sets)}
    return {"name": name, "stats": stats, **said}


def test_the_target_and_the_complete_entries_apart():
    first = Command(100.0, [entry("quick", 10.0), entry("endless", 90.0, complete=False)])
    later = [entry("quick", 5.0), entry("endless", 1.0, complete=False)]
    ratios, verdict, _ = report(first, Command(6.0, later), 1)
    assert "is met" in verdict and "0.06" in ratios and "0.5" in ratios
    assert "is missed" in list(report(first, Command(26.0, later), 1))[1]


def test_only_the_statistics_may_differ():
    first = Command(2.0, [entry("same", 1.0), entry("other", 1.0)])
    assert differing(first, Command(1.0, [entry("same", 0), entry("other", 0, sets=[1])])) == [
        "other"
    ]
