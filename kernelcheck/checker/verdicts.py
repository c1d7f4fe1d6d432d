"""From evidence to "proved" or "refuted", for a condition and for a link of a claim."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from kernelcheck.checker.conditions import (
    ALL_T,
    LIMITS,
    REQUIRED,
    Argument,
    argument_against,
    argument_for,
    for_kernel,
    inequality,
)
from kernelcheck.checker.general_terms import general_term
from kernelcheck.checker.intervals import NONNEGATIVE
from kernelcheck.checker.kernel_calls import INVERTIBLE, curvature, tangent_gap, without_inverses, written_out
from kernelcheck.checker.rules import Proof, check_proposition
from kernelcheck.checker.statements import INVERSES, PSI, Comparison, Proposition, Span, StatedKernel
from kernelcheck.checker.trees import Tree, call, nodes, require, rewritten, substitute
from kernelcheck.checker.witnesses import Counterexample, Failure, admitted, confirm, confirm_pole, sign_of


@dataclass(frozen=True)
class Evidence:
    status: Literal["proved", "refuted", "undecided"] = "undecided"
    #: The argument, with its ``constants``. ``at`` is the point of a tangent, or the share of a general term.
    argument: str = "direct"
    constants: tuple[Fraction, ...] = ()
    at: Tree | None = None
    #: One for each proposition that the argument needs.
    proofs: tuple[Proof, ...] = ()
    witness: Counterexample | None = None


NO_EVIDENCE = Evidence()


def _prove_all(propositions: Sequence[Proposition], evidence: Evidence) -> None:
    require(len(propositions) == len(evidence.proofs), "a proof is missing")
    for proposition, proof in zip(propositions, evidence.proofs, strict=True):
        check_proposition(proposition, proof)


def _rests_on(needed: Iterable[str], proved: Collection[str]) -> None:
    for condition in needed:
        require(condition in proved, f"it rests on {condition}, which is not proved")


def _witness(evidence: Evidence) -> Counterexample:
    require(evidence.witness, "the witness is missing")
    return evidence.witness or Counterexample(())


def at_point(kernel: StatedKernel, witness: Counterexample) -> StatedKernel:
    """The kernel with the admitted value that a witness gives each parameter."""
    values = admitted(kernel.spans, witness.point)
    return StatedKernel(kernel.psi, tuple(Span(text, x, x, False, False) for text, x in values.items()))


def grounds_of(
    kernel: StatedKernel, condition: str, evidence: Evidence
) -> tuple[Argument, list[Proposition]]:
    """The argument that proves a condition, or refutes a limit; and the propositions that it needs."""
    if evidence.status == "refuted":
        argument, kernel = (
            argument_against(condition, evidence.constants),
            at_point(kernel, _witness(evidence)),
        )
    else:
        argument = argument_for(condition, kernel, evidence.argument, evidence.constants)
    needed: list[Proposition] = []
    if argument.lemmas and any(node.op == "sum" for node in nodes(kernel.psi)):
        require(condition not in ("d", "e") and evidence.status != "refuted", "it is not linear in psi")
        kernel, needed = general_term(kernel, evidence.at)
    return argument, [*(for_kernel(lemma, kernel) for lemma in argument.lemmas), *needed]


def check_condition(
    kernel: StatedKernel, condition: str, evidence: Evidence, proved: Collection[str]
) -> Failure:
    """Return if the evidence gives the condition its status, once the conditions in ``proved`` hold."""
    if evidence.status == "refuted" and condition not in LIMITS:
        return _refute(kernel, condition, _witness(evidence), proved)
    if evidence.status != "undecided":
        argument, needed = grounds_of(kernel, condition, evidence)
        _rests_on(argument.premises, proved)
        _prove_all(needed, evidence)
    return Failure()


def _refute(
    kernel: StatedKernel, condition: str, witness: Counterexample, proved: Collection[str]
) -> Failure:
    claim = inequality(condition, kernel)
    claim = replace(claim, spans=(*kernel.spans, *claim.spans))
    if condition == "defined" and witness.quotient:
        return confirm_pole(kernel, claim.spans, witness)
    if condition == "defined":
        return confirm(replace(claim, formula=kernel.psi), witness, kernel)
    if "defined" not in proved:  # The formula of a derivative can be real where psi is not.
        values = rewritten(claim.formula, lambda node: call("psi", *node.args) if node.op in PSI else node)
        there = substitute(written_out(values, kernel), admitted(claim.spans, witness.point))
        require(sign_of(there * 0 + 1), "psi is not shown to be real at the witness")
    return confirm(claim, witness, kernel)


def conditions_needed(links: Iterable[Comparison]) -> tuple[str, ...]:
    """The conditions under which the functions in a claim exist."""
    inverses = (node.op for link in links for node in nodes(link.gap[0]) if node.op in INVERSES)
    return tuple(dict.fromkeys(["defined", *(condition for op in inverses for condition in INVERTIBLE[op])]))


def propositions_for(kernel: StatedKernel, claim: Proposition, evidence: Evidence) -> list[Proposition]:
    """What proves a claim. By convexity, psi at each of its points may be taken to lie above one tangent."""
    if evidence.argument == "direct":
        return without_inverses(claim, kernel)
    require(evidence.argument in ("convex", "e-convex") and evidence.at, "the claim has no such tangent")
    at, in_logarithm = evidence.at or claim.formula, evidence.argument == "e-convex"
    points = (node.args[0] for node in nodes(claim.formula) if node.op == "psi" and node.args[0] is not at)
    given = tuple((written_out(tangent_gap(x, at, in_logarithm), kernel), NONNEGATIVE) for x in points)
    convexity = for_kernel(Proposition(curvature(in_logarithm), ">=", (ALL_T,)), kernel)
    return [*without_inverses(replace(claim, given=given), kernel), convexity]


def check_link(
    kernel: StatedKernel,
    spans: tuple[Span, ...],
    link: Comparison,
    evidence: Evidence,
    proved: Collection[str],
) -> Failure:
    """Return if the evidence gives one link of a claim its status. ``spans`` has the claim's own variables."""
    claim = Proposition(*link.gap, (*kernel.spans, *spans))
    if evidence.status != "undecided":
        _rests_on(conditions_needed([link]), proved)
    if evidence.status == "proved":
        _prove_all(propositions_for(kernel, claim, evidence), evidence)
    return confirm(claim, _witness(evidence), kernel) if evidence.status == "refuted" else Failure()


def overall(statuses: Iterable[str]) -> str:
    """The status of several statements together."""
    found = set(statuses)
    return "refuted" if "refuted" in found else "proved" if found == {"proved"} else "undecided"


def eligibility(statuses: Mapping[str, str]) -> str:
    status = overall(statuses.get(condition, "undecided") for condition in REQUIRED)
    return {"proved": "eligible", "refuted": "not-eligible"}.get(status, status)
