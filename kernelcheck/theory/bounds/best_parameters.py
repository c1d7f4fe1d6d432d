"""The best parameter, as a formula in n."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from kernelcheck.kernels.kernel import n
from kernelcheck.prover.symbolic.domain import Domain, Point
from kernelcheck.theory.bounds.closed_form import Formula
from kernelcheck.theory.bounds.orders import Order, along, unbounded
from kernelcheck.theory.growth.setting import eps

_LOG = sp.log(n)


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
