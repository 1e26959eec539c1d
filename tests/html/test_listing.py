"""Which text is marked, and how, as far as that needs no browser."""

import re

from uapc.report.html import render
from uapc.report.html.page import EntryPage

DEFINED = """SharedDefinitions
  Bool positive(Real z) <-> z>0;
End.
ArchiveEntry "defined"
Definitions HP grow ::= {x:=x+1;}; End.
ProgramVariables Real x, y; End.
Problem
  positive(x) & positive(y) -> [{grow;}*@invariant(x>=0 & y>=0)]x>=0
End.
End."""


def marked(result):
    """The text of each marked piece with its line and its state in the first set."""
    page = EntryPage(result, "entry")
    lines = [line for excerpt in page.listing.excerpts for line in excerpt]
    return [
        (line.number, piece.text, page.marked[0][piece.mark].state)
        for line in lines
        for piece in line.pieces
        if piece.mark is not None
    ]


def test_definitions_their_uses_and_annotations_are_marked(analysed):
    (result,) = analysed(DEFINED)
    assert [(line, text.rstrip(";"), state) for line, text, state in marked(result)] == [
        (2, "z>0", "mixed"),
        (5, "x:=x+1", "id"),
        (8, "positive(x)", "G"),
        (8, "positive(y)", "R"),
        (8, "grow", "id"),
        (8, "x>=0", "id"),
        (8, "y>=0", "R"),
        (8, "x>=0", "claim"),
    ]


def test_hints_have_no_level_in_a_calculus_that_gives_none(analysed):
    (result,) = analysed(DEFINED, calculus="uapc")
    assert [state for _, text, state in marked(result) if text == "y>=0"] == ["none"]


def test_an_atom_over_several_lines_is_marked_on_each(analysed):
    text = "ProgramVariables Real x, y; End.\r\nProblem y /* é */\r\n   > 0 -> x=x End."
    assert marked(analysed(text)[0]) == [
        (2, "y /* é */", "R"),
        (3, "> 0", "R"),
        (3, "x=x", "claim"),
    ]


def test_the_listing_is_the_text_of_the_entry(cases):
    for result in cases.values():
        (lines,) = EntryPage(result, "entry").listing.excerpts
        shown = "\n".join("".join(piece.text for piece in line.pieces) for line in lines)
        assert shown == result.entry.source.text[result.origin.start : result.origin.end].rstrip()
        assert lines[0].number == result.origin.line


def test_the_file_refers_to_nothing_outside_itself(cases):
    text = render(list(cases.values()))
    references = re.findall(r'\b(?:src|href)="([^"]*)"', text)
    assert references
    assert all(f'id="{reference[1:]}"' in text for reference in references)
    assert not re.search(r"url\(|@import|https?://", text)


def test_a_report_without_entries():
    assert "0 of 0 entries proved" in render([])
