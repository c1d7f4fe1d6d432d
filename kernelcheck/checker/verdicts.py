"""From evidence to "proved" or "refuted", for a condition and for a link of a claim."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from . import conditions
from .conditions import ALL_T, LIMITS, Argument, Constants, for_kernel
from .functions import log
from .general_terms import general_term
from .intervals import NONNEGATIVE
from .kernel_calls import INVERTIBLE, without_inverses, written_out
from .rules import Proof, check_proposition
from .statements import INVERSES, PSI, Proposition, Span, StatedKernel
from .trees import T, Tree, call, parts, require, substitute
from .witnesses import Counterexample, Failure, admitted, confirm, sign_of

#: The conditions that are known to hold.
Proved = Collection[str]
NOWHERE = Counterexample(())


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
        argument = conditions.argument_against(condition, by.constants)
        values = admitted(kernel.spans, by.witness.point).items()
        kernel = replace(kernel, spans=tuple(Span(text, x, x, False, False) for text, x in values))
    else:
        argument = conditions.argument_for(condition, kernel, by.argument, by.constants)
    if argument.lemmas and parts(kernel.psi, "sum"):
        require(condition not in ("d", "e") and by.status != "refuted", "it is not linear in psi")
        kernel, needed = general_term(kernel, by.at)
    return argument, [*(for_kernel(lemma, kernel) for lemma in argument.lemmas), *needed]


def check_condition(kernel: StatedKernel, condition: str, by: Evidence, proved: Proved) -> Failure:
    """Return if the evidence gives the condition its status."""
    if by.status == "undecided":
        return Failure()
    if by.status == "proved" or condition in LIMITS:
        argument, needed = grounds_of(kernel, condition, by)
        _require_all(argument.premises, proved, needed, by)
        return Failure()
    claim = conditions.inequality(condition, kernel)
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
    curvature = conditions.d2psi if is_plain else T * conditions.d2psi + conditions.dpsi
    convexity = for_kernel(Proposition(curvature, ">=", ALL_T), kernel)
    return [*without_inverses(replace(claim, given=tuple(given)), kernel), convexity]


def check_link(kernel: StatedKernel, claim: Proposition, by: Evidence, proved: Proved) -> Failure:
    """Return if the evidence gives one link of a claim its status."""
    require(claim.spans[: len(kernel.spans)] == kernel.spans, "the claim does not have the kernel's ranges")
    if by.status != "undecided":
        needed = propositions_for(kernel, claim, by) if by.status == "proved" else []
        _require_all(conditions_needed([claim.formula]), proved, needed, by)
    return confirm(claim, by.witness, kernel) if by.status == "refuted" else Failure()


def overall(statuses: Iterable[str]) -> str:
    """The status of several statements together."""
    found = set(statuses)
    return "refuted" if "refuted" in found else "proved" if found == {"proved"} else "undecided"


def eligibility(statuses: Mapping[str, str]) -> str:
    status = overall(statuses.get(condition, "undecided") for condition in conditions.REQUIRED)
    return {"proved": "eligible", "refuted": "not-eligible"}.get(status, status)
