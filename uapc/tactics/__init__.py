"""Proof steps that scripts and automation share. The kernel checks each of them."""

import uapc.released  # noqa: F401
