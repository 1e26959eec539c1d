"""Preferences from the user's files, alone and composed."""

from itertools import permutations

import pytest

from tests.support import ROOT, analysis_of
from uapc.analysis.options import Options
from uapc.errors import InputError
from uapc.lab.families import overlapping

# Any one reason will do. The sets keep a1; a2 and a3; or a4, a5 and a6.
REASONS = "p>0 & q>=1 & r>=1 & s>=1 & t>=1 & u>=1 -> p>=0 | q+r>=2 | s+t+u>=3"
FILES = {
    "removals": "gain(L,1) :- admit(L,r).",
    "fewest": "gain(L,-1) :- admit(L,r).",
    "first": "wanted(a1). gain(L,1) :- wanted(L), admit(L,r).",
    "second": "wanted(a2). gain(L,1) :- wanted(L), admit(L,r).",
    "ends": "wish(L) :- admit(L,r), L = (a1; a6).",
    "kept": "wish(L) :- L = (a2; a4), not admit(L,r).",
}


@pytest.fixture
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.lp").write_text(text)
    return lambda *names: tuple(str(tmp_path / f"{name}.lp") for name in names)


def removed(analysis):
    found = [{m.label for m in one.mutations if m.level == "R"} for one in analysis.sets()]
    assert analysis.complete
    return found


def first_kept(analysis):
    return sorted(min({"a1", "a2", "a4"} - gone) for gone in removed(analysis))


@pytest.mark.parametrize(
    ("names", "compose", "expected"),
    [
        ((), "lexicographic", ["a1", "a2", "a4"]),
        (("first",), "lexicographic", ["a2", "a4"]),
        (("fewest",), "lexicographic", ["a4"]),
        (("first", "removals"), "lexicographic", ["a2"]),
        (("removals", "first"), "lexicographic", ["a1"]),
        (("removals", "first"), "pareto", ["a1", "a2"]),
        (("first", "second"), "pareto", ["a4"]),
        (("ends",), "lexicographic", ["a2"]),
        (("kept",), "lexicographic", ["a2", "a4"]),
    ],
)
@pytest.mark.parametrize("way", [{}, {"encoding": "propagator"}, {"engine": "datalog"}])
def test_known_answers(files, names, compose, expected, way):
    analysis = analysis_of(REASONS, preferences=files(*names), compose=compose, **way)
    assert first_kept(analysis) == expected


VALUES = {
    "removals": lambda gone: len(gone),
    "fewest": lambda gone: -len(gone),
    "first": lambda gone: "a1" in gone,
    "ends": lambda gone: gone & {"a1", "a6"},
    "kept": lambda gone: {"a2", "a4"} - gone,
}


def beats(one, other, names, compose):
    pairs = [(VALUES[name](one), VALUES[name](other)) for name in names]
    differing = [ours > theirs for ours, theirs in pairs if ours != theirs]
    return bool(differing) and all(differing if compose == "pareto" else differing[:1])


@pytest.mark.parametrize("compose", ["lexicographic", "pareto"])
def test_the_preferred_sets_are_the_optimal_ones_that_none_beats(files, compose):
    problem = (
        "p>=0 & q>=0 & r>=0 & s>=0 & t>=0 & u>=0 -> (p>=0|q>=0) & (q>=0|r>=0|s>=0) & (s>=0|u>=0)"
    )
    plain = analysis_of(problem)
    every = removed(plain)
    assert len(every) > 3
    for names in list(permutations(VALUES, 2))[::2]:
        options = Options(preferences=files(*names), compose=compose)
        unbeaten = [one for one in every if not any(beats(x, one, names, compose) for x in every)]
        assert sorted(map(sorted, removed(plain.under(options)))) == sorted(map(sorted, unbeaten))


def test_the_heaviest_sets_come_in_the_order_of_all_sets():
    plain = analysis_of(overlapping(9).entry)
    weights = {atom.label: 1 + index % 2 for index, atom in enumerate(plain.atoms)}
    weighed = [(sum(map(weights.get, gone)), gone) for gone in removed(plain)]
    heaviest = [gone for weight, gone in weighed if weight == max(w for w, _ in weighed)]
    assert 1 < len(heaviest) < len(weighed)
    assert removed(plain.under(Options(weights=weights))) == heaviest


def test_the_summary_speaks_of_the_preferred_sets(files):
    summary = analysis_of(REASONS, preferences=files("kept")).summary()
    assert (summary.always, summary.sometimes) == (("a1",), ("a2", "a3", "a4", "a5", "a6"))


def test_weights_take_the_place_of_removals(files):
    weights = {"weights": (("a1", 5),)}
    assert first_kept(analysis_of(REASONS, preferences="removals", **weights)) == ["a2"]
    assert first_kept(analysis_of(REASONS, preferences=files("fewest"), **weights)) == ["a2"]
    later = (*files("fewest"), "weights")
    assert first_kept(analysis_of(REASONS, preferences=later, **weights)) == ["a4"]


def test_an_encoding_can_have_a_gain_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (tmp_path / "mine.lp").write_text(f'#include "encodings/flat.lp".\n{FILES["first"]}')
    assert first_kept(analysis_of(REASONS, encoding=str(tmp_path / "mine.lp"))) == ["a2", "a4"]


@pytest.mark.parametrize(
    ("text", "message", "line"),
    [
        ("\ngain(L,1 :- .", "syntax error", 2),
        ("\ngain(L,1) :- not admit(L,r).", "unsafe", 2),
        ("wish(a).\n:- admit(a1,r).", "only derives atoms", 2),
        ("wish(a).\n{ wish(b) }.", "only derives atoms", 2),
        ("gian(L,1) :- admit(L,r).", "must define gain/2 or wish/1", None),
        ("gain(L,much) :- admit(L,r).", "the gain much is not a whole number", None),
    ],
)
def test_a_bad_preference_has_its_place(tmp_path, text, message, line):
    path = tmp_path / "bad.lp"
    path.write_text(text)
    with pytest.raises(InputError, match=message) as caught:
        removed(analysis_of(REASONS, preferences=str(path)))
    assert (caught.value.path, caught.value.line) == (str(path), line)


def test_an_unknown_preference_is_refused():
    with pytest.raises(InputError, match="is no file, and not one of removals, weights"):
        removed(analysis_of(REASONS, preferences="removal"))
