"""Queries with quantifiers: instances that refute them, and ways to find and check a model."""
