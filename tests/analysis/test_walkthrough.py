"""docs/architecture.md follows one model through every stage."""

import doctest
import re

from tests.support import ROOT


def test_the_walkthrough_prints_what_the_page_shows():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    session = "\n".join(re.findall(r"^```pycon\n(.*?)^```", page, re.M | re.S))
    test = doctest.DocTestParser().get_doctest(session, {}, "architecture.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 20) == (0, True)
