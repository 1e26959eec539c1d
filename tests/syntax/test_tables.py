"""The parser's tables are unambiguous, and their cache is never needed or trusted blindly."""

import logging
import os
import subprocess
import sys
from importlib.resources import files

import lark

from uapc.syntax.parsing.tables import STARTS

PARSE = """
import sys
from uapc.syntax.parser import parse_formula
print(parse_formula("x>0").op, "lark" in sys.modules)
"""


def needs_lark(cache):
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache)}
    output = subprocess.check_output([sys.executable, "-c", PARSE], env=environment, text=True)
    return {"> True\n": True, "> False\n": False}[output]


def test_the_grammar_has_no_conflicts(caplog):
    # Lark settles a shift/reduce conflict by itself, and says so only in its log.
    grammar = (files("uapc.syntax.parsing") / "grammar.lark").read_text(encoding="utf-8")
    with caplog.at_level(logging.DEBUG, logger="lark"):
        lark.Lark(grammar, parser="lalr", lexer="basic", start=list(STARTS), debug=True)
    assert "conflict" not in caplog.text.lower()


def test_tables_are_built_once_and_again_when_damaged(tmp_path):
    assert [needs_lark(tmp_path), needs_lark(tmp_path)] == [True, False]
    (file,) = (tmp_path / "uapc").iterdir()
    file.write_bytes(file.read_bytes().replace(b"conjunction", b"disjunction"))
    assert [needs_lark(tmp_path), needs_lark(tmp_path)] == [True, False]


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert needs_lark(tmp_path / "file")
