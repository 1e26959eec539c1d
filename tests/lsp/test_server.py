"""`uapc lsp` as an editor sees it, through the client of pygls."""

import asyncio
import re
import sys

import pytest
from lsprotocol import types

import uapc
from benchmarks.editor import soak
from benchmarks.editor_client import is_alive, started, until

NEW = "untitled:1"
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="looks for workers in /proc")

PUMP = """\
ArchiveEntry "pump"
Definitions Real top; Bool fits(Real h) <-> h<=top; End.
ProgramVariables Real level, noise; End.
Problem
  noise>7 & level<top -> [{?level+1<=top; level:=level+1;}*]fits(level)
End.
Tactic "mine"
  implyR(1); loop("level<=top & noise>7", 1); <(auto, auto, auto)
End.
End.
"""
# No solver settles this, so its analysis runs until it is cancelled.
HARD = "x>0 & y>0 -> " + " + ".join(f"(x^{n}*y-z^{n + 2}*w+u*v^{n})^2" for n in range(3, 9))
HARD = f'ArchiveEntry "hard" Problem {HARD} + (x*y*z*u*v*w-1)^4*(x^2+1) > 1/10^30 End. End.\n'


def entry(name, problem, rest=""):
    return f'ArchiveEntry "{name}"\nProblem\n  {problem}\nEnd.\n{rest}End.\n'


def seen(buffer, found, code=None):
    return [(x.code, buffer.under(x.range)) for x in found if code in (None, x.code)]


def faded(buffer, found):
    return [
        buffer.under(x.range) for x in found if types.DiagnosticTag.Unnecessary in (x.tags or ())
    ]


async def test_open_edit_hover_apply_and_the_result_proves(editor, tmp_path):
    buffer = editor.open(tmp_path / "never saved é.kyx", PUMP.replace("level<top", "level<tpo"))
    (error,) = await buffer.diagnostics()
    assert (buffer.under(error.range), error.severity) == ("tpo", types.DiagnosticSeverity.Error)

    buffer.set(PUMP)
    assert await buffer.diagnostics() == []
    found = await buffer.settled()
    assert ("analysed", 'ArchiveEntry "pump"') in seen(buffer, found)
    assert found[0].message.startswith('Proved by the tactic "mine". Set 1: of 5 atoms')
    assert faded(buffer, found).count("noise>7") == 2
    assert seen(buffer, found, "weakenable") == [("weakenable", "level<top")]

    while "ask again" in (why := await buffer.hover("level<top")):
        pass
    assert "The model needs it" in why
    assert re.search(r"2 +level<=top(\(\))? is false +level = ", why)

    await buffer.run((await buffer.actions("noise>7"))["Remove noise>7 (a1)"])
    assert buffer.text == PUMP.replace("noise>7 & ", "").replace(
        '"level<=top & noise>7"', '"level<=top"'
    )
    assert uapc.prove(uapc.loads(buffer.text).entries[0]).script == "as-written"
    assert "noise>7" not in faded(buffer, await buffer.settled())
    await until(lambda: editor.progress[-1]["kind"] == "end")
    assert any(step.get("message", "").startswith("pump: ") for step in editor.progress)
    assert not list(tmp_path.iterdir())


async def test_weakening_an_atom_and_applying_a_set_do_what_apply_does(editor):
    text = entry("e", "x>0 & y>0 -> [z:=1; x:=x+1;]x>0")
    buffer = editor.open(NEW, text)
    await buffer.settled()
    offered = await buffer.actions("x>0")
    whole = (
        "Apply set 1: of 5 atoms, 2 can go and 1 can be weaker, all at once (changes the program)"
    )
    assert list(offered) == ["Weaken x>0 (a1) to x>=0", whole]
    assert list(await buffer.actions("x>0", only=["refactor"])) == [whole]
    await buffer.run(offered["Weaken x>0 (a1) to x>=0"])
    assert buffer.text == text.replace("x>0 &", "x>=0 &")

    await buffer.run(offered[whole])
    assert buffer.text == text.replace("x>0 &", "x>=0 &")
    assert "has changed" in editor.messages.pop()

    buffer.set(text)
    await buffer.run((await buffer.actions("x>0"))[whole])
    assert buffer.text == entry("e", "x>=0 -> [x:=x+1;]x>0")
    assert "removes 1 statement" in editor.messages.pop()


async def test_an_edit_cancels_an_action_under_way(editor):
    buffer = editor.open(NEW, "x>0 & y>0 -> x>0")
    await buffer.settled()
    applying = asyncio.create_task(buffer.run((await buffer.actions("y>0"))["Remove y>0 (a2)"]))
    await asyncio.sleep(0)
    buffer.set("y>0 & x>0 -> y>0")
    await applying
    assert buffer.text == "y>0 & x>0 -> y>0"


async def test_all_that_is_faded_can_go_at_once(editor):
    buffer = editor.open(NEW, "x>=1 & x>=2 & y>0 -> x>0")
    found = await buffer.settled()
    assert len(seen(buffer, found, "removable")) == 3
    assert sorted(faded(buffer, found)) in (["x>=1", "y>0"], ["x>=2", "y>0"])


async def test_a_definition_fades_only_where_no_use_needs_it(editor):
    shared = "SharedDefinitions Bool far(Real u) <-> u>9; End.\n"
    own = "Definitions Bool pos(Real u) <-> u>=0 & u<5; End.\nProblem"
    text = entry("e", "pos(x) & pos(y) & far(z) -> x>=0").replace("Problem", own)
    buffer = editor.open(NEW, shared + text)
    assert set(faded(buffer, await buffer.settled())) == {"u<5", "pos(y)", "far(z)"}
    assert 'In "e":\na5 z>9' in await buffer.hover("u>9")
    await buffer.run((await buffer.actions("u<5"))["Remove x<5 and y<5 (a2, a4)"])
    assert "<-> u>=0;" in buffer.text


async def test_a_wrong_model_shows_its_run(editor):
    buffer = editor.open(NEW, entry("e", "x=3 -> [x:=x-5;]x>0"))
    (found,) = await buffer.diagnostics(lambda found: found and found[0].related_information)
    assert (found.code, found.severity) == ("not-proved", types.DiagnosticSeverity.Error)
    steps = [(buffer.under(x.location.range), x.message) for x in found.related_information]
    assert steps[-1] == ("x>0", "x>0 is false: x = -2")
    assert "x = -2" in await buffer.hover("ArchiveEntry")
    assert await buffer.actions("x=3") == {}


async def test_a_script_that_fails_is_a_warning_though_auto_proves(editor):
    buffer = editor.open(NEW, entry("e", "x>=0 -> x>=0", 'Tactic "t" andR(1) End.\n'))
    (found,) = await buffer.settled()
    assert found.severity == types.DiagnosticSeverity.Warning
    assert "line 5" in found.message


async def test_an_entry_that_only_moves_keeps_its_results_with_their_new_lines(editor):
    dead = entry("dead", "x>0 -> [?x<0; x:=1; ++ x:=x+2;]x>0")
    buffer = editor.open(NEW, entry("first", "y>0 & z>0 -> y>0") + dead)
    await buffer.settled(2)
    while "ask again" in (before := await buffer.hover("x>0")):
        pass
    buffer.set("/* a */\n\n" + entry("first", "y>0 & -> y>0") + dead)
    found = await buffer.diagnostics()
    assert seen(buffer, found)[:3] == [
        ("input-error", "-"),
        ("analysed", 'ArchiveEntry "dead"'),
        ("dead-branch", "x<0"),
    ]
    assert "line 10" in found[2].message
    assert "z>0" not in faded(buffer, found)
    assert "line 8" in before
    assert await buffer.hover("x>0") == before.replace("line 8", "line 10").replace(" 8  ", "10  ")


async def test_an_entry_is_analysed_again_with_its_lemma(editor, tmp_path):
    lemma = entry("square", "x^2>=0")
    (tmp_path / "lemmas.kyx").write_text(lemma)
    user = entry("user", "x^2>=0", 'Tactic "t" useLemma("square") End.\n')
    buffer = editor.open(tmp_path / "user.kyx", user)
    assert (await buffer.settled())[0].message.startswith('Proved by the tactic "t".')
    params = types.DefinitionParams(buffer.name, buffer.at("square"))
    assert (await editor.text_document_definition_async(params)).uri.endswith("/lemmas.kyx")

    editor.open(tmp_path / "lemmas.kyx", lemma.replace(">=", ">"))
    await buffer.diagnostics(lambda found: found and '"square" was not proved' in found[0].message)


async def test_the_outline_and_definitions_need_no_sound_problem(editor):
    buffer = editor.open(NEW, PUMP.replace("->", "-> ->").replace("<-> ->", "<->") + entry("", "("))
    symbols = await editor.text_document_document_symbol_async(
        types.DocumentSymbolParams(buffer.name)
    )
    assert [symbol.name for symbol in symbols] == ["pump", '""']
    blocks = [block.name for block in symbols[0].children]
    assert blocks == ["Definitions", "ProgramVariables", "Problem", "Tactic mine"]
    for use, declared in [
        ("fits(level)", "fits(Real"),
        ("noise>7", "noise;"),
        ("h<=top", "h)"),
        ('top & noise>7"', "top;"),
        ("implyR", None),
    ]:
        params = types.DefinitionParams(buffer.name, buffer.at(use))
        found = await editor.text_document_definition_async(params)
        assert (found and found.range.start) == (declared and buffer.at(declared))


@pytest.mark.parametrize("text", ["", "/*", "\0", "\ud83d", 'ArchiveEntry "', "(" * 50_000])
async def test_any_text_gets_an_error_and_every_request_an_answer(editor, text):
    buffer = editor.open(NEW, text)
    assert [found.code for found in await buffer.diagnostics()] == ["input-error"]
    beyond = types.HoverParams(buffer.name, types.Position(7, 7))
    assert await editor.text_document_hover_async(beyond) is None
    assert await buffer.actions("") == {}


async def test_columns_are_right_with_crlf_tabs_and_wide_characters(editor):
    text = 'ArchiveEntry "é"\r\n/*\f\u2028*/Problem\r\n\t/* 😀😀 */ x≥0 ∧\ty>0 → x≥0\r\nEnd. End.'
    buffer = editor.open(NEW, text)
    (found,) = [x for x in await buffer.settled() if x.tags]
    assert found.range == types.Range(types.Position(2, 18), types.Position(2, 21))
    assert "a2 y>0" in await buffer.hover("y>0")
    await buffer.run((await buffer.actions("y>0"))["Remove y>0 (a2)"])
    assert buffer.text == text.replace("∧\ty>0 ", "")


@needs_proc
async def test_a_long_analysis_holds_nothing_up_and_ends_with_its_text(editor):
    buffer = editor.open(NEW, HARD + entry("easy", "z>1 -> z>0"))
    (worker, *_) = await until(editor.family)
    assert "goes on" in await buffer.hover("y>0")
    buffer.set(HARD + entry("easy", "z>1 & t>0 -> z>0"))
    assert faded(buffer, await buffer.settled()) == ["t>0"]
    assert is_alive(worker)
    buffer.set(HARD.replace("y>0", "y>"))
    await until(lambda: not is_alive(worker))


@needs_proc
async def test_options_and_utf_8_and_no_worker_outlives_a_killed_server():
    async with started("--keep-program", "--stdio", encoding="utf-8") as editor:
        buffer = editor.open(NEW, "/* 😀 */ x≥0 ∧ y>0 → [z:=1;]x≥0")
        assert faded(buffer, await buffer.settled()) == ["y>0"]
        buffer.set(HARD)
        await buffer.diagnostics()
        workers = await until(editor.family)
        editor.process.kill()
        await editor.process.wait()
        await until(lambda: not any(map(is_alive, workers)))


@needs_proc
async def test_a_flood_of_edits(tmp_path):
    (tmp_path / "pump.kyx").write_text(PUMP + entry("other", "x>0 & y>0 -> [{x'=1}]x>0"))
    async with started() as editor:
        found = await soak(editor, tmp_path / "pump.kyx", 60)
    assert found.passed, found
    assert found.broken >= 20
    assert found.workers >= 3
    assert (editor.messages, editor.process.returncode) == ([], 0)


async def test_a_finding_of_the_audit_has_its_severity_and_its_run(editor):
    stuck = entry("stuck", "x=0 -> [{?x<2; x:=x+1;}*@invariant(x<=3)]x<=3")
    resting = entry("rests", "v>=0 & x<=0 -> [{a:=-1; {v'=a & v>=0}}*@invariant(x<=0)]x<=0")
    buffer = editor.open(NEW, stuck + resting)
    await buffer.settled(2)
    buffer.set("\n" + buffer.text)
    by_code = {found.code: found for found in await buffer.diagnostics()}
    found = by_code["stuck"]
    assert (buffer.under(found.range), found.severity) == ("x<2", types.DiagnosticSeverity.Warning)
    assert "line 4" in found.message
    steps = [(buffer.under(x.location.range), x.message) for x in found.related_information]
    assert ("x:=x+1;", "x:=x+1: x = 2") in steps
    assert re.search(r"4 +x:=x\+1 +x = 2", await buffer.hover("x<2"))
    assert by_code["time-stops"].severity == types.DiagnosticSeverity.Information


async def test_a_negated_atom_can_go_too(editor):
    buffer = editor.open(NEW, "x>=0 & !(y>1) -> x>=0")
    assert faded(buffer, await buffer.settled()) == ["y>1"]
    await buffer.run((await buffer.actions("y>1"))["Remove y>1 (a2)"])
    assert buffer.text == "x>=0 -> x>=0"
