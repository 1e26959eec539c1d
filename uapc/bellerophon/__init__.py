"""Bellerophon, the tactic language of KeYmaera X."""
