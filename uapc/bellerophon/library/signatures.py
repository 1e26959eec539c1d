"""The tactics and arguments that only uapc has. With one of them, KeYmaera X refuses a file."""

from __future__ import annotations

from uapc.bellerophon.language.trees import Call
from uapc.bellerophon.library.registry import TACTICS

_OWN = """
    BRL BRR CE CEL CER CQ CQL CQR CTL CTR DG DMP DV Dcall Dformula GVR ML PL PR R2L UR Vall WL WLR
    WR abstractionb allDual andLi assigndeq cohide2 diffCut diffGhost diffInd diffWeaken eqL2R
    eqR2L iG lieInvariant nameChoice pad vacuous
"""
OWN_NAMES = frozenset(_OWN.split())
_STRINGS = {"useAt": (1, 2), "US": (1,), "boundRename": (2,), "DC": (1,)}
_STRINGS |= dict.fromkeys(("CMon", "DE", "dGi", "K", "V", "I", "DI", "DW", "DS"), (0,))
"""The numbers of quoted arguments that KeYmaera X takes, where uapc takes others too."""
_POSITIONS = {"closeId": (2,), "byUS": (0,), "implyRi": (0, 2), "close": (0, 2)}
_POSITIONS |= dict.fromkeys(("closeT", "closeF"), (0,))
_POSITIONS |= dict.fromkeys(("closeTrue", "closeFalse"), (0, 1))


def foreign(call: Call) -> str | None:
    """Why KeYmaera X would not load a call of one of our tactics, if it would not."""
    if call.name in OWN_NAMES:
        return f"KeYmaera X has no tactic {call.name}"
    if len(call.strings) not in _STRINGS.get(call.name, (len(call.strings),)) or (
        call.name != "US" and any("~>" in string.text for string in call.strings)
    ):
        return f"{call.name} takes other arguments in KeYmaera X"
    wanted = _POSITIONS.get(call.name, (len(TACTICS[call.name].sides),))
    if len(call.locators) < min(wanted):
        return f"{call.name} needs a position in KeYmaera X"
    if len(call.locators) not in wanted:
        return f"{call.name} takes {max(wanted) or 'no'} positions in KeYmaera X"
    return None
