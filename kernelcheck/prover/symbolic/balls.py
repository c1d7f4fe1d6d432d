"""Rigorous values of expressions at points, as Arb balls."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq

from kernelcheck.prover.symbolic.expressions import integral_parts
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS, PRIMITIVES
from kernelcheck.support.time_limits import remaining, uninterrupted

PRECISIONS = (96, 384, 1536)
_Step = Callable[[list[Any]], Any]


@lru_cache(maxsize=512)
def ball_function(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., arb]:
    """Compile ``expr`` to a function of one ball for each symbol, at the caller's ``ctx.workprec``.

    A finite result contains the true value. The result is not finite where the formula has no real value,
    and also where Arb cannot tell at this precision.
    """
    return _compile(expr, symbols, inside_integral=False)


def value_at(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr] | None = None, bits: int = 20) -> arb:
    """Enclose ``expr`` at an exact point, raising the precision until ``bits`` are right or it runs out."""
    point = point or {}
    function = ball_function(expr, tuple(point))
    for precision in PRECISIONS[:2] if expr.has(sp.Integral) else PRECISIONS:
        with ctx.workprec(precision):
            ball = function(*(ball_function(value, ())() for value in point.values()))
        if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
            break
    return ball


def _compile(expr: sp.Expr, symbols: Sequence[sp.Symbol], inside_integral: bool) -> Callable[..., Any]:
    """Turn the tree into a list of steps, each shared subexpression once."""
    slots: dict[sp.Expr, int] = {symbol: i for i, symbol in enumerate(symbols)}
    steps: list[_Step] = []

    def slot(node: sp.Expr) -> int:
        if node not in slots:
            if type(node) in DEFINITIONS and not hasattr(arb, type(node).__name__):
                slots[node] = slot(DEFINITIONS[type(node)](node.args[0]))
            elif type(node) in DEFINITIONS and inside_integral and type(node).__name__[0] == "a":
                slots[node] = slot(DEFINITIONS[type(node)](node.args[0]))  # Branch cuts need checking.
            else:
                steps.append(_step(node, slot, symbols, inside_integral))
                slots[node] = len(symbols) + len(steps) - 1
        return slots[node]

    last = slot(expr)

    def run(*arguments: Any) -> Any:
        values = list(arguments)
        for step in steps:
            value = step(values)
            if not value.is_finite():  # Stop here: Arb takes 0 * nan and atan(nan) to finite balls.
                return acb("nan") if inside_integral else arb("nan")
            values.append(value)
        return values[last]

    return run


def _step(node: sp.Expr, slot: Callable[[sp.Expr], int], symbols: Sequence[sp.Symbol], inside: bool) -> _Step:
    number = acb if inside else arb
    if node.is_Rational:
        fraction = fmpq(node.p, node.q)
        return lambda v: number(arb(fraction))
    if node is sp.pi:
        return lambda v: number.pi()
    if node is sp.E:
        return lambda v: number(1).exp()
    if isinstance(node, sp.Integral):
        return _integral_step(node, slot, symbols, inside)
    if node.is_Pow and node.exp.is_Integer:
        base, power = slot(node.base), int(node.exp)
        return lambda v: _integer_power(v[base], power)
    args = [slot(arg) for arg in node.args if isinstance(arg, sp.Expr)]
    if node.is_Add or node.is_Mul:
        operation = add if node.is_Add else mul
        return lambda v: reduce(operation, [v[i] for i in args])
    if node.is_Pow:
        power_of = _complex_power if inside else _real_power
        return lambda v: power_of(v[args[0]], v[args[1]])
    if inside and isinstance(node, sp.log):
        return lambda v: v[args[0]].log(analytic=True)
    if inside and isinstance(node, sp.atan):
        return lambda v: _complex_atan(v[args[0]])
    if type(node) in PRIMITIVES or type(node) in DEFINITIONS:
        method = getattr(number, type(node).__name__)
        return lambda v: method(v[args[0]])
    return lambda v: number("nan")


def _integer_power(base: Any, power: int) -> Any:
    if power < 0:
        return 1 / _integer_power(base, -power)
    if not base.contains(0):
        return base**power
    # Arb's own power is nan on a ball around zero.
    half = _integer_power(base, power // 2) if power > 1 else type(base)(1)
    return half * half * base if power % 2 else half * half


def _real_power(base: arb, power: arb) -> arb:
    if base > 0:
        return base**power
    return arb(0) if base.is_zero() and power > 0 else arb("nan")


def _complex_power(base: acb, power: acb) -> acb:
    logarithm = base.log(analytic=True)
    return (power * logarithm).exp() if logarithm.is_finite() else logarithm


def _complex_atan(z: acb) -> acb:
    i = acb(0, 1)
    return i / 2 * ((1 - i * z).log(analytic=True) - (1 + i * z).log(analytic=True))


def _integral_step(
    node: sp.Integral, slot: Callable[[sp.Expr], int], symbols: Sequence[sp.Symbol], inside: bool
) -> _Step:
    """Arb's rigorous quadrature. The integrand is nan on every branch cut, as that method requires."""
    integrand, variable, low, high = integral_parts(node)
    function = _compile(integrand, (*symbols, variable), inside_integral=True)
    start, end = slot(low), slot(high)

    def integrate(values: list[Any]) -> Any:
        outer = [acb(value) for value in values[: len(symbols)]]
        tolerance = arb(2) ** -(ctx.prec * 2 // 3)
        try:
            with uninterrupted():
                total = acb.integral(
                    lambda x, _: function(*outer, x) if remaining() > 0 else acb("nan"),
                    values[start],
                    values[end],
                    rel_tol=tolerance,
                    abs_tol=tolerance,
                    eval_limit=40 * ctx.prec,
                )
        except SystemError:  # What python-flint makes of Ctrl-C in the integrand.
            raise KeyboardInterrupt from None
        if inside:
            return total
        return total.real if total.is_finite() and total.imag.contains(0) else arb("nan")

    return integrate
