"""The axioms that scripts name and the kernel lacks. A new one is one more line here.

A key is the name of the tactic, and then KeYmaera X's name for the axiom, if `useAt` is to know it.
"""

from uapc.tactics import laws
from uapc.tactics.laws import Link
from uapc.tactics.schemas import Schema

DERIVED = {
    # Connectives and quantifiers
    "notAnd !& deMorgan": Schema("!(P & Q) <-> !P | !Q", laws.NOT_AND),
    "notOr !| deMorgan": Schema("!(P | Q) <-> !P & !Q", laws.NOT_OR),
    "notImply !-> deMorgan": Schema("!(P -> Q) <-> P & !Q", laws.NOT_IMPLY),
    "notAll !all": Schema("!∀x P <-> ∃x !P", laws.NOT_ALL),
    "notExists !exists": Schema("!∃x P <-> ∀x !P", laws.NOT_EXISTS),
    "notEquiv": Schema("!(P <-> Q) <-> P & !Q | !P & Q"),
    "andCommute": Schema("P & Q <-> Q & P"),
    "orCommute": Schema("P | Q <-> Q | P"),
    "andAssoc": Schema("(P & Q) & R <-> P & (Q & R)"),
    "orAssoc": Schema("(P | Q) | R <-> P | (Q | R)"),
    "implyExpand": Schema("(P -> Q) <-> !P | Q"),
    "converseImply": Schema("(P -> Q) <-> (!Q -> !P)"),
    "implyDistAnd": Schema("(P -> Q & R) <-> (P -> Q) & (P -> R)"),
    "equivExpand": Schema("(P <-> Q) <-> (P -> Q) & (Q -> P)"),
    "equivExpandAnd": Schema("(P <-> Q) <-> P & Q | !P & !Q"),
    "orDistAnd": Schema("P & (Q | R) <-> P & Q | P & R"),
    "existsOr": Schema("∃x (P | Q) <-> ∃x P | ∃x Q"),
    # Comparisons
    "notLess ! <": Schema("!e<f <-> e>=f"),
    "notLessEqual ! <=": Schema("!e<=f <-> e>f"),
    "notGreater ! >": Schema("!e>f <-> e<=f"),
    "notGreaterEqual ! >=": Schema("!e>=f <-> e<f"),
    "notEqual ! =": Schema("!e=f <-> e!=f"),
    "notNotEqual ! !=": Schema("!e!=f <-> e=f"),
    "equalCommute = commute": Schema("e=f <-> f=e"),
    "lessEqual": Schema("e<=f <-> e<f | e=f"),
    "greaterEqual": Schema("e>=f <-> e>f | e=f"),
    "notEqual2Or": Schema("e!=f <-> e<f | e>f"),
    "equal2And": Schema("e=f <-> e<=f & e>=f"),
    "flipGreater": Schema("e>f <-> f<e"),
    "flipGreaterEqual": Schema("e>=f <-> f<=e"),
    "flipLess": Schema("e<f <-> f>e"),
    "flipLessEqual": Schema("e<=f <-> f>=e"),
    # Modalities
    "notBox": Schema("![a;]P <-> <a;>!P", laws.NOT_BOX),
    "notDiamond": Schema("!<a;>P <-> [a;]!P", laws.NOT_DIAMOND),
    "boxd": Schema("[a;]P <-> !<a;>!P", (Link((), "box", True),)),
    "diamondd": Schema("<a;>P <-> ![a;]!P", (Link((), "diamond", True),)),
    "dualb [d] dual": Schema(
        "[{a;}^@]P <-> ![a;]!P", (Link((), "dual"), Link((), "diamond", True))
    ),
    "duald <d> dual": Schema(
        "<{a;}^@>P <-> !<a;>!P", (Link((), "dual_diamond"), Link((), "box", True))
    ),
    "Kd": Schema("[a;](P -> Q) -> (<a;>P -> <a;>Q)"),
    "Kd2": Schema("[a;]P -> (<a;>Q -> <a;>(P & Q))"),
    "Kand": Schema("[a;](P -> Q) & [a;]P -> [a;]Q"),
    "boxDiamondPropagation": Schema("[a;]P & <a;>Q -> <a;>(P & Q)"),
    "boxImpliesAnd": Schema("[a;](P -> Q & R) <-> [a;](P -> Q) & [a;](P -> R)"),
    "boxOrLeft": Schema("[a;]P -> [a;](P | Q)"),
    "boxOrRight": Schema("[a;]Q -> [a;](P | Q)"),
    "postWeaken": Schema("[a;]P -> [a;](Q -> P)"),
    "barcan": Schema("∀x [a;]P <-> [a;]∀x P"),
    "dBarcan": Schema("∃x <a;>P <-> <a;>∃x P"),
    # Assignments and loops
    "selfassignb": Schema("[x:=x;]P <-> P"),
    "vacuousAssignb": Schema("[x:=e;]P <-> P"),
    "vacuousBoxAssignNondet": Schema("[x:=*;]P <-> P"),
    "loopApproxb": Schema("[{a;}*]P -> [a;]P"),
    "loopApproxd": Schema("<a;>P -> <{a;}*>P"),
    "loopMergeb [*] merge": Schema("[{a;}*][{a;}*]P <-> [{a;}*]P"),
    "loopMerged <*> merge": Schema("<{a;}*><{a;}*>P <-> <{a;}*>P"),
    # ODEs
    "domainCommute": Schema("[{x'=f & Q & R}]P <-> [{x'=f & R & Q}]P"),
    "DWQinitial": Schema("(Q -> [{x'=f & Q}]P) <-> [{x'=f & Q}]P"),
    "DWd DWd diamond differential weakening": Schema(
        "<{x'=f & Q}>P <-> <{x'=f & Q}>(Q & P)", laws.IN_DOMAIN
    ),
    "DMP DMP differential modus ponens": Schema(
        "[{x'=f & Q}](Q -> R) -> [{x'=f & R}]P -> [{x'=f & Q}]P"
    ),
}
