"""A kernel at given values in ball arithmetic, with certified sides of varrho and rho.

Every method works at the caller's ``precision``, and takes convexity and (c) for granted.
"""

import math
from collections.abc import Callable
from itertools import pairwise, product

from flint import arb

from kernelcheck.checker.evaluation import evaluator
from kernelcheck.checker.kernel_calls import kernel_derivative
from kernelcheck.checker.trees import T, Tree, call, fresh_name, name, parts, substitute
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.symbolic.balls import ball_of
from kernelcheck.prover.symbolic.domain import Point

_LOG_RANGE = 700.0
_QUADRATURE_ENDS = 100
#: Three nodes on [0, 1], with their weights.
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


class ImpreciseError(ArithmeticError):
    """The working precision is too low to certify a step."""


def finite(value: arb) -> arb:
    if not value.is_finite():
        raise ImpreciseError
    return value


class BallKernel:
    """psi as it was typed, and the checker's derivatives of it, as functions of one ball."""

    def __init__(self, kernel: Kernel, point: Point, rough: bool = False) -> None:
        """If it is ``rough``, an integral in psi is only estimated, which is far quicker."""
        names, values = tuple(symbol.name for symbol in point), [ball_of(value) for value in point.values()]

        def compiled(tree: Tree, *variables: str) -> Callable[..., arb]:
            function = evaluator(tree, (*variables, *names))
            return lambda *x: function(*x, *values)

        psi, first, second, third = (kernel_derivative(kernel.stated, order) for order in range(4))
        self.psi, self.dpsi, self.d2psi, self.d3psi = (compiled(d, "t") for d in (psi, first, second, third))
        if parts(psi, "integral") and not parts(first, "integral"):
            start, x = (name(fresh_name(stem, set(names))) for stem in ("start", "x"))
            rise = call("integral", substitute(first, {"t": x}), x, start, T)
            self._rise = compiled(rise, start.value, "t")
            self._known = [(arb(1), arb(0))]
            self.psi = self._psi_roughly if rough else self._psi_by_quadrature

    def _psi_roughly(self, x: arb) -> arb:
        """Gauss's rule in log(t - 1) for t > 1, from the nearest known point or from one very near to 1."""
        y = (x - 1).mid()
        if len(self._known) == 1:
            near = y / 10**5
            self._known.append((1 + near, near * self.dpsi(1 + near / 2)))
        start, value = min(self._known[1:], key=lambda known: abs(float((y / (known[0] - 1)).log())))
        length = finite((y / (start - 1)).log()).mid()
        panels = 1 + int(abs(float(length)) / 1.5)
        for k, (node, weight) in product(range(panels), _GAUSS):
            at = (start - 1) * (length * (k + node) / panels).exp()
            value += weight * length / panels * at * self.dpsi(1 + at)
        self._known.append((x, value := finite(value).mid()))
        return value

    def _psi_by_quadrature(self, x: arb) -> arb:
        """Integrate psi' from the nearest known point, as the steps of a root search are short."""
        start, value = min(self._known, key=lambda known: abs(float((x / known[0]).log())))
        length = float((x / start).log())
        pieces = max(1, math.ceil(abs(length) / 1.5))
        ends = [start, *((start * math.exp(length * k / pieces)).mid() for k in range(1, pieces)), x]
        for low, high in pairwise(ends):
            value = finite(value + self._rise_over(low, high))
            self._known.append((high, value))
        return value

    def _rise_over(self, low: arb, high: arb) -> arb:
        """Quadrature needs wide complex balls, which far out can be useless, as for 1/(exp(x) - 1)."""
        if high < _QUADRATURE_ENDS and (rise := self._rise(low, high)).rad() < 1e-9 * abs(high - low):
            return rise
        # psi' is concave by (c), so the integral lies between the trapezoid and the midpoint rule.
        length = float((high / low).log())
        cells = 1 + int(100 * abs(length))
        ends = [low, *((low * math.exp(length * k / cells)).mid() for k in range(1, cells)), high]
        slopes = pairwise(map(self.dpsi, ends))
        return sum(
            finite(self.dpsi((a + b) / 2)).union(finite(sum(pair)) / 2) * (b - a)
            for (a, b), pair in zip(pairwise(ends), slopes, strict=True)
        )

    def beside_varrho(self, s: arb, side: int) -> float:
        """A y such that 1 + y is just above (side 1) or just below (side -1) varrho(s)."""
        guess = math.exp(float((2 * s / finite(self.d2psi(arb(1)))).log()) / 2)
        return _beside_root(lambda y: self.psi(1 + y), lambda y: self.dpsi(1 + y), s, side, 1e-10, guess)

    def above_rho(self, z: arb, guess: float = 1.0) -> float:
        """A y such that 1/(1 + y) is just above rho(z)."""

        def slope(y: arb) -> arb:
            return self.d2psi(1 / (1 + y)) / (1 + y) ** 2

        return _beside_root(lambda y: -self.dpsi(1 / (1 + y)), slope, 2 * z, -1, 1e-4, guess)

    def gain(self, r: arb) -> arb:
        """psi'^2/(16 psi''), which is alpha delta^2 at kappa = 0 where r = rho(2 delta)."""
        slope = self.dpsi(r)
        return finite(slope * slope / (16 * self.d2psi(r)))


def _beside_root(
    f: Callable[[arb], arb], slope: Callable[[arb], arb], target: arb, side: int, gap: float, guess: float
) -> float:
    """A y with f(y) certainly on one side of ``target``, by a relative ``gap`` or less.

    f increases from f(0) = 0. The search is Newton's on log f against log y, kept inside a bracket; only the
    comparison that ends it has to be right.
    """
    if not target > 0:
        raise ImpreciseError
    low, high, reach, last = -_LOG_RANGE, _LOG_RANGE, 1.0, math.inf
    w, closest = math.log(guess), None
    for _ in range(200):
        y = arb(math.exp(w))
        value = f(y)
        if value > 0:
            room = gap / 2 + min(1e-4, 4 * float(value.rad() / value))
            miss = float((value / target).log()) - side * room
            if value > target if side > 0 else value < target:
                closest = float(y)
                if abs(miss) < room:
                    return closest
            rate = float(y * slope(y) / value)
            step = -miss / rate if 0 < rate < math.inf else math.nan
        else:  # Lost to cancellation near y = 0, or to overflow far from it.
            miss, step = (-1.0 if value.is_finite() and w < 0 else 1.0), math.nan
        low, high = (low, w) if miss > 0 else (w, high)
        if high - low < 1e-14 * max(1.0, abs(w)):
            break
        if high - low < _LOG_RANGE / 2 and not (low < w + step < high and abs(step) <= last / 2):
            step = (low + high) / 2 - w
        elif not abs(step) <= reach:
            step, reach = -math.copysign(reach, miss), 2 * reach
        w, last = min(max(w + step, low), high), abs(step)
    if closest is not None and abs(float((f(arb(closest)) / target).log())) < 1e-3:
        return closest
    raise ImpreciseError
