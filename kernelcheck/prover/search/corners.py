"""A look at the corners of a leaf's model. Where the formula is negative at one, no coefficients can show its sign."""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from kernelcheck.checker.algebra import Algebra
from kernelcheck.checker.enclosures import LeafModel
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.polynomials import Poly, Ratio

_CORNERS, _MANY_TERMS, _ONE = 10, 80, fmpq(1)


def _over_fractions(poly: Poly) -> Any:
    return fmpq_mpoly(poly, fmpq_mpoly_ctx.get(poly.context().names(), "lex"))


@lru_cache(maxsize=256)
def _odd_factors(algebra: Algebra) -> list[Callable[[list[Any]], float]]:
    """For each factor that bears on the sign, the longest last: its value over the sum of the sizes of its terms."""
    odd = sorted((factor for factor, power in algebra.factors[1] if power % 2), key=len)
    return [_in_fractions(factor) if len(factor) < _MANY_TERMS else _in_floats(factor) for factor in odd]


def _in_fractions(poly: Poly) -> Callable[[list[Any]], float]:
    value, size = map(_over_fractions, (poly, poly.context().from_dict({k: abs(c) for k, c in poly.terms()})))
    return lambda at: float(value(*at) / (size(*map(abs, at)) or 1))


def _in_floats(poly: Poly) -> Callable[[list[Any]], float]:
    """By logarithms, so that nothing overflows. What rounding could explain counts as 0."""
    import numpy as np  # Most proofs never come here, and need not wait for it.

    powers, coefficients = np.array(poly.monoms(), dtype=float), list(map(int, poly.coeffs()))
    sizes, signs = (
        np.array([math.log(abs(c)) for c in coefficients]),
        np.array([(c > 0) * 2 - 1 for c in coefficients]),
    )

    def share(at: list[Any]) -> float:
        logs = (powers * [math.log(abs(int(x.p))) - math.log(int(x.q)) if x else -1e4 for x in at]).sum(
            1
        ) + sizes
        terms, flips = np.exp(logs - logs.max()), (powers * [x < 0 for x in at]).sum(1) % 2
        found = float((terms * signs * (1 - 2 * flips)).sum() / terms.sum())
        return found if abs(found) > 1e-10 else 0.0

    return share


def _corner_values(span: Interval) -> list[Any]:
    """Points at or very near each end, and then some between them."""
    low, high = span.low, span.high
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        shares = [Fraction(span.low_open, 2**24), 1 - Fraction(span.high_open, 2**24), Fraction(1, 2)]
        values = [low + (high - low) * share for share in shares + [Fraction(1, 16)] * (low == 0)]
    elif isinstance(low, Fraction):
        values = [low + Fraction(span.low_open, 2**24), *((abs(low) + 1) * k for k in (2**24, 2, 16, 512))]
    else:
        return [-x for x in _corner_values(-span if span.high != INF else Interval(-(2**20), 2**20))]
    return [fmpq(x.numerator, x.denominator) for x in values]


def least_margin(model: LeafModel, ranges: dict[int, Interval]) -> float:
    """The least margin at a few corners, and on a descent from the worst. It is -1 if the formula is negative."""
    chance = random.Random(0)
    margin = partial(_margin, model, {i: _quotient(model.form(i)) for i in model.expansions})
    choices = {index: _corner_values(span) for index, span in ranges.items()}
    least, worst = INF, dict[int, float]()
    for _ in range(min(_CORNERS, 2 ** len(choices))):
        at = {index: values[chance.randrange(2)] for index, values in choices.items()}
        if (found := margin(at)) < 0:
            return found
        least, worst = (found, at) if found < least else (least, worst)
    is_dear = len(model.algebra.ratio.num) > 12
    for index in [*choices] * 2 if is_dear else ():
        for at in [worst | {index: x} for x in choices[index] if x != worst[index]]:
            if (found := margin(at)) < 0:
                return found
            least, worst = (found, at) if found < least else (least, worst)
    return least


def _quotient(form: Ratio) -> tuple[Any, Any]:
    return _over_fractions(form.num), _over_fractions(form.den)


def _margin(model: LeafModel, forms: dict[int, tuple[Any, Any]], at: dict[int, Any]) -> float:
    """The longest factor against the sizes of its terms, or -1 if the formula is negative."""
    point, factors = [at.get(i, _ONE) for i in range(model.ring.nvars())], _odd_factors(model.algebra)
    atoms = point[: model.algebra.ring.nvars()]
    for index, (top, bottom) in forms.items():
        atoms[index] = top(*point) / divisor if (divisor := bottom(*point)) else atoms[index]
    shares = [factor(atoms) for factor in factors]
    is_negative = math.prod(((x > 0) - (x < 0) for x in shares), start=model.algebra.factors[0]) < 0
    return -1.0 if is_negative else abs([1.0, *shares][-1])
