"""The cache saves work and changes no answer."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import uapc as api
from tests.support import ROOT
from uapc.analysis import proof_analysis
from uapc.analysis.leaves.leaf import Leaf
from uapc.caching import keys
from uapc.caching.store import Store
from uapc.check.arithmetic import evidence
from uapc.errors import OutOfTime
from uapc.proving.attempts import Attempt
from uapc.workers import batch, tasks

TANK = """ArchiveEntry "Tank"
Definitions
  Real m;
  Bool low(Real h) <-> h<=m;
End.
ProgramVariables Real x, y; End.
Problem
  low(x) & m>0 & y>1
  -> [{
    {?x<m-1; x:=x+1; ++ ?y<0; x:=m;}
  }*] low(x)
End.
Tactic "s"
  implyR(1);
  loop("low(x) & y>1 &
        m>0", 1); onAll(auto)
End.
End.
"""
SMALL = "x>1 & x>2 & y>0 -> x>0"


def entry(name, problem=SMALL, script=None):
    tactic = f'Tactic "s"\n  {script}\nEnd.\n' if script else ""
    return f'ArchiveEntry "{name}"\nProblem\n  {problem}\nEnd.\n{tactic}End.\n'


def answers(done):
    return [{**found, "stats": None} for found in done.entries]


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("UAPC_CACHE", str(tmp_path / "cache"))
    (tmp_path / "log").touch()
    return Store(tmp_path / "cache")


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Watches a function. It gives the number of calls, in any process, since it was last asked."""

    def watch(owner, name):
        log, original = tmp_path / f"calls of {name}", getattr(owner, name)
        log.touch()

        def logging(*arguments, **options):
            with log.open("a") as file:
                file.write(".")
            return original(*arguments, **options)

        def count():
            text = log.read_text()
            log.write_text("")
            return len(text)

        monkeypatch.setattr(owner, name, logging)
        return count

    return watch


@pytest.fixture
def searches(calls):
    return calls(proof_analysis, "make_search")


def rewrite(store, change):
    """Changes each record's events, and gives it the right checksum."""
    with closing(sqlite3.connect(store.file)) as database:
        found = [key for (key,) in database.execute("SELECT key FROM records")]
    changed = 0
    for key in found:
        old = store.get(key).decode()
        if (new := change(old)) != old:
            changed += 1
            store.put(key, new.encode())
    assert changed


def test_a_second_analysis_only_checks(uapc, model, proofs, searches, calls, tmp_path):
    path, checks = model(TANK), calls(evidence, "require_refuted")
    first = uapc("analyze", path, "--format=json", "--certificates", tmp_path / "first")
    assert searches() and checks() and first.entries[0]["findings"]
    second = uapc("analyze", path, "--format=json", "--certificates", tmp_path / "second")
    assert answers(second) == answers(first)
    assert (proofs(), searches(), second.entries[0]["stats"]["z3_calls"]) == (["Tank"], 0, 0)
    assert checks()
    (old,), (new,) = (tmp_path / "first").iterdir(), (tmp_path / "second").iterdir()
    assert new.read_text() == old.read_text()
    assert uapc("check", new, "--model", path).status == 0


def test_a_certificate_is_whole_although_the_first_command_asked_for_none(uapc, model, tmp_path):
    path = model(SMALL)
    sets = uapc("analyze", path, "--format=json").entries[0]["sets"]
    uapc("analyze", path, "--certificates", tmp_path / "proofs")
    checked = uapc("check", *(tmp_path / "proofs").iterdir())
    assert checked.status == 0 and len(sets) == 2
    assert checked.out.count("valid: ") == 1 + len(sets)


def test_an_edit_redoes_only_its_entry(uapc, model, proofs):
    uapc("analyze", model(entry("A") + entry("B") + entry("C")))
    edited = model(entry("C") + entry("B", "x>1 -> x>0") + entry("A"))
    assert uapc("analyze", edited, "--format=json").entries[1]["atoms"][1]["text"] == "x>0"
    assert proofs() == ["A", "B", "B", "C"]


MOVING = (
    TANK
    + entry("False", "x>0 ->\n  [x:=x-1;]x>0")
    + entry("Mended", script="implyR(1);\n  orL(-1); QE")
    + entry("Unreadable", script="implyR(1);; (")
)


def test_moved_lines_redo_nothing_and_every_place_is_the_new_one(uapc, model, proofs, searches):
    before = answers(uapc("analyze", model(MOVING), "--format=json"))
    text = "/* new */\n\n" + MOVING.replace("\n  ", "\n\n  /* why */ \t").replace(" -> ", "  ->  ")
    text = text.replace("&\n\n  /* why */ \t      m>0", "&\n        m>0")
    path = model(text).rename(model(text).with_name("renamed.kyx"))
    searches()
    moved = uapc("analyze", path, "--format=json")
    assert len(proofs()) == 4 and not searches()
    assert answers(moved) == answers(uapc("analyze", path, "--format=json", "--no-cache"))
    tank, false, mended, unreadable = moved.entries
    assert tank["findings"] != before[0]["findings"] and " line " in str(tank["findings"])
    assert false["counterexample"] != before[1]["counterexample"]
    assert "line" in mended["message"] and "renamed.kyx:" in unreadable["message"]


def test_a_line_that_a_finding_names_is_broken_in_two(uapc, model, proofs):
    uapc("analyze", model(TANK))
    path = model(TANK.replace("++ ?y<0", "++\n ?y<0"))
    moved = uapc("analyze", path, "--format=json")
    assert proofs() == ["Tank"]
    assert answers(moved) == answers(uapc("analyze", path, "--format=json", "--no-cache"))


def test_a_lemma_counts_also_through_another(uapc, model, proofs):
    claim = "x>=2 -> x^2>=4"
    users = entry("B", claim, 'useLemma("A")') + entry("C", claim, 'useLemma("B")')
    uapc("prove", model(entry("A", claim, "QE") + users))
    uapc("prove", model(entry("A", claim, "QE") + users + entry("D", claim, 'useLemma("C")')))
    assert proofs() == ["A", "B", "C", "D"]
    done = uapc("prove", model(entry("A", claim, "implyR(1); QE") + users), "--format=json")
    assert proofs() == ["A", "A", "B", "B", "C", "C", "D"]
    assert [found["script"] for found in done.entries] == ["as-written"] * 3


def test_shared_definitions_and_the_chosen_tactic_count(uapc, model, proofs):
    text = "Definitions Real c = %d; End.\n" + entry("A", "x>c -> x>1", "QE")
    assert uapc("prove", model(text % 2)).status == 0
    assert uapc("prove", model(text % 0)).status == 1
    (found,) = uapc("prove", model(text % 2), "--tactic=auto", "--format=json").entries
    assert (found["status"], found["proof"]) == ("proved", "auto")
    assert proofs() == ["A"] * 3


def test_other_options_redo_the_analysis_but_not_the_proof(uapc, model, proofs):
    path = model(TANK)
    uapc("analyze", path)
    lines = [["--keep", "y>1"], ["--calculus", "uapc"], ["--level", "any"], ["--loosen"]]
    cached = [answers(uapc("analyze", path, *line, "--format=json")) for line in lines * 2]
    assert proofs() == ["Tank"]
    fresh = [answers(uapc("analyze", path, *line, "--format=json", "--no-cache")) for line in lines]
    assert cached == fresh * 2


def test_the_content_of_a_users_program_counts(uapc, model, tmp_path, searches):
    path, encoding, part = model(SMALL), tmp_path / "mine.lp", tmp_path / "part.lp"
    encoding.write_text('#include "encodings/flat.lp".\n#include "part.lp".\n')
    counts = []
    for text in ("", "", ":- admit(a1,r)."):
        part.write_text(text)
        done = uapc("analyze", path, "--encoding", encoding, "--format=json")
        counts.append((searches(), done.entries[0]["summary"]["never"]))
    assert counts == [(1, ["a4"]), (0, ["a4"]), (1, ["a1", "a4"])]


def test_the_version_follows_the_code_and_not_its_folder(
    uapc, model, proofs, tmp_path, monkeypatch
):
    path, version = model(entry("A")), keys.version.__wrapped__
    for folder, text in (("one", "a = 1"), ("two", "a = 1"), ("three", "a = 2")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "code.py").write_text(text)
        monkeypatch.setattr(keys, "_PACKAGE", tmp_path / folder)
        monkeypatch.setattr(keys, "version", version)
        uapc("prove", path)
    assert proofs() == ["A", "A"]


@pytest.mark.parametrize("line", [["why", "a1"], ["why", "a3", "--set=1"], ["apply"]])
def test_why_and_apply_go_on_from_the_analysis(uapc, model, calls, line):
    path, proving, nogoods = model(TANK), calls(tasks, "prove"), calls(Leaf, "record")
    fresh = uapc(line[0], path, *line[1:], "--no-cache")
    assert fresh.status == 0 and nogoods()
    uapc("analyze", path)
    proving(), nogoods()
    cached = uapc(line[0], path, *line[1:])
    assert (proving(), nogoods(), cached.status) == (0, 0, 0)
    assert cached.out.splitlines()[:4] == fresh.out.splitlines()[:4]
    assert line[0] == "why" or cached.out == fresh.out


FORGERIES = {
    "a wider set": lambda text: text.replace('["a4",["id"]]', '["a4",["id","ge","r"]]'),
    "other mutations": lambda text: text.replace('["a3","R","true","r"]', '["a4","R","true","r"]'),
    "another formula": lambda text: text.replace('true -> x>0"', 'true -> x>9"'),
    "a wider summary": lambda text: text.replace('"summary":[["a3"]', '"summary":[["a3","a4"]'),
    "no claims": lambda text: "\n".join(x for x in text.split("\n") if not x.startswith('["cl')),
    "other steps": lambda text: text.replace('\\"qe\\"', '\\"and_right\\"'),
    "other evidence": lambda text: text.replace('evidence\\":[', 'evidence\\":[7,'),
    "a cut": lambda text: text[: len(text) // 2],
    "another shape": lambda text: text.replace('"assign",{', '"assign",{"entry":1,'),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_wrong_record_with_a_right_checksum_changes_no_answer(uapc, model, store, forgery):
    path = model(SMALL)
    first = uapc("analyze", path, "--format=json")
    # A changed proof would be taken for another one, which has no analysis.
    in_analysis = forgery not in ("other steps", "a cut", "another shape")
    change = FORGERIES[forgery]
    rewrite(store, lambda text: text if in_analysis and '["steps"' in text else change(text))
    assert answers(uapc("analyze", path, "--format=json")) == answers(first)


def test_a_change_to_both_copies_of_a_test_needs_its_claim(uapc, model, store, searches):
    path = model("x>0 -> [?(x>1 & y>0); x:=x-1; ++ ?!(x>1 & y>0); x:=x+1;]x>0")
    first = uapc("analyze", path, "--keep-program")
    assert searches() and uapc("analyze", path, "--keep-program").out == first.out
    assert not searches()
    rewrite(store, lambda text: text.replace('[["a3","a6"],"true"]', '[["a2","a5"],"true"]'))
    assert uapc("analyze", path, "--keep-program").out == first.out and searches()


def test_no_record_proves_a_false_formula(uapc, model, store):
    uapc("prove", model("x>1 -> x>0"))
    with closing(sqlite3.connect(store.file)) as database:
        ((key,),) = database.execute("SELECT key FROM records")
    proof = store.get(key).decode()
    store.clear()
    path = model("x>1 -> x>2")
    uapc("prove", path)
    rewrite(store, lambda text: text.replace('"unproved"', '"proved"'))
    assert uapc("prove", path).status == 1
    found = api.load(path).entries[0]
    key = keys.of_proof(found, keys.Words(found), None, keys.Lemmas())
    for forged in (proof, proof.replace('number\\":\\"0', 'number\\":\\"2')):
        store.put(key, forged.encode())
        assert uapc("prove", path, "--format=json").entries[0]["status"] == "unproved"
    assert forged != proof


def test_a_proof_that_ran_out_of_time_stands_only_for_as_much(uapc, model, monkeypatch, calls):
    path, prove = model(SMALL), tasks.prove
    monkeypatch.setattr(tasks, "prove", lambda *_, **__: Attempt(None, "auto", timed_out=True))
    assert "cache" not in uapc("prove", path, "--timeout=20").err
    monkeypatch.setattr(tasks, "prove", prove)
    for seconds in (20, 10):
        done = uapc("prove", path, f"--timeout={seconds}", "--format=json")
        assert done.entries[0]["status"] == "timeout" and "is from the cache" in done.err
    assert uapc("prove", path, "--timeout=21").status == 0
    proving = calls(tasks, "prove")
    assert [uapc("prove", path, f"--timeout={x}").status for x in (10, 99)] == [0, 0]
    assert not proving()


@pytest.mark.parametrize("more", ["--timeout=61", "--jobs=2"])
@pytest.mark.parametrize("how", ["stops", "is killed"])
def test_an_unfinished_analysis_stands_only_for_as_much(uapc, model, monkeypatch, more, how):
    path, sets = model(SMALL), proof_analysis.Analysis.sets

    def only_one(analysis, limit):
        yield next(sets(analysis, limit))
        if how == "stops":
            raise OutOfTime("the time limit has passed")
        time.sleep(60)

    def impatient(self, live, worker, supervise=batch.Batch._supervise):
        if live.result.sets and how == "is killed":
            live.started = live.last_heard = time.monotonic() - 100
        supervise(self, live, worker)

    with monkeypatch.context() as patch:
        patch.setattr(proof_analysis.Analysis, "sets", only_one)
        patch.setattr(batch.Batch, "_supervise", impatient)
        first = uapc("analyze", path, "--format=json")
    second = uapc("analyze", path, "--format=json")
    assert answers(second) == answers(first) and "is from the cache" in second.err
    assert (len(first.entries[0]["sets"]), first.entries[0]["stopped"]) == (1, "time")
    assert uapc("analyze", path, "--format=json", more).entries[0]["complete"]


@pytest.mark.parametrize("fault", [lambda *_: 1 / 0, lambda *_: os._exit(1)])
def test_a_fault_is_not_kept(uapc, model, monkeypatch, fault):
    path = model(SMALL)
    with monkeypatch.context() as patch:
        patch.setattr(proof_analysis.Analysis, "summary", fault)
        assert uapc("analyze", path, "--format=json").entries[0]["summary"] is None
    assert uapc("analyze", path, "--format=json").entries[0]["summary"]["always"] == ["a3"]


def test_a_stream_that_was_left_early_is_not_taken_for_all(model):
    found = api.load(model(" & ".join(f"x>{n}" for n in range(1, 7)) + " -> x>0")).entries[0]
    with api.sets(found) as stream:
        next(stream)
    assert len(list(api.sets(found))) == 6


def test_a_useless_cache_changes_no_answer(uapc, model, store, monkeypatch):
    line = "analyze", model(SMALL), "--format=json"
    expected = answers(uapc(*line))
    store.file.write_bytes(store.file.read_bytes()[:5000])
    results = [uapc(*line)]
    shutil.rmtree(store.folder)
    monkeypatch.setenv("UAPC_CACHE_SIZE", "0")
    results.append(uapc(*line))
    monkeypatch.setenv("UAPC_CACHE", f"{line[1]}/below a file")
    results.append(uapc(*line))
    assert [(answers(done), done.err, done.status) for done in results] == [(expected, "", 0)] * 3


def test_two_commands_at_once(uapc, model, proofs):
    line = ["analyze", str(model(entry("A") + entry("B"))), "--format=json"]
    command = [sys.executable, "-m", "uapc", *line]
    both = [subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) for _ in range(2)]
    reports = [json.loads(process.communicate()[0])["entries"] for process in both]
    third = answers(uapc(*line))
    assert [[{**x, "stats": None} for x in report] for report in reports] == [third] * 2
    assert proofs() == []


def test_a_python_without_sqlite_has_no_cache(model, store):
    code = "import sys; sys.modules['sqlite3'] = None; import uapc.cli; uapc.cli.main()"
    command = [sys.executable, "-c", code, "prove", model(SMALL)]
    done = subprocess.run(command, capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stderr, store.folder.exists()) == (0, b"", False)


def test_where_it_is_on(uapc, model, tmp_path, monkeypatch):
    path, default = model(SMALL), Store(tmp_path / "home" / "uapc")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("UAPC_CACHE", "off")
    uapc("prove", path)
    assert "the cache is off" in uapc("cache", "clear").err and not Path("off").exists()
    monkeypatch.delenv("UAPC_CACHE")
    uapc("prove", path, "--no-cache")
    api.prove(api.load(path).entries[0])
    assert not default.file.exists()
    uapc("prove", path)
    assert default.file.exists()


def test_the_api_shares_a_named_folder_and_clear_empties_it(uapc, model, proofs, store):
    path = model(entry("A"))
    api.prove(api.load(path).entries[0])
    uapc("prove", path)
    assert proofs() == ["A"] and str(store.file) in uapc("cache", "info").out
    (store.folder / "mine").touch()
    assert [uapc("cache", "clear").status for _ in range(2)] == [0, 0]
    assert [file.name for file in store.folder.iterdir()] == ["mine"]
    uapc("prove", path)
    assert proofs() == ["A", "A"]
