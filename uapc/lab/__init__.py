"""Compares encodings on fact bases, with no Z3 in the measurement. docs/lab.md is the guide."""
