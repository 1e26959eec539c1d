"""Import paths that a release offered, and where their modules are today.

Each package that has lost a module imports this one, so the checker does not load it.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "uapc.syntax.trees": "uapc.check.terms",
    "uapc.syntax.variables": "uapc.check.variables",
    "uapc.tactics.ode": "uapc.ode",
    "uapc.tactics.prover": "uapc.proving.prover",
    "uapc.tactics.script": "uapc.bellerophon",
}
"""A package takes its modules along."""


class MovedModules:
    """Makes an old path give the very module at the new one, so that no class exists twice."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if name == old or name.startswith(old + "."):
                module = import_module(new + name.removeprefix(old))
                return ModuleSpec(name, self, loader_state=module)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = module.__spec__.loader_state


sys.meta_path.insert(0, MovedModules())
