"""Results show themselves in Jupyter."""

import re

import nbformat
from nbclient import NotebookClient

import uapc
from tests.support import ROOT


def body(html):
    return re.sub(r"<style>.*?</style>", "", html, flags=re.S)


def test_the_example_notebook_runs_and_draws(tmp_path, monkeypatch):
    for name in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "examples/braking_car.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": ROOT / "examples"}}).execute()
    outputs = [one for cell in notebook.cells for one in cell.get("outputs", ())]
    shown = [one.data for one in outputs if one.output_type == "execute_result"]
    model, reason, run, finding = (body(one["text/html"]) for one in shown)
    assert re.search(r'data-state="R"[^>]*><span>vlimit&gt;0<', model)
    assert shown[0]["text/plain"].startswith("Braking car: proved by auto")
    assert "The model needs it" in reason
    for plotted in reason, run:
        assert '<path class="curve" d="M' in plotted
        assert "is false" in plotted
    assert "dead-branch" in finding


def test_the_text_of_a_model_stays_text():
    text = 'ArchiveEntry "<img src=x>" Problem /* </div><b> */ x>0 -> [?x<0;]x<x End. End.'
    result = uapc.analyze(uapc.loads(text).entries[0])
    page = body(result._repr_html_())
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
    assert "</div><b>" not in page
    assert "<code>x&lt;0</code>" in result.findings[0]._repr_html_()


def test_pieces_leave_the_notebook_and_each_other_alone():
    result = uapc.prove(uapc.loads("x>0 -> x>0").entries[0])
    first, second = result._repr_html_(), result._repr_html_()
    (style,) = re.findall(r"<style>(.*?)</style>", first, re.S)
    assert style.startswith(".uapc-result {")
    assert not re.search(r":root|^body", style, re.M)
    assert set(re.findall(r' id="(.*?)"', first)).isdisjoint(re.findall(r' id="(.*?)"', second))


def test_a_finding_shows_its_run():
    (entry,) = uapc.loads("x=0 -> [{?x<2; x:=x+1;}*@invariant(x<=3)]x<=3").entries
    result = uapc.analyze(entry)
    (stuck,) = (finding for finding in result.findings if finding.kind == "stuck")
    for shown in result, stuck:
        assert 'data-severity="warning"' in body(shown._repr_html_())
        assert "<li>x = 2</li>" in shown._repr_html_()
