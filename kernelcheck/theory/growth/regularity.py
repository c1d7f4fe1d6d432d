"""Self-regularity in the sense of Peng, Roos and Terlaky.

psi is self-regular, with growth degree p >= 1 and barrier degree q >= 1, if for some nu_2 >= nu_1 > 0

    SR1    nu_1 (t^(p - 1) + t^(-1 - q)) <= psi''(t) <= nu_2 (t^(p - 1) + t^(-1 - q))    on t > 0,
    SR2    psi(exp(x)) is convex, that is, t psi'' + psi' >= 0.
"""

from dataclasses import dataclass, field

import sympy as sp

from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.symbolic.domain import Point, constant_sign
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.growth.curvature import least_curvature
from kernelcheck.theory.growth.derivation import Deduction, ge, gt, le
from kernelcheck.theory.growth.fitting import ABOVE_ONE, BELOW_ONE, LOWER, UPPER, Fit, fit, holds, prove
from kernelcheck.theory.growth.left_side import LeftSide
from kernelcheck.theory.growth.powers import power_bound
from kernelcheck.theory.growth.right_side import RightSide
from kernelcheck.theory.growth.scope import Scope, neat
from kernelcheck.theory.growth.shapes import shape_at


@dataclass(frozen=True)
class Regularity:
    """The verdict for the kernel's whole range. If it is undecided, ``steps`` may prove a part."""

    status: Status
    reason: str
    steps: tuple[Deduction, ...] = ()
    #: Values at which it fails.
    witness: Point = field(default_factory=dict)


def regularity(
    scopes: tuple[Scope, ...], point: Point, rise: RightSide | None, wall: LeftSide | None
) -> Regularity:
    if rise and rise.scope.admits(point) and constant_sign(substitute(rise.degrees[1], point) - 1) == -1:
        reason = "it grows less than quadratically, and SR1 keeps the second derivative above a constant"
        return Regularity(Status.REFUTED, reason, witness=point)
    if wall and wall.q == sp.oo and wall.scope.admits(point):
        return Regularity(Status.REFUTED, "its barrier outgrows every power, against SR1", witness=point)
    for scope in scopes:
        if (outcome := _exponentially_convex(scope)) and outcome.status == "refuted":
            witness = dict(scope.values) | (outcome.witness or {})
            return Regularity(Status.REFUTED, "it is not exponentially convex (SR2)", witness=witness)
        if outcome and outcome.status != "proved":
            continue
        steps, rest = _sandwich(scope)
        if not steps:
            continue
        # Where the leading term is another one, the degrees are too.
        others = [_sandwich(case) for case in rest]
        steps += tuple(step for case, _ in others for step in case)
        if scope.is_whole and all(case and not more for case, more in others):
            return Regularity(Status.PROVED, "SR1 and SR2 hold", steps)
        where = ", ".join(
            filter(None, [str(steps[0].scope.domain), *(f"{k} = {v}" for k, v in scope.values)])
        )
        return Regularity(Status.UNDECIDED, f"proved for {where}, but not on the whole range", steps)
    ends = [shape_at(scopes[-1], end) for end in (sp.S.Zero, sp.oo)]
    if any(end and not end.shape.is_power for end in ends):
        return Regularity(Status.UNDECIDED, "a leading term is not a power, which suggests that SR1 fails")
    return Regularity(Status.UNDECIDED, "no constants for SR1 were proved")


def _exponentially_convex(scope: Scope) -> Outcome | None:
    """The prover's answer on t <= 1, or None if (a) gives it. On t > 1 both terms are positive."""
    first, second = scope.derivatives
    return None if "a" in scope.conditions else prove(scope, t * second + first, ">=", BELOW_ONE, refute=True)


def _sandwich(scope: Scope) -> tuple[tuple[Deduction, ...], tuple[Scope, ...]]:
    """The steps of SR1, if it is proved, and the cases of the scope that they leave out."""
    near = shape_at(scope, sp.S.Zero)
    far = near and shape_at(near.scope, sp.oo)
    if not (near and far and near.shape.is_power and far.shape.is_power):
        return (), ()
    scope, p, q = far.scope, far.shape.power, near.shape.power
    if not (holds(scope, p - 1, ">=") and holds(scope, q - 1, ">=")):
        return (), ()
    growing, falling = t ** (p - 1), t ** sp.expand(-q - 1)
    sides = {
        side: (_growth_bound(scope, growing, side), power_bound(scope, q, side)) for side in (LOWER, UPPER)
    }
    found = {side: [bound for bound in bounds if bound] for side, bounds in sides.items()}
    if any(len(bounds) < 2 for bounds in found.values()):
        return (), ()
    steps = [step for bounds in found.values() for _, proof in bounds for step in proof]
    least, most = ([constant for constant, _ in found[side]] for side in (LOWER, UPPER))
    if scope.domain.ranges:
        nu_1, nu_2 = neat(1 / (2 / least[0] + 2 / least[1])), neat(most[0] + most[1])
    else:
        nu_1, nu_2 = sp.Min(*least) / 2, sp.Max(*most)
    reason = "on each side of 1, one of the two powers is at least 1 and the other at most 1"
    for side, word, relation, nu in ((LOWER, "lower", ge, nu_1), (UPPER, "upper", le, nu_2)):
        uses = tuple(proof[-1].key for _, proof in found[side])
        bound = relation(PSI[2](t), sp.Mul(nu, growing + falling, evaluate=nu == 1))
        steps.append(Deduction(f"sr-{word}", f"SR1, {word} bound", bound, (gt(t, 0),), scope, reason, uses))
    return tuple(steps), (*near.rest, *far.rest)


def _growth_bound(scope: Scope, weight: sp.Expr, side: int) -> tuple[sp.Expr, tuple[Deduction, ...]] | None:
    """Bound psi'' by a multiple of t^(p - 1) on t >= 1."""
    word, compare = ("upper", le) if side == UPPER else ("lower", ge)
    if weight == 1 and side == LOWER:
        return least_curvature(scope)
    if weight == 1 and "c" in scope.conditions:
        found, reason, uses = Fit(scope.curvature, None), "the second derivative decreases", ["c"]
    elif fitted := fit(scope, scope.derivatives[1], side, weight, ABOVE_ONE):
        found, reason, uses = fitted, "proved", []
    else:
        return None
    relation, where = compare(PSI[2](t), found.constant * weight), ABOVE_ONE.relations()
    step = Deduction(
        f"sr-growth-{word}", f"growth, {word} bound", relation, where, scope, reason, (*uses,), found.outcome
    )
    return found.constant, (step,)
