"""The finite part of a parameter's range that a sweep or a map covers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.symbolic.domain import Point, Range
from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class Window:
    span: Range

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.span.low), float(self.span.high)

    @property
    def is_logarithmic(self) -> bool:
        low, high = self.ends
        return high > 60 * low > 0 or (low == 0 and high > 100)

    def values(self, count: int) -> tuple[sp.Expr, ...]:
        """Short exact numbers, evenly spread. A closed end is one of them, and an open end is not."""
        span, (low, high) = self.span, self.ends
        low = low or (high / 10**4 if self.is_logarithmic else 0)
        shares = [
            (k + span.low_open / 2) / (count - 1 + (span.low_open + span.high_open) / 2) for k in range(count)
        ]
        exact = [low * (high / low) ** s if self.is_logarithmic else low + (high - low) * s for s in shares]
        for digits in range(3, 17):
            values = [sp.Rational(f"{x:.{digits}g}") for x in exact]
            values[0] = values[0] if span.low_open else span.low
            values[-1] = values[-1] if span.high_open else span.high
            if len(set(values)) == count and all(
                span.admits({span.symbol: x}) for x in values[:2] + values[-2:]
            ):
                break
        return tuple(dict.fromkeys(values))


def open_parameters(kernel: Kernel, params: Sequence[object]) -> tuple[sp.Symbol, ...]:
    """The one or two parameters to vary. Without names, the kernel's own if it has no more than two."""
    names = tuple(map(kernel.parameter, params)) or kernel.parameters
    if not 1 <= len(set(names)) == len(names) <= 2:
        raise InputError(
            f"this plot needs one or two parameters: name them with --param ({kernel.parameter_names})"
        )
    return names


def window(kernel: Kernel, name: sp.Symbol, fixed: Point, reach: int = 10) -> Window:
    """A parameter's range at ``fixed`` values of others. An infinite end comes to lie ``reach`` away."""
    span = kernel.domain[name]
    low, high = span.ends_at(kernel.domain.example() | dict(fixed))
    if low == -sp.oo:
        low = -sp.Integer(reach) if high == sp.oo else sp.ceiling(high) - reach
        span = replace(span, low_open=False)
    if high == sp.oo:
        high, span = max(sp.floor(low), 0) + reach if low > -reach else -low, replace(span, high_open=False)
    return Window(replace(span, low=low, high=high))
