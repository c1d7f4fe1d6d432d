"""Decide inequalities and identities in psi, its derivatives and its inverses."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.constraints import assumed, domain_of, flatten, split_values
from kernelcheck.display import Displayed
from kernelcheck.errors import InputError
from kernelcheck.kernel import PSI, RHO, VARRHO, Kernel, t
from kernelcheck.proving.balls import value_at
from kernelcheck.proving.budget import OutOfTime, remaining, time_limit
from kernelcheck.proving.decide import MAX_EFFORT, Attempt, Outcome, Status, decide
from kernelcheck.proving.domain import Domain, Point
from kernelcheck.proving.expressions import exact, substitute
from kernelcheck.proving.functions import unknown_part
from kernelcheck.proving.proofs import Relation, Statement, rational, straighten
from kernelcheck.proving.rational import NoProofError
from kernelcheck.proving.refuter import shorter_numbers, simplest
from kernelcheck.proving.sampling import grid, values_in
from kernelcheck.proving.witness import Witness, undefined_at, violation_at
from kernelcheck.reading import read_claim, read_ranges
from kernelcheck.sums import settled
from kernelcheck.theory.conditions import written_out
from kernelcheck.theory.eligibility import DEFAULT_TIMEOUT, Check, establish
from kernelcheck.theory.inverses import PREMISES, Reduction, violation_with_inverses, without_inverses


@dataclass(frozen=True)
class Part:
    """One relation of a claim. If it is proved, ``outcomes`` has a checked proof for each of ``statements``."""

    relation: Relational
    status: Status
    outcomes: tuple[Outcome, ...] = ()
    #: Its value is that of the greater side minus the lesser; for an identity, left minus right.
    counterexample: Witness | None = None
    note: str = ""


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


def gap(relation: Relational) -> tuple[sp.Expr, Relation]:
    """A relation as a comparison with zero."""
    if isinstance(relation, sp.Eq):
        return relation.lhs - relation.rhs, "=="
    return relation.gts - relation.lts, ">" if isinstance(relation, sp.Gt | sp.Lt) else ">="


def premises(relations: Iterable[Relational]) -> tuple[str, ...]:
    """The conditions under which the functions in these relations exist."""
    used = (
        name for r in relations for inverse, names in PREMISES.items() if r.has(inverse) for name in names
    )
    return tuple(dict.fromkeys(["defined", *used]))


def reduction(kernel: Kernel, relation: Relational, domain: Domain) -> Reduction:
    return without_inverses(gap(relation)[0], domain, kernel.parameters)


def statements(kernel: Kernel, relation: Relational, domain: Domain) -> list[Statement]:
    """What proves a relation: itself without inverses, then that the argument of each inverse is at least 0."""
    reduced = reduction(kernel, relation, domain)
    arguments = (argument.statement(kernel.psi, ">=") for argument in reduced.arguments)
    return [reduced.statement(kernel.psi, gap(relation)[1]), *arguments]


def confirm(
    kernel: Kernel, relation: Relational, domain: Domain, point: Point, until: Point | None = None
) -> Witness | None:
    """A witness, if rigorous arithmetic shows that the relation fails at the point."""
    expr, kind = gap(relation)
    with suppress(ArithmeticError, NoProofError):
        if expr.has(RHO, VARRHO):
            return violation_with_inverses(expr, kind, kernel.psi, domain, point)
        statement = Statement(written_out(expr, kernel.psi), kind, domain)
        return (None if until else violation_at(statement, point)) or undefined_at(statement, point, until)
    return None


def prove(
    kernel: Kernel, claim: object, where: Iterable[object] = (), timeout: float = DEFAULT_TIMEOUT
) -> ClaimResult:
    """Decide a claim for all admitted parameter values, and for its own variables as ``where`` limits them.

    The claim and its ranges are text, or SymPy relations. Without a range, t is positive and the argument of
    an inverse is at least 0.

    >>> kernel = Kernel((t**2 - 1) / 2 - sp.log(t))
    >>> print(prove(kernel, "psi(t) <= (t - 1)^2", where=["t >= 1"]).status)
    proved
    """
    kernel, relations, domain = _understand(kernel, claim, where)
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
            main, *self.arguments = statements(kernel, relation, domain)
        except (ArithmeticError, NoProofError) as error:
            raise InputError(f"the claim {relation} cannot be evaluated: {error}") from None
        self.attempt = Attempt(main, by_value_only=relation.has(RHO, VARRHO))

    def run(self, effort: int, seconds: float) -> Part:
        others = tuple(decide(s, max(seconds / 4, 1e-3), effort=effort) for s in self.arguments)
        for other in others:
            if other.witness is not None:
                at = ", ".join(f"{symbol} = {value}" for symbol, value in other.witness.items())
                raise InputError(
                    f"rho and varrho take numbers from 0 on, but {other.statement.expr} is not one at {at}"
                )
        outcome = self.attempt.run(effort, min(seconds, remaining()))
        if all(o.status is Status.PROVED for o in (outcome, *others)):
            return Part(self.relation, Status.PROVED, (outcome, *others))
        found = outcome.counterexample
        if self.relation.has(RHO, VARRHO):
            found = self._in_own_variables(outcome.witness, scan=effort == 0)
        if found is not None:
            return Part(self.relation, Status.REFUTED, counterexample=found)
        open_ones = tuple(o for o in (outcome, *others) if o.status is Status.UNDECIDED)
        return Part(
            self.relation,
            Status.UNDECIDED,
            open_ones,
            note=open_ones[0].reason if open_ones else "no proof found",
        )

    def _confirm(self, point: Point) -> Witness | None:
        return confirm(self.kernel, self.relation, self.domain, point)

    def _in_own_variables(self, witness: Point | None, scan: bool) -> Witness | None:
        """Carry a witness back from t to s = psi(t), and round it; or try a few points directly."""
        reduced = reduction(self.kernel, self.relation, self.domain)
        points: list[Point] = []
        if witness is not None:
            values = {
                **witness,
                **{s: substitute(written_out(e, self.kernel.psi), witness) for s, e in reduced.change},
            }
            point = {symbol: values[symbol] for symbol in self.domain.symbols}
            near = {
                s: Fraction(float(value_at(point[s]).mid()))
                for s, _ in reduced.change
                if abs(value_at(point[s])) < 1e300
            }
            for digits in (1, 3, 12):
                points.append(
                    point
                    | {
                        s: rational(
                            min(shorter_numbers(x), key=lambda y, x=x, d=digits: abs(y - x) * 10**d > abs(x))
                        )
                        for s, x in near.items()
                    }
                )  # type: ignore[misc]
            points.append(point)
        elif scan and reduced.given:
            change, box = straighten(self.domain)
            for at in grid([values_in(span, (2,)) for span in box.values()], 20):
                points.append(
                    {
                        s: substitute(e, dict(zip(box, map(rational, at), strict=True)))
                        for s, e in change.items()
                    }
                )
        found = next(filter(None, map(self._confirm, points)), None)
        return found and simplest(found, self._confirm)


def _understand(
    kernel: Kernel, claim: object, where: Iterable[object]
) -> tuple[Kernel, list[Relational], Domain]:
    """The kernel narrowed by ``where``, the claim's relations with values put in, and the whole domain."""
    if not isinstance(kernel, Kernel):
        raise InputError(f"expected a Kernel, not {type(kernel).__name__}: see Kernel and read_kernel")
    stated = _relations(claim)
    where = [where] if isinstance(where, str | sp.Basic | bool) else list(where)
    texts = [item for item in where if isinstance(item, str)]
    ranges = flatten(
        [
            *(r for s in stated for r in assumed(s)),
            *read_ranges(texts),
            *(i for i in where if not isinstance(i, str)),
        ]
    )
    own = {*kernel.parameters, *kernel.values}
    if narrower := [r for r in ranges if r.free_symbols <= own and r not in kernel.where]:
        kernel = kernel.narrowed(narrower)
    values, inequalities = split_values([r for r in ranges if not r.free_symbols <= own])
    values = {**kernel.values, **{name: settled(value, kernel.values) for name, value in values.items()}}
    relations = [r.func(*(settled(exact(side), values) for side in r.args), evaluate=False) for r in stated]
    used = sp.Tuple(*relations, *inequalities).free_symbols - set(values)
    arguments = {call.args[0].as_coeff_Mul()[1] for r in relations for call in r.atoms(RHO, VARRHO)}
    bounded = {s for r in inequalities for s in r.free_symbols} | own
    defaults = [t > 0] * (t in used) + [s >= 0 for s in sorted(used & arguments - own - {t}, key=str)]
    if missing := sorted(used - bounded - {r.lhs for r in defaults}, key=str):
        raise InputError(f'{missing[0]} has no range: give one with --where "{missing[0]} >= 0"')
    for relation in relations:
        plain = sp.Tuple(*relation.args).replace(
            lambda e: e.func in (*PSI, RHO, VARRHO) and len(e.args) == 1, lambda e: e.args[0]
        )
        if (part := unknown_part(plain)) is not None:
            raise InputError(f"cannot work with {part} in a claim")
    domain = domain_of([*defaults, *inequalities], values, kernel.domain)
    last = [r for r in domain if r.symbol == t and not any(o.low.has(t) or o.high.has(t) for o in domain)]
    return kernel, relations, Domain((*(r for r in domain if r not in last), *last))


def _relations(claim: object) -> Sequence[Relational]:
    if isinstance(claim, str):
        return read_claim(claim)
    if isinstance(claim, sp.And | list | tuple):
        items = claim.args if isinstance(claim, sp.And) else claim
        if relations := [relation for item in items for relation in _relations(item)]:
            return relations
    if isinstance(claim, Relational) and not isinstance(claim, sp.Ne):
        return [claim]
    raise InputError(f"a claim is text, an inequality or an Eq(left, right), not {claim!r}")
