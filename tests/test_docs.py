"""The commands in the manual work as it shows them."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.check.certificates import checked
from tests.support import ROOT, analysis_of
from uapc.analysis.questions.reasons import Reasons

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial.md",
        "docs/audit-tutorial.md",
        "docs/certificates.md",
        "docs/margins.md",
    ],
)
def test_sessions_print_what_the_page_shows(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sessions = "".join(blocks(page, "console")).split("$ ")[1:]
    assert sessions
    for session in sessions:
        command, *shown = session.splitlines()
        program, *arguments = shlex.split(command)
        assert program == "uapc"
        done = subprocess.run(
            [sys.executable, "-m", "uapc", *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        printed = iter(done.stdout.splitlines())
        for line in shown:
            assert line == "..." or line in printed, f"{command} does not print: {line}"


def test_the_readmes_two_commands_set_everything_up():
    lines = blocks("README.md", "sh")[0].splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    assert commands == [["make", "demo"], ["make", "test"]]
    for command, last in zip(
        commands, ["uapc analyze examples/parachute.kyx", "pytest"], strict=True
    ):
        plan = subprocess.run([*command, "-n", "-B"], cwd=ROOT, capture_output=True, text=True)
        assert re.search(f"-m venv.*pip install.*{last}", plan.stdout, re.S)


def test_the_demo_installs_no_extras():
    plan = subprocess.check_output(["make", "demo", "-n", "-B"], cwd=ROOT, text=True)
    assert re.findall(r"pip install.* (\S+)$", plan, re.M) == ["."]


def test_the_certificate_in_the_manual():
    (text,) = blocks("docs/certificates.md", "json")
    status, lines = checked(json.loads(text))
    assert status == 0 and lines[1] == "valid: x>=0 -> x>=0"


def test_the_guides_encoding(tmp_path, monkeypatch):
    program = blocks("docs/encodings.md", "prolog")[0]
    (tmp_path / "mine.lp").write_text(program)
    monkeypatch.chdir(tmp_path)
    analysis = analysis_of("x>0 -> [y:=1;]x>0", encoding=str(tmp_path / "mine.lp"))
    assert [found.formula for found in analysis.sets()] == ["x>0 -> [y:=1;]x>0"]


def test_the_guides_change_of_a_side_condition(tmp_path):
    _, strict, lax = blocks("docs/encodings.md", "prolog")
    reason, changed = (text.strip() for text in blocks("docs/encodings.md", "text"))
    page = (ROOT / "docs/encodings.md").read_text()
    problem, script = re.search(r"Take `(.*?)` with the script `(.*?)`", page).groups()
    analysis = analysis_of(problem, script)
    assert [found.formula for found in analysis.sets()] == [problem]
    assert Reasons(analysis).why("a2").message == reason
    axioms = shutil.copytree(ROOT / "rules", tmp_path / "rules") / "axioms.lp"
    axioms.write_text(axioms.read_text("utf-8").replace(strict, lax), "utf-8")
    (found,) = analysis_of(problem, script, rules=str(axioms.parent)).sets()
    assert (found.formula, found.certified) == (changed, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", prose):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
