"""Measurements of uapc: `python -m benchmarks` and `python -m benchmarks.coverage`."""

import os

# Only `benchmarks.cache` measures the cache, and it gives its commands a folder of their own.
os.environ["UAPC_CACHE"] = "off"
