"""Self-regularity in the sense of Peng, Roos and Terlaky.

psi is self-regular, with growth degree p >= 1 and barrier degree q >= 1, if for some nu_2 >= nu_1 > 0

    SR1    nu_1 (t^(p - 1) + t^(-1 - q)) <= psi''(t) <= nu_2 (t^(p - 1) + t^(-1 - q))    on t > 0,
    SR2    psi(exp(x)) is convex, that is, t psi'' + psi' >= 0.
"""

from dataclasses import dataclass, field

import sympy as sp

from kernelcheck.kernels.kernel import t
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.symbolic.domain import Point, constant_sign
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.growth.curvature import greatest_curvature, least_curvature
from kernelcheck.theory.growth.derivation import Deduction, Lemma, gt, le
from kernelcheck.theory.growth.fitting import ABOVE_ONE, BELOW_ONE, COMPARE, LOWER, UPPER, fit, holds, prove
from kernelcheck.theory.growth.left_side import LeftSide
from kernelcheck.theory.growth.powers import power_bound
from kernelcheck.theory.growth.right_side import RightSide
from kernelcheck.theory.growth.scope import Scope, d2psi, dpsi, neat
from kernelcheck.theory.growth.shapes import shape_at


@dataclass(frozen=True)
class Regularity:
    """The verdict for the kernel's whole range. If it is undecided, ``steps`` may prove a part."""

    status: Status
    reason: str
    steps: tuple[Deduction, ...] = ()
    #: Values at which it fails.
    witness: Point = field(default_factory=dict)
    #: For each case of the range that ``steps`` prove: the degrees p and q, both proved to be at least 1.
    degrees: tuple[tuple[Scope, sp.Expr, sp.Expr], ...] = ()
    #: The keys of the growth lemmas that a refutation rests on.
    uses: tuple[str, ...] = ()


def regularity(
    scopes: tuple[Scope, ...], point: Point, rise: RightSide | None, wall: LeftSide | None
) -> Regularity:
    if rise and rise.scope.admits(point) and constant_sign(substitute(rise.degrees[1], point) - 1) == -1:
        reason = "its slope grows less than linearly, while SR1 with p >= 1 keeps psi'' above a constant"
        return Regularity(Status.REFUTED, reason, witness=point, uses=("slope-upper",))
    if wall and wall.q == sp.oo and wall.scope.admits(point):
        reason = "its slope outgrows every power of 1/t at 0, while SR1, integrated, bounds it by one"
        return Regularity(Status.REFUTED, reason, witness=point, uses=("rho-lower",))
    for scope in scopes:
        if (outcome := _exponentially_convex(scope)) and outcome.status == "refuted":
            witness = dict(scope.values) | (outcome.witness or {})
            return Regularity(Status.REFUTED, "it is not exponentially convex (SR2)", witness=witness)
        if outcome and outcome.status != "proved":
            continue
        if (first := _sandwich(scope)) is None:
            continue
        # Where the leading term is another one, the degrees are too.
        cases = [first, *filter(None, map(_sandwich, first.rest))]
        steps = tuple(step for case in cases for step in case.steps)
        degrees = tuple(case.degrees for case in cases)
        if scope.is_whole and len(cases) == 1 + len(first.rest) and not any(case.rest for case in cases[1:]):
            return Regularity(Status.PROVED, "SR1 and SR2 hold", steps, degrees=degrees)
        where = [str(steps[0].scope.domain), *(f"{name} = {value}" for name, value in scope.values)]
        reason = f"proved for {', '.join(filter(None, where))}, but not on the whole range"
        return Regularity(Status.UNDECIDED, reason, steps, degrees=degrees)
    ends = [shape_at(scopes[-1], end) for end in (sp.S.Zero, sp.oo)]
    if any(end and not end.shape.is_power for end in ends):
        return Regularity(Status.UNDECIDED, "a leading term is not a power, which suggests that SR1 fails")
    return Regularity(Status.UNDECIDED, "no constants for SR1 were proved")


def _exponentially_convex(scope: Scope) -> Outcome | None:
    """The prover's answer on t <= 1, or None if (a) gives it. On t > 1 both terms are positive."""
    return None if "a" in scope.conditions else prove(scope, t * d2psi + dpsi, ">=", BELOW_ONE, refute=True)


@dataclass(frozen=True)
class _Sandwich:
    """The proof of SR1 for one case of a scope, and the cases that it leaves out."""

    steps: tuple[Deduction, ...]
    degrees: tuple[Scope, sp.Expr, sp.Expr]
    rest: tuple[Scope, ...]


def _sandwich(scope: Scope) -> _Sandwich | None:
    near = shape_at(scope, sp.S.Zero)
    far = near and shape_at(near.scope, sp.oo)
    if not (near and far and near.shape.is_power and far.shape.is_power):
        return None
    scope, p, q = far.scope, far.shape.power, near.shape.power
    if not (holds(scope, p - 1, ">=") and holds(scope, q - 1, ">=")):
        return None
    growing, falling = t ** (p - 1), t ** sp.expand(-q - 1)
    lower, upper = (
        [bound for bound in (_growth_bound(scope, growing, side), power_bound(scope, q, side)) if bound]
        for side in (LOWER, UPPER)
    )
    if len(lower) < 2 or len(upper) < 2:
        return None
    steps = [step for bound in (*lower, *upper) for step in bound.steps]
    least, most = ([bound.constant for bound in bounds] for bounds in (lower, upper))
    if scope.domain.ranges:
        nu_1 = neat(sp.together(least[0] * least[1] / (least[0] + least[1]) / 2))
        nu_2 = neat(most[0] + most[1])
    else:
        nu_1, nu_2 = sp.Min(*least) / 2, sp.Max(*most)
    reason = "on each side of 1, one of the two powers is at least 1 and the other at most 1"
    for side, word, bounds, nu in ((LOWER, "lower", lower, nu_1), (UPPER, "upper", upper, nu_2)):
        uses = tuple(bound.steps[-1].key for bound in bounds)
        bound = COMPARE[side](d2psi, sp.Mul(nu, growing + falling, evaluate=nu == 1))
        steps.append(Deduction(f"sr-{word}", f"SR1, {word} bound", bound, (gt(t, 0),), scope, reason, uses))
    return _Sandwich(tuple(steps), (scope, p, q), (*near.rest, *far.rest))


def _growth_bound(scope: Scope, weight: sp.Expr, side: int) -> Lemma | None:
    """Bound psi'' by a multiple of t^(p - 1) on t >= 1."""
    word = "upper" if side == UPPER else "lower"
    key, label = f"sr-growth-{word}", f"growth, {word} bound"
    if weight == 1 and side == LOWER:
        return least_curvature(scope)
    if weight == 1 and (most := greatest_curvature(scope)) is not None:
        reason, where = "the second derivative decreases", ABOVE_ONE.relations()
        return Lemma(most, (Deduction(key, label, le(d2psi, most), where, scope, reason, ("c",)),))
    found = fit(scope, d2psi, side, weight, ABOVE_ONE)
    return found.lemma(key, label) if found else None
