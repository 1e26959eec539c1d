"""Decides whether proposed values break a formula. This package is trusted."""
