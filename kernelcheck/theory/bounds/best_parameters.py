"""The best parameter: as a formula in n for the order, and as numbers for one setting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Point
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.closed_form import Formula
from kernelcheck.theory.bounds.numeric_bound import estimate
from kernelcheck.theory.bounds.orders import Order, along, unbounded
from kernelcheck.theory.growth.setting import Setting, eps

_LOG = sp.log(n)
#: An unbounded parameter is searched this far from the end of its range.
_NEAREST, _FARTHEST = 1e-3, 1e12


@dataclass(frozen=True)
class Choice:
    """Parameters as formulas in n that give O(sqrt(n) log(n) log(n/eps)) for large updates."""

    values: Point
    order: Order
    #: The values are admitted from this n on.
    least_n: int


def best_choice(formula: Formula) -> Choice | None:
    """Try barrier exponents that grow like log n, and keep a choice whose order comes out right.

    A power barrier costs q n^(1/(2q)), least at q = log(n)/2. An exponential one costs a (1 + log(n)/a)^k,
    least for a of the order of log n.
    """
    domain, q = formula.scope.domain, formula.barrier.q
    free = unbounded(domain)
    x = sp.Dummy("x")
    for growing in ([free, *([name] for name in free)] if len(free) > 1 else [free])[:4] if free else []:
        for fixed in _fixed_values(domain, growing):
            slope = sp.diff(line := q.xreplace(fixed | dict.fromkeys(growing, x)), x)
            solved = [sp.expand((_LOG / 2 - line.subs(x, 0)) / slope)] if slope.is_positive else []
            for value in solved or (_LOG, n):
                values = {name: fixed.get(name, value) for name in domain.symbols}
                order = None if value.has(x) else along(formula, values)
                if order and _is_best(order) and (least := _least_size(domain, values)):
                    return Choice(values, order, least)
    return None


def _is_best(order: Order) -> bool:
    return bool(order.expression == sp.sqrt(n) * _LOG * sp.log(n / eps))


def _fixed_values(domain: Domain, growing: Sequence[sp.Symbol]) -> list[dict[sp.Symbol, sp.Expr]]:
    """Values for the other parameters: an ordinary one, or a closed upper end (as for the growth degree)."""
    example, others = domain.example(), [span for span in domain if span.symbol not in growing]
    options = [
        [example[s.symbol], *([s.high] if s.high.is_number and not s.high_open else [])][: 2 if i < 2 else 1]
        for i, s in enumerate(others)
    ]
    return [dict(zip((s.symbol for s in others), row, strict=True)) for row in product(*options)]


def _least_size(domain: Domain, values: Point) -> int | None:
    """The ranges are linear and the values increase with n, so the admitted sizes form an interval."""

    def admitted(size: int) -> bool:
        return domain.admits({name: value.subs(n, size) for name, value in values.items()})

    low, high = 1, 10**60
    if not admitted(high):
        return None
    while high - low > 1:
        middle = max(low + 1, math.isqrt(low * high)) if high > 4 * low else (low + high) // 2
        low, high = (low, middle) if admitted(middle) else (middle, high)
    return high


def search(kernel: Kernel, start: Point, setting: Setting) -> Point:
    """Parameter values at which an estimate of the bound is least. The caller certifies the bound there."""
    from scipy.optimize import minimize

    domain = kernel.domain

    def cost(shares: Sequence[float], digits: int = 8) -> float:
        try:
            point = _point(domain, shares, digits) | ({n: start[n]} if n in start else {})
            return math.log(estimate(kernel, point, setting) + 1e-300) if domain.admits(point) else 1e3
        except (InputError, ArithmeticError, ValueError):
            return 1e3

    # A scan of each parameter finds the valley, and the simplex method its floor.
    shares = [0.2] * len(domain.ranges)
    for i in range(len(shares)):
        scan = [[*shares[:i], k / 15, *shares[i + 1 :]] for k in range(16)]
        shares = min([shares, *scan], key=cost)
    steps = [
        [s + (0.05 if s < 0.9 else -0.05) * (i == k) for i, s in enumerate(shares)]
        for k in range(len(shares))
    ]
    options = {"xatol": 2e-4, "fatol": 1e-4, "maxfev": 150, "initial_simplex": [shares, *steps]}
    found = minimize(cost, shares, method="Nelder-Mead", bounds=[(0, 1)] * len(shares), options=options).x
    digits = next((d for d in (3, 4, 6) if cost(found, d) <= cost(found) + 1e-4), 8)
    return _point(domain, found, digits) | ({n: start[n]} if n in start else {})


def _point(domain: Domain, shares: Sequence[float], digits: int) -> dict[sp.Symbol, sp.Expr]:
    """Map the unit cube onto the domain, on a log scale where a range is unbounded."""
    point: dict[sp.Symbol, sp.Expr] = {}
    for span, share in zip(domain, shares, strict=True):
        ends = span.ends_at(point)
        low, high = (float(end) if end.is_infinite else float(value_at(end)) for end in ends)
        distance = _NEAREST * (_FARTHEST / _NEAREST) ** share
        if math.isfinite(high - low):
            value = low + (high - low) * min(
                max(share, _NEAREST * span.low_open), 1 - _NEAREST * span.high_open
            )
        elif math.isfinite(low) or math.isfinite(high):
            value = low + distance if math.isfinite(low) else high - distance
        else:
            value = math.sinh(20 * (share - 0.5))
        point[span.symbol] = sp.Rational(f"{value:.{digits}g}")
        for end, is_open, at_end in (
            (ends[0], span.low_open, share <= 0),
            (ends[1], span.high_open, share >= 1),
        ):
            if at_end and not is_open and (end is ends[0] or math.isfinite(low)):
                point[span.symbol] = end
    return point
