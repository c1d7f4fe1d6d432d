"""The phrases for the steps of a derivation, and for the ranges in which they hold."""

import sympy as sp

from kernelcheck.output.blocks import Data, LineBreak, Math, Phrase, joined
from kernelcheck.output.views.kernel_views import decimals, point, ranges
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.scope import Scope

#: What the method assumes of these is not repeated beside each formula.
_STANDING = ("theta", "tau", "eps", "kappa", "n")


def greek(expr: sp.Basic) -> Math:
    return Math(expr, greek=True)


def decimals_below(expr: sp.Expr) -> Phrase:
    return decimals(expr, (LineBreak(), "  "))


def scope_phrase(scope: Scope) -> Phrase:
    """Where a result holds, if that is less than the kernel's whole range."""
    lead = " for " if scope.domain.ranges else " at "
    if scope.mean:
        totals = [Math(name, " = ", total) for name, total in scope.mean.totals]
        return " for every length", ranges([*totals, *scope.domain, point(dict(scope.values))], ", with ")
    return not scope.is_whole and ranges([*scope.domain, point(dict(scope.values))], lead)


def scope_data(scope: Scope) -> Data:
    data: Data = {"where": list(scope.domain), "values": dict(scope.values)}
    return data | ({"sums": dict(scope.mean.totals)} if scope.mean else {})


def step_phrase(step: Deduction, scoped: bool = False) -> Phrase:
    """The relation with the ranges of its own variables, and with ``scoped`` those of the parameters."""
    is_special = any(relation.is_Equality for relation in step.where)
    own = [relation for relation in step.where if is_special or str(relation.lhs) not in _STANDING]
    where = joined(map(greek, own))
    if len(own) == 2 and own[0].lhs == own[1].lhs:  # The two ends of one variable.
        sign = " < " if own[1].rel_op == "<" else " ≤ "
        where = [Math(own[0].reversed, sign, own[1].rhs, greek=True)]
    scope = scoped and scope_phrase(step.scope)
    return greek(step.relation), where and ("   (", where, ")"), scope, decimals_below(step.relation.rhs)


def reason_text(step: Deduction) -> str:
    """The argument, in which {key} cites another step."""
    return step.reason.replace("{", "[").replace("}", "]")


def step_data(step: Deduction) -> Data:
    return {
        "key": step.key,
        "label": step.label,
        "statement": step.relation,
        "range": step.where,
        "parameters": scope_data(step.scope),
        "by": "prover" if step.outcome else "lemma",
        "reason": reason_text(step),
        "uses": step.uses,
    }
