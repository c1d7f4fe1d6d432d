"""Decide inequalities and identities in psi, its derivatives and its inverses."""

import math
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.kernel import RHO, VARRHO, Kernel
from kernelcheck.prover.decide import MAX_EFFORT, Attempt, Outcome, Status, decide
from kernelcheck.prover.proofs import Statement, goals_of, rational, straighten
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.search.refuter import simplest
from kernelcheck.prover.search.sampling import grid, values_in, violation
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Point
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.prover.witness import Witness
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit
from kernelcheck.theory.claims.claim_input import understand
from kernelcheck.theory.claims.claim_meaning import (
    confirm,
    gap,
    partial_pieces,
    premises,
    provisos,
    statements,
)
from kernelcheck.theory.claims.inverses import without_inverses
from kernelcheck.theory.claims.tangents import Tangent, tangents
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, establish
from kernelcheck.theory.eligibility.conditions import written_out


@dataclass(frozen=True)
class Part:
    """One relation of a claim. If it is proved, ``outcomes`` has a checked proof for each of ``statements``."""

    relation: Relational
    status: Status
    outcomes: tuple[Outcome, ...] = ()
    #: Its value is that of the greater side minus the lesser; for an identity, left minus right.
    counterexample: Witness | None = None
    note: str = ""
    tangent: Tangent | None = None


@dataclass(frozen=True)
class ClaimResult(Displayed):
    """A claim over ``domain``, which holds the kernel's parameters and the claim's own variables."""

    kernel: Kernel
    domain: Domain
    parts: tuple[Part, ...]
    #: The conditions on the kernel that give the claim its meaning: see ``premises``.
    basis: Check

    @property
    def status(self) -> Status:
        statuses = {part.status for part in self.parts}
        return next(s for s in (Status.REFUTED, Status.UNDECIDED, Status.PROVED) if s in statuses)

    @property
    def counterexample(self) -> Witness | None:
        return next((part.counterexample for part in self.parts if part.counterexample), None)

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr] | None:
        return self.counterexample.point if self.counterexample else None


def prove(
    kernel: Kernel, claim: object, where: Iterable[object] = (), timeout: float = DEFAULT_TIMEOUT
) -> ClaimResult:
    """Decide a claim for all admitted parameter values, and for its own variables as ``where`` limits them.

    The claim and its ranges are text, or SymPy relations. Without a range, t is positive and the argument of
    an inverse is at least 0.

    >>> t = sp.Symbol("t")
    >>> kernel = Kernel((t**2 - 1) / 2 - sp.log(t))
    >>> print(prove(kernel, "psi(t) <= (t - 1)^2", where=["t >= 1"]).status)
    proved
    """
    kernel, relations, domain = understand(kernel, claim, where)
    parts = [Part(relation, Status.UNDECIDED, note="out of time") for relation in relations]
    needed, started = premises(relations), time.monotonic()
    basis = establish(kernel, needed, timeout / 2)
    if missing := [name for name in needed if not basis.proved(name)]:
        note = f"it needs {basis.conditions[missing[0]].text}, which is {basis.conditions[missing[0]].status}"
        return ClaimResult(kernel, domain, tuple(replace(part, note=note) for part in parts), basis)
    with suppress(OutOfTime), time_limit(max(timeout - (time.monotonic() - started), 1e-3)):
        works = [_Work(kernel, relation, domain) for relation in relations]
        for effort in range(MAX_EFFORT + 1):
            for i, work in enumerate(works):
                statuses = [part.status for part in parts]
                if statuses[i] is Status.UNDECIDED and not (effort and Status.REFUTED in statuses):
                    parts[i] = work.run(effort, remaining() / (statuses[i:].count(Status.UNDECIDED) + 0.1))
    return ClaimResult(kernel, domain, tuple(parts), basis)


class _Work:
    def __init__(self, kernel: Kernel, relation: Relational, domain: Domain) -> None:
        self.kernel, self.relation, self.domain = kernel, relation, domain
        try:
            main, *self.others = statements(kernel, relation, domain)
        except (ArithmeticError, NoProofError) as error:
            raise InputError(f"the claim {relation} cannot be evaluated: {error}") from None
        self.attempt = Attempt(main, by_value_only=relation.has(RHO, VARRHO))

    def run(self, effort: int, seconds: float) -> Part:
        if effort == 0 and (part := self._by_tangent(seconds / 2)):
            return part
        outcome = self.attempt.run(effort, min(seconds, remaining()))
        found = outcome.counterexample
        if self.relation.has(RHO, VARRHO):
            found = self._in_own_variables(outcome.witness, scan=effort == 0)
        elif found is not None:
            found = confirm(self.kernel, self.relation, self.domain, found.point, found.until)
        needs = provisos(self.kernel, self.relation, self.domain)
        if outcome.status is Status.PROVED:  # Otherwise a pole is a counterexample like any other.
            needs += [(piece, "defined") for piece in partial_pieces(self.relation)]
        others = tuple(
            decide(s, max(min(seconds, remaining()) / 2, 1e-3), effort=effort)
            for s in self.others[: len(needs)]
        )
        for (expr, kind), other in zip(needs, others, strict=True):
            if other.witness is not None and not other.statement.given:
                need = {">": "positive, as psi needs", ">=": "at least 0, as rho and varrho need"}.get(
                    kind, "defined"
                )
                at = ", ".join(f"{symbol} = {value}" for symbol, value in other.witness.items())
                raise InputError(
                    f"the claim has no meaning on its whole range: {expr} is not {need}"
                    + (at and f" at {at}")
                )
        if all(o.status is Status.PROVED for o in (outcome, *others)):
            return Part(self.relation, Status.PROVED, (outcome, *others))
        if found is not None:
            return Part(self.relation, Status.REFUTED, counterexample=found)
        left = tuple(o for o in (outcome, *others) if o.status is Status.UNDECIDED)
        return Part(self.relation, Status.UNDECIDED, left, note=left[0].reason if left else "no proof found")

    def _by_tangent(self, seconds: float) -> Part | None:
        with suppress(OutOfTime), time_limit(max(seconds, 1e-3)):
            for tangent in tangents(self.relation):
                with suppress(ArithmeticError, NoProofError):
                    if proved := _all_proved(statements(self.kernel, self.relation, self.domain, tangent)):
                        return Part(self.relation, Status.PROVED, proved, tangent=tangent)
        return None

    def _confirm(self, point: Point) -> Witness | None:
        return confirm(self.kernel, self.relation, self.domain, point)

    def _in_own_variables(self, witness: Point | None, scan: bool) -> Witness | None:
        """Carry a witness back from t to s = psi(t), and round it; or try a few points directly."""
        reduced = without_inverses(gap(self.relation)[0], self.domain, self.kernel.parameters)
        points: list[Point] = []
        if witness is not None:
            back = {s: substitute(written_out(e, self.kernel.psi), witness) for s, e in reduced.change}
            point = {symbol: (dict(witness) | back)[symbol] for symbol in self.domain.symbols}
            points = [*(point | {s: _rounded(back[s], digits) for s in back} for digits in (1, 3, 12)), point]
        elif scan and reduced.given:
            change, box = straighten(self.domain)
            for at in grid([values_in(span, (2,)) for span in box.values()], 20):
                values = dict(zip(box, map(rational, at), strict=True))
                points.append({symbol: substitute(formula, values) for symbol, formula in change.items()})
        found = next(filter(None, map(self._confirm, points)), None)
        return found and simplest(found, self._confirm)


def _all_proved(needed: list[Statement]) -> tuple[Outcome, ...]:
    """The proofs of all the statements, or nothing. Samples first rule out most arguments that cannot work."""
    goals = (goal for statement in needed for goal in goals_of(statement) if goal.signed)
    if any(violation(goal, 60) is not None for goal in goals):
        return ()
    tried = (decide(statement, max(remaining() / 2, 1e-3), effort=1) for statement in needed)
    proved = tuple(takewhile(lambda outcome: outcome.status is Status.PROVED, tried))
    return proved if len(proved) == len(needed) else ()


def _rounded(number: sp.Expr, digits: int) -> sp.Expr:
    value = float(value_at(number, bits=50).mid())
    return sp.Rational(f"{value:.{digits}g}") if math.isfinite(value) else number
