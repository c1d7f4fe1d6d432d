"""The numeric iteration bound, with every rounding on the safe side.

    Psi0  = n psi(varrho(tau/n)/sqrt(1 - theta))
    D     = delta^2/((1 + 2 kappa) psi''(rho(2 delta)))    at delta = psi'(varrho(Psi))/2
    inner = 1 + the integral of dPsi/D from tau to Psi0

The integral is taken over u = varrho(Psi) = 1 + y, where dPsi = psi'(u) du, so that it needs no value of psi.
"""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from flint import arb

from kernelcheck.checker.intervals import precision
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.symbolic.balls import ball_of
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.ball_kernel import BallKernel, ImpreciseError, finite
from kernelcheck.theory.bounds.tail import LeastGain, Tail
from kernelcheck.theory.growth.setting import Setting

#: The share by which the upper sum may exceed the integral, while the cells last.
_EXCESS = 0.003
_MOST_CELLS = 1500
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Counts:
    """Upper bounds on Psi after an update, on the steps after one update, and on the updates."""

    psi0: float
    inner: int
    outer: int

    @property
    def total(self) -> int:
        return self.inner * self.outer


def counts(kernel: Kernel, point: Point, setting: Setting, tail: Tail | None = None) -> Counts:
    """The bound for a kernel that is eligible at ``point``, or that lacks only (d) and has a ``tail``."""

    def compute(curve: BallKernel) -> Counts:
        psi0, ends = _span(curve, setting)
        ends = _refined(ends, *_survey(curve, ends, falling=tail is not None))
        gain = curve.gain if tail is None else LeastGain(curve, tail)
        # D increases, so its value at the left end serves for a whole cell.
        lows = [gain(r) for r in _rhos(curve, ends[-2::-1])][::-1]
        integral = sum((mass / low for mass, low in zip(_masses(curve, ends), lows, strict=True)), arb(0))
        if _is_slight(setting):  # The grid overshoots so short a span, on which D hardly changes.
            integral = min(integral.upper(), ((psi0 - ball_of(setting.tau)) / lows[0]).upper())
        inner = 1 + _floor(finite((1 + 2 * ball_of(setting.kappa)) * integral))
        return Counts(math.nextafter(float(psi0.upper()), math.inf), inner, outer_iterations(setting))

    found = _with_enough_precision(compute, kernel, point, setting)
    if max(found.psi0, found.inner, found.total) > sys.float_info.max:
        raise InputError("these values are too extreme: the bound is beyond 1e308")
    return found


def estimate(kernel: Kernel, point: Point, setting: Setting) -> float:
    """The integral at kappa = 0 by a coarse rule that is smooth in the parameters. It certifies nothing."""

    def compute(curve: BallKernel) -> float:
        ends = _span(curve, setting, cells=24)[1]
        return sum(_survey(curve, ends, falling=True)[0])

    return _with_enough_precision(compute, kernel, point, setting, rough=True)


def fails_at_samples(kernel: Kernel, point: Point) -> bool:
    """Whether one of a few samples violates convexity, (a), (c) or (e). It is quicker than a refutation."""
    with precision(256):
        curve, last = BallKernel(kernel, point), arb("inf")
        for x in (1 + arb(2) ** (arb(k) / 2) for k in (*range(-12, 16), *range(16, 120, 8))):
            if any(curve.d2psi(y) < 0 or curve.d3psi(y) > 0 for y in (x, 1 / x)):
                return True
            ratio = x * curve.d2psi(x) / curve.dpsi(x)  # (e) says that it falls.
            if ratio > last or curve.d2psi(1 / x) / x + curve.dpsi(1 / x) < 0:
                return True
            last = ratio
    return False


def outer_iterations(setting: Setting) -> int:
    """The least k with n (1 - theta)^k < eps, in exact arithmetic and in doubles alike."""
    with precision(1024):
        theta, unit = ball_of(setting.theta), arb(2) ** -52
        rate, distance = -(1 - theta).log(), (setting.n / ball_of(setting.eps)).log()
        # In doubles, theta, 1 - theta and each product are rounded; so are n mu and eps.
        drift = unit * (1 + 1 / (1 - theta))
        if 100 * drift < rate:  # Otherwise doubles cannot represent the update at all.
            rate, distance = rate - drift, distance + 2 * unit
        return max(0, 1 + _floor(distance / rate))


def _with_enough_precision(
    compute: Callable[[BallKernel], _Result],
    kernel: Kernel,
    point: Point,
    setting: Setting,
    rough: bool = False,
) -> _Result:
    with precision(64):
        # psi(1 + y) is of order y^2 and comes from terms of order 1, so it loses log(n/tau) bits.
        lost = max(0.0, float((setting.n / ball_of(setting.tau)).log())) / math.log(2)
        if _is_slight(setting):  # Psi0 - tau is of order theta.
            lost -= float(ball_of(setting.theta).log()) / math.log(2)
    for factor in (1, 3, 9):
        with precision(factor * (72 + int(1.5 * lost))):
            try:
                return compute(BallKernel(kernel, point, rough))
            except ImpreciseError:
                continue
    raise InputError("these values are too extreme for the bound to be certified: try milder ones")


def _is_slight(setting: Setting) -> bool:
    """Whether an update raises Psi too little for roots that are doubles."""
    return bool(ball_of(setting.theta) < 1e-6)


def _floor(value: arb) -> int:
    mantissa, exponent = value.upper().man_exp()
    return int(mantissa) << int(exponent) if exponent >= 0 else int(mantissa) >> -int(exponent)


def _span(curve: BallKernel, setting: Setting, cells: int = 0) -> tuple[arb, list[float]]:
    """Psi0, and a geometric grid of y from below varrho(tau) - 1 to above varrho(Psi0) - 1."""
    tau = ball_of(setting.tau)
    before = 1 + arb(curve.beside_varrho(tau / setting.n, 1))
    for _ in range(6 if _is_slight(setting) else 0):
        # On a convex function, Newton's method stays above the root.
        step = (curve.psi(before) - tau / setting.n) / curve.dpsi(before)
        before = min(before.upper(), finite(before - step).upper())
    psi0 = finite(setting.n * curve.psi((before / (1 - ball_of(setting.theta)).sqrt()).upper())).upper()
    low, high = curve.beside_varrho(tau, -1), curve.beside_varrho(psi0, 1)
    return psi0, [*_geometric(low, high, cells or max(8, math.ceil(4 * math.log(high / low)))), high]


def _geometric(low: float, high: float, cells: int) -> list[float]:
    return [min(high, low * (high / low) ** (k / cells)) for k in range(cells)]


def _rhos(curve: BallKernel, ends: Sequence[float]) -> list[arb]:
    """For each y, a point just above rho(2 delta) at delta = psi'(1 + y)/2."""
    roots: list[float] = []
    for y in ends:
        guess = roots[-1] * min(2, max(0.5, roots[-1] / roots[-2])) if len(roots) > 1 else [1.0, *roots][-1]
        roots.append(curve.above_rho(finite(curve.dpsi(1 + arb(y))), guess))
    return [1 / (1 + arb(y)) for y in roots]


def _masses(curve: BallKernel, ends: Sequence[float]) -> list[arb]:
    """Upper bounds on the rise of psi over each cell: psi' is concave, so the midpoint rule is above."""
    return [curve.dpsi(1 + (arb(a) + b) / 2) * (arb(b) - a) for a, b in pairwise(ends)]


def _survey(curve: BallKernel, ends: Sequence[float], falling: bool) -> tuple[list[float], list[float]]:
    """Each cell's share of the integral and the change of log D across it, roughly."""
    gains = [float(curve.gain(r)) for r in _rhos(curve, ends)]
    for k in reversed(range(len(gains) - 1) if falling else ()):
        gains[k] = min(gains[k], gains[k + 1])
    if not all(0 < g < math.inf for g in gains):
        raise ImpreciseError
    pairs = [(math.sqrt(a) * math.sqrt(b), abs(math.log(b / a))) for a, b in pairwise(gains)]
    shares = [float(mass) / mean for mass, (mean, _) in zip(_masses(curve, ends), pairs, strict=True)]
    return shares, [change for _, change in pairs]


def _refined(ends: Sequence[float], shares: Sequence[float], changes: Sequence[float]) -> list[float]:
    """Split the cells. k parts leave an excess of share * change/(2k), least for k ~ its square root."""
    whole = sum(shares) or 1.0
    roots = [math.sqrt(share / whole * change / 2) for share, change in zip(shares, changes, strict=True)]
    scale = min(sum(roots) / _EXCESS, _MOST_CELLS / (sum(roots) or 1.0))
    parts = [_geometric(a, b, 1 + int(scale * r)) for (a, b), r in zip(pairwise(ends), roots, strict=True)]
    return [*(y for part in parts for y in part), ends[-1]]
