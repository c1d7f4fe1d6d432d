"""The iteration bound in closed form: a step, its decrease beta Psi^(1 - gamma), and their sum."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import PSI, RHO, n
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Point, constant_sign
from kernelcheck.support.errors import InputError
from kernelcheck.theory.growth.derivation import Deduction, ge, gt, le
from kernelcheck.theory.growth.fitting import UPPER, power
from kernelcheck.theory.growth.left_side import LeftSide, left_side
from kernelcheck.theory.growth.right_side import RightSide, right_side
from kernelcheck.theory.growth.scope import Scope, fraction, merged, neat
from kernelcheck.theory.growth.setting import (
    K_inner,
    K_outer,
    K_total,
    Psi,
    Psi0,
    Psi_next,
    Setting,
    delta,
    eps,
    kappa,
    tau,
    theta,
)


@dataclass(frozen=True)
class Constants:
    """A formula's values in one setting."""

    decrease: float
    gamma: float
    psi0: float
    inner: float
    total: float


@dataclass(frozen=True)
class Formula:
    """Closed forms that hold throughout ``scope`` for tau >= 1 and eps < n."""

    scope: Scope
    rising: RightSide
    barrier: LeftSide
    #: A step size in delta and kappa that is never longer than the default step.
    step: sp.Expr
    #: A step lowers Psi by ``decrease`` Psi^(1 - gamma). Exponential barriers bring Psi_0 into it.
    decrease: sp.Expr
    gamma: sp.Expr
    #: Two bounds on Psi after an update. Both always hold, and either may stand for the symbol Psi_0.
    psi0_large: sp.Expr
    psi0_small: sp.Expr
    #: In Psi_0 and kappa.
    inner: sp.Expr
    #: The same argument from Psi >= tau in place of Psi >= 1. It is sharper for large updates, and longer.
    inner_from_tau: sp.Expr
    outer: sp.Expr
    #: The whole derivation, in order.
    steps: tuple[Deduction, ...]

    @property
    def total(self) -> sp.Expr:
        """The bound in n, theta, tau, eps, kappa and the open parameters."""
        return (
            self.inner.xreplace({Psi0: sp.Min(self.psi0_large, self.psi0_small, evaluate=False)}) * self.outer
        )

    def constants(self, setting: Setting, point: Point) -> Constants:
        """The values for a setting, at parameter values that the scope admits."""
        if fault := unfit(setting):
            raise InputError(fault)
        values = {name: point[name] for name in self.scope.domain.symbols} | setting.point
        psi0 = min(float(value_at(bound, values, bits=53)) for bound in (self.psi0_large, self.psi0_small))
        if not math.isfinite(psi0):
            raise InputError("these values are too extreme for the formula: try milder ones")
        decrease, gamma, inner, outer = (
            float(value_at(part, values | {Psi0: sp.Rational(psi0)}, bits=53))
            for part in (self.decrease, self.gamma, self.inner, self.outer.args[0])
        )
        return Constants(decrease, gamma, psi0, inner, inner * math.ceil(outer))


def unfit(setting: Setting) -> str:
    """Why the formula does not hold in a setting; empty if it does."""
    if constant_sign(setting.tau - 1) not in (0, 1):
        return f"tau = {float(setting.tau):g} is too small for the formula, which needs tau >= 1"
    return "" if constant_sign(setting.n - setting.eps) == 1 else "the formula needs eps < n"


@lru_cache(maxsize=256)
def formula(scope: Scope) -> Formula | None:
    """The formula on as much of ``scope`` as both sides of psi allow. It needs (a), (c) and (e)."""
    if not ((rise := right_side(scope)) and (wall := left_side(scope)) and rise.proximity):
        return None
    if rise.psi0_large is None or rise.psi0_small is None:
        return None
    try:
        scope = wall.scope if rise.scope == scope else wall.scope.narrowed(rise.scope.relations)
    except InputError:
        return None
    d, sigma = rise.proximity

    def factor(at: sp.Expr) -> sp.Expr:
        base, exponent = wall.factor.as_base_exp()
        return power(base.xreplace({wall.z: 2 * at}), exponent, UPPER)

    step = 1 / merged(sp.Mul(1 + 2 * kappa, wall.constant, wall.offset + 4 * delta, factor(delta)))
    gamma = fraction(1 - sigma * (1 - 1 / wall.q))

    def cost(least: sp.Expr) -> sp.Expr:
        """1/beta for Psi >= ``least``. A root takes a share of Psi, and a logarithm is taken at Psi_0."""
        rest = factor(d * (Psi0 if wall.q == sp.oo else least) ** sigma)
        start = wall.offset + 4 * d * least**sigma
        scale = neat(wall.constant / d**2) * least ** (1 - gamma - 2 * sigma)
        return merged(sp.Mul(1 + 2 * kappa, scale, start, rest))

    def count(least: sp.Expr) -> sp.Expr:
        """Psi_0^gamma/(beta gamma), with 2q + 2 written as 2(q + 1), so that it cancels against gamma."""
        pairs = (
            f.as_content_primitive() if f.is_Add and f.is_polynomial() else (f,)
            for f in sp.Mul.make_args(cost(least))
        )
        return sp.Mul(*(part for pair in pairs for part in pair), Psi0**gamma, 1 / gamma)

    result = Formula(
        scope, rise, wall, step, decrease=1 / cost(sp.S.One), gamma=gamma,
        psi0_large=rise.psi0_large, psi0_small=rise.psi0_small,
        inner=count(sp.S.One), inner_from_tau=count(tau),
        outer=sp.ceiling(sp.log(n / eps) / theta, evaluate=False), steps=(),
    )  # fmt: skip
    return replace(result, steps=_needed((*rise.steps, *wall.steps, *_steps(result))))


def _steps(f: Formula) -> Iterator[Deduction]:
    handicap, method = ge(kappa, 0), (ge(tau, 1), gt(theta, 0), sp.Lt(theta, 1), gt(eps, 0), gt(n, eps))
    yield Deduction(
        "step", "step size", ge(1 / ((1 + 2 * kappa) * PSI[2](RHO(2 * delta))), f.step),
        (ge(delta, 0), handicap), f.scope,
        "the left side is the default step; put z = 2 delta in the curvature at the inverse",
        ("curvature-at-rho",),
    )  # fmt: skip
    yield Deduction(
        "decrease", "decrease per step", ge(Psi - Psi_next, f.decrease * Psi ** fraction(1 - f.gamma)),
        (ge(Psi, 1), le(Psi, Psi0), handicap), f.scope,
        "a step alpha between these two lowers Psi by alpha delta^2, whose bound increases with delta",
        ("a", "c", "step", "proximity"),
    )  # fmt: skip
    yield Deduction(
        "inner", "inner iterations", le(K_inner, f.inner), (ge(tau, 1), handicap), f.scope,
        "by concavity each step lowers Psi^gamma by gamma times the decrease constant",
        ("decrease", "psi0-large", "psi0-small"),
    )  # fmt: skip
    yield Deduction(
        "outer", "outer iterations", le(K_outer, f.outer), method[1:], f.scope, "log(1 - theta) < -theta"
    )
    yield Deduction(
        "total", "all iterations", le(K_total, f.inner * f.outer), (*method, handicap), f.scope,
        "multiply the inner and the outer iterations", ("inner", "outer"),
    )  # fmt: skip


def _needed(steps: tuple[Deduction, ...]) -> tuple[Deduction, ...]:
    """The steps that the last one rests on."""
    keys = {steps[-1].key}
    for step in reversed(steps):
        keys |= set(step.uses) if step.key in keys else set()
    return tuple(step for step in steps if step.key in keys)
