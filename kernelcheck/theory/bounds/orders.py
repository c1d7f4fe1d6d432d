"""The order of the bound in n, for large updates (theta fixed, tau = O(n)) and small ones (tau fixed,
theta of order 1/sqrt(n))."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import sympy as sp

from kernelcheck.kernels.kernel import n
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.theory.asymptotics.leading_terms import leading_term
from kernelcheck.theory.bounds.closed_form import Formula
from kernelcheck.theory.growth.fitting import holds
from kernelcheck.theory.growth.scope import Scope, neat
from kernelcheck.theory.growth.setting import Psi0, eps, kappa, tau, theta
from kernelcheck.theory.growth.shapes import shape_at

_HALF, _LOG = sp.S.Half, sp.log(n)
_SHIFTS = (0, 1, 2, 3, 4, 5, 10, 100, 1000)


class Basis(StrEnum):
    """What an order rests on."""

    PROVED = "proved"
    #: Parameters that grow with n, put into a proved formula.
    FORMULA = "leading term of the proved formula"
    #: The kernel changes with n, and only the one kernel at the given n was analysed.
    HELD = "with the kernel held as it is at this n"
    UNPROVED = "from leading terms, not proved"


@dataclass(frozen=True)
class Order:
    """O(n^n_exponent (log n)^log_power log(n/eps)) at fixed parameter values, times 1 + 2 kappa."""

    n_exponent: sp.Expr
    #: A power of log log n counts as one more power of log n here, and stands as it is in ``expression``.
    log_power: sp.Expr
    #: What goes inside O(...), with the growth of the constant when the parameters grow in proportion.
    expression: sp.Expr
    basis: Basis
    scope: Scope


def _order(
    exponent: sp.Expr, logs: tuple[sp.Expr, sp.Expr], basis: Basis, scope: Scope, rest: sp.Expr | None = None
) -> Order:
    rest = _LOG ** logs[0] * sp.log(_LOG) ** logs[1] if rest is None else rest
    extra = 0 if logs[1].is_nonpositive else 1
    return Order(exponent, logs[0] + extra, rest * n**exponent * sp.log(n / eps), basis, scope)


def _basis(formula: Formula) -> Basis:
    return Basis.UNPROVED if formula.scope.guessed else Basis.PROVED


def large_update(formula: Formula) -> Order:
    """Psi_0 = O(n), so the inner iterations are O(n^gamma) times the logarithms of an exponential barrier."""
    wall, (d, sigma) = formula.barrier, formula.rising.proximity or (0, 0)
    logs = (wall.log_power, wall.loglog_power) if sigma != 0 else (sp.S.Zero, sp.S.Zero)
    inner, varying = formula.inner_from_tau, sp.S.One
    if logs[0] != 0:
        inner = inner / wall.factor.xreplace({wall.z: 2 * d * Psi0**sigma})
        # Keep the form 1 + log(n)/a, which the best parameter makes bounded.
        sizes = [_growth_in_parameters(rate, formula.scope) for rate in wall.rates]
        outer = _LOG if sizes[0] == 1 else 1 + _LOG / sizes[0]
        varying = (
            outer ** logs[0] * (sp.log(outer) if sizes[-1] == 1 else 1 + sp.log(outer) / sizes[-1]) ** logs[1]
        )
    if unbounded(formula.scope.domain):
        count = inner.xreplace({Psi0: formula.psi0_large}).xreplace({kappa: sp.S.Zero, theta: _HALF, tau: n})
        if term := leading_term(count, n, sp.oo, formula.scope.samples[0]):
            varying *= _growth_in_parameters(term.coefficient.expr, formula.scope)
    return _order(formula.gamma, logs, _basis(formula), formula.scope, varying)


def small_update(scope: Scope, formula: Formula | None) -> Order:
    """Psi_0 = O(1) by (c) and (e), and a step lowers Psi >= tau by a constant: this needs no formula."""
    growth = sp.S.One
    if formula and not formula.scope.guessed:
        scope = formula.scope
    if formula and not formula.scope.guessed and unbounded(scope.domain):
        start = formula.psi0_small.xreplace({theta: _HALF, tau: sp.S.One, n: sp.Integer(4)})
        inner = formula.inner.xreplace({kappa: sp.S.Zero, Psi0: start})
        growth = _growth_in_parameters(inner, scope)
    return _order(_HALF, (sp.S.Zero, sp.S.Zero), Basis.PROVED, scope, growth)


def any_kernel(scope: Scope) -> Order:
    """Psi_0 = O(n), and a step lowers Psi >= tau by a constant: the order that every eligible kernel has."""
    return _order(sp.S.One, (sp.S.Zero, sp.S.Zero), Basis.PROVED, scope)


def from_leading_terms(scope: Scope) -> Order | None:
    """The large-update order that the leading terms of psi' suggest.

    With psi' ~ t^p (log t)^j, delta is of order Psi^sigma (log Psi)^(j (1 - sigma)) for sigma = p/(p + 1).
    With -psi' ~ t^(-q) |log t|^s, the decrease is of order delta^(1 - 1/q) (log delta)^(s/q); with
    -psi' ~ exp(t^(-r)), of order delta/(log delta)^(1 + 1/r).
    """
    near = shape_at(scope, sp.S.Zero)
    far = near and shape_at(near.scope, sp.oo)
    if not (near and far) or far.shape.exponent or len(levels := near.shape.levels) > 3:
        return None
    sigma, last = far.shape.power / (far.shape.power + 1), levels[-1]
    if last.power == 0:
        return None
    if len(levels) == 1:
        share, logs = 1 - 1 / last.power, (-last.log_power / last.power, sp.S.Zero)
    else:
        k = 1 + 1 / last.power
        share, logs = sp.S.One, (k, -last.log_power / last.power) if len(levels) == 2 else (sp.S.One, k)
    logs = logs if sigma != 0 else (sp.S.Zero, sp.S.Zero)
    logs = (neat(logs[0] - far.shape.log_power * (1 - sigma) * share), logs[1])
    return _order(sp.factor(1 - sigma * share), logs, Basis.UNPROVED, far.scope)


def along(formula: Formula, choice: Mapping[sp.Symbol, sp.Expr], large: bool = True) -> Order | None:
    """The order when each open parameter is a formula in n."""
    method = {theta: _HALF, tau: n} if large else {theta: 1 / sp.sqrt(n), tau: sp.S.One}
    start = formula.psi0_large if large else formula.psi0_small
    count = (formula.inner_from_tau.xreplace({Psi0: start}) / theta).xreplace(
        {kappa: sp.S.Zero, **method, **choice}
    )
    term = leading_term(count, n, sp.oo, {})
    if term is None or term.scale.exponent:
        return None
    exponent, *logs = (neat(p.expr) if p.sign else sp.S.Zero for p in term.scale.powers)
    basis = Basis.UNPROVED if formula.scope.guessed else Basis.FORMULA
    scope = Scope(formula.scope.kernel, Domain(), (*formula.scope.values, *choice.items()))
    return _order(exponent, (logs[0], logs[1]), basis, scope)


def unbounded(domain: Domain) -> list[sp.Symbol]:
    """The parameters that can be as large as one likes."""
    names: list[sp.Symbol] = []
    for span in domain:
        if span.high == sp.oo or span.high.free_symbols & set(names):
            names.append(span.symbol)
    return names


def _growth_in_parameters(constant: sp.Expr, scope: Scope) -> sp.Expr:
    """How a constant grows with the unbounded parameters: like p q, log(a) or (p + q)^2."""
    names = [name for name in unbounded(scope.domain) if constant.has(name)]
    point, x = scope.samples[0], sp.Dummy("x")

    def powers(growing: list[sp.Symbol]) -> list[sp.Expr]:
        term = leading_term(constant.xreplace({s: abs(point[s]) * x for s in growing}), x, sp.oo, point)
        if term is None or term.scale.exponent:
            return [sp.S.Zero] * 3
        return [sp.factor(p.expr) if p.sign else sp.S.Zero for p in term.scale.powers]

    def monomial(size: sp.Expr, exponents: list[sp.Expr]) -> sp.Expr:
        if not any(exponents):
            return sp.S.One
        # An order must be positive at every admitted value, as p is not at 0 and log(a) is not at 1.
        least = 3 if exponents[2] else 1 if exponents[1] else 0
        shift = next((k for k in _SHIFTS if holds(scope, size + k - least, ">")), None)
        if shift is None:
            return sp.S.One
        size += shift
        return size ** exponents[0] * sp.log(size) ** exponents[1] * sp.log(sp.log(size)) ** exponents[2]

    if not names:
        return sp.S.One
    together, apart = powers(names), [powers([name]) for name in names] if len(names) == 2 else []
    if apart and [sp.Add(*column) for column in zip(*apart, strict=True)] == together:
        return sp.Mul(*map(monomial, names, apart))
    return monomial(sp.Add(*names), together)
