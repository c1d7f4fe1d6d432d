"""Claims, audits and replayed certificates."""

from collections import Counter

import sympy as sp

from kernelcheck.output.blocks import (
    Blocks,
    Data,
    Gap,
    Heading,
    LineBreak,
    Math,
    Phrase,
    Table,
    View,
    headline,
    status,
)
from kernelcheck.output.terminal import plain_text
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.evidence import evidence_data, failure, how_proved, left_open
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, ranges, stated
from kernelcheck.prover.decide import Status
from kernelcheck.theory.certificates.replay import Verification
from kernelcheck.theory.claims.audit import Audit, Finding
from kernelcheck.theory.claims.proving import ClaimResult, Part
from kernelcheck.theory.claims.tangents import ARGUMENTS
from kernelcheck.theory.eligibility.checking import Check


class ClaimView(View[ClaimResult]):
    def blocks(self) -> Blocks:
        yield headline(self.result.status), ranges(list(self.result.domain), " for ")
        yield kernel_line(self.result.kernel)
        yield Gap()
        yield Table((_as_typed(part), status(part.status), _detail(part)) for part in self.result.parts)

    def detail(self) -> Phrase:
        """How the claim was decided. Of a chain that is not proved, it names the link."""
        part = next(part for part in self.result.parts if part.status is self.result.status)
        if len(self.result.parts) == 1 or part.status is Status.PROVED:
            return _detail(part)
        return (
            _as_typed(part),
            " fails: " if part.status is Status.REFUTED else " is undecided: ",
            _detail(part),
        )

    def data(self) -> Data:
        return kernel_data(self.result.kernel) | self.outcome_data()

    def outcome_data(self) -> Data:
        claim, found = self.result, self.result.counterexample
        return {
            "claim": [plain_text(_as_typed(part)) for part in claim.parts],
            "ranges": list(claim.domain),
            "status": claim.status,
            "witness": claim.witness,
            "value": found and found.value,
            "detail": plain_text(self.detail()),
            **evidence_data(found, [outcome for part in claim.parts for outcome in part.outcomes]),
        }


def _as_typed(part: Part) -> Phrase:
    return Math(part.typed.left, f" {part.typed.relation.replace('==', '=')} ", part.typed.right)


def _detail(part: Part) -> Phrase:
    if (found := part.counterexample) is not None:
        is_identity = isinstance(part.relation, sp.Eq)
        quantity = "left minus right" if is_identity else "the greater side minus the lesser"
        return failure(found, found.point, found.value, quantity)
    if part.evidence.at:
        convexity = f"{ARGUMENTS[part.evidence.argument]} ({how_proved(part.outcomes[-1:])})"
        return "by the tangent at ", part.evidence.at, f", from {convexity}"
    return how_proved(part.outcomes) if part.status is Status.PROVED else left_open(part.note, part.outcomes)


class AuditView(View[Audit]):
    def blocks(self) -> Blocks:
        audit, check = self.result, CheckView(self.result.check)
        counts = Counter(finding.status for finding in audit.claims)
        summary = ", ".join(f"{counts[outcome]} {outcome}" for outcome in Status if counts[outcome])
        yield check.verdict(), f"; claims: {summary or 'none'}"
        yield kernel_line(audit.check.kernel)
        yield audit.spec.source and f"Source: {audit.spec.source}"
        yield Heading("Conditions")
        yield from check.conditions()
        yield audit.claims and Heading("Claims")
        yield Table((f.label, status(f.status), (stated(f.claim), _objection(f))) for f in audit.claims)

    def data(self) -> Data:
        def entry(f: Finding) -> Data:
            given = {"label": f.label, "statement": f.claim.statement, "note": f.claim.note}
            if f.result is None:
                return given | {"status": f.status, "witness": None, "detail": f.fault}
            return given | ClaimView(f.result).outcome_data()

        audit = self.result
        return kernel_data(audit.check.kernel) | {
            "status": audit.status,
            "source": audit.spec.source,
            "check": CheckView(audit.check).data(),
            "claims": list(map(entry, audit.claims)),
        }


def _objection(finding: Finding) -> Phrase:
    """For a claim that is not proved: where it fails or is open, and the spec's own note."""
    if finding.status is Status.PROVED:
        return None
    detail = finding.fault if finding.result is None else ClaimView(finding.result).detail()
    return LineBreak(), detail, finding.claim.note and f". Note: {finding.claim.note}"


class VerificationView(View[Verification]):
    def blocks(self) -> Blocks:
        if (replayed := self._replayed()) is None:
            yield headline("rejected"), f": {self.result.fault}"
        else:
            yield headline("valid"), ": every proof and witness below was checked afresh"
            yield Gap()
            yield from replayed.blocks()

    def data(self) -> Data:
        if (replayed := self._replayed()) is None:
            return {"valid": False, "fault": self.result.fault}
        return {"valid": True} | replayed.data()

    def _replayed(self) -> CheckView | ClaimView | None:
        if (result := self.result.result) is None:
            return None
        return CheckView(result) if isinstance(result, Check) else ClaimView(result)
