"""Hands the checker what the search has found, and writes that down. None of it is trusted."""

from uapc.certifying.ledger import Ledger, confirm, current

__all__ = ["Ledger", "confirm", "current"]
