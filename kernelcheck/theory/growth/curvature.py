"""The constants of the quadratic bounds: psi''(1), and a positive lower bound of psi'', its infimum if possible."""

from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.theory.growth.derivation import Deduction, ge, gt
from kernelcheck.theory.growth.fitting import ABOVE_ONE, EVERYWHERE, LOWER, UPPER, fit, holds, prove
from kernelcheck.theory.growth.scope import Scope
from kernelcheck.theory.growth.shapes import shape_at


def greatest_curvature(scope: Scope) -> sp.Expr | None:
    """psi''(1), or for a mean a bound on it, as the checker confirms it. With (c) it bounds psi'' on t >= 1."""
    for most in scope.shared_forms(scope.curvature) if "c" in scope.conditions else ():
        gap = most - scope.curvature
        if gap != 0 and any(value_at(gap, point) < 0 for point in scope.samples):
            continue
        if scope.guessed or prove(scope, most - PSI[2](1), ">=", ABOVE_ONE).status == "proved":
            return most
    return None


@lru_cache(maxsize=256)
def least_curvature(scope: Scope) -> tuple[sp.Expr, tuple[Deduction, ...]] | None:
    """The constant m, and the steps that end in psi'' >= m on t > 0."""
    first, second = PSI[1](t), PSI[2](t)
    falling, far = "c" in scope.conditions, shape_at(scope, sp.oo)

    def step(m: sp.Expr, reason: str, uses: tuple[str, ...], outcome: Outcome | None) -> Deduction:
        return Deduction(
            "curvature", "least curvature", ge(PSI[2](t), m), (gt(t, 0),), scope, reason, uses, outcome
        )

    by_c = "proved for t >= 1, and the second derivative decreases"
    quadratic = far and far.scope == scope and far.shape.is_power and far.shape.power == 1
    # By (c) the infimum is the limit at infinity.
    if falling and far and quadratic and not scope.guessed and holds(scope, m := far.shape.coefficient, ">"):
        if (outcome := prove(scope, second - m, ">=", ABOVE_ONE, 0)).status == "proved":
            return m, (step(m, by_c, ("c",), outcome),)
        # psi'' - m may vanish through cancellation. This inequality has room to spare, and says as much.
        if lag := fit(scope, sp.expand_mul(m * t) - first, UPPER, sp.sqrt(t), ABOVE_ONE):
            relation, where = ge(PSI[1](t), m * t - lag.constant * sp.sqrt(t)), ABOVE_ONE.relations()
            near = Deduction(
                "slope-asymptote", "slope far out", relation, where, scope, "proved", (), lag.outcome
            )
            reason = "the second derivative decreases, so a smaller value anywhere would hold the slope down"
            return m, (near, step(m, reason, ("c", near.key), None))
    found = fit(scope, second, LOWER, sp.S.One, ABOVE_ONE if falling else EVERYWHERE, best=True)
    if found is None:
        return None
    return found.constant, (
        step(found.constant, by_c if falling else "proved", ("c",) * falling, found.outcome),
    )
