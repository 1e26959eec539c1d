"""DA, the analysis of a leaf: at which levels an arithmetic goal still holds.

Take the leaf `x>0, y>0 ⊢ x+1>0`, whose assumptions have the labels a1 and a2. It *fails* where
its *conjuncts* `x>0`, `y>0` and `!x+1>0` all hold. Z3 is asked about many instances at once:

    group    labels that must take the same level, named after the first of them
    range    the levels that each group takes in some instances: {a1: {id, ge}, a2: {id, ge, r}}
    valid    a range in which no instance fails. Z3's core makes it wide: a2 may be anything
    nogood   levels that fail together, as a countermodel shows: {a1: {r}}
    doubt    like a nogood, but Z3 gave no answer

    ranges.py      these types, and which way a level moves a leaf
    conjuncts.py   a sequent as conjuncts, and the groups in each
    rendering.py   a conjunct for a range, as one formula
    failures.py    the conjuncts of a leaf as one question, or as several
    asking.py      asks Z3, and remembers valid ranges and nogoods
    nogoods.py     from a countermodel to a small nogood
    removals.py    tries each removal alone, with rotation.py
    leaf.py        puts these together, and finds doubts
    budget.py      the time that all leaves share

Nothing here is trusted: replay proves each set again.
"""
