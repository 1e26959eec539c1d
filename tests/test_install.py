"""The package works from an environment of its own, far from the checkout."""

import ast
import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(_folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


def new_environment(folder):
    """It borrows the installed dependencies, so that nothing is downloaded.

    Python reads no .pth file in a borrowed folder, so the editable uapc there stays unseen.
    """
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib") + "\n")
    return folder / "bin"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_uapc_analyses_a_model(source, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    scripts = new_environment(tmp_path / "environment")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    run(scripts / "python", "-m", "pip", "install", "--no-compile", *offline, source(tmp_path))
    location = run(scripts / "python", "-c", "import uapc; print(uapc.__file__)")
    assert Path(location.strip()).resolve().is_relative_to(tmp_path.resolve())

    Path("model.kyx").write_text(
        'ArchiveEntry "e" Problem x>=1 & y>0 -> x>0 End. Tactic "mine" implyR(1); QE End. End.'
    )
    (entry,) = json.loads(run(scripts / "uapc", "analyze", "model.kyx", "--format=json"))["entries"]
    assert entry["proof"] == "mine"
    assert entry["sets"][0]["mutations"] == [{"label": "a2", "level": "R", "text": "true"}]
    assert "<html" in run(scripts / "uapc", "analyze", "model.kyx", "--format=html")
    Path("mine.lp").write_text('#include "encodings/flat.lp". :- admit(_,r).')
    assert "1 can be weaker." in run(scripts / "uapc", "analyze", "model.kyx", "--encoding=mine.lp")
    assert "$defs" in json.loads(run(scripts / "uapc", "schema"))


def test_every_imported_library_is_declared_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    requirements = [*project["dependencies"], *extras["cvc5"], *extras["lsp"], *extras["plots"]]
    declared = {re.fullmatch(r"(.+)>=[\d.]+", one)[1].lower() for one in requirements}
    imported = set()
    for path in (ROOT / "uapc").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    libraries = imported - sys.stdlib_module_names - {"uapc"}
    providers = packages_distributions()
    assert "numpy" in libraries
    assert [x for x in libraries if declared.isdisjoint(map(str.lower, providers[x]))] == []
