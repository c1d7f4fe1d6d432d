"""The conditions on a kernel, the arguments for them and for a claim, and from there "proved" or "refuted"."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from .functions import log
from .intervals import NONNEGATIVE
from .kernel_calls import INVERTIBLE, general_term, without_inverses, written_out
from .rules import Proof, check_proposition
from .statements import INVERSES, PSI, Proposition, Span, StatedKernel
from .trees import ONE, ZERO, T, Tree, call, fresh_name, name, number, parts, require, substitute
from .witnesses import Counterexample, Failure, admitted, confirm, sign_of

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
Proved = Collection[str]  # The conditions that are known to hold.
NOWHERE = Counterexample(())


class Argument(NamedTuple):
    """The conditions ``premises`` and the ``lemmas`` together settle a condition, for the stated ``reason``."""

    premises: tuple[str, ...]
    lemmas: tuple[Proposition, ...] = ()  # On psi at positive points. Their spans follow those of the kernel.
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
    is_known = condition in LIMITS and how in ("steep", "steepening") and min(constants, default=0) > 0
    require(is_known, f"there is no argument {how[:30]!r} for {condition}")
    side, start = LIMITS[condition], number(constants[0])
    tail = (Span("t", ZERO, start) if side < 0 else Span("t", start),)
    if how == "steep":
        steep = Proposition(T * dpsi * side - constants[-1], ">=", tail)
        return Argument(("defined",), (steep,), "|ψ′| ≥ c/t towards that end")
    growing = Proposition(T * d2psi + dpsi, ">=", tail), Proposition(call("dpsi", start) * side, ">")
    return Argument(("defined",), growing, "|tψ′| grows towards that end")


def argument_against(limit: str, constants: Constants) -> Argument:
    """Towards that end psi rises no faster than M t^(-r), whose integral there is finite."""
    require(len(constants) == 2, f"there is no such argument against {limit}")
    (size, power), side = constants, LIMITS[limit]
    require(size >= 0 and side * (power - 1) > 0, "the bound on the slope has no finite integral")
    lemma = Proposition(T**-power * size - dpsi * side, ">=", BELOW_ONE if side < 0 else ABOVE_ONE)
    reason = f"ψ(t) ≤ ψ(1) + {size / abs(power - 1)} for all t {'<' if side < 0 else '>'} 1"
    return Argument(("defined",), (lemma,), reason)


@dataclass(frozen=True)
class Evidence:
    status: Literal["proved", "refuted", "undecided"] = "undecided"
    #: The argument, with its ``constants``. ``at`` is the point of a tangent, or the share of a general term.
    argument: str = "direct"
    constants: Constants = ()
    at: Tree | None = None
    #: One for each proposition that the argument needs.
    proofs: tuple[Proof, ...] = ()
    witness: Counterexample = NOWHERE


def _require_all(premises: Iterable[str], proved: Proved, needed: list[Proposition], by: Evidence) -> None:
    for condition in premises:
        require(condition in proved, f"it rests on {condition}, which is not proved")
    require(len(needed) == len(by.proofs), "a proof is missing")
    for proposition, proof in zip(needed, by.proofs, strict=True):
        check_proposition(proposition, proof)


def grounds_of(kernel: StatedKernel, condition: str, by: Evidence) -> tuple[Argument, list[Proposition]]:
    """The argument that proves a condition, or refutes a limit; and the propositions that it needs."""
    needed: list[Proposition] = []
    if by.status == "refuted":
        argument = argument_against(condition, by.constants)
        values = admitted(kernel.spans, by.witness.point).items()
        kernel = replace(kernel, spans=tuple(Span(text, x, x, False, False) for text, x in values))
    else:
        argument = argument_for(condition, kernel, by.argument, by.constants)
    if argument.lemmas and parts(kernel.psi, "sum"):
        require(condition not in ("d", "e") and by.status != "refuted", "it is not linear in psi")
        kernel, needed = general_term(kernel, by.at)
    return argument, [*(for_kernel(lemma, kernel) for lemma in argument.lemmas), *needed]


def check_condition(kernel: StatedKernel, condition: str, by: Evidence, proved: Proved) -> Failure | None:
    """Return if the evidence gives the condition its status."""
    if by.status == "proved" or (by.status == "refuted" and condition in LIMITS):
        argument, needed = grounds_of(kernel, condition, by)
        _require_all(argument.premises, proved, needed, by)
    if by.status != "refuted" or condition in LIMITS:
        return None
    claim = inequality(condition, kernel)
    formula, spans = kernel.psi if condition == "defined" else claim.formula, (*kernel.spans, *claim.spans)
    # The formula of a derivative can be real where psi is not.
    for node in () if "defined" in proved else parts(formula, *PSI):
        there = substitute(written_out(call("psi", *node.args), kernel), admitted(spans, by.witness.point))
        require(sign_of(there * 0 + 1), "psi is not shown to be real at the witness")
    return confirm(Proposition(formula, claim.relation, spans), by.witness, kernel)


def conditions_needed(formulas: Iterable[Tree]) -> tuple[str, ...]:
    """The conditions under which the functions in a claim exist."""
    inverses = (node.op for formula in formulas for node in parts(formula, *INVERSES))
    return tuple(dict.fromkeys(["defined", *(condition for op in inverses for condition in INVERTIBLE[op])]))


def propositions_for(kernel: StatedKernel, claim: Proposition, by: Evidence) -> list[Proposition]:
    """What proves a claim. If psi is convex, in t or in log t, each of its values lies above the tangent ``at``."""
    if by.argument == "direct" or (at := by.at) is None:
        return without_inverses(claim, kernel)
    require(by.argument in ("convex", "e-convex"), "the claim has no such tangent")
    is_plain, given = by.argument == "convex", []
    for x in (node.args[0] for node in parts(claim.formula, "psi") if node.args[0] is not at):
        tangent = call("psi", at) + call("dpsi", at) * (x - at if is_plain else at * (log(x) - log(at)))
        given.append((written_out(call("psi", x) - tangent, kernel), NONNEGATIVE))
    curvature = d2psi if is_plain else T * d2psi + dpsi
    convexity = for_kernel(Proposition(curvature, ">=", ALL_T), kernel)
    return [*without_inverses(replace(claim, given=tuple(given)), kernel), convexity]


def check_link(kernel: StatedKernel, claim: Proposition, by: Evidence, proved: Proved) -> Failure | None:
    """Return if the evidence gives one link of a claim its status."""
    require(claim.spans[: len(kernel.spans)] == kernel.spans, "the claim does not have the kernel's ranges")
    if by.status != "undecided":
        needed = propositions_for(kernel, claim, by) if by.status == "proved" else []
        _require_all(conditions_needed([claim.formula]), proved, needed, by)
    return confirm(claim, by.witness, kernel) if by.status == "refuted" else None


def overall(statuses: Iterable[str]) -> str:
    """The status of several statements together."""
    found = set(statuses)
    return "refuted" if "refuted" in found else "proved" if found == {"proved"} else "undecided"


def eligibility(statuses: Mapping[str, str]) -> str:
    status = overall(statuses.get(condition, "undecided") for condition in REQUIRED)
    return {"proved": "eligible", "refuted": "not-eligible"}.get(status, status)
