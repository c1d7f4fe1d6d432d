"""Claims, audits and replayed certificates, as terminal text and as JSON."""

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
    status_text,
)
from kernelcheck.output.verdicts import (
    check_json,
    check_text,
    conditions_table,
    evidence_json,
    failure_text,
    how_proved,
    left_open,
    verdict_text,
)
from kernelcheck.prover.decide import Status
from kernelcheck.theory.certificates.replay import Verification
from kernelcheck.theory.claims.audit import Audit, Finding
from kernelcheck.theory.claims.proving import ClaimResult, Part
from kernelcheck.theory.claims.tangents import ARGUMENTS
from kernelcheck.theory.eligibility.checking import Check

_PRIMES = {"d3psi(": "psi'''(", "d2psi(": "psi''(", "dpsi(": "psi'("}


def relation_text(relation: sp.Basic) -> str:
    text = f"{formula(relation.args[0])} {relation.rel_op.replace('==', '=')} {formula(relation.args[1])}"
    for name, primed in _PRIMES.items():
        text = text.replace(name, primed)
    return text


def part_detail(part: Part) -> str:
    if (found := part.counterexample) is not None:
        sides = (
            "left minus right" if isinstance(part.relation, sp.Eq) else "the greater side minus the lesser"
        )
        return failure_text(found, found.point, found.value, sides)
    if part.tangent:
        convexity = f"{ARGUMENTS[part.tangent.name]} ({how_proved(part.outcomes[:1])})"
        return f"by the tangent at {formula(part.tangent.at)}, from {convexity}"
    return how_proved(part.outcomes) if part.status is Status.PROVED else left_open(part.note, part.outcomes)


def claim_detail(result: ClaimResult) -> str:
    """How a claim was decided. Of a chain that is not proved, it names the link."""
    part = next(part for part in result.parts if part.status is result.status)
    if len(result.parts) == 1 or part.status is Status.PROVED:
        return part_detail(part)
    verb = "fails" if part.status is Status.REFUTED else "is undecided"
    return f"{relation_text(part.relation)} {verb}: {part_detail(part)}"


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
        **evidence_json(found, tuple(o for part in result.parts for o in part.outcomes)),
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
