"""A kernel in doubles: psi, its derivatives and its two inverses."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.kernels.numeric.lambdas import Array, nearest_double, numpy_function
from kernelcheck.kernels.numeric.quadrature import NODES, WEIGHTS
from kernelcheck.prover.symbolic.expressions import UndefinedError, derivative, substitute
from kernelcheck.support.errors import InputError

_LOG_RANGE = 700.0
_ANCHORS = 8


class NumericKernel:
    """A kernel whose parameters all have values. Each method takes a number or an array, and never warns."""

    def __init__(self, kernel: Kernel) -> None:
        if kernel.parameters:
            name = kernel.parameters[0]
            raise InputError(f'{name} needs a value here: give one with --where "{name} = ..."')
        self._formulas = [kernel.psi]
        for _ in range(2):
            self._formulas.append(derivative(self._formulas[-1], t))
        #: psi and psi' as written: faster than the methods, but near t = 1 only absolutely accurate.
        self.plain_psi, self.plain_dpsi, self.d2psi = (numpy_function(f, (t,)) for f in self._formulas)

    @cached_property
    def d3psi(self) -> Callable[[Any], Any]:
        return numpy_function(derivative(self._formulas[2], t), (t,))

    def psi(self, points: Any) -> Any:
        return self._by_taylor_near_one(0, self.plain_psi, points)

    def dpsi(self, points: Any) -> Any:
        return self._by_taylor_near_one(1, self.plain_dpsi, points)

    def rho(self, z: Any) -> Any:
        """The t <= 1 with -psi'(t)/2 = z, or NaN if there is none."""
        return _invert_all(lambda x: (-self.dpsi(x), -self.d2psi(x)), 2 * np.asarray(z, dtype=float), -1)

    def varrho(self, s: Any) -> Any:
        """The t >= 1 with psi(t) = s, or NaN if there is none."""
        return _invert_all(lambda x: (self.psi(x), self.dpsi(x)), np.asarray(s, dtype=float), 1)

    def rho_near(self, z: float, guess: float = 0.5) -> float:
        """``rho`` of one number, found faster from a good guess."""
        dpsi = self.plain_dpsi if z > 1e-3 else self.dpsi
        return _invert(lambda x: (-dpsi(x), -self.d2psi(x)), 2 * z, -1, guess)

    def varrho_near(self, s: float, guess: float = 2.0) -> float:
        """``varrho`` of one number, found faster from a good guess."""
        psi = self.plain_psi if s > 1e-3 else self.psi
        return _invert(lambda x: (psi(x), self.plain_dpsi(x)), s, 1, guess)

    @cached_property
    def at_one(self) -> tuple[float, float]:
        """psi(1) and psi'(1), free of rounding in their terms."""
        try:
            value, slope = (float(nearest_double(substitute(f, {t: sp.S.One}))) for f in self._formulas[:2])
        except UndefinedError:
            return math.nan, math.nan
        return value, slope

    @cached_property
    def _radius(self) -> float:
        """A distance from 1 within which psi'' varies so little that one Gauss rule integrates it."""
        for radius in 10.0 ** -np.arange(2, 9):
            curvature = np.abs(self.d2psi(1 + radius * np.linspace(-1, 1, 9)))
            if curvature.max() < 2 * curvature.min():
                return float(radius)
        return 0.0

    def _by_taylor_near_one(self, order: int, plain: Callable[[Any], Any], points: Any) -> Any:
        """The terms of psi cancel at t = 1, and those of Taylor's formula with integral remainder do not."""
        points = np.asarray(points, dtype=float)
        values = np.array(plain(points))
        near = np.abs(points - 1) < self._radius
        if near.any():
            h, (value, slope) = points[near] - 1, self.at_one
            curvature = self.d2psi(1 + h[:, None] * NODES)
            if order == 0:
                values[near] = value + slope * h + h * h * (curvature @ (WEIGHTS * (1 - NODES)))
            else:
                values[near] = slope + h * (curvature @ WEIGHTS)
        return values[()]


@lru_cache(maxsize=64)
def numeric(kernel: Kernel) -> NumericKernel:
    """The numeric forms of a kernel, compiled once."""
    return NumericKernel(kernel)


def _invert_all(function: Callable[[Any], tuple[Any, Any]], targets: Array, side: int) -> Array:
    """``_invert`` for an array: Newton steps on all entries at once, between solved neighbours."""
    flat = targets.ravel()
    usable = np.flatnonzero((flat > 0) & (flat < np.inf))
    result = np.where(flat == 0, 1.0, np.nan)
    if len(usable) > 2 * _ANCHORS:
        with np.errstate(all="ignore"):
            logs = np.log(flat[usable])
            anchors = np.linspace(logs.min(), logs.max(), _ANCHORS)
            u = np.interp(logs, anchors, np.log([_invert(function, a, side, 1) for a in np.exp(anchors)]))
            for _ in range(8):
                value, slope = function(x := np.exp(u))
                u += (step := (logs - np.log(value)) * value / (slope * x))
                if (settled := (np.abs(step) <= 1e-9 * side * u)).all():
                    break
            result[usable[settled]], usable = np.exp(u[settled]), usable[~settled]
    guess = 1.0
    for k in usable:
        result[k] = guess = _invert(function, float(flat[k]), side, guess)
    return result.reshape(targets.shape)[()]


def _invert(function: Callable[[float], tuple[Any, Any]], target: float, side: int, guess: float) -> float:
    """Solve f(t) = target on one side of 1, where f grows away from 1. ``function`` gives f and f'.

    Newton's method on log f against u = |log t|, in which powers are straight lines, inside a bracket.
    """
    if not 0 < target < math.inf:
        return 1.0 if target == 0 else math.nan
    low, high = 0.0, _LOG_RANGE
    u = side * math.log(guess) if guess > 0 and side * (guess - 1) > 0 else 1.0
    for _ in range(200):
        x = math.exp(side * u)
        value, slope = map(float, function(x))
        low, high = (u, high) if value < target else (low, u)
        step = math.nan
        if 0 < value < math.inf and 0 < side * slope * x < math.inf:
            step = (math.log(target) - math.log(value)) * value / (side * slope * x)
            if abs(value - target) <= 1e-8 * target and abs(step) <= 1e-8 * u:
                return math.exp(side * (u + step))
        if high - low <= 2e-16 * max(1.0, high):
            return x if high < _LOG_RANGE and not math.isnan(value) else math.nan
        u = u + step if low < u + step < high else min((low + high) / 2, 4 * low + 1)
    return math.nan
