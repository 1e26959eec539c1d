"""A released import path for `uapc.analysis.labels.labelling`."""

from uapc.analysis.labels.labelling import label_problem

__all__ = ["label_problem"]
