"""Definite integrals for whole arrays of limits at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

_points, _weights = np.polynomial.legendre.leggauss(10)
#: The Gauss-Legendre rule on [0, 1].
NODES, WEIGHTS = (_points + 1) / 2, _weights / 2

_MAX_SPLITS = 24
_MAX_PANELS = 20_000
_OCTAVES = (8, 32, 128, 960)


def between(integrand: Callable[..., Any], low: Any, high: Any, *outer: Any) -> Any:
    """Integrate ``integrand(x, *outer)`` by the tanh-sinh rule, which allows singular ends."""
    from scipy.integrate import tanhsinh

    low, high, *outer_values = np.broadcast_arrays(low, high, *outer)
    with np.errstate(all="ignore"):
        # On [0, 1], so that the nodes do not round onto the ends of a short interval.
        result = tanhsinh(
            lambda u, a, b, *rest: integrand(a + (b - a) * u, *rest),
            0.0,
            1.0,
            args=(low, high, *outer_values),
            rtol=1e-13,
            atol=1e-300,
            minlevel=3,
        )
        settled = np.abs(result.error) <= 1e-6 * np.abs(result.integral) + 1e-14
        return np.where(low == high, 0.0, np.where(settled, result.integral * (high - low), np.nan))


class Antiderivative:
    """The integral of one function from a positive anchor to any points.

    A table holds the integral up to the ends of panels on which one Gauss rule is exact to rounding, so a
    call costs one look-up and one such rule. The table grows outwards when a point falls outside it.
    """

    def __init__(self, integrand: Callable[[Any], Any], anchor: float) -> None:
        self._integrand, self._anchor = integrand, anchor
        self._octaves = list(_OCTAVES)
        self._tabulate()

    def __call__(self, x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            while x.size and not self._ends[0] <= x.min() <= x.max() <= self._ends[-1]:
                inside = (self._ends[0] <= x) & (x <= self._ends[-1])
                if not self._octaves or not np.any((x > 0) & ~inside):
                    result = np.array(self(np.where(inside, x, self._anchor)))
                    result[~inside] = between(self._integrand, self._anchor, x[~inside])
                    return result
                self._tabulate()
            # From the panel's end nearer the anchor, so that nothing cancels.
            k = np.maximum(np.searchsorted(self._ends, x, side="right") - (x >= self._anchor), 0)
            return self._values[k] + self._rule(self._ends[k], x)

    def _rule(self, low: Any, high: Any) -> Any:
        width = high - low
        return width * (self._integrand(low[..., None] + width[..., None] * NODES) @ WEIGHTS)

    def _tabulate(self) -> None:
        octaves = self._octaves.pop(0)
        with np.errstate(all="ignore"):
            (left, to_left), (right, to_right) = (
                self._outwards(self._anchor * 2.0 ** (sign * np.arange(2 * octaves + 1) / 2))
                for sign in (-1, 1)
            )
        self._ends = np.concatenate([left[:0:-1], right])
        self._values = np.concatenate([to_left[:0:-1], to_right])

    def _outwards(self, ends: Any) -> tuple[Any, Any]:
        """Split the panels until halving one changes nothing. Return their ends, and the integral to each."""
        for splits in range(_MAX_SPLITS + 1):
            middle = (ends[:-1] + ends[1:]) / 2
            whole, first = self._rule(ends[:-1], ends[1:]), self._rule(ends[:-1], middle)
            halves = first + self._rule(middle, ends[1:])
            totals = np.cumsum(halves)
            change = np.abs(whole - halves) / np.cumsum(np.abs(halves))
            # The panel in which the integral overflows is narrowed too.
            overflows = np.isinf(totals) & np.isfinite(np.append(0.0, totals[:-1]))
            rough = np.flatnonzero((change > 1e-13) | overflows)[: max(0, _MAX_PANELS - len(ends))]
            if splits == _MAX_SPLITS or not rough.size:
                break
            ends = np.insert(ends, rough + 1, middle[rough])
        totals[np.cumsum(change > 1e-7) > 0] = np.nan  # Past a pole, or an oscillation too fast to follow.
        return ends, np.append(0.0, totals)
