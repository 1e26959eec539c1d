"""A program that was written against a release still finds what it uses."""

import json
from importlib import import_module
from importlib.resources import files

import pytest

from tests.released import surface
from tests.support import ROOT

STORED = ROOT / "tests/released/stored"
FOLDERS = {"d62a829": STORED, "dd57c5c": STORED / "dd57c5c"}
RELEASED = {name: json.loads((at / "surface.json").read_text()) for name, at in FOLDERS.items()}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def accepts_the_same_calls(old, new):
    in_order = [name for name, kind, _ in old if kind in POSITIONAL]
    assert [name for name, kind, _ in new if kind in POSITIONAL][: len(in_order)] == in_order
    defaults = {name: default for name, _, default in new}
    for name, _, default in old:
        assert defaults.pop(name) == default or default == "required", name
    added = [name for name, kind, _ in new if name in defaults and not kind.startswith("VAR_")]
    assert [name for name in added if defaults[name] == "required"] == []


@pytest.mark.parametrize(
    ("release", "path"), [(one, path) for one in RELEASED for path in RELEASED[one] if ":" in path]
)
def test_python_names(release, path):
    module, name = path.split(":")
    old, new = RELEASED[release][path], surface.describe(module, name)
    with_all, in_the_docs = surface.OFFERS[release]
    if module in with_all and name not in in_the_docs.get(module, ()):
        assert name in import_module(module).__all__
    if "parameters" in old:
        accepts_the_same_calls(old["parameters"], new["parameters"])
    for member, parameters in old.get("members", {}).items():
        assert member in new["members"]
        if parameters is not None:
            accepts_the_same_calls(parameters, new["members"][member])
    if "arguments" in old:
        assert new["arguments"][: len(old["arguments"])] == old["arguments"]
    assert set(old.get("items", ())) <= set(new.get("items", ()))
    assert old.get("value") == new.get("value") or "value" not in old


@pytest.mark.parametrize(
    ("release", "command"), [(one, name) for one in RELEASED for name in RELEASED[one]["commands"]]
)
def test_commands_and_flags(release, command):
    flags = surface.commands()[command]
    for flag, old in RELEASED[release]["commands"][command].items():
        new = flags[flag]
        assert (new["takes"], new["default"]) == (old["takes"], old["default"]), flag
        assert new["repeatable"] >= old["repeatable"], flag
        assert not new["choices"] or set(old["choices"]) <= set(new["choices"]), flag


def schema_losses(old, new, path=""):
    """What a schema has lost: keys, promises that a key is there, and values."""
    if isinstance(old, dict):
        for key, value in old.items():
            if key == "description" and isinstance(value, str):
                continue
            if not isinstance(new, dict) or key not in new:
                yield f"{path}/{key}"
            else:
                yield from schema_losses(value, new[key], f"{path}/{key}")
    elif isinstance(old, list):
        for item in old:
            if all(any(schema_losses(item, other)) for other in new):
                yield f"{path}/{item}"
    elif old != new:
        yield f"{path}: {old}"


@pytest.mark.parametrize("release", RELEASED)
def test_the_json_schema_only_grows(release):
    old = json.loads((FOLDERS[release] / "result.schema.json").read_text())
    new = json.loads((files("uapc.report") / "result.schema.json").read_text())
    assert list(schema_losses(old, new)) == []
    assert list(schema_losses(old, {**new, "$defs": {}})) != []


@pytest.mark.parametrize("release", RELEASED)
def test_fact_names(release):
    documented = surface.documented_predicates(ROOT / "docs/facts.md")
    assert set(RELEASED[release]["facts"]) <= set(documented)
