"""Measurements of uapc: `python -m benchmarks` and `python -m benchmarks.coverage`."""
