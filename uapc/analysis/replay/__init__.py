"""Turns a set into a claim for the checker, and takes the steps of the proof on it."""
