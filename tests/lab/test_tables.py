"""Names stay text in the CSV and the Markdown of a comparison."""

import csv
from html import escape
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from uapc.lab.tables import as_csv, summary
from uapc.lab.trials import Outcome


def outcomes(name):
    return [Outcome(Path(name), name, name, "solved", message=name)]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@sum(1)", " =1", "\t=1", "\r=1"])
def test_no_cell_is_a_formula(name):
    (row,) = csv.DictReader(as_csv(outcomes(name)).splitlines())
    cells = {row[column] for column in ("base", "contender", "message")}
    assert cells == {"'" + name.replace("\t", " ").replace("\r", " ")}


@pytest.mark.parametrize(
    "name", ["<b>x</b>", "![a](b)", "*a* _b_ c_d", "a|b", r"a\|b", "`a` <i>", "&lt;", "a\\"]
)
def test_markdown_shows_a_name_as_it_is(name):
    page = MarkdownIt().enable("table").render(summary(outcomes(name)))
    assert page.replace("<code>", "").replace("</code>", "").count(f"<td>{escape(name)}</td>") == 2


@pytest.mark.parametrize("table", [as_csv, summary])
def test_no_control_character_gets_through(table):
    plain, odd = table(outcomes("a")), table(outcomes("a\x1b[31m\nb\u202e"))
    assert odd.count("\n") == plain.count("\n")
    assert odd.replace("\n", "").isprintable()
