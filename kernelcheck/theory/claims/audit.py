"""Check a spec's kernel and every claim that it makes."""

import time
from dataclasses import dataclass

import sympy as sp

from kernelcheck.prover.decide import Status
from kernelcheck.reading import Claim, Spec
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.theory.claims.proving import ClaimResult, prove
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, Verdict, check


@dataclass(frozen=True)
class Finding:
    """One claim of a spec, under its own label, and what became of it."""

    claim: Claim
    result: ClaimResult | None
    #: Why there is no result: the claim has no meaning for this kernel's values.
    fault: str = ""

    @property
    def label(self) -> str:
        return self.claim.label

    @property
    def status(self) -> Status:
        return self.result.status if self.result else Status.UNDECIDED

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr] | None:
        return self.result.witness if self.result else None


@dataclass(frozen=True)
class Audit(Displayed):
    spec: Spec
    check: Check
    claims: tuple[Finding, ...]

    @property
    def status(self) -> Status:
        """Refuted if eligibility or any claim is; proved if all are."""
        own = {Verdict.ELIGIBLE: Status.PROVED, Verdict.NOT_ELIGIBLE: Status.REFUTED}
        statuses = {own.get(self.check.verdict, Status.UNDECIDED), *(f.status for f in self.claims)}
        return next(s for s in (Status.REFUTED, Status.UNDECIDED, Status.PROVED) if s in statuses)


def audit(spec: Spec, timeout: float = DEFAULT_TIMEOUT) -> Audit:
    """Decide the eligibility of a spec's kernel and each of its claims, in ``timeout`` seconds altogether."""
    if not isinstance(spec, Spec):
        raise InputError(f"expected a Spec, not {type(spec).__name__}: see read_spec")
    deadline = time.monotonic() + timeout
    eligibility = check(spec.kernel, timeout / 2 if spec.claims else timeout)
    findings = []
    for i, claim in enumerate(spec.claims):
        # Most claims take a moment, so each may use a good share of what is left.
        seconds = max(deadline - time.monotonic(), 1e-3) / min(len(spec.claims) - i, 4)
        try:
            findings.append(Finding(claim, prove(spec.kernel, claim.relations, claim.where, seconds)))
        except InputError as error:
            if not spec.kernel.values:
                raise InputError(f"{claim.label}: {error}") from None
            findings.append(Finding(claim, None, str(error)))
    return Audit(spec, eligibility, tuple(findings))
