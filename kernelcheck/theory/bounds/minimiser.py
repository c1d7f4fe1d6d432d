"""The search for the parameter values, and the tau, at which the bound is least. It certifies nothing."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Point, Range
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.numeric_bound import estimate, fails_at_samples
from kernelcheck.theory.growth.setting import LARGEST, Setting

#: An unbounded parameter is searched this near to the end of its range, and this far (or n) from it.
_NEAREST, _FARTHEST = 1e-3, 1e12
#: The cost is the logarithm of the bound. It is this where there is none.
_NO_BOUND = 1e3
#: What a simpler value may add to the cost.
_SLACK = 1e-4
_TAU = sp.Dummy("tau")


def search(
    kernel: Kernel, start: Point, setting: Setting, varied: Sequence[sp.Symbol], free_tau: bool, screen: bool
) -> tuple[Point, Setting]:
    """Vary some parameters from ``start``, and tau >= 1 too if it is free.

    With ``screen``, values at which samples violate a needed condition are avoided.
    """
    spans = [span for span in kernel.domain if span.symbol in varied]
    spans += [Range(_TAU, sp.S.One, sp.oo, False, True)] if free_tau else []
    first = {**start, _TAU: setting.tau}

    def split(point: Point) -> tuple[Point, Setting]:
        return {name: point[name] for name in start}, replace(setting, tau=point[_TAU])

    def cost(point: Point) -> float:
        values, method = split(point)
        try:
            if not (kernel.domain.admits(values) and point[_TAU] <= LARGEST):
                return _NO_BOUND
            if screen and fails_at_samples(kernel, values):
                return _NO_BOUND
            return math.log(estimate(kernel, values, method) + 1e-300)
        except (InputError, ArithmeticError, ValueError):
            return _NO_BOUND

    def at(shares: Sequence[float]) -> Point:
        point = dict(first)
        for span, share in zip(spans, shares, strict=True):
            point[span.symbol] = _value(span, point, share, max(_FARTHEST, setting.n))
        return point

    shares = _least_in_cube(cache(lambda shares: cost(at(shares))), len(spans))
    return split(_simplified(min(at(shares), first, key=cost), spans, cost))


def _least_in_cube(cost: Callable[[tuple[float, ...]], float], size: int) -> Sequence[float]:
    """Scans of each coordinate find the valley, and the simplex method its floor."""
    from scipy.optimize import minimize

    best = (0.2,) * size
    for i in [*range(size), *range(size - 1)]:
        best = min(best, *((*best[:i], k / 15, *best[i + 1 :]) for k in range(16)), key=cost)
    # A simplex flattens against a face of the cube, so a second one starts where the first ends.
    for edge in (0.05, 0.01)[:size]:
        corners = [
            (*best[:i], best[i] + math.copysign(edge, 0.5 - best[i]), *best[i + 1 :]) for i in range(size)
        ]
        options = {"xatol": 1e-4, "fatol": _SLACK, "maxfev": 120, "initial_simplex": [best, *corners]}
        found = minimize(
            lambda x: cost(tuple(x)), best, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options
        )
        best = tuple(found.x)
    return best


def _value(span: Range, point: Point, share: float, farthest: float) -> sp.Expr:
    """Map [0, 1] onto a range, on a log scale if it is unbounded."""
    low, high = (float(end if end.is_infinite else value_at(end, bits=53)) for end in span.ends_at(point))
    distance = _NEAREST * (farthest / _NEAREST) ** share
    if math.isfinite(high - low):
        value = low + (high - low) * (_NEAREST + (1 - 2 * _NEAREST) * share)
    elif math.isfinite(low):
        value = low + distance
    elif math.isfinite(high):
        value = high - distance
    else:
        value = math.sinh(20 * (share - 0.5))
    return sp.Rational(f"{value:.15g}")


def _simplified(point: Point, spans: Sequence[Range], cost: Callable[[Point], float]) -> Point:
    """Move each value to a closed end of its range, or to fewer digits, if that costs next to nothing."""
    for span in spans:
        limit = cost(point) + _SLACK
        options = ({**point, span.symbol: value} for value in _simpler(span, point))
        point = next((other for other in options if span.admits(other) and cost(other) < limit), point)
    return point


def _simpler(span: Range, point: Point) -> Iterator[sp.Expr]:
    yield from (end for end in span.ends_at(point) if end.is_finite)
    value = float(value_at(point[span.symbol], bits=53))
    yield from (sp.Rational(f"{value:.{digits}g}") for digits in range(1, 15))
