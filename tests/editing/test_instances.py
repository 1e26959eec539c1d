"""Which instance is written, what is refused, and the file around it."""

import pickle
from pathlib import Path

import pytest

from tests.editing.helpers import apply
from uapc.editing import apply_all, diff, revise, rewriting
from uapc.editing.edits import Edit
from uapc.errors import InputError, InternalError, UapcError
from uapc.syntax.archive import loads

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"


def test_each_set_by_its_number(analysed):
    entry, analysis = analysed(TWO_WAYS)
    texts = [apply(entry, analysis, set_number=number) for number in (1, 2)]
    assert sorted(texts) == ["x>=1 & y>=x -> y>0", "x>=2 & y>=x -> y>0"]
    assert apply(entry, analysis) == texts[0]
    for number in (0, 3):
        with pytest.raises(InputError, match=f"there is no set {number}"):
            apply(entry, analysis, set_number=number)


@pytest.mark.parametrize(
    ("mutate", "expected"),
    [
        ([("a1", "R")], "x>2 & y=x -> y>0"),
        ([("x > 2", "G"), ("a3", ">=")], "x>1 & x>=2 & y>=x -> y>0"),
        ([("assumption", "G"), ("a1", "id")], "x>1 & x>=2 & y>=x -> y>0"),
        ([("a1", "id")], TWO_WAYS),
    ],
)
def test_single_mutations(analysed, mutate, expected):
    assert apply(*analysed(TWO_WAYS), mutate=mutate) == expected


def test_g_takes_the_half_of_an_equation_that_holds(applied):
    assert applied("x=0 -> x<1", "a1=G") == "x<=0 -> x<1"


def test_g_takes_the_term_of_the_options(applied):
    text = "x>100 -> [{x:=x+1;}*@invariant(x>100)]x>=0"
    expected = "x>=3 -> [{x:=x+1;}*@invariant(x>=3)]x>=0"
    assert applied(text, "a1=G", generalize=(("a1", "3"),)) == expected


@pytest.mark.parametrize(
    ("mutate", "reason"),
    [
        ([("a3", "R")], r"a3 \(y=x\) is needed.*Countermodel"),
        ([("a3", "<=")], r"a3 \(y=x\) is needed: any weaker"),
        ([("a1", "R"), ("a2", "R")], "cannot all change"),
        ([("a4", "R")], "part of the claim"),
        ([("a1", "<=")], "does not turn"),
        ([("a9", "R")], "nearest"),
        ([("a1", "gone")], "not one of"),
    ],
)
def test_refusals_give_the_reason(analysed, mutate, reason):
    with pytest.raises(UapcError, match=reason):
        apply(*analysed(TWO_WAYS), mutate=mutate)


def test_a_set_and_mutations_exclude_each_other(analysed):
    with pytest.raises(InputError, match="not both"):
        apply(*analysed(TWO_WAYS), set_number=1, mutate=[("a1", "R")])


def test_a_fused_group_changes_as_one(applied):
    text = "[y:=1; {x'=y}]x>0 -> [y:=1; {x'=y}]x>0"
    with pytest.raises(UapcError, match="must be mutated alike"):
        applied(text, "a1=R")
    assert applied(text, "a1=R a4=R") == "[{x'=y}]x>0 -> [{x'=y}]x>0"


@pytest.mark.parametrize("calculus", ["tight", "uapc", "plus", "diag"])
def test_an_annotation_follows_the_model(applied, calculus):
    text = "x>=0 & y>=0 -> [{x:=x+1;}*@invariant(x>=0 & y>=0)]x>=0"
    assert applied(text, "a2=R", calculus=calculus) == text.replace(" & y>=0", "")


def test_a_hint_that_still_holds_is_left_alone(applied):
    text = "x>=0 & y>=0 & z>0 -> [{x:=x+1;}*@invariant(x>=0 & y>=0)]x>=0"
    assert applied(text, "a3=R") == text.replace(" & z>0", "")


def test_an_invariant_and_an_assumption_share_their_edited_definition(applied):
    text = """Definitions Bool ok() <-> x>=0 & y>=0; End.
        Problem ok() -> [{x:=x+1;}*@invariant(ok())]x>=0 End."""
    assert applied(text, "a2=R") == text.replace(" & y>=0", "")


ARCHIVE = (
    '/* é */\r\nArchiveEntry "one"\r\nProblem\r\n  x>0 &\r\n  y>0\r\n  -> x>0\r\nEnd.\r\nEnd.\r\n'
    'ArchiveEntry "broken" Problem x> End. End.\r\n'
    'ArchiveEntry "two"\r\nProblem\r\n  z>0 & x>1 -> x>1\r\nEnd.\r\nEnd.'
)


def test_revisions_of_several_entries_make_one_file(analysed):
    mutate = [("y>0", "R"), ("z>0", "R")]
    revisions = [revise(*analysed(ARCHIVE, i), mutate=mutate, lenient=True) for i in (2, 0)]
    text = apply_all(loads(ARCHIVE).source, pickle.loads(pickle.dumps(revisions)))
    assert text == ARCHIVE.replace(" &\r\n  y>0", "").replace("z>0 & ", "")


def test_the_diff_keeps_line_ends():
    source = loads("x>0 &\r\ny>0\r\n-> x>0", "m.kyx").source
    assert diff(source, source.text) == ""
    assert diff(source, "x>0\r\n-> x>0") == (
        "--- m.kyx\n+++ m.kyx\n@@ -1,3 +1,2 @@\n-x>0 &\r\n-y>0\r\n+x>0\r\n"
        " -> x>0\n\\ No newline at end of file\n"
    )


def test_a_wrong_edit_is_never_returned(applied, monkeypatch):
    def provable_but_wrong(_self, phrase):
        return Edit(phrase.start, phrase.end, "x>1 -> x>0")

    monkeypatch.setattr(rewriting.Rewriter, "rewrite", provable_but_wrong)
    with pytest.raises(InternalError, match="not the certified instance"):
        applied("x>0 & y>0 -> x>0", "a2=R")


def test_the_analysis_must_be_that_of_the_entry(analysed):
    with pytest.raises(InputError, match="not of the entry"):
        apply(analysed(TWO_WAYS)[0], analysed("x>0 -> x>0")[1])


def test_an_entry_that_needs_the_old_lemma_blocks_the_edit(applied):
    text = """Lemma "base" Problem x>0 & y>0 -> x>0 End. End.
        Theorem "user" Problem x>0 & y>0 -> x>0 End. Tactic "t" useLemma("base") End. End."""
    with pytest.raises(UapcError, match='"user" uses "base" as a lemma'):
        applied(text, "a2=R")


def test_the_example_in_the_manual_runs():
    manual = (Path(__file__).resolve().parents[2] / "docs" / "apply.md").read_text("utf-8")
    example = manual.split("```python")[1].split("```")[0]
    names = {}
    exec(example, names)
    assert names["revision"].edits
