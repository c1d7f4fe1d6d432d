"""The conditions on a kernel, and the arguments that establish them."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .kernel_calls import written_out
from .statements import PSI, Proposition, Span, StatedKernel
from .trees import ONE, ZERO, NoProofError, T, call, fresh_name, name, number, require, substitute

ALL_T, BELOW_ONE, ABOVE_ONE = (Span("t", ZERO),), (Span("t", ZERO, ONE),), (Span("t", ONE),)
psi, dpsi, d2psi, d3psi = (call(op, T) for op in PSI)
_BETA, _BOTH_ABOVE = name("beta"), (Span("beta", ONE), *ABOVE_ONE)
_E = d2psi * call("dpsi", _BETA * T) - _BETA * dpsi * call("d2psi", _BETA * T)
#: Each condition as it reads, and what it says of psi. A kernel is eligible when all but (b) hold.
_TABLE = {
    "defined": ("ψ is real and smooth on t > 0", Proposition(psi, "smooth", ALL_T)),
    "value-at-one": ("ψ(1) = 0", Proposition(call("psi", ONE), "==")),
    "slope-at-one": ("ψ′(1) = 0", Proposition(call("dpsi", ONE), "==")),
    "convex": ("ψ″ > 0 on t > 0", Proposition(d2psi, ">", ALL_T)),
    "barrier": ("ψ → ∞ as t → 0", None),
    "coercive": ("ψ → ∞ as t → ∞", None),
    "a": ("tψ″ + ψ′ > 0 on t < 1", Proposition(T * d2psi + dpsi, ">", BELOW_ONE)),
    "b": ("tψ″ − ψ′ > 0 on t > 1", Proposition(T * d2psi - dpsi, ">", ABOVE_ONE)),
    "c": ("ψ‴ < 0 on t > 0", Proposition(-d3psi, ">", ALL_T)),
    "d": ("2ψ″² − ψ′ψ‴ > 0 on t < 1", Proposition(d2psi**2 * 2 - dpsi * d3psi, ">", BELOW_ONE)),
    "e": ("ψ″(t)ψ′(βt) − βψ′(t)ψ″(βt) > 0 on t, β > 1", Proposition(_E, ">", _BOTH_ABOVE)),
}
CONDITIONS = {condition: reads for condition, (reads, _) in _TABLE.items()}
REQUIRED = tuple(condition for condition in CONDITIONS if condition != "b")
LIMITS = {"barrier": -1, "coercive": 1}  # With the side of t = 1 on which each lies.
Constants = tuple[Fraction, ...]


class Argument(NamedTuple):
    """The conditions ``premises`` and the ``lemmas`` together settle a condition, for the stated ``reason``.

    A lemma speaks of psi at positive points, and its spans come after those of the kernel.
    """

    premises: tuple[str, ...]
    lemmas: tuple[Proposition, ...] = ()
    reason: str = ""


def for_kernel(lemma: Proposition, kernel: StatedKernel) -> Proposition:
    formula = written_out(lemma.formula, kernel, trusted=True)
    return Proposition(formula, lemma.relation, (*kernel.spans, *lemma.spans))


def inequality(condition: str, kernel: StatedKernel) -> Proposition:
    """What a condition says, for every one but the two limits."""
    claim, beta = _TABLE[condition][1], fresh_name("beta", {span.name for span in kernel.spans})
    assert claim is not None
    spans = tuple(replace(span, name=beta) if span.name == "beta" else span for span in claim.spans)
    return Proposition(substitute(claim.formula, {"beta": name(beta)}), claim.relation, spans)


GENERAL = {
    ("coercive", "convexity"): Argument(
        ("defined", "convex", "slope-at-one"),
        reason="ψ′ increases from ψ′(1) = 0, so ψ lies above a tangent of positive slope",
    ),
    ("barrier", "from-a"): Argument(
        ("defined", "a", "slope-at-one"),
        reason="tψ′ increases to 0 on t < 1, so ψ′ ≤ −c/t near 0 for some c > 0, and ψ grows like −c log t",
    ),
    ("e", "from-b-and-c"): Argument(
        ("defined", "convex", "slope-at-one", "b", "c"),
        reason="the left side is 0 at β = 1, and its derivative in β, "
        "ψ″(βt)(tψ″(t) − ψ′(t)) − βtψ′(t)ψ‴(βt), is positive",
    ),
    ("e", "decreasing-ratio"): Argument(
        ("defined", "convex", "slope-at-one"),
        (Proposition(T * d2psi**2 - (d2psi + T * d3psi) * dpsi, ">=", ABOVE_ONE),),
        "tψ″/ψ′ does not increase on t > 1; it is analytic and has a pole at 1, so it decreases strictly",
    ),
}


def argument_for(condition: str, kernel: StatedKernel, how: str, constants: Constants = ()) -> Argument:
    """The argument called ``how``. Those for a limit take the t from which they hold, and "steep" also its c."""
    if (condition, how) in GENERAL:
        return GENERAL[condition, how]
    if how == "direct" and condition not in LIMITS:
        return Argument(() if condition == "defined" else ("defined",), (inequality(condition, kernel),))
    if condition in LIMITS and constants and min(constants) > 0:
        side, start = LIMITS[condition], number(constants[0])
        tail = (Span("t", ZERO, start) if side < 0 else Span("t", start),)
        steep = (Proposition(T * dpsi * side - constants[-1], ">=", tail),)
        growing = Proposition(T * d2psi + dpsi, ">=", tail), Proposition(call("dpsi", start) * side, ">")
        if how == "steep":
            return Argument(("defined",), steep, "|ψ′| ≥ c/t towards that end")
        if how == "steepening":
            return Argument(("defined",), growing, "|tψ′| grows towards that end")
    raise NoProofError(f"there is no argument {how[:30]!r} for {condition}")


def argument_against(limit: str, constants: Constants) -> Argument:
    """Towards that end psi rises no faster than M t^(-r), whose integral there is finite."""
    require(len(constants) == 2, f"there is no such argument against {limit}")
    (size, power), side = constants, LIMITS[limit]
    require(size >= 0 and side * (power - 1) > 0, "the bound on the slope has no finite integral")
    lemma = Proposition(T**-power * size - dpsi * side, ">=", BELOW_ONE if side < 0 else ABOVE_ONE)
    reason = f"ψ(t) ≤ ψ(1) + {size / abs(power - 1)} for all t {'<' if side < 0 else '>'} 1"
    return Argument(("defined",), (lemma,), reason)
