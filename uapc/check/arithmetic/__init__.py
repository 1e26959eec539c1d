"""Follows the evidence that some formulas cannot hold together. It starts in evidence.py."""
