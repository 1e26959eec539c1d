"""Several files, and folders, as one project."""

from pathlib import Path

import pytest

import uapc as api

CLAIM = "x>=2 -> x^2>=4"


def entry(name, script, problem=CLAIM):
    return f'ArchiveEntry "{name}" Problem {problem} End. Tactic "s" {script} End. End.\n'


def write(path, *entries):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("".join(entries))


def scripts(done):
    return {found["name"]: found["script"] for found in done.entries}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("study/library.kyx", entry("Squares", "QE"))
    write("study/user.kyx", entry("User", 'useLemma("Squares")'))


@pytest.mark.parametrize(
    "given",
    [
        ["study/library.kyx", "study/user.kyx"],
        ["study/user.kyx", "study/library.kyx"],
        ["study"],
        ["./study/user.kyx", "study"],
        ["study", "--tactic", "s"],
    ],
)
def test_files_lend_their_lemmas_in_any_order(uapc, proofs, given):
    done = uapc("prove", *given, "--format", "json")
    assert scripts(done) == {"Squares": "as-written", "User": "as-written"}
    assert proofs() == ["Squares", "User"]


@pytest.mark.parametrize(
    "given", [["study", "--entry", "User"], ["study/user.kyx", "--lemmas", "study"]]
)
def test_a_lemma_need_not_be_reported_on(uapc, given):
    assert scripts(uapc("prove", *given, "--format", "json")) == {"User": "as-written"}


def test_each_lemma_of_a_chain_is_proved_once_by_several_workers(uapc, proofs):
    write("study/a/top.kya", entry("Top", 'useLemma("User")'))
    write("study/a/inner.kyx", entry("Inner", r'useLemma("User", "useLemma(\"Squares\")")'))
    done = uapc("prove", "study", "--jobs", 2, "--format", "json")
    assert set(scripts(done).values()) == {"as-written"}
    assert proofs() == ["Inner", "Squares", "Top", "User"]


@pytest.mark.parametrize("given", [["other", "study"], ["study", "other"]])
def test_the_nearest_lemma_of_a_name_counts(uapc, given):
    write("other/library.kyx", entry("Squares", "QE", "y>0 -> y>=0"))
    assert scripts(uapc("prove", *given, "--format", "json"))["User"] == "as-written"


@pytest.mark.parametrize("script", ["QE", 'useLemma("User")'])
def test_a_false_lemma_or_a_circle_of_files_proves_nothing(uapc, script):
    write("study/library.kyx", entry("Squares", script, "x>0"))
    write("study/user.kyx", entry("User", 'useLemma("Squares")', "x>0"))
    done = uapc("prove", "study", "--format", "json")
    assert [found["status"] for found in done.entries] == ["unproved"] * 2


def test_a_missing_lemma_is_looked_for_beside_its_user(uapc):
    write("study/junk.kyx", "\0")
    write("top.kyx", entry("Top", 'useLemma("User")'))
    assert '"Squares" is in study/library.kyx' in uapc("prove", "study/user.kyx").out
    assert " is in " not in uapc("prove", "top.kyx").out
    write("study/user.kyx", entry("User", 'useLemma("Squares")', "x>0"))
    further = uapc("prove", "top.kyx", "--lemmas", "study/user.kyx").out
    assert '"Squares" is in study/library.kyx' in further


def test_what_a_folder_stands_for(uapc):
    for name in "notes.txt", "._user.kyx", ".git/old.kyx":
        write(f"study/{name}", "junk (")
    assert uapc("prove", "study").status == 0
    write("study/broken.kyx", "\0")
    done = uapc("prove", "study", "--format", "json")
    assert (done.status, len(done.entries)) == (2, 2)
    assert done.err.count("study/broken.kyx:1:1") == 1
    Path("empty").mkdir()
    assert "holds no .kyx or .kya file" in uapc("prove", "empty").err


def test_the_api_takes_a_project(proofs):
    results = api.analyze_all(reversed(api.load_all("study")))
    assert [(x.name, x.script) for x in results] == [
        ("User", "as-written"),
        ("Squares", "as-written"),
    ]
    assert proofs() == ["Squares", "User"]
    (user,) = api.load("study/user.kyx").entries
    assert api.prove(user, lemmas=api.load_all("study")).script == "as-written"
    assert "study/library.kyx" in api.prove(user).message


def test_apply_changes_the_files_of_a_folder(uapc):
    for name in "one", "two":
        write(f"models/{name}.kyx", entry(name, "QE", "x>=1 & y>0 -> x>0"))
    assert "need --in-place or --diff" in uapc("apply", "models").err
    assert uapc("apply", "models/one.kyx", "models/two.kyx", "--diff").out.count("+++ ") == 2
    assert uapc("apply", "models", "--in-place").status == 0
    for name in "one", "two":
        assert Path(f"models/{name}.kyx").read_text() == entry(name, "QE", "x>=1 -> x>0")


@pytest.mark.parametrize("command", ["apply", "minimize"])
def test_an_edit_that_breaks_a_user_in_another_file_is_refused(uapc, command):
    lemma = entry("Squares", "QE", "x>=2 & y>0 -> x^2>=4")
    write("study/library.kyx", lemma)
    write("study/user.kyx", entry("User", 'useLemma("Squares")', "x>=2 & y>0 -> x^2>=4"))
    done = uapc(command, "study", "--entry", "Squares", "--in-place")
    assert done.status == 1 and '"User" of study/user.kyx uses "Squares"' in done.err
    assert Path("study/library.kyx").read_text() == lemma
