"""The conditions on a kernel, and the arguments that establish them. Certificates are checked against these."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import PSI, Kernel, t
from kernelcheck.prover.proofs import Relation, Statement
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.symbolic.domain import Domain, Point, Range
from kernelcheck.prover.symbolic.expressions import derivative, fresh_symbol, substitute

#: Each condition as it reads. A kernel is eligible when all but (b) hold.
CONDITIONS = {
    "defined": "ψ is real and smooth on t > 0",
    "value-at-one": "ψ(1) = 0",
    "slope-at-one": "ψ′(1) = 0",
    "convex": "ψ″ > 0 on t > 0",
    "barrier": "ψ → ∞ as t → 0",
    "coercive": "ψ → ∞ as t → ∞",
    "a": "tψ″ + ψ′ > 0 on t < 1",
    "b": "tψ″ − ψ′ > 0 on t > 1",
    "c": "ψ‴ < 0 on t > 0",
    "d": "2ψ″² − ψ′ψ‴ > 0 on t < 1",
    "e": "ψ″(t)ψ′(βt) − βψ′(t)ψ″(βt) > 0 on t, β > 1",
}
REQUIRED = tuple(name for name in CONDITIONS if name != "b")
LIMITS = ("barrier", "coercive")

ZERO, ONE = sp.S.Zero, sp.S.One
POSITIVE, BELOW_ONE, ABOVE_ONE = Range(t, ZERO), Range(t, ZERO, ONE), Range(t, ONE)
psi, dpsi, d2psi, d3psi = PSI


@dataclass(frozen=True)
class Lemma:
    """``formula``, in psi and its derivatives, compares with zero on ``ranges`` as ``relation`` says."""

    formula: sp.Expr
    relation: Relation
    ranges: tuple[Range, ...] = ()

    def statement(self, kernel: Kernel) -> Statement:
        return Statement(
            written_out(self.formula, kernel.psi), self.relation, kernel.domain.extended(*self.ranges)
        )


@dataclass(frozen=True)
class Argument:
    """The conditions ``premises`` and the ``lemmas`` together settle a condition, for the stated ``reason``."""

    name: str
    premises: tuple[str, ...]
    lemmas: tuple[Lemma, ...] = ()
    reason: str = ""
    constants: tuple[sp.Rational, ...] = ()


@lru_cache(maxsize=256)
def _derivatives(formula: sp.Expr, order: int) -> sp.Expr:
    return derivative(_derivatives(formula, order - 1), t) if order else formula


def written_out(expr: sp.Expr, formula: sp.Expr) -> sp.Expr:
    """Replace psi and its derivatives in ``expr`` by those of ``formula``, differentiated afresh."""
    while calls := [call for call in expr.atoms(*PSI) if not call.args[0].has(*PSI)]:
        values = {c: substitute(_derivatives(formula, PSI.index(c.func)), {t: c.args[0]}) for c in calls}
        expr = substitute(expr, values)
    return expr


def direct(name: str, kernel: Kernel) -> Argument:
    """A condition that is itself a statement of sign: every one but the two limits."""
    beta = fresh_symbol("beta", kernel.psi, *kernel.parameters)
    lemma = {
        "defined": Lemma(psi(t), "defined", (POSITIVE,)),
        "value-at-one": Lemma(psi(1), "=="),
        "slope-at-one": Lemma(dpsi(1), "=="),
        "convex": Lemma(d2psi(t), ">", (POSITIVE,)),
        "a": Lemma(t * d2psi(t) + dpsi(t), ">", (BELOW_ONE,)),
        "b": Lemma(t * d2psi(t) - dpsi(t), ">", (ABOVE_ONE,)),
        "c": Lemma(-d3psi(t), ">", (POSITIVE,)),
        "d": Lemma(2 * d2psi(t) ** 2 - dpsi(t) * d3psi(t), ">", (BELOW_ONE,)),
        "e": Lemma(
            d2psi(t) * dpsi(beta * t) - beta * dpsi(t) * d2psi(beta * t), ">", (Range(beta, ONE), ABOVE_ONE)
        ),
    }[name]
    return Argument("direct", () if name == "defined" else ("defined",), (lemma,))


_GENERAL = {
    ("coercive", "convexity"): Argument(
        "convexity",
        ("defined", "convex", "slope-at-one"),
        reason="ψ′ increases from ψ′(1) = 0, so ψ lies above a tangent of positive slope",
    ),
    ("barrier", "from-a"): Argument(
        "from-a",
        ("defined", "a", "slope-at-one"),
        reason="tψ′ increases to 0 on t < 1, so ψ′ ≤ −c/t near 0 for some c > 0, and ψ grows like −c log t",
    ),
    ("e", "from-b-and-c"): Argument(
        "from-b-and-c",
        ("defined", "convex", "slope-at-one", "b", "c"),
        reason="the left side is 0 at β = 1, and its derivative in β, "
        "ψ″(βt)(tψ″(t) − ψ′(t)) − βtψ′(t)ψ‴(βt), is positive",
    ),
    ("e", "decreasing-ratio"): Argument(
        "decreasing-ratio",
        ("defined", "convex", "slope-at-one"),
        (Lemma(t * d2psi(t) ** 2 - (d2psi(t) + t * d3psi(t)) * dpsi(t), ">=", (ABOVE_ONE,)),),
        "tψ″/ψ′ does not increase on t > 1; it is analytic and has a pole at 1, so it decreases strictly",
    ),
}


def proving_argument(name: str, kernel: Kernel, how: str, constants: Sequence[sp.Expr] = ()) -> Argument:
    """The argument called ``how`` for a condition. The two for a limit near its end take constants."""
    if (name, how) in _GENERAL and not constants:
        return _GENERAL[name, how]
    if name not in LIMITS and how == "direct" and not constants:
        return direct(name, kernel)
    if name in LIMITS and all(c.is_Rational and c > 0 for c in constants):
        side = -1 if name == "barrier" else 1
        tail = (Range(t, ZERO, constants[0]) if side < 0 else Range(t, constants[0]) for _ in constants[:1])
        if how == "steep" and len(constants) == 2:
            lemmas: tuple[Lemma, ...] = (Lemma(side * t * dpsi(t) - constants[1], ">=", tuple(tail)),)
            return Argument(how, ("defined",), lemmas, "|ψ′| ≥ c/t towards that end", tuple(constants))
        if how == "steepening" and len(constants) == 1:
            lemmas = Lemma(t * d2psi(t) + dpsi(t), ">=", tuple(tail)), Lemma(side * dpsi(constants[0]), ">")
            return Argument(how, ("defined",), lemmas, "|tψ′| grows towards that end", tuple(constants))
    raise NoProofError(f"there is no argument {how[:30]!r} for {name}")


def bounded_argument(name: str, constants: Sequence[sp.Expr]) -> Argument:
    """Against a limit: towards that end psi rises no faster than M t^(-r), whose integral there is finite."""
    if name not in LIMITS or len(constants) != 2 or not all(c.is_Rational for c in constants):
        raise NoProofError(f"there is no such argument against {name}")
    size, power = constants
    side, tail = (-1, BELOW_ONE) if name == "barrier" else (1, ABOVE_ONE)
    if size < 0 or side * (power - 1) <= 0:
        raise NoProofError("the bound on the slope has no finite integral")
    reason = f"ψ(t) ≤ ψ(1) + {size / abs(power - 1)} for all t {'<' if side < 0 else '>'} 1"
    lemma = Lemma(size * t**-power - side * dpsi(t), ">=", (tail,))
    return Argument("bounded", ("defined",), (lemma,), reason, (size, power))


def statement_at(lemma: Lemma, kernel: Kernel, point: Point) -> Statement:
    """A lemma for one admitted value of each parameter."""
    if not kernel.domain.admits(point):
        raise NoProofError("the witness is outside the ranges")
    return Statement(
        substitute(written_out(lemma.formula, kernel.psi), point), lemma.relation, Domain(lemma.ranges)
    )
