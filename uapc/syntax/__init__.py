"""Trees, grammar, printer and variables of dL."""

import uapc.released  # noqa: F401
