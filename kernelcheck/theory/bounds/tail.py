"""The least decrease over all larger delta, for a kernel that is not known to satisfy (d).

With r = rho(2 delta) the decrease is g(r) = psi'(r)^2/(16 psi''(r)), and (d) says that g falls as r grows. A
larger delta is a smaller r, so what is needed is the infimum of g on (0, r]. A proof takes care of an
interval (0, start], and enclosures of the rest.
"""

import heapq
import math
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb

from kernelcheck.checker.intervals import precision
from kernelcheck.kernels.kernel import t
from kernelcheck.prover.decide import MAX_EFFORT
from kernelcheck.prover.symbolic.balls import ball_function, ball_of
from kernelcheck.prover.symbolic.domain import Range
from kernelcheck.theory.bounds.ball_kernel import BallKernel, finite
from kernelcheck.theory.growth.fitting import prove
from kernelcheck.theory.growth.hypotheses import Hypotheses
from kernelcheck.theory.growth.left_side import LeftSide, left_side
from kernelcheck.theory.growth.scope import Scope, d2psi, d3psi, dpsi
from kernelcheck.theory.growth.setting import Setting

_OCTAVES = 200
_MOST_CELLS, _CELLS_FOR_D = 20_000, 2_000


@dataclass(frozen=True)
class Tail:
    """What is proved on 0 < t <= ``start``: that g >= ``floor``, or (d) if there is no floor."""

    start: sp.Rational
    floor: sp.Rational | None


def find_tail(known: Hypotheses, setting: Setting) -> Tail | None:
    """Prefer the barrier's lemmas, which a whole range shares, if their floor is too high to matter."""
    scope, point = known.at_point, dict(known.at_point.values)
    wall = next((w for w in map(left_side, known.scopes) if w and w.scope.admits(point)), None)
    enough = (setting.n + setting.tau) * (1 + scope.curvature) / (1 - setting.theta)
    by_lemmas = _by_lemmas(wall, scope, enough) if wall else None
    return by_lemmas if by_lemmas and by_lemmas.floor >= enough else _by_prover(scope) or by_lemmas


def _by_lemmas(wall: LeftSide, scope: Scope, enough: sp.Expr) -> Tail | None:
    """At z = -psi'(t)/2, g is at least z^2/4 over the bound on psi''(rho(z)), and that increases with z."""
    point, tail = dict(scope.values), None
    least = (wall.z**2 / (4 * wall.constant * (wall.offset + 2 * wall.z) * wall.factor)).xreplace({wall.z: t})
    with precision(_OCTAVES):
        curve, bound = BallKernel(scope.kernel, point), ball_function(least, (t,), point)
        aim = ball_of(enough)
        for octave in range(1, _OCTAVES // 3):
            if not (floor := bound(-curve.dpsi(arb(2) ** -octave) / 2)) > 0:
                break
            mantissa, exponent = min(floor.lower(), (2 * aim).upper()).man_exp()
            tail = Tail(sp.Rational(1, 2**octave), int(mantissa) * sp.Integer(2) ** int(exponent))
            if floor > aim:
                break
    return tail


@lru_cache(maxsize=256)
def _by_prover(scope: Scope) -> Tail | None:
    """Prove (d) below the last sample that violates it."""
    point = dict(scope.values)
    with precision(4 * _OCTAVES):
        curve = BallKernel(scope.kernel, point)
        samples = ((k / 4, arb(2) ** (arb(-k) / 4)) for k in range(1, 4 * _OCTAVES))
        failing = [k for k, x in samples if 2 * curve.d2psi(x) ** 2 < curve.dpsi(x) * curve.d3psi(x)]
    start = sp.S.Half ** (math.ceil(max(failing, default=-1)) + 1)
    span = Range(t, sp.S.Zero, start, True, start == 1)
    outcome = prove(scope, 2 * d2psi**2 - dpsi * d3psi, ">=", span, MAX_EFFORT)
    return Tail(start, None) if outcome.status == "proved" else None


class LeastGain:
    """Lower bounds on the infimum of g over (0, r], for a rising sequence of r."""

    def __init__(self, curve: BallKernel, tail: Tail) -> None:
        self._curve, self._reached = curve, ball_of(tail.start)
        self._floor = None if tail.floor is None else ball_of(tail.floor).lower()
        self._least = self._floor

    def __call__(self, r: arb) -> arb:
        if self._least is None and r <= self._reached:
            return self._curve.gain(r)
        end = r.upper()
        if end > self._reached:
            self._least, self._reached = self._least_on(self._reached, end), end
        elif self._least is None:  # r is a ball around the start of the tail.
            return self._curve.gain(self._reached)
        return self._least

    def _falls_on(self, low: arb, high: arb) -> bool:
        """Whether a few enclosures show (d) here. The number is then the same as if (d) were proved."""
        curve, cells = self._curve, [(low, high)]

        def margin(x: arb) -> arb:
            second = curve.d2psi(x)
            return 2 * second * second - curve.dpsi(x) * curve.d3psi(x)

        for _ in range(_CELLS_FOR_D):
            a, b = cells.pop()
            if not margin(a.union(b)) > 0:
                if not margin(middle := (a * b).sqrt().mid()) > 0:
                    return False
                cells += [(a, middle), (middle, b)]
            if not cells:
                return True
        return False

    def _least_on(self, low: arb, high: arb) -> arb:
        """Branch and bound, unless g falls. By convexity and (c), |psi'| and psi'' both fall on t < 1."""
        curve, known = self._curve, [] if self._least is None else [self._least]
        if self._falls_on(low, high):
            return min([*known, curve.gain(high).lower()])

        def cell(a: arb, b: arb) -> tuple[arb, arb, arb]:
            slope = curve.dpsi(b)
            return finite(slope * slope / (16 * curve.d2psi(a))).lower(), a, b

        aim = min([*known, 0.997 * curve.gain(high).mid()], key=arb.mid)
        cells = [cell(low, high)]
        while cells[0][0] < aim and len(cells) < _MOST_CELLS:
            _, a, b = heapq.heappop(cells)
            middle = (a * b).sqrt().mid()
            aim = min(aim, 0.997 * curve.gain(middle).mid(), key=arb.mid)
            heapq.heappush(cells, cell(a, middle))
            heapq.heappush(cells, cell(middle, b))
        return min([*known, cells[0][0]])
