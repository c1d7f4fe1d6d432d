"""Decide each condition on a kernel, and from them whether it is eligible."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, require_kernel, t
from kernelcheck.prover.decide import MAX_EFFORT, Attempt, Outcome, Status
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.witness import Witness
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit
from kernelcheck.theory.eligibility.conditions import (
    CONDITIONS,
    LIMITS,
    REQUIRED,
    Argument,
    bounded_argument,
    direct,
    proving_argument,
    statement_at,
)
from kernelcheck.theory.eligibility.limit_guesses import bounded_guesses, unbounded_guesses
from kernelcheck.theory.eligibility.repairs import repair

DEFAULT_TIMEOUT = 60.0
_SECONDS_AFTER_VERDICT = 4.0  # The other conditions still get a short try.
_ORDER = ("defined", "value-at-one", "slope-at-one", "convex", "c", "a", "b", "d", "e", "coercive", "barrier")
_NEEDS = {
    "e": ("convex", "slope-at-one", "b", "c"),
    "barrier": ("a", "slope-at-one"),
    "coercive": ("convex", "slope-at-one"),
}


class Verdict(StrEnum):
    ELIGIBLE = "eligible"
    NOT_ELIGIBLE = "not-eligible"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Condition:
    """What is known of one condition.

    If it is proved, ``outcomes`` has the checked proof of each of the argument's lemmas. So it has for a limit
    that is refuted, at the parameter values of the witness.
    """

    name: str
    status: Status
    argument: Argument | None = None
    outcomes: tuple[Outcome, ...] = ()
    counterexample: Witness | None = None
    #: Why it is undecided, or how to repair the kernel.
    note: str = ""

    @property
    def text(self) -> str:
        return CONDITIONS[self.name]

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr] | None:
        """The exact point of failure. For a limit, t is the end that is approached."""
        if self.counterexample is None:
            return None
        at = {"value-at-one": 1, "slope-at-one": 1, "barrier": 0, "coercive": sp.oo}
        return self.counterexample.point | ({t: sp.S(at[self.name])} if self.name in at else {})

    @property
    def value(self) -> str | None:
        """The value of the condition's left side at the witness."""
        value = self.counterexample.value if self.counterexample else None
        if value is None or value == "0" or self.name != "c":
            return value
        return value.removeprefix("-")  # The lemma is about -psi'''.


@dataclass(frozen=True)
class Check(Displayed):
    """The conditions of one kernel, by name."""

    kernel: Kernel
    conditions: Mapping[str, Condition]

    @property
    def verdict(self) -> Verdict:
        statuses = {self.conditions[name].status for name in REQUIRED}
        if Status.REFUTED in statuses:
            return Verdict.NOT_ELIGIBLE
        return Verdict.ELIGIBLE if statuses == {Status.PROVED} else Verdict.UNDECIDED

    def proved(self, *names: str) -> bool:
        return all(self.conditions[name].status is Status.PROVED for name in names)


def check(kernel: Kernel, timeout: float = DEFAULT_TIMEOUT) -> Check:
    """Prove or refute every condition, for all t and all admitted parameter values.

    >>> t = sp.Symbol("t")
    >>> print(check(Kernel((t**2 - 1) / 2 - sp.log(t))).verdict)
    eligible
    """
    return establish(kernel, CONDITIONS, timeout)


def establish(
    kernel: Kernel,
    names: Iterable[str],
    timeout: float,
    effort: int = MAX_EFFORT,
    until_verdict: bool = False,
) -> Check:
    """Work on the named conditions only; with ``until_verdict``, only until one is refuted."""
    require_kernel(kernel)
    work, goals = _work_on(kernel), set(names)
    wanted = {"defined", *goals, *(need for name in goals for need in _NEEDS.get(name, ()))}
    with suppress(OutOfTime), time_limit(timeout):
        work.run([name for name in _ORDER if name in wanted], goals & set(REQUIRED), effort, until_verdict)
    return Check(kernel, dict(work.conditions))


@lru_cache(maxsize=64)
def _work_on(kernel: Kernel) -> "_Work":
    return _Work(kernel)


class _Work:
    """The state of all conditions of one kernel. Later calls go on from where earlier ones stopped."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        kernel.psi  # noqa: B018  (raises if a value still needs n)
        self.conditions = {name: Condition(name, Status.UNDECIDED, note="out of time") for name in CONDITIONS}
        self._attempts: dict[tuple[Statement, bool, bool], Attempt] = {}
        self._seconds: dict[tuple[str, int], float] = {}  # The time that each try was allowed.
        self._described: set[str] = set()

    def _status(self, name: str) -> Status:
        return self.conditions[name].status

    def run(self, names: list[str], required: set[str], max_effort: int, until_verdict: bool) -> None:
        verdict_at = None
        for effort in range(max_effort + 1):
            for name in names:
                waiting = [n for n in names[names.index(name) :] if self._status(n) is Status.UNDECIDED]
                if name not in waiting:
                    continue
                statuses = {self._status(n) for n in required}
                # Easy conditions take no time, so at first each may use much of it.
                seconds = remaining() / (min(len(waiting), 3) if effort < max_effort or waiting[1:] else 1.1)
                if Status.REFUTED in statuses or statuses == {Status.PROVED}:
                    if until_verdict:
                        return
                    verdict_at = verdict_at or time.monotonic()
                    left = verdict_at + _SECONDS_AFTER_VERDICT - time.monotonic()
                    seconds = (
                        0 if effort == MAX_EFFORT else min(seconds, left / 2 if effort else max(left / 2, 2))
                    )
                if seconds > 1.5 * self._seconds.get((name, effort), 0):
                    self._try(name, effort, seconds)
        for name in names:
            self._describe_open(name)

    def _try(self, name: str, effort: int, seconds: float) -> None:
        old = self.conditions[name]
        try:
            with time_limit(seconds):
                new = self.conditions[name] = self._decide(name, effort)
                if new.status is Status.REFUTED:
                    self.conditions[name] = replace(new, note=repair(self.kernel, name, new.counterexample))
        except OutOfTime:
            if self._status(name) is Status.UNDECIDED:
                self.conditions[name] = replace(old, note="out of time")
        except (NoProofError, ArithmeticError) as error:
            if self._status(name) is Status.UNDECIDED:
                self.conditions[name] = replace(old, note=f"it has no usable value: {error}")
        if self._status(name) is Status.PROVED:  # What rests on it deserves another try.
            rests = {other for other in CONDITIONS if name == "defined" or name in _NEEDS.get(other, ())}
            self._seconds = {key: allowed for key, allowed in self._seconds.items() if key[0] not in rests}
        self._seconds[name, effort] = seconds

    def _run(self, statement: Statement, effort: int, prove: bool = True, refute: bool = False) -> Outcome:
        key = statement, prove, refute
        if key not in self._attempts:
            self._attempts[key] = Attempt(
                statement, prove, refute, by_value_only=statement.relation != "defined"
            )
        return self._attempts[key].run(effort, remaining())

    def _decide(self, name: str, effort: int) -> Condition:
        smooth = name == "defined" or self._status("defined") is Status.PROVED
        for argument in self._indirect(name) if smooth else ():
            if all(self._status(premise) is Status.PROVED for premise in argument.premises):
                outcomes = tuple(self._run(lemma.statement(self.kernel), effort) for lemma in argument.lemmas)
                if all(outcome.status is Status.PROVED for outcome in outcomes):
                    return Condition(name, Status.PROVED, argument, outcomes)
        note = "no proof found" if smooth else "it needs ψ to be defined"
        if name in LIMITS:
            return (smooth and self._bounded(name, effort)) or Condition(name, Status.UNDECIDED, note=note)
        if self._status("defined") is Status.REFUTED and effort > 0:
            return self.conditions[name]
        argument = direct(name, self.kernel)
        outcome = self._run(
            argument.lemmas[0].statement(self.kernel), effort, smooth and name != "e", refute=True
        )
        found = outcome.counterexample
        if found and not smooth and not has_value_at(self.kernel, found):
            return Condition(name, Status.UNDECIDED, argument, note=note)
        note = "" if outcome.status is not Status.UNDECIDED else outcome.reason if smooth else note
        return Condition(name, outcome.status, argument, (outcome,), found, note)

    def _indirect(self, name: str) -> Iterator[Argument]:
        general = {
            "coercive": ["convexity"],
            "barrier": ["from-a"],
            "e": ["from-b-and-c", "decreasing-ratio"],
        }
        yield from (proving_argument(name, self.kernel, how) for how in general.get(name, ()))
        if name in LIMITS:
            yield from (
                proving_argument(name, self.kernel, *guess) for guess in unbounded_guesses(self.kernel, name)
            )

    def _bounded(self, name: str, effort: int) -> Condition | None:
        for point, constants in bounded_guesses(self.kernel, name):
            argument = bounded_argument(name, constants)
            outcome = self._run(statement_at(argument.lemmas[0], self.kernel, point), effort)
            if outcome.status is Status.PROVED:
                return Condition(name, Status.REFUTED, argument, (outcome,), Witness(point))
        return None

    def _describe_open(self, name: str) -> None:
        """Narrow down where an undecided condition is open, if that bears on the verdict."""
        condition = self.conditions[name]
        if condition.status is Status.UNDECIDED and condition.outcomes and name not in self._described:
            attempt = self._attempts.get((condition.outcomes[0].statement, True, True))
            if attempt and Check(self.kernel, self.conditions).verdict is Verdict.UNDECIDED:
                self._described.add(name)
                outcome = attempt.narrow_open_region(min(remaining() / 2, 2))
                self.conditions[name] = replace(condition, outcomes=(outcome,))


def has_value_at(kernel: Kernel, witness: Witness) -> bool:
    """Whether psi itself is real at a witness. Its derivatives' formulas can be so where it is not."""
    point = {s: witness.point[s] for s in kernel.parameters} | {t: witness.point.get(t, sp.S.One)}
    scaled = [point | {t: point[t] * witness.point[s]} for s in witness.point if s not in point]
    return all(value_at(kernel.psi, at).is_finite() for at in (point, *scaled))
