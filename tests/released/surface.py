"""Describes what a checkout offers to programs.

`python tests/released/surface.py RELEASE`, run on a released commit, printed its `surface.json`.
"""

import dataclasses
import inspect
import json
import re
import sys
from collections.abc import Collection
from importlib import import_module
from pathlib import Path

WITH_ALL = [
    "uapc",
    "uapc.analysis.findings",
    "uapc.analysis.levels",
    "uapc.api",
    "uapc.arithmetic.solver",
    "uapc.kernel",
    "uapc.report.apply",
    "uapc.report.html",
    "uapc.tactics.ode",
    "uapc.tactics.script.library",
]
IN_THE_DOCS = {
    "uapc.analysis.labelling": ["label_problem"],
    "uapc.analysis.levels": ["follows"],
    "uapc.analysis.session": ["Analysis"],
    "uapc.arithmetic.second_solver": ["cross_check"],
    "uapc.cli": ["main"],
    "uapc.syntax.archive": ["loads"],
    "uapc.syntax.parser": ["parse_formula"],
    "uapc.syntax.source": ["Source"],
    "uapc.tactics.prover": ["prove"],
}
SECOND_WITH_ALL = [
    *WITH_ALL,
    "uapc.analysis.labelling",
    "uapc.analysis.search.program",
    "uapc.analysis.search.proposals",
    "uapc.analysis.session",
    "uapc.editing",
    "uapc.tactics.ode.liveness",
    "uapc.tactics.prover",
    "uapc.tactics.script.legacy",
]
SECOND_IN_THE_DOCS = IN_THE_DOCS | {
    "uapc.analysis.labels.facts": ["as_text"],
    "uapc.analysis.proof_analysis": ["Analysis"],
    "uapc.runs.search": ["find_run"],
    "uapc.syntax.printer": ["show"],
}
OFFERS = {"d62a829": (WITH_ALL, IN_THE_DOCS), "dd57c5c": (SECOND_WITH_ALL, SECOND_IN_THE_DOCS)}
"""For each release, its modules with an `__all__`, and the other names that its docs use."""


def parameters(function):
    """Each public parameter as its name, its kind and its default, if that is plain."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # an exception without an __init__ of its own
        return []

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | tuple | None) else "optional"

    return [[p.name, p.kind.name, default(p.default)] for p in found if not p.name.startswith("_")]


def rule_arguments(rule):
    """The names under which a rule of the kernel files its positional arguments in a step."""
    for count in range(9, -1, -1):
        try:
            return list(rule(*[None] * count).arguments)
        except TypeError:
            continue
    raise AssertionError(f"{rule} makes no step")


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("uapc")]
    found = {name: None for base in own for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        found |= {field.name: None for field in dataclasses.fields(kind)}
    return {
        name: parameters(member) if inspect.isfunction(member := getattr(kind, name, 0)) else None
        for name in sorted(found)
        if not name.startswith("_")
    }


def describe(module, name):
    value = getattr(import_module(module), name)
    if inspect.isclass(value):
        return {"parameters": parameters(value), "members": members(value)}
    if module == "uapc.kernel" and name in import_module(module).rule_names():
        return {"arguments": rule_arguments(value)}
    if inspect.isfunction(value):
        return {"parameters": parameters(value)}
    if isinstance(value, str):
        return {"value": value}
    return {"items": sorted(value)} if isinstance(value, Collection) else {}


def commands():
    """For each command, its arguments and its flags, with what they take."""
    group = import_module("uapc.cli.commands").uapc
    found = {
        name: group.get_command(None, name) for name in [*group.list_commands(None), "analyse"]
    }
    for name, command in list(found.items()):
        found |= {f"{name} {sub}": one for sub, one in getattr(command, "commands", {}).items()}
    return {
        name: {
            flag: {
                "takes": 0 if getattr(option, "is_flag", False) else option.nargs,
                "repeatable": option.multiple,
                "choices": list(getattr(option.type, "choices", ())),
                "default": option.default if type(option.default) in (int, float, str) else None,
            }
            for option in command.params
            for flag in option.opts
        }
        for name, command in found.items()
    }


def documented_predicates(page):
    """The predicates in the tables of a page, as name/arity."""
    cells = re.findall(r"^\| (`.*?) \|", Path(page).read_text(), re.M)
    found = (m for cell in cells for m in re.findall(r"`([a-z_]+)(?:\((.*?)\))?`", cell))
    return sorted({f"{name}/{len(inner.split(',')) if inner else 0}" for name, inner in found})


if __name__ == "__main__":
    with_all, in_the_docs = OFFERS[sys.argv[1]]
    offered = [(m, name) for m in with_all for name in import_module(m).__all__]
    offered += [(m, name) for m, names in in_the_docs.items() for name in names]
    rows = {f"{module}:{name}": describe(module, name) for module, name in offered}
    rows |= {"commands": commands(), "facts": documented_predicates("docs/facts.md")}
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items()) + "\n}")
