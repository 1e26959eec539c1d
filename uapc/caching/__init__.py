"""The cache between commands (docs/cache.md). It only proposes: the checker has the last word."""
