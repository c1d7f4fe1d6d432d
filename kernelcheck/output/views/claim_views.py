"""Claims, audits and replayed certificates."""

from collections import Counter

import sympy as sp

from kernelcheck.output.blocks import (
    Blocks,
    Data,
    Gap,
    Heading,
    LineBreak,
    Phrase,
    Table,
    View,
    headline,
    status,
)
from kernelcheck.output.terminal import plain_text
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.evidence import (
    cut_short,
    evidence_data,
    failure,
    footnotes,
    how_proved,
    left_open,
)
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, ranges, stated
from kernelcheck.prover.decide import Status
from kernelcheck.theory.certificates.replay import Verification
from kernelcheck.theory.claims.audit import Audit, Finding
from kernelcheck.theory.claims.proving import ClaimResult, Part
from kernelcheck.theory.claims.tangents import ARGUMENTS
from kernelcheck.theory.eligibility.checking import Check


class ClaimView(View[ClaimResult]):
    def blocks(self) -> Blocks:
        yield headline(self.result.status), ranges(self._ranges(), " for ")
        yield kernel_line(self.result.kernel)
        yield Gap()
        yield Table((part.typed, status(part.status), _detail(part)) for part in self.result.parts)
        yield from footnotes(cut_short(self.result.timed_out))

    def _ranges(self) -> list[Phrase]:
        """The range of each open parameter, and the range or value of each of the claim's own variables."""
        typed = {span.name: span for span in self.result.spans}
        return [*(span for span in self.result.domain if span.symbol.name not in typed), *typed.values()]

    def detail(self) -> Phrase:
        """How the claim was decided. Of a chain that is not proved, it names the link."""
        part = next(part for part in self.result.parts if part.status is self.result.status)
        if len(self.result.parts) == 1 or part.status is Status.PROVED:
            return _detail(part)
        return (
            part.typed,
            " fails: " if part.status is Status.REFUTED else " is undecided: ",
            _detail(part),
        )

    def data(self) -> Data:
        return kernel_data(self.result.kernel) | self.outcome_data()

    def outcome_data(self) -> Data:
        claim, found = self.result, self.result.counterexample
        return {
            "claim": [plain_text(part.typed) for part in claim.parts],
            "ranges": list(claim.domain),
            "typed_ranges": list(map(plain_text, claim.spans)),
            "status": claim.status,
            "timed_out": claim.timed_out,
            "witness": claim.witness,
            "value": found and found.value,
            "detail": plain_text(self.detail()),
            **evidence_data(found, [outcome for part in claim.parts for outcome in part.outcomes]),
        }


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
        yield from footnotes(cut_short(audit.timed_out and not audit.check.timed_out))

    def data(self) -> Data:
        def entry(f: Finding) -> Data:
            given = {"label": f.label, "statement": f.claim.statement, "note": f.claim.note}
            if f.result is None:
                return given | {"status": f.status, "witness": None, "detail": f.fault}
            return given | ClaimView(f.result).outcome_data()

        audit = self.result
        return kernel_data(audit.check.kernel) | {
            "status": audit.status,
            "timed_out": audit.timed_out,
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
        if self.result.valid:
            yield headline("valid"), ": every proof and witness below was checked afresh"
        else:
            yield headline("rejected"), f": {self.result.fault}"
        for view in self._replayed():
            yield from (Gap(), *view.blocks())

    def data(self) -> Data:
        if not self.result.valid:
            return {"valid": False, "fault": self.result.fault}
        first, *others = (view.data() for view in self._replayed())
        return {"valid": True} | first | {"others": others}

    def _replayed(self) -> list[CheckView | ClaimView]:
        results = (result for result in (self.result.result, *self.result.others) if result is not None)
        return [CheckView(result) if isinstance(result, Check) else ClaimView(result) for result in results]
