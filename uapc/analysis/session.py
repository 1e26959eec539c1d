"""A released import path for `uapc.analysis.proof_analysis`."""

from uapc.analysis.proof_analysis import Analysis

__all__ = ["Analysis"]
