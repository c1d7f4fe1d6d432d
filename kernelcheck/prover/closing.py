"""The sign of a formula on one box: its atoms give way to their models, and the coefficients decide."""

from typing import TYPE_CHECKING

from kernelcheck.prover.intervals import UNIT, Interval
from kernelcheck.prover.rational import (
    MAX_TERMS,
    NoProofError,
    Poly,
    Ratio,
    TooManyTermsError,
    homogeneous,
    variables,
)
from kernelcheck.prover.signs import between, sign, value_range

if TYPE_CHECKING:
    from kernelcheck.prover.models import Model

_MERGE_ABOVE = 600  # Terms.


def formula_sign(model: "Model", strict: bool, max_terms: int = MAX_TERMS) -> int:
    """The sign of the whole formula, factor by factor. A denominator is never zero."""
    total, factors = model.algebra.factors
    for factor, power in factors:
        must_not_vanish = strict and power > 0
        if power % 2 or must_not_vanish:
            side, never_zero = factor_sign(model, factor, max_terms)
            if must_not_vanish and not never_zero:
                raise NoProofError("the formula may be zero")
            total *= side ** abs(power)
    return total


def factor_sign(model: "Model", poly: Poly, max_terms: int = MAX_TERMS) -> tuple[int, bool]:
    """Return s with s * poly >= 0 on the box, and whether poly has no zero there."""
    result, used, merger = 1, variables(poly), _Merger(model)
    poly = poly.project_to_context(model.ring)
    # Merging keeps ``poly`` small, but loses the exact cancellation that higher orders are for.
    may_merge = model.level > 0 and len(poly) > 40 and max(model.known.orders, default=0) < 2
    may_merge = may_merge and all(model.atom_range(index).low >= 0 for index in used)
    # Terms also cancel where an atom is near 1, as in e^t - 1, so such atoms are put in before any merging.
    near_one = [i for i in used if may_merge and model.level == 2 and _is_near_one(model, i)]
    constants = [i for i in used if not model.algebra.atoms[i].expr.free_symbols]
    for position, index in enumerate(sorted(used, key=lambda i: i not in near_one)):
        if may_merge and position == len(near_one) and constants:
            poly = merger.merged(poly, {i: value_range(model.model(i), model.ranges) for i in constants})
        value, degree = model.model(index), int(poly.degrees()[index])
        if value != Ratio(model.ring.gen(index)) and degree > 0:
            poly = homogeneous(poly, index, value.num, value.den, degree)
            result *= sign(value.den, model.ranges)[0] if degree % 2 else 1
            if len(poly) > max_terms * (4 if index in near_one else 0.5):
                raise TooManyTermsError
            if may_merge and position >= len(near_one) and len(poly) > _MERGE_ABOVE:
                poly = merger.merged(poly, {})
    side, never_zero = sign(poly, model.ranges, _remainders(model) if model.level else (), max_terms)
    return result * side, never_zero


def _remainders(model: "Model") -> list[int]:
    """The model's own variables, as against those of the box."""
    return [index for index in model.ranges if index >= model.algebra.ring.nvars()]


def _is_near_one(model: "Model", index: int) -> bool:
    atom, span = model.algebra.atoms[index], model.atom_range(index)
    varies = atom.kind != "variable" and bool(atom.expr.free_symbols)
    return varies and span.bounded and 4 * span.low < 5 and 5 * span.high > 4


class _Merger:
    """Takes variables that hardly vary into the coefficients. One new variable then spans what they did."""

    def __init__(self, model: "Model") -> None:
        self._model, self._shares = model, list[int]()

    def merged(self, poly: Poly, constants: dict[int, Interval]) -> Poly:
        ranges = {i: self._model.ranges[i] for i in variables(poly) if i in self._model.ranges}
        own = {i: ranges[i] for i in _remainders(self._model) if i in ranges}
        thin = {i: span for i, span in own.items() if span.bounded and (span.high - span.low) * 16 < span.low}
        spans = constants | thin | {i: span for i, span in own.items() if thin and i in self._shares}
        # Bounds on the coefficients bound the polynomial only if no monomial is negative.
        signed = any(span.low < 0 for span in (*spans.values(), *ranges.values()))
        if not spans or signed or not all(span.bounded for span in spans.values()):
            return poly
        lower, upper = between(poly, spans, spans, {})
        share = self._model.variable(UNIT)
        self._shares += share.variables
        return lower + (upper - lower) * share.num
