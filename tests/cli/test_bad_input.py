import re

import pytest


def test_a_missing_file(uapc, tmp_path):
    done = uapc("analyze", tmp_path / "none.kyx")
    assert (done.status, done.out) == (2, "")
    assert done.err.endswith("none.kyx: cannot read the file: No such file or directory\n")


@pytest.mark.parametrize("command", ["analyze", "prove", "instances", "apply", "facts"])
def test_a_syntax_error_is_one_message_with_its_place(uapc, model, command):
    path = model(broken="x>0 & & y>0")
    done = uapc(command, path)
    message, line, caret = done.err.splitlines()
    assert done.status == 2
    assert message.startswith(f"uapc: error: {path}:3:9: ")
    assert (line, caret) == ("    x>0 & & y>0", "          ^")
    assert "& &" not in done.out


def test_a_broken_entry_does_not_stop_the_others(uapc, model):
    done = uapc("analyze", model(a="x>", b="x>0 -> x>=0", c="x>0"), "--format=json")
    assert done.status == 2
    assert [entry["status"] for entry in done.entries] == ["error", "proved", "unproved"]
    assert done.entries[0]["message"] in done.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--keep", "a9"], "the nearest are a2 (x>=0), a1 (x>0)"),
        (["--keep", "h7"], 'there is no atom "h7"'),
        (["--generalize", "a1=1+"], "is no term"),
        (["--cap", "a1"], "is not ATOM=id"),
        (["--require", "a1=id"], "is not one of G, R"),
        (["--weight", "a1=heavy"], "whole number"),
        (["--weight", "a1=-1"], "from 0 to"),
        (["--entry", "brak"], 'the nearest are "brake"'),
        (["--tactic", "mine"], 'has no tactic "mine"'),
        (["--timeout", "0"], "positive number"),
        (["--timeout", "nan"], "positive number"),
        (["--jobs", "-1"], "cannot be negative"),
        (["--limit", "0"], "at least 1"),
        (["--all", "--limit", "3"], "exclude each other"),
        (["--calculus", "best"], "is not one of"),
        (["--encoding", "nowhere"], "flat"),
        (["--rules", "nowhere"], "no folder with .lp files"),
        (["--clingo", "--no-such-option"], "unknown option"),
        (["-o", "nowhere/out.txt"], "cannot write the file"),
    ],
)
def test_a_bad_option(uapc, model, options, words):
    done = uapc("analyze", model(brake="x>0 -> x>=0"), *options)
    assert done.status == 2 and words in done.err


def test_an_error_in_an_encoding_is_placed_and_said_once(uapc, model, tmp_path):
    encoding = tmp_path / "mine.lp"
    encoding.write_text("a.\nb :- ,.\n")
    done = uapc("analyze", model(a="1>0", b="2>0"), "--encoding", encoding)
    assert done.status == 2 and done.err.count("mine.lp:2:") == 1


def test_a_report_never_replaces_its_model(uapc, model):
    path = model("1>0")
    done = uapc("analyze", path, "-o", path)
    assert done.status == 2 and "would replace the input" in done.err
    assert path.read_text() == "1>0"


def test_help_and_usage(uapc):
    assert uapc("frobnicate").status == uapc().status == uapc("analyze").status == 2
    done = uapc("--help")
    assert done.status == 0
    listed = re.findall(r"^  (\w+)  ", done.out.partition("Commands:")[2], re.M)
    assert {"analyze", "prove", "instances", "apply", "why"} <= set(listed)
    assert uapc("--version").out.startswith("uapc ")
