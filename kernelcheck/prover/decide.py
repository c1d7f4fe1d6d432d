"""Decide a statement: proved by the checker, refuted by a confirmed witness, or undecided."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

import sympy as sp

from kernelcheck.prover.checker import all_goals, check_statement
from kernelcheck.prover.intervals import Interval
from kernelcheck.prover.proofs import Proof, Statement, goals_of, rational
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.search.boxes import SIDES, split_point
from kernelcheck.prover.search.prover import EFFORTS, Search
from kernelcheck.prover.search.refuter import Refuter
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.prover.witness import Witness, decimal
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit

MAX_EFFORT = len(EFFORTS) - 1


class Status(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Outcome:
    """What is known of one statement."""

    statement: Statement
    status: Status
    #: For a proved statement: the checked proof of each goal in ``all_goals(statement)``.
    proof: tuple[Proof, ...] = ()
    counterexample: Witness | None = None
    #: For an undecided one: why, the part of the domain left open, and what samples suggest.
    reason: str = ""
    open_region: Domain | None = None
    evidence: str = ""

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr] | None:
        return self.counterexample.point if self.counterexample else None

    @property
    def value(self) -> str | None:
        """The formula's value at the witness, in digits that rigorous arithmetic confirms."""
        return self.counterexample.value if self.counterexample else None


def checked(statement: Statement, proof: Iterable[Proof]) -> Outcome:
    """The one way to a proved outcome. Raises ``NoProofError`` unless the checker accepts the proof."""
    proof = tuple(proof)
    check_statement(statement, proof)
    return Outcome(statement, Status.PROVED, proof)


class Attempt:
    """The work on one statement, which can be taken up again with more effort."""

    def __init__(
        self, statement: Statement, prove: bool = True, refute: bool = True, by_value_only: bool = False
    ) -> None:
        """With ``by_value_only``, a point at which the formula has no value is no counterexample."""
        self.statement, self._may_prove, self._may_refute = statement, prove, refute
        self._by_value_only = by_value_only
        self.outcome = Outcome(
            statement, Status.UNDECIDED, reason="out of time", open_region=statement.domain
        )
        self._search = Search()
        self._refuter: Refuter | None = None

    def run(self, effort: int, timeout: float) -> Outcome:
        """Work at one effort, from 0 to ``MAX_EFFORT``, for at most ``timeout`` seconds."""
        if self.outcome.status is not Status.UNDECIDED or timeout <= 0:
            return self.outcome
        reason = "no proof found"
        try:
            with time_limit(timeout):
                self._work(effort)
        except OutOfTime:
            reason = "out of time"
        except (NoProofError, ArithmeticError, RecursionError, MemoryError) as error:
            reason = f"beyond the prover: {error}"
        if self.outcome.status is Status.UNDECIDED:
            self.outcome = replace(self.outcome, reason=reason, evidence=self._evidence())
        return self.outcome

    def _work(self, effort: int) -> None:
        # The cheapest proofs come before any sampling, and each dearer search after it.
        if effort > 0 and self._refute(effort):
            return
        if self._may_prove:
            proofs = []
            for goal in all_goals(self.statement):
                if (proof := self._search.run(goal, effort)) is None:
                    break
                proofs.append(proof)
            else:
                self.outcome = checked(self.statement, proofs)
                return
        self._refute(None if effort else 0)

    def _refute(self, effort: int | None) -> bool:
        """Look at the points where the search for a proof stumbled, and at a grid if ``effort`` is given."""
        if not self._may_refute:
            return False
        self._refuter = refuter = self._refuter or Refuter(self.statement)
        own = refuter.goals
        suspects = [(goal, at) for goal, at in self._search.suspects if goal.symbols == own[0].symbols]
        self._search.suspects.clear()
        found = refuter.among(at for goal, at in suspects if any(goal.expr == g.expr for g in own))
        if found is None and effort is not None and own[0].signed:
            found = refuter.scan(effort)
        if found is None and not self._by_value_only and not effort:
            found = refuter.undefined(at for _, at in suspects[:20])
        if found is not None:
            self.outcome = Outcome(self.statement, Status.REFUTED, counterexample=found)
        return found is not None

    def _evidence(self) -> str:
        if self._refuter is None or self._refuter.closest is None:
            return ""
        _, point, value = self._refuter.closest
        where = ", ".join(f"{symbol} = {float(x):.6g}" for symbol, x in point.items())
        return f"no violation at {self._refuter.samples} samples; closest is {decimal(value.mid(), 3)} at {where}"

    def narrow_open_region(self, timeout: float) -> Outcome:
        """Shave off the parts of an undecided statement's domain that are easy to prove."""
        domain = self.statement.domain
        simple = all(end.is_Rational or end.is_infinite for r in domain for end in (r.low, r.high))
        if self.outcome.status is Status.UNDECIDED and self._may_prove and simple and timeout > 0:
            with suppress(OutOfTime), time_limit(timeout):
                for _ in range(4):
                    for symbol in reversed(domain.symbols):
                        self._shave(symbol)
        return self.outcome

    def _shave(self, symbol: sp.Symbol) -> None:
        domain = self.outcome.open_region or self.statement.domain
        span: Interval | None = goals_of(replace(self.statement, domain=domain))[0].box.get(symbol)
        if span is None or (at := split_point(span)) is None:
            return
        halves = [
            Domain(
                tuple(
                    replace(r, **{side: rational(at), f"{side}_open": False}) if r.symbol == symbol else r
                    for r in domain
                )
            )
            for side in SIDES
        ]
        for half, other in (halves, halves[::-1]):
            if (
                Attempt(replace(self.statement, domain=half), refute=False).run(0, remaining()).status
                is Status.PROVED
            ):
                self.outcome = replace(self.outcome, open_region=other)
                return


def decide(
    statement: Statement, timeout: float = math.inf, refute: bool = True, effort: int = MAX_EFFORT
) -> Outcome:
    """Prove or refute a statement within ``timeout`` seconds. With ``effort=0`` it gives up quickly."""
    attempt = Attempt(statement, refute=refute)
    with suppress(OutOfTime), time_limit(timeout):
        for level in range(effort + 1):
            attempt.run(level, remaining())
    return attempt.outcome
