"""Certification of a set by the kernel. This is the trusted part of the analysis."""
