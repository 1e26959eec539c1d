"""Usage analysis for proofs in differential dynamic logic.

The names of `uapc.api` are here too. They are imported on first use, so that a part of the
package can be imported without the rest.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uapc.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from uapc import kernel` asks here first, and must not pull in the API.
        if name == "__all__" or not (name.startswith("_") or find_spec(f"uapc.{name}")):
            api = import_module("uapc.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'uapc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *import_module("uapc.api").__all__})
