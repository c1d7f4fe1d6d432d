"""The analysis of a kernel in plain mpmath, sharing nothing with the product but the formula of psi."""

import json
from pathlib import Path

import mpmath as mp
import sympy as sp

from kernelcheck.reading import read_kernel

_CASES = Path(__file__).parents[1] / "cases"
KERNELS = {case["name"]: case for case in json.loads((_CASES / "kernels.json").read_text())}
BOUNDS = json.loads((_CASES / "bounds.json").read_text())


def kernel_of(name, **values):
    """A kernel of the cases, from its formula."""
    given = [f"{key} = {value}" for key, value in values.items()]
    return read_kernel(KERNELS[name]["psi"], [*KERNELS[name]["where"], *given])


def root(f, low, high):
    """The zero of an increasing function, by bisection on a log scale."""
    for _ in range(70):
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if f(middle) < 0 else (low, middle)
    return high


class Reference:
    def __init__(self, kernel, point=()):
        t, psi = sp.Symbol("t"), kernel.psi.subs(dict(point))
        self.psi, self.dpsi, self.d2psi = (sp.lambdify(t, psi.diff(t, k), "mpmath") for k in range(3))

    def varrho(self, s):
        x = mp.mpf(2)
        for _ in range(200):  # Newton's method converges on a convex function.
            x, last = x - (self.psi(x) - s) / self.dpsi(x), x
            if abs(x - last) < 1e-15 * x:
                break
        return x

    def rho(self, z):
        low = mp.mpf(0.9)
        while -self.dpsi(low) < 2 * z:
            low *= 0.9 if low > 0.01 else 0.01
        return root(lambda r: self.dpsi(r) + 2 * z, low, mp.mpf(1))

    def psi0(self, n, theta, tau):
        return n * self.psi(self.varrho(mp.mpf(tau) / n) / mp.sqrt(1 - theta))

    def gain(self, delta):
        return delta**2 / self.d2psi(self.rho(2 * delta))

    def integral(self, n, theta, tau, cells=40, least=False):
        """The integral of dPsi/D by Simpson's rule. ``least`` takes the infimum over larger delta."""
        ends = [mp.log(self.varrho(s) - 1) for s in (tau, self.psi0(n, theta, tau))]
        ys = [mp.exp(w) for w in mp.linspace(*ends, 2 * cells + 1)]
        deltas = [self.dpsi(1 + y) / 2 for y in ys]
        gains = [self.gain(delta) for delta in deltas]
        if least:
            start = self.rho(2 * deltas[-1])
            beyond = (start * mp.mpf(0.98) ** k for k in range(1500))
            gains[-1] = min(self.dpsi(r) ** 2 / (16 * self.d2psi(r)) for r in beyond)
            gains = [min(gains[k:]) for k in range(len(gains))]
        weights = [1, *[4, 2] * (cells - 1), 4, 1]
        parts = (w * 2 * d * y / g for w, d, y, g in zip(weights, deltas, ys, gains, strict=True))
        return sum(parts) * (ends[1] - ends[0]) / (6 * cells)

    def function(self, expr, symbols):
        names = {name: getattr(self, name) for name in ("psi", "dpsi", "d2psi", "rho", "varrho")}
        return sp.lambdify(symbols, expr, [names, "mpmath"])
