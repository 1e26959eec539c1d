from uapc.editing import apply_all, revise


def apply(entry, analysis, **choice):
    """Both steps of `uapc apply`, in this process."""
    return apply_all(entry.source, [revise(entry, analysis, **choice)])
