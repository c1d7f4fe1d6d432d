"""A kernel's functions, envelopes and margins at sample points. These are for figures, and prove nothing."""

import math
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb

from kernelcheck.checker.intervals import precision
from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.kernels.numeric import Array, numeric, numpy_function
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.balls import ball_function
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.conditions import in_psi, written_out
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.growth_lemmas import Growth

MARGINS = ("convex", "a", "b", "c", "d", "e")
_ENVELOPES = {
    "psi-lower",
    "psi-upper",
    "psi-taylor",
    "slope-lower",
    "slope-upper",
    "curvature",
    "barrier-lower",
}


@dataclass(frozen=True)
class Envelope:
    """A proved bound on the derivative of order ``order``, with NaN where it does not apply."""

    step: Deduction
    order: int
    values: Array

    @property
    def is_upper(self) -> bool:
        return bool(self.step.relation.rel_op[0] == "<")


@dataclass(frozen=True)
class Profile:
    #: The values of the open parameters.
    at: Point
    t: Array
    derivatives: tuple[Array, ...]
    envelopes: tuple[Envelope, ...]


@dataclass(frozen=True)
class ConditionMargin:
    """The left side of a condition along t. If it has two terms, it is divided by the sum of their sizes."""

    name: str
    formula: sp.Expr
    status: Status
    at: Point
    is_relative: bool
    t: Array
    values: Array
    #: The counterexample's t, and the margin there.
    mark: tuple[float, float] | None


def profile(growth: Growth, points: int) -> Profile:
    at = growth.values
    grid = np.unique(np.r_[np.geomspace(0.1, 1, points // 2), np.linspace(1, 4, points // 2)])
    kernel = growth.kernel.at(dict(at))
    forms, envelopes = numeric(kernel), []
    for step in growth.steps:
        if step.key in _ENVELOPES and step.scope.admits(at) and step.relation.lhs.func in PSI:
            side = substitute(written_out(substitute(step.relation.rhs, at), kernel.psi), at)
            values = np.broadcast_to(numpy_function(side, (t,))(grid), grid.shape).astype(float)
            for limit in step.where:
                outside = grid > float(limit.rhs) if limit.rel_op[0] == "<" else grid < float(limit.rhs)
                values[outside] = np.nan
            envelopes.append(Envelope(step, PSI.index(step.relation.lhs.func), values))
    functions = (forms.psi, forms.dpsi, forms.d2psi, forms.d3psi)
    return Profile(at, grid, tuple(np.broadcast_to(f(grid), grid.shape) for f in functions), tuple(envelopes))


def margin(check: Check, name: str, points: int) -> ConditionMargin:
    """A refuted condition is shown at the parameter values of its counterexample."""
    kernel, condition = check.kernel, check.conditions[name]
    lemma = in_psi(name, kernel)
    others = {span.symbol: sp.Integer(2) for span in lemma.domain.ranges[:-1]}
    at = kernel.domain.example() | others | (condition.witness or {})
    place = float(at.pop(t)) if t in at else math.nan
    place = place if 1e-300 < place < 1e300 else math.nan
    span = lemma.domain.ranges[-1]
    low = 1 + min(1e-3, (place - 1) / 2) if span.low == 1 else min(1e-3, place / 30)
    high = 1.0 if span.high == 1 else max(1e3, place * 30)
    grid = np.geomspace(low, high, points)
    if not math.isnan(place):  # A violation may be narrow.
        near = place * np.exp(np.sinh(np.linspace(-6, 6, 41)) / 1000)
        grid = np.unique(np.r_[grid, near[(near >= low) & (near <= high)], place])
    parts = [written_out(term, kernel.psi) for term in sp.Add.make_args(lemma.expr)]
    with precision(256):
        terms = [ball_function(part, (t,), at) for part in parts]

        def value(x: float) -> float:
            balls = [term(arb(x)) for term in terms]
            total = sum(balls, arb(0)) / (sum(map(abs, balls)) if len(balls) > 1 else 1)
            is_accurate = total.is_finite() and total.rad() < 1e-9 * (1 + abs(total))
            return float(total.mid()) if is_accurate else math.nan

        mark = None if math.isnan(place) else (place, value(place))
        margins = np.array([value(float(x)) for x in grid])
    return ConditionMargin(name, lemma.expr, condition.status, at, len(parts) > 1, grid, margins, mark)
