"""Runs that break a false formula: `search` proposes them, and only `checking` is trusted."""
