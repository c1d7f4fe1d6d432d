"""Put each statement to ``prove``, judge the answer, and then try to get false statements past the checker."""

import math
import traceback
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from random import Random
from unittest.mock import patch

from benchmarks.soundness import forgeries, twins
from benchmarks.soundness.judge import Finding, Statement, at_witness, fault
from benchmarks.soundness.reference import KERNELS
from benchmarks.soundness.statements import generated, variants
from kernelcheck import InputError, read_kernel
from kernelcheck.checker import polynomials
from kernelcheck.checker.kernel_calls import INVERTIBLE
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover import decide
from kernelcheck.prover.search import leaf_trials, proof_search
from kernelcheck.theory.certificates.writing import contents
from kernelcheck.theory.claims import proving
from kernelcheck.theory.claims.claim_result import ClaimResult
from kernelcheck.theory.eligibility.checking import establish

#: The search may try so many leaves, of so many terms. The time of a statement depends on these, and soundness not.
LEAVES, TERMS = 15, 3_000
#: One in so many of the proved statements is forged, and one in so many of the refuted is searched blindly.
FORGED, BLIND = 5, 5


@dataclass
class Report:
    answers: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    attacks: Counter[str] = field(default_factory=Counter)
    #: Wrong answers and crashes, each with the command that shows it.
    wrong: list[str] = field(default_factory=list)


@cache
def _kernel(psi: str) -> Kernel:
    return read_kernel(psi, KERNELS[psi][1])


def answer(statement: Statement) -> ClaimResult:
    return proving.decide_claim(_kernel(statement.psi), statement.claim, statement.where, math.inf, effort=0)


@contextmanager
def _changed_search(*changes: tuple[object, str, object]) -> Iterator[None]:
    """Searches are remembered, so those with a changed part are forgotten afterwards."""
    with ExitStack() as stack:
        stack.callback(proving._attempts.cache_clear)
        proving._attempts.cache_clear()
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield


@contextmanager
def without_sampling() -> Iterator[None]:
    """The search proposes whatever it likes and looks for no counterexample. Only the checker can stop it."""
    with _changed_search(
        (proof_search, "violation", lambda *_: None),
        (leaf_trials, "least_margin", lambda *_: 1e-9),
        (decide.Attempt, "_refute", lambda *_: None),
        (proving, "directly_refuted", lambda *_: None),
    ):
        yield


def run(count: int, seed: int = 0) -> Report:
    report, choose = Report(), Random(seed)
    for name, (true, false) in twins.TWINS.items():
        report.attacks["false twins of the rules and lemmas"] += 1
        if not twins.is_accepted(true) or twins.is_accepted(false):
            report.wrong.append(f"twins are not told apart: {name}")
    for psi in KERNELS:  # The conditions that the inverses need get the usual effort.
        establish(_kernel(psi), {*INVERTIBLE["rho"], *INVERTIBLE["varrho"]}, math.inf, effort=0)
    efforts = (decide.EFFORTS[0]._replace(leaves=LEAVES, terms=TERMS), *decide.EFFORTS[1:])
    with _changed_search((decide, "EFFORTS", efforts), (polynomials, "MAX_TERMS", TERMS)):
        for family, statement in islice(generated(seed), count):
            try:
                report.answers[family][_tried(statement, choose, report)] += 1
            except Exception:
                report.wrong.append(f"crash: {statement}\n{traceback.format_exc(-4)}")
    return report


def _tried(statement: Statement, choose: Random, report: Report) -> str:
    try:
        result = answer(statement)
    except InputError:
        return "refused"
    if result.status == "proved":
        if reason := fault(statement):
            report.wrong.append(f"proved, but {reason}: {statement}")
        elif choose.randrange(FORGED) == 0:
            _forge(statement, result, choose, report)
    elif found := result.counterexample:
        point, until = (
            {str(x): str(at) for x, at in (end or {}).items()} for end in (found.point, found.until)
        )
        finding = at_witness(statement, point, until)
        if finding is Finding.UNKNOWN:
            report.attacks["witnesses beyond the judge"] += 1
        elif finding is not Finding.FAILS:
            report.wrong.append(f"refuted, but at {point} it {finding.value}: {statement}")
        elif choose.randrange(BLIND) == 0:
            _search_blindly(statement, report)
    return str(result.status)


def _search_blindly(false: Statement, report: Report) -> None:
    with without_sampling():
        if answer(false).status == "proved":
            report.wrong.append(f"proved without sampling: {false}")
    report.attacks["false statements searched without sampling"] += 1


def _forge(true: Statement, result: ClaimResult, choose: Random, report: Report) -> None:
    candidates = [variant for variant in dict.fromkeys(variants(choose, true)) if variant != true]
    for false in filter(fault, choose.sample(candidates, min(3, len(candidates)))):
        with suppress(InputError):
            text = forgeries.restated(contents(result), _kernel(true.psi), false)
            for data in forgeries.with_other_steps(choose, text, count=4):
                report.attacks["forged certificates of false statements"] += 1
                if forgeries.is_accepted(data):
                    report.wrong.append(f"a forgery was accepted: {false}\n{data}")
