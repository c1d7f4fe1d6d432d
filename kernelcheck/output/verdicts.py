"""Eligibility, claims, audits, certificates and regions, as terminal text and as JSON."""

from typing import Any

import sympy as sp
from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.output.terminal import (
    formula,
    grid,
    heading,
    kernel_json,
    kernel_text,
    point_json,
    point_text,
    status_text,
)
from kernelcheck.proving.decide import Outcome, Status
from kernelcheck.proving.proofs import Leaf, Proof
from kernelcheck.proving.witness import Witness
from kernelcheck.theory.audit import Audit, Finding
from kernelcheck.theory.certificate import Verification
from kernelcheck.theory.claims import ClaimResult, Part
from kernelcheck.theory.conditions import LIMITS, REQUIRED
from kernelcheck.theory.eligibility import Check, Condition, Verdict
from kernelcheck.theory.region import Piece, Region

_PRIMES = {"d3psi(": "psi'''(", "d2psi(": "psi''(", "dpsi(": "psi'("}


def label(name: str) -> str:
    return f"({name})" if len(name) == 1 else name


def relation_text(relation: sp.Basic) -> str:
    text = f"{formula(relation.args[0])} {relation.rel_op.replace('==', '=')} {formula(relation.args[1])}"
    for name, primed in _PRIMES.items():
        text = text.replace(name, primed)
    return text


def _leaves(proof: Proof) -> list[Leaf]:
    return [proof] if isinstance(proof, Leaf) else [leaf for part in proof.parts for leaf in _leaves(part)]


def _how(outcomes: tuple[Outcome, ...]) -> str:
    leaves = [leaf for outcome in outcomes for proof in outcome.proof for leaf in _leaves(proof)]
    if all(outcome.statement.relation == "==" for outcome in outcomes):
        return "exactly"
    boxes = sum(leaf.level > 0 for leaf in leaves)
    return f"by enclosures on {boxes} box{'es' * (boxes > 1)}" if boxes else "by the signs of its terms"


def _failure(found: Witness, point: dict[sp.Symbol, sp.Expr], value: str | None, of: str) -> str:
    if found.culprit is None:
        return (f"at {point_text(point)} " if point else "") + f"{of} is {value}"
    if found.until is None:
        return f"at {point_text(point)}, {formula(found.culprit)} has no real value"
    ends = [(s, x, found.until[s]) for s, x in point.items()]
    places = (
        f"{s} = {formula(a)}"
        if a == b
        else f"some {s} between {formula(a)} and {formula(b)} (≈ {float(a):.8g})"
        for s, a, b in ends
    )
    return f"{formula(found.culprit)} has no real value at {', '.join(places)}"


def _left_open(note: str, outcomes: tuple[Outcome, ...]) -> str:
    outcome = next((o for o in outcomes if o.status is Status.UNDECIDED and o.evidence), None)
    if outcome is None:
        return note
    return f"{note}; open on {formula(outcome.open_region)}. Evidence only: {outcome.evidence}"


def condition_detail(condition: Condition) -> str:
    """How a condition was proved, where it fails, or what is left open."""
    argument, found = condition.argument, condition.counterexample
    if condition.status is Status.UNDECIDED or argument is None:
        return _left_open(condition.note, condition.outcomes)
    if found is not None and condition.name in LIMITS:
        return (f"at {point_text(found.point)}, " if found.point else "") + formula(argument.reason)
    if found is not None:
        failure = _failure(found, condition.witness or {}, condition.value, "the left side")
        if condition.name.endswith("at-one") and condition.note:
            return formula(condition.note) + (
                f" (at {point_text(found.point)} it is {condition.value})" if found.point else ""
            )
        return failure + (f"; {formula(condition.note)}" if condition.note else "")
    if not argument.lemmas:
        return (
            "from " + " and ".join(label(p) for p in argument.premises if p in ("a", "b", "c"))
            if condition.name != "coercive"
            else "from convex"
        )
    return (
        _how(condition.outcomes)
        if argument.name == "direct"
        else f"{argument.reason.split(';')[0]}, {_how(condition.outcomes)}"
    )


def verdict_text(check: Check) -> Text:
    """The verdict and its ground, in one line."""
    line = Text(
        check.verdict.replace("-", " ").upper(), style="bold " + str(status_text(check.verdict).style)
    )
    decisive = Status.REFUTED if check.verdict is Verdict.NOT_ELIGIBLE else Status.UNDECIDED
    if names := [label(name) for name in REQUIRED if check.conditions[name].status is decisive]:
        return line + Text(f": {', '.join(names)} {decisive}", style="not bold default")
    scope = "all t > 0" + (" and all admitted parameter values" if check.kernel.parameters else "")
    return line + Text(f": proved for {scope}", style="not bold default")


def conditions_table(check: Check) -> RenderableType:
    table = grid("", "", "", "")
    for name, condition in check.conditions.items():
        aside = (
            "; not needed for eligibility"
            if name not in REQUIRED and condition.status is not Status.PROVED
            else ""
        )
        table.add_row(
            label(name), condition.text, status_text(condition.status), condition_detail(condition) + aside
        )
    return table


def check_text(check: Check) -> RenderableType:
    return Group(verdict_text(check), kernel_text(check.kernel), "", conditions_table(check))


def _evidence_json(found: Witness | None, outcomes: tuple[Outcome, ...]) -> dict[str, Any]:
    data: dict[str, Any] = {"until": point_json(found.until)} if found and found.until else {}
    for outcome in (o for o in outcomes if o.status is Status.UNDECIDED and o.open_region is not None):
        data |= {"open_region": [str(r) for r in outcome.open_region or ()], "evidence": outcome.evidence}
    return data


def check_json(check: Check) -> dict[str, Any]:
    conditions = {
        name: {
            "status": c.status,
            "witness": None if c.witness is None else point_json(c.witness),
            "value": c.value,
            "detail": condition_detail(c),
            **_evidence_json(c.counterexample, c.outcomes),
        }
        for name, c in check.conditions.items()
    }
    return kernel_json(check.kernel) | {"verdict": check.verdict, "conditions": conditions}


def part_detail(part: Part) -> str:
    if (found := part.counterexample) is not None:
        sides = (
            "left minus right" if isinstance(part.relation, sp.Eq) else "the greater side minus the lesser"
        )
        return _failure(found, found.point, found.value, sides)
    return _how(part.outcomes) if part.status is Status.PROVED else _left_open(part.note, part.outcomes)


def claim_detail(result: ClaimResult) -> str:
    return next(part_detail(part) for part in result.parts if part.status is result.status)


def claim_text(result: ClaimResult) -> RenderableType:
    table = grid("", "", "")
    for part in result.parts:
        table.add_row(relation_text(part.relation), status_text(part.status), part_detail(part))
    status = Text(result.status.upper(), style="bold " + str(status_text(result.status).style))
    scope = Text(f" for {formula(result.domain)}" if result.domain.ranges else "", style="not bold default")
    return Group(status + scope, kernel_text(result.kernel), "", table)


def _outcome_json(result: ClaimResult) -> dict[str, Any]:
    found = result.counterexample
    return {
        "claim": [relation_text(part.relation) for part in result.parts],
        "ranges": [str(span) for span in result.domain],
        "status": result.status,
        "witness": None if found is None else point_json(found.point),
        "value": found.value if found else None,
        "detail": claim_detail(result),
        **_evidence_json(found, tuple(o for part in result.parts for o in part.outcomes)),
    }


def claim_json(result: ClaimResult) -> dict[str, Any]:
    return kernel_json(result.kernel) | _outcome_json(result)


def finding_detail(finding: Finding) -> str:
    """For a claim that is not proved: where it fails or is open, and the spec's own note."""
    detail = claim_detail(finding.result) if finding.result else finding.fault
    return detail + (f". Note: {finding.claim.note}" if finding.claim.note else "")


def audit_text(audit: Audit) -> RenderableType:
    table = grid("", "", "")
    for finding in audit.claims:
        ranges = ", ".join(map(formula, finding.claim.where))
        stated = " and ".join(map(relation_text, finding.claim.relations)) + (
            f"   for {ranges}" if ranges else ""
        )
        detail = "" if finding.status is Status.PROVED else f"\n{finding_detail(finding)}"
        table.add_row(finding.label, status_text(finding.status), stated + detail)
    counts = ((sum(f.status is status for f in audit.claims), status) for status in Status)
    summary = ", ".join(f"{count} {status}" for count, status in counts if count) or "none"
    source = [Text(f"Source: {audit.spec.source}")] if audit.spec.source else []
    return Group(
        verdict_text(audit.check) + Text(f"; claims: {summary}", style="not bold default"),
        kernel_text(audit.check.kernel),
        *source,
        heading("Conditions"),
        conditions_table(audit.check),
        *((heading("Claims"), table) if audit.claims else ()),
    )


def audit_json(audit: Audit) -> dict[str, Any]:
    def entry(f: Finding) -> dict[str, Any]:
        outcome = (
            _outcome_json(f.result) if f.result else {"status": f.status, "witness": None, "detail": f.fault}
        )
        return {"label": f.label, "statement": f.claim.statement, "note": f.claim.note} | outcome

    return kernel_json(audit.check.kernel) | {
        "status": audit.status,
        "source": audit.spec.source,
        "check": check_json(audit.check),
        "claims": [entry(finding) for finding in audit.claims],
    }


def verification_text(verification: Verification) -> RenderableType:
    result = verification.result
    if result is None:
        return Text.assemble(("REJECTED", "bold red"), f": {verification.fault}")
    valid = Text.assemble(("VALID", "bold green"), ": every proof and witness below was checked afresh\n")
    return Group(valid, check_text(result) if isinstance(result, Check) else claim_text(result))


def verification_json(verification: Verification) -> dict[str, Any]:
    result = verification.result
    if result is None:
        return {"valid": False, "fault": verification.fault}
    return {"valid": True} | (check_json(result) if isinstance(result, Check) else claim_json(result))


def piece_detail(piece: Piece) -> str:
    if piece.status is not Status.REFUTED:
        return "eligible" if piece.status is Status.PROVED else ""
    at = f" at {point_text(piece.witness)}" if piece.witness else ""
    return f"not eligible: {label(piece.condition or '')} fails{at}"


def region_text(region: Region) -> RenderableType:
    table = grid("", "", "", "")
    for piece in region.intervals:
        ends = dict.fromkeys(end for end in (piece.span.low, piece.span.high))
        long = any(end.is_finite and not (end.is_Rational and end.q <= 10) for end in ends)
        decimals = "≈ " + " to ".join(f"{float(end):.5g}" for end in ends) if long else ""
        table.add_row(formula(piece.span), decimals, status_text(piece.status), piece_detail(piece))
    return Group(Text(f"Eligibility by {region.param}", style="bold"), kernel_text(region.kernel), "", table)


def region_json(region: Region) -> dict[str, Any]:
    def entry(piece: Piece) -> dict[str, Any]:
        span = piece.span
        return {
            "low": str(span.low),
            "high": str(span.high),
            "low_open": span.low_open,
            "high_open": span.high_open,
            "status": piece.status,
            "condition": piece.condition,
        }

    pieces = [
        entry(p) | {"witness": None if p.witness is None else point_json(p.witness)} for p in region.pieces
    ]
    intervals = [entry(piece) for piece in region.intervals]
    return kernel_json(region.kernel) | {"param": str(region.param), "intervals": intervals, "pieces": pieces}
