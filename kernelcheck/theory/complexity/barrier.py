"""The side t <= 1: a lower bound on rho, and an upper bound on psi''(rho(z)).

Two inequalities do it. One bounds psi'' from below and integrates to the bound on rho. The other bounds psi'' by
a multiple of offset - psi', which is offset + 2z at t = rho(z), and so never compares two exponentials.
"""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from kernelcheck.kernel import PSI, RHO, t
from kernelcheck.proving.expressions import substitute
from kernelcheck.theory.complexity.fitting import BELOW_ONE, LOWER, UPPER, Fit, fit, holds
from kernelcheck.theory.complexity.powers import power_bound
from kernelcheck.theory.complexity.scope import Scope, neat
from kernelcheck.theory.complexity.shapes import Shape, shape_at
from kernelcheck.theory.complexity.steps import Step, ge, gt, le

dpsi, d2psi = PSI[1](t), PSI[2](t)
_BELOW = (gt(t, 0), le(t, 1))


@dataclass(frozen=True)
class Barrier:
    """psi''(rho(z)) <= ``constant`` (``offset`` + 2z) ``factor`` throughout ``scope``."""

    scope: Scope
    #: psi'' is at least a multiple of t^(-q - 1); infinite for an exponential barrier.
    q: sp.Expr
    z: sp.Symbol
    #: A lower bound on rho(z).
    rho: sp.Expr
    constant: sp.Expr
    offset: sp.Expr
    #: Increasing in z. It grows like z^(1/q) (log z)^log_power (log log z)^loglog_power, and z/factor increases.
    factor: sp.Expr
    log_power: sp.Expr
    loglog_power: sp.Expr
    steps: tuple[Step, ...]


@lru_cache(maxsize=256)
def barrier(scope: Scope) -> Barrier | None:
    if (end := shape_at(scope, sp.S.Zero)) is None:
        return None
    return (_exponential if end.shape.exponent else _power)(end.scope, end.shape)


def _offset(scope: Scope) -> sp.Expr:
    """Any positive constant is sound. It is 1 unless the kernel as a whole has another scale."""
    far = shape_at(scope, sp.oo)
    scale = far.shape.coefficient if far and far.scope == scope else sp.S.One
    if scale.free_symbols:
        return scale if holds(scope, scale - 1, ">=") else sp.S.One
    return sp.S.One if sp.Rational(1, 4) <= scale <= 8 else sp.Rational(f"{float(scale):.0e}")


def _power(scope: Scope, shape: Shape) -> Barrier | None:
    (first, second), z, q = scope.derivatives, scope.symbol("z"), shape.power
    if not holds(scope, q - 1, ">="):
        return None
    offset, lower = _offset(scope), power_bound(scope, q, LOWER)
    upper = lower and fit(scope, second, UPPER, (offset - first) / t, BELOW_ONE)
    if not (lower and upper):
        return None
    base = 1 + neat(2 * q / lower[0]) * z
    rho, factor = base ** (-1 / q), base ** (1 / q)
    steps = (*lower[1], *_steps(scope, upper, 1 / t, rho, factor))
    return Barrier(scope, q, z, rho, upper.constant, offset, factor, sp.S.Zero, sp.S.Zero, steps)


def _exponential(scope: Scope, shape: Shape) -> Barrier | None:
    """Barriers like exp(a u), where u is t^(-r), or exp(b (t^(-r) - 1)) for a nested one."""
    (first, second), z, offset = scope.derivatives, scope.symbol("z"), _offset(scope)
    _, outer, *inner = shape.levels
    last, nested = (inner or [outer])[-1], bool(inner)
    r, b = last.power, last.coefficient
    if len(inner) > 1 or (nested and (outer.power, outer.log_power) != (0, 0)):
        return None
    if not (holds(scope, r, ">") and holds(scope, b, ">")):
        return None
    own = _own_exponential(second, b * t**-r)
    if nested and own is None:
        return None
    # A logarithm in the exponent is paid for with a power of t.
    j = sp.expand(r + (1 if last.log_power == 0 else 2))
    tower = own if nested else sp.S.One
    slope = tower * t ** sp.expand(-r - 1)  # -u' up to the factor ``rate``.
    rate = r * b if nested else r
    # With the kernel's own exponential the exponent a is kept whole. Otherwise compare psi'' with -psi'.
    lower = fit(scope, second, LOWER, slope * own, BELOW_ONE) if own is not None and not nested else None
    if lower:
        weight, a, spread = slope * own, b, neat(2 * r * b / lower.constant)
    elif lower := fit(scope, second, LOWER, slope * (offset - first), BELOW_ONE):
        weight, a, spread = slope * (offset - dpsi), neat(lower.constant / rate), 2 / offset
    upper = lower and fit(scope, second, UPPER, tower * t**-j * (offset - first), BELOW_ONE)
    if not (lower and upper):
        return None
    k = neat(j / r)

    def bounds(start: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Upper bounds on t^(-r) and on tower * t^(-j) at t = rho(z), for any ``start`` >= 1."""
        u = start + sp.log(1 + spread * z) / a
        return (1 + sp.log(u) / b, u * (1 + sp.log(u) / b) ** k) if nested else (u, u**k)

    # The factor grows at most like u^steepness, so z/factor increases once a * start + 1 >= steepness.
    steepness = 1 + k / b if nested else k
    if holds(scope, neat(a + 1 - steepness), ">="):
        start = sp.S.One
    elif holds(scope, neat(steepness - 1 - a), ">="):
        start = neat((steepness - 1) / a)
    else:
        start = neat(1 + (steepness - 1) / a)
    rho, factor = bounds(sp.S.One)[0] ** (-1 / r), bounds(start)[1]
    least = ge(d2psi, lower.constant * weight)
    steps = (
        Step("barrier-lower", "barrier, from below", least, _BELOW, scope, "proved", (), lower.outcome),
        *_steps(scope, upper, tower * t**-j, rho, factor),
    )
    logs = (sp.S.One, k) if nested else (k, sp.S.Zero)
    return Barrier(scope, sp.oo, z, rho, upper.constant, offset, factor, *logs, steps)


def _own_exponential(expr: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
    """exp(exponent), scaled to 1 at t = 1, as ``expr`` writes it."""
    for node in sorted(expr.atoms(sp.exp, sp.Pow), key=sp.default_sort_key):
        base, power = node.as_base_exp()
        if power.has(t) and not base.has(t) and not sp.expand(power * sp.log(base) - exponent).has(t):
            start = substitute(power, {t: sp.S.One})
            return node if start == 0 else base ** (power - start)
    return None


def _steps(scope: Scope, upper: Fit, most: sp.Expr, rho: sp.Expr, factor: sp.Expr) -> tuple[Step, ...]:
    z, offset = scope.symbol("z"), _offset(scope)
    return (
        Step(
            "rho-lower", "inverse of the slope", ge(RHO(z), rho), (ge(z, 0),), scope,
            "integrate the lower bound on the barrier from t to 1, and invert", ("barrier-lower",),
        ),
        Step(
            "barrier-upper", "barrier, from above", le(d2psi, sp.Mul(upper.constant, most, offset - dpsi)), _BELOW,
            scope, "proved", (), upper.outcome,
        ),
        Step(
            "curvature-at-rho", "curvature at the inverse",
            le(PSI[2](RHO(z)), sp.Mul(upper.constant, offset + 2 * z, factor)), (ge(z, 0),), scope,
            "put t = rho(z) in the upper bound on the barrier, and bound rho from below",
            ("barrier-upper", "rho-lower"),
        ),
    )  # fmt: skip
