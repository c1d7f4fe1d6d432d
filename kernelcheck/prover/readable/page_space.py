"""How much of a page a proof by hand takes. The numbers are fitted to proofs that were typeset with amsart."""

import sympy as sp

from kernelcheck.prover.readable.wording import HandProof

#: Half a page is 292 points, and an estimate may be a tenth too large.
HALF_A_PAGE = 325


def height(proof: HandProof) -> float:
    """In points."""
    points = sum(0.3 * _width(meaning) + 1 for _, meaning in proof.letters)
    for line in proof.lines:
        points += 43 + 0.49 * _width(line.right)
        for reason in line.reasons:
            if reason.equals is not None or reason.source == "integral":
                points += 5.5 + 0.47 * (_width(reason.factor) + _width(reason.equals or sp.S.One))
            else:
                points += 0.3 * _width(reason.factor) + (4 if reason.fact and not reason.fact.is_plain else 1)
    return points


def _width(expr: sp.Expr) -> float:
    """In characters. A fraction is as wide as the wider of its parts."""
    if expr.is_Add:
        return sum(_width(term) + 2 for term in expr.args)
    if expr.is_Mul:
        below = [factor for factor in expr.args if factor.is_Pow and factor.exp.is_negative]
        return max(sum(map(_width, below)), sum(_width(own) for own in expr.args if own not in below))
    if expr.is_Pow:
        return _width(expr.base) + 0.7 * _width(expr.exp)
    if expr.args:
        return sum(map(_width, expr.args)) + len(type(expr).__name__)
    return len(str(abs(expr))) if expr.is_Rational else 1
