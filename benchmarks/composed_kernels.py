"""Kernels composed at random from the field's vocabulary, to measure the prover on what it has not seen."""

import random
from collections.abc import Callable

import sympy as sp

from kernelcheck import Kernel
from kernelcheck.prover.symbolic.expressions import derivative, substitute

t, x = sp.symbols("t x")
R = sp.Rational


def _pole(choose: random.Random, y: sp.Symbol) -> sp.Expr:
    """A positive function that falls from infinity at 0."""
    angle = choose.choice([sp.pi / (2 + 2 * y), sp.pi / (2 + 4 * y), sp.pi / (2 + y)])
    rising = choose.choice([sp.pi * y / (2 + 2 * y), sp.pi * y / (1 + 3 * y), sp.pi * y / (2 + 4 * y)])
    return choose.choice(
        [
            *(1 / y, 1 / y, 1 / sp.sqrt(y), (1 + y) / (2 * y), 2 / (y + y**2), sp.sqrt(1 + y**2) / y),
            *(sp.tan(angle), sp.sec(angle), sp.cot(rising), sp.csc(rising), 1 / sp.sin(rising)),
            *(sp.coth(y), sp.csch(y), 1 / sp.tanh(y), sp.cosh(1 / y), sp.sinh(1 / y), 1 / sp.sech(1 / y)),
            *(1 / (sp.exp(y) - 1), 1 / sp.log(1 + y), sp.log(1 + 1 / y), 1 / sp.atan(y), 1 / sp.asinh(y)),
            *(sp.exp(1 / y), sp.asinh(1 / y)),
        ]
    )


def _parameter(choose: random.Random, name: str, where: list[sp.Basic], low: int) -> sp.Expr:
    """A number, or a new parameter with an open, closed or bounded range."""
    p = sp.Symbol(name)
    ranges = choose.choice([None, None, [p >= low], [p > low], [p >= low + 1], [p >= low, p <= low + 3]])
    if ranges is None:
        return choose.choice([R(low), R(low + 1), R(2 * low + 1, 2)])
    where += ranges
    return p


def _barrier(choose: random.Random, name: str, where: list[sp.Basic]) -> sp.Expr:
    y = choose.choice([t, t, x])
    pole = _pole(choose, y)
    one, p = pole.subs(y, 1), _parameter(choose, name, where, 1)
    shapes: list[Callable[[], sp.Expr]] = [
        lambda: (pole / one) ** p,
        lambda: (pole / one) ** p,
        lambda: pole**p,
        lambda: sp.exp(p * (pole - one)),
        lambda: sp.exp(p * (sp.exp(1 / y - 1) - 1)),
        lambda: (p + 1) ** (1 / y - 1),
        lambda: sp.exp(y**-p - 1),
        lambda: sp.exp(p * (1 / y - 1)) / y,
        lambda: sum(y ** (-k * p) for k in (1, 2, 3)),
    ]
    shape = choose.choice(shapes[:4] * 3 + shapes[4:])()
    return shape if y == t else -sp.Integral(shape, (x, 1, t))


def composed(seed: int) -> Kernel:
    """Growth plus one or two barriers, scaled so that psi(1) = psi'(1) = 0. It need not be eligible."""
    choose, where = random.Random(seed), []
    g = sp.Symbol("g")
    growth = choose.choice(
        [t**2 / 2] * 6 + [t**2 - t, t, t ** R(3, 2), t ** (g + 1) / (g + 1), t * sp.sqrt(1 + t**2)]
    )
    where += [g >= 0, g <= 1] if growth.has(g) else []
    barrier = _barrier(choose, "p", where)

    def slope(f: sp.Expr) -> sp.Expr:
        return substitute(derivative(f, t), {t: sp.S.One})

    other = choose.choice([None] * 5 + ["log", "log", "power", "any"])
    if other is not None:
        second = (
            {"log": -sp.log(t), "power": 1 / t}[other] if other != "any" else _barrier(choose, "q", where)
        )
        barrier = -barrier / slope(barrier) - second / slope(second)
    psi = (
        growth - barrier * slope(growth) / slope(barrier)
        if other is None
        else growth + barrier * slope(growth) / 2
    )
    return Kernel(psi - substitute(psi, {t: sp.S.One}), where)
