"""Everything that the analysis sections of a paper state about one kernel."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import sympy as sp
from scipy import sparse

from kernelcheck.ipm.problems.builtin import centred, centred_sdo, centred_soco, handicap
from kernelcheck.ipm.problems.classes import QP, Problem
from kernelcheck.ipm.solver import Run, solve
from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.balls import is_zero
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.reading import Spec
from kernelcheck.reading.specs.catalogue import catalogue
from kernelcheck.studies.hand_proofs import KernelByHand
from kernelcheck.studies.means import Mean
from kernelcheck.studies.ranking import Ranking, rank
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import Countdown, checkpoint
from kernelcheck.theory.bounds.choices import Choice
from kernelcheck.theory.bounds.iteration_bound import Bound, bound
from kernelcheck.theory.bounds.sweeps import Sweep, sweep
from kernelcheck.theory.claims.audit import Audit, audit
from kernelcheck.theory.claims.proving import ClaimResult, prove
from kernelcheck.theory.eligibility.checking import Check, check, establish
from kernelcheck.theory.eligibility.conditions import written_out
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.growth_lemmas import Growth, growth
from kernelcheck.theory.growth.hypotheses import NEEDED
from kernelcheck.theory.growth.profiles import MARGINS, ConditionMargin, Profile, margin, profile
from kernelcheck.theory.growth.right_side import RightSide
from kernelcheck.theory.growth.setting import read_setting
from kernelcheck.theory.growth.terms_of_sums import GREATEST

PROBLEM_CLASSES = ("lo", "qp", "lcp", "hlcp", "sdo", "soco")
#: n, theta and tau of the confirmation runs: two large updates and a small one.
_RUNS = ((10, 0.5, 10), (16, 0.9, 16), (16, 0.25, 1))
_RUN_EPS, _RUN_LIMIT = 1e-4, 100_000
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Figures:
    profile: Profile | None
    margins: tuple[ConditionMargin, ...]
    sweep: Sweep | None


@dataclass(frozen=True)
class Paper:
    spec: Spec
    problem_class: str
    check: Check
    #: The conditions at the bound's parameter values, if the whole range lacks one that the text uses.
    check_at_values: Check | None
    growth: Growth
    bound: Bound
    #: The best parameters as formulas in n, or those that were given so.
    corollary: Choice | None
    #: The kernel as it was given, at this n. If it changes with n, all the rest may be about its family.
    given: Check
    rising: RightSide | None
    #: The proved lemmas in order, up to the bound on all iterations if that has a closed form.
    steps: tuple[Deduction, ...]
    runs: tuple[Run, ...]
    audit: Audit | None
    figures: Figures | None
    #: What is left of the timeout for the proofs by hand, and for the runs, the figures and the writing.
    searching: Countdown
    writing: Countdown
    ranking: Ranking | None = None

    @property
    def is_family(self) -> bool:
        return self.given.kernel != self.check.kernel

    @property
    def notes(self) -> list[str]:
        """What the report leaves out."""
        stages = {"conditions": self.check, "claims": self.audit}
        cut = [name for name, result in stages.items() if result is not None and result.timed_out]
        notes = [f"the timeout cut short the work on the {name}" for name in cut]
        notes += filter(None, [self.bound.timeout_note, self.searching.note, self.writing.note])
        if self.spec.claims and self.audit is None:
            notes.append("the claims are not audited, as that needs a value for the length of the sum")
        return notes

    def mean(self, condition: str) -> Mean | None:
        """For a sum of any length: the mean for whose general term a condition was proved."""
        found = self.check.conditions[condition]
        is_linear = self.check.kernel.lengths and found.status == "proved" and found.outcomes
        return Mean(self.check.kernel, found.evidence.at) if is_linear else None

    @cached_property
    def means(self) -> list[Mean]:
        """Those that the proofs use. An equation at t = 1 needs none."""
        means = [*map(self.mean, ("convex", "a", "b", "c", "defined")), *map(self.mean_of, self.steps)]
        return list(dict.fromkeys(filter(None, means)))

    def mean_of(self, step: Deduction) -> Mean | None:
        return Mean(self.check.kernel, step.scope.mean.share) if step.scope.mean else None

    @property
    def greatest(self) -> dict[sp.Symbol, sp.Expr]:
        """The letter for the greatest entry of a list, where the lemmas use one; and that list's entry."""
        used = {name for step in self.steps for name in step.relation.free_symbols}
        totals = (pair for step in self.steps if step.scope.mean for pair in step.scope.mean.totals)
        return {name: total.args[0] for name, total in totals if total.func == GREATEST and name in used}

    @cached_property
    def _by_hand(self) -> dict[Mean | None, KernelByHand]:
        if not self.means:
            return {None: KernelByHand(self.check, self.searching)}
        # After the lemma's outcome come those of the mean itself.
        trimmed = {name: replace(x, outcomes=x.outcomes[:1]) for name, x in self.check.conditions.items()}
        return {mean: KernelByHand(Check(mean.term, trimmed), self.searching) for mean in self.means}

    def by_hand(self, condition: str) -> KernelByHand:
        """For the one formula in which a condition has its proof: the kernel's, or its general term's."""
        return self._by_hand.get(self.mean(condition)) or next(iter(self._by_hand.values()))

    @property
    def derivatives(self) -> tuple[sp.Expr, ...]:
        kernel = self.check.kernel
        if not kernel.lengths:
            return kernel.derivatives
        if not self.means:
            return tuple(kernel.formula.diff(t, order) for order in (1, 2, 3))
        return tuple(map(self.means[0].summed, self.means[0].term.derivatives))


def study(
    spec: Spec,
    problem_class: str,
    method: Mapping[str, Any],
    figures: bool,
    timeout: float,
    stage: Callable[[str], None],
) -> Paper:
    """``method`` has n, theta, tau, eps and kappa. Each stage has ``timeout`` seconds for its proofs."""
    setting = read_setting(*(method[name] for name in ("n", "theta", "tau", "eps", "kappa")))
    if setting.kappa != 0 and problem_class != "hlcp":
        raise InputError("only the class hlcp has a handicap: choose that class, or leave kappa at 0")
    given, spec = spec, spec.for_size(setting.n)
    stage("Deciding the conditions")
    checked = as_given = check(spec.kernel, timeout)
    stage("Deriving the growth lemmas and the bound")
    total = bound(given, **method, timeout=timeout)
    corollary = total.corollary
    if total.family and corollary and corollary.steps:
        total = replace(total.family, paper_total=total.paper_total)
        spec, checked = spec.with_kernel(total.kernel), check(total.kernel, timeout)
    lemmas = growth(spec.kernel, timeout=timeout)
    uses_d = total.status == "proved" and not (total.tail and total.tail.start < 1)
    used = NEEDED | {"d"} if uses_d else NEEDED
    is_local = total.values and not checked.proved(*used)
    local = establish(total.kernel.at(dict(total.values)), used, timeout) if is_local else None
    rising, steps = lemmas.rising, lemmas.steps
    if formula := total.formula:
        rising = rising if rising and _specialises(rising, formula.rising) else formula.rising
        steps = (*rising.steps, *formula.barrier.steps)
        steps += tuple(step for step in formula.steps if step.key not in {known.key for known in steps})
    stage("Auditing the claims")
    audited = audit(spec, timeout) if spec.claims and not spec.kernel.lengths else None
    stage("Running the method")
    searching, writing = Countdown(timeout), Countdown(timeout)
    settings = _RUNS if total.status == "proved" else ()
    runs = tuple(
        filter(None, (_whole(writing, "the runs", _run, total, problem_class, *own) for own in settings))
    )
    stage("Computing the figures")
    data = _whole(writing, "the figures", _figures, spec, checked, lemmas, total, method) if figures else None
    return Paper(
        spec, problem_class, checked, local, lemmas, total, corollary, as_given, rising, steps, runs, audited, data,
        searching, writing,
    )  # fmt: skip


def _whole(time: Countdown, part: str, work: Callable[..., _Result], *arguments: object) -> _Result | None:
    """The result of work that has a timeout of its own, or None: what it returns when cut short is not printed."""

    def finished() -> _Result:
        result = work(*arguments, timeout=math.inf)
        checkpoint()
        return result

    return time.run(part, finished)


def among_catalogue(spec: Spec, method: Mapping[str, Any], timeout: float) -> Ranking:
    """The kernel and those of the catalogue, each at its best tau."""
    others = [entry.name for entry in catalogue() if entry.name != spec.kernel.name]
    free_tau = {name: value for name, value in method.items() if name != "tau"}
    return rank([spec, *others], **free_tau, alone=True, timeout=timeout)


def _specialises(general: RightSide, special: RightSide) -> bool:
    """Whether the lemmas that a closed form rests on are these more general ones at its parameter values."""
    values = dict(special.scope.values)
    if general.scope.values or special.scope.domain.ranges or not general.scope.admits(values):
        return False
    sides = [{step.key: step.relation.rhs for step in part.steps} for part in (general, special)]
    plain = {call: sp.Dummy() for side in sides[1].values() for call in side.atoms(*PSI)}
    return sides[0].keys() == sides[1].keys() and all(
        is_zero((substitute(side, values) - sides[1][key]).xreplace(plain)) for key, side in sides[0].items()
    )


def _problem(problem_class: str, size: int, kappa: float) -> Problem:
    """A problem of the class whose start x = s = e is the centre for mu = 1."""
    if problem_class in ("lcp", "hlcp"):
        return handicap(size, kappa)
    if problem_class != "qp":
        return {"lo": centred, "sdo": centred_sdo, "soco": centred_soco}[problem_class](size)
    linear = centred(size)
    assert isinstance(linear, QP)
    ones, y = np.ones(size), np.zeros(size // 2)
    Q = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    return QP(Q, linear.A, linear.A @ ones, ones - Q @ ones, start={"x": ones, "y": y, "s": ones})


def _run(total: Bound, problem_class: str, size: int, theta: float, tau: float, timeout: float) -> Run:
    values = tuple(sp.Eq(name, value, evaluate=False) for name, value in total.values.items())
    problem = _problem(problem_class, size, float(total.setting.kappa))
    run = solve(
        problem, Spec(total.kernel, recommended=values), theta=theta, tau=tau, eps=_RUN_EPS, step="default",
        max_iterations=_RUN_LIMIT, timeout=timeout,
    )  # fmt: skip
    run.monitor  # noqa: B018  (its proofs are made when it is first read)
    return run


def _figures(
    spec: Spec, checked: Check, lemmas: Growth, total: Bound, method: Mapping[str, Any], timeout: float
) -> Figures:
    if spec.kernel.lengths or not checked.proved("defined"):
        return Figures(None, (), None)
    swept = None
    if total.status == "proved" and spec.kernel.parameters:
        unbounded = [span.symbol for span in spec.kernel.domain if span.high == sp.oo]
        with suppress(InputError):
            swept = sweep(spec, [(unbounded or spec.kernel.parameters)[0]], method, 17, timeout)
    return Figures(profile(lemmas, 200), tuple(margin(checked, name, 120) for name in MARGINS), swept)


def subject(step: Deduction) -> sp.Expr:
    """What the prover showed to be nonnegative for a step; in terms of psi, if that is the same."""
    assert step.outcome is not None
    proved, relation = step.outcome.statement.expr, step.relation
    gap = substitute(written_out(relation.gts - relation.lts, step.scope.kernel.psi), dict(step.scope.values))
    difference = sp.Add(relation.gts, sp.Mul(-1, relation.lts, evaluate=False), evaluate=False)
    difference = relation.gts if relation.lts == 0 else difference
    return difference if is_zero(gap - proved) else proved


def as_claim(step: Deduction, time: Countdown) -> ClaimResult | None:
    """A step as a claim on the kernel as typed, for a certificate that ``verify`` replays. None if time ran out."""
    kernel = step.scope.kernel.narrowed(step.scope.relations)
    result = _whole(time, "the certificates of the lemmas", prove, kernel, step.relation, step.where)
    return result if result is not None and result.status is Status.PROVED else None
