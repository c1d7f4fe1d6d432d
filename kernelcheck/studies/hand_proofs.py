"""Proofs by hand of a kernel's conditions. The report prints them, and the export gives them to Coq."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice, product

import sympy as sp

from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.by_hand import Case, Planner
from kernelcheck.prover.readable.confirmation import confirmed, is_proved, proof_by_hand, sign_of
from kernelcheck.prover.readable.definedness import requirements
from kernelcheck.prover.readable.hand_search import MEANS, Means
from kernelcheck.prover.readable.page_space import HALF_A_PAGE, height
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Evident,
    Form,
    Plus,
    length,
    plus,
    product_of,
    times,
)
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.readable.wording import HandProof, worded
from kernelcheck.prover.statement import Statement, statement_of
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.support.time_limits import Countdown
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.conditions import on_kernel

_, dpsi, d2psi, d3psi = (f(t) for f in PSI)
POSITIVE, BELOW_ONE = Range(t, sp.S.Zero), Range(t, sp.S.Zero, sp.S.One)
SEARCH = "the search for proofs by hand"
#: The height in points with which the search ends, for each of the ``MEANS``.
_ENOUGH = (200, 240, 260)
_T = Evident(t, True, "range")


class KernelByHand:
    """The derivatives of one kernel in named quantities, and the proofs about them that ``time`` allows.

    An interrupted search leaves its tables in disorder, so no two reports or exports share one.
    """

    def __init__(self, check: Check, time: Countdown) -> None:
        self.check, self.kernel, self.time = check, check.kernel, time
        self.quantities = Quantities(t)
        self.planner, self._below = Planner(self.quantities), self.kernel.domain.extended(BELOW_ONE)
        self._proofs: dict[str, list[tuple[sp.Expr, Outcome, HandProof | None]]] = {}

    @cached_property
    def derivatives(self) -> dict[sp.Expr, sp.Expr]:
        """psi(t) and its three derivatives, each with its formula."""
        formulas = [self.quantities.read(self.kernel.psi)]
        for _ in range(3):
            formulas.append(self.quantities.derivative(formulas[-1]))
        return {f(t): formula for f, formula in zip(PSI, formulas, strict=True)}

    @cached_property
    def definedness(self) -> list[sp.Expr] | None:
        """The formulas whose being positive makes psi analytic, as the checker confirms; None if not by hand."""
        return self.time.run(SEARCH, self._definedness)

    def _definedness(self) -> list[sp.Expr] | None:
        domain = self.kernel.domain.extended(POSITIVE)
        with suppress(NotByHandError):
            self.derivatives  # noqa: B018  (so that the quantities are named in the usual order)
            needed = requirements(self.kernel.psi, self.planner.on(domain))
            parts = dict.fromkeys(own.side * own.expr for own in needed if own.expr.free_symbols)
            return list(parts) if all(is_proved(sign_of(part, True, domain)) for part in parts) else None
        return None

    def proofs(self, name: str) -> list[tuple[sp.Expr, Outcome, HandProof | None]]:
        """For each lemma in the argument for a condition: its formula in psi, its outcome and its proof by hand."""
        if name not in self._proofs:
            condition = self.check.conditions[name]
            assert condition.argument is not None
            pairs = zip(map(statement_of, condition.argument.lemmas), condition.outcomes, strict=True)
            self._proofs[name] = [
                (lemma.expr, outcome, self.time.run(SEARCH, partial(self._proof, name, lemma, outcome)))
                for lemma, outcome in pairs
            ]
        return self._proofs[name]

    def _proof(self, name: str, lemma: Statement, outcome: Outcome) -> HandProof | None:
        if lemma.relation == "defined" or not (self.check.proved(name) and lemma.domain.symbols == (t,)):
            return proof_by_hand(outcome.statement)
        stated = partial(on_kernel, kernel=self.kernel)
        return confirmed(lemma.expr, self.cases(name, lemma), self.quantities, stated)

    def is_by_hand(self, name: str) -> bool:
        """Whether a proved condition is so, with all that it rests on."""
        if name == "defined":
            return self.definedness is not None
        if name in ("value-at-one", "slope-at-one"):  # Put t = 1.
            return True
        argument, proofs = self.check.conditions[name].argument, [hand for *_, hand in self.proofs(name)]
        assert argument is not None
        lines = (line for proof in filter(None, proofs) for line in proof.lines)
        earlier = {*argument.premises, *(reason.source for line in lines for reason in line.reasons)}
        return all(proofs) and all(
            self.is_by_hand(x) for x in self.check.conditions if x in earlier - {"defined"}
        )

    def cases(self, name: str, lemma: Statement) -> tuple[Case, ...]:
        """The shortest proof found for a lemma about the derivatives at t, however long it is; or no case at all."""
        found: dict[tuple[Case, ...], float] = {}
        with suppress(NotByHandError):
            for count, enough in enumerate(_ENOUGH, 1):
                ways = filter(None, self._ways(name, lemma, MEANS[:count]))
                while min(found.values(), default=math.inf) > enough and (cases := next(ways, None)):
                    found[cases] = height(worded(cases, self.quantities))
                    if count == len(MEANS) and found[cases] <= HALF_A_PAGE:
                        break
        return min(found, key=found.__getitem__, default=())

    def _ways(self, name: str, lemma: Statement, stock: Sequence[Means]) -> Iterator[tuple[Case, ...]]:
        """The proofs with the last of these means. Their parts may use any of them."""
        expr, domain = self._written_out(lemma.expr), self.kernel.domain.extended(*lemma.domain)
        proved, cited = self.check.proved, list[Cited]()

        def whole(way: Callable[..., Form | None], *arguments: object) -> tuple[Case, ...]:
            with suppress(NotByHandError):
                return (Case(domain, Equal(expr, form)),) if (form := way(*arguments)) else ()
            return ()

        if name == "d" and proved("convex", "slope-at-one", "a"):
            yield whole(self._by_steepest_power, stock)
        if name == "e" and proved("convex", "slope-at-one", "b", "c"):
            yield whole(self._by_b_and_c)
        if name in ("d", "e") and proved("convex", "slope-at-one"):
            cited.append(self._cited(-dpsi if name == "d" else dpsi, "convex"))
        if heads := self._heads() if name == "d" and proved("c") else []:
            cited += [self._cited(d2psi, "convex"), self._cited(-d3psi, "c")] * proved("convex")
        barriers = self._barriers() if name in ("a", "d") and proved("slope-at-one") else []
        for barrier in barriers:
            with suppress(NotByHandError):
                cited.append(self._above_power(barrier, 0, stock))
        plan = partial(self.planner.cases, expr, lemma.relation == ">", domain, heads, cited, stock[-1:])
        # One identity reads best, but with products its search is the slowest.
        yield () if stock[-1].products else plan()
        if name == "e" and proved("convex", "slope-at-one"):
            yield whole(self._by_growth_rate, domain, stock)
        for barrier in barriers if heads else ():
            yield whole(self._by_largest_term, barrier, stock)
            yield whole(self._by_floor, barrier, heads, stock)
        yield plan() if stock[-1].products else ()

    def _written_out(self, formula: sp.Expr) -> sp.Expr:
        names = {call: sp.Dummy() for call in self.derivatives}
        formulas = {names[call]: value for call, value in self.derivatives.items()}
        return self.quantities.convert(formula.xreplace(names)).xreplace(formulas)

    def _cited(self, shown: sp.Expr, source: str) -> Cited:
        return Cited(self._written_out(shown), True, shown, source)

    def _identity(self, shown: sp.Expr, strict: bool, stock: Sequence[Means]) -> Cited:
        """The sign on t < 1 of a formula in the derivatives, with its own proof."""
        value = self._written_out(shown)
        form = self.planner.whole(value, strict, self._below, stock)
        return Cited(value, form.strict, shown, "identity", form)

    def _growth(self) -> sp.Expr:
        """The positive terms of psi'."""
        terms = (c * key for key, c in self.quantities.terms(self.derivatives[dpsi]).items())
        return sp.Add(*filter(self.planner.on(self._below).nonnegative, terms))

    def _heads(self) -> list[tuple[Form, ...]]:
        """Write psi' = g - B with the positive terms in g. Then (d) is g|psi'''| + 2g'^2 + 4g'B' and a part in B."""
        search, growth = self.planner.on(self._below), self._growth()
        if growth == 0 or not (size := search.nonnegative(growth)):
            return []
        last = product_of(size, self._cited(-d3psi, "c"))
        rate = self.quantities.derivative(growth)
        rest = self.quantities.terms(self.derivatives[d2psi] - rate)
        signs = [search.nonnegative(c * key) for key, c in rest.items()]
        if len(rest) < 2 or not all(signs) or rate == 0 or not (slope := search.nonnegative(rate)):
            return [(last,)]
        form = Plus(tuple(filter(None, signs)))
        barrier = Cited(form.value, form.strict, d2psi - rate, "terms", form)
        return [(times([(slope, 2)], sp.S(2)), product_of(slope, barrier, number=sp.S(4)), last), (last,)]

    def _by_b_and_c(self) -> Form:
        """The decrease of t psi''/psi', which is (e)."""
        first = product_of(self._cited(d2psi, "convex"), self._cited(t * d2psi - dpsi, "b"))
        return Plus((first, product_of(_T, self._cited(dpsi, "convex"), self._cited(-d3psi, "c"))))

    def _by_growth_rate(self, domain: Domain, stock: Sequence[Means]) -> Form:
        """Completing a square leaves a bracket that is linear in psi. For any a, the decrease of t psi''/psi' is

        t (psi'' - a psi')^2 + psi'((2at - 1) psi'' - t a^2 psi' - t psi''').

        With a = g'/g, a power g in psi' drops out of the bracket.
        """
        growth = self._growth()
        a = self.quantities.quotient(self.quantities.derivative(growth), growth) if growth else sp.S.Zero
        bracket = self._written_out((2 * a * t - 1) * d2psi - t * a**2 * dpsi - t * d3psi)
        last = product_of(self._cited(dpsi, "convex"), self.planner.whole(bracket, True, domain, stock))
        value = self._written_out(root := d2psi - a * dpsi) ** 2
        square = Cited(value, False, root**2, "square", Evident(value, False, "square"))
        return Plus((product_of(_T, square), last))

    def _by_steepest_power(self, stock: Sequence[Means]) -> Form | None:
        """For a barrier of several powers, of which t^(-k) is the steepest in psi', use the identity

        t^2 (d) = (t psi'' + psi')(2t psi'' + k psi') - psi'(t^2 psi''' + (k + 2) t psi'' + k psi').
        """
        is_rate = self.planner.on(self._below).nonnegative
        terms = self.quantities.terms(self.derivatives[dpsi])
        rates = (sp.cancel(-t * self.quantities.derivative(key) / key) for key in terms)
        powers = [k for k in rates if not any(map(self.quantities.moves, k.free_symbols)) and is_rate(k)]
        k = next((k for k in powers if all(is_rate(k - other) for other in powers)), None)
        if len(powers) < 3 or k is None:
            return None
        first = self._cited(t * d2psi + dpsi, "a"), self._identity(2 * t * d2psi + k * dpsi, True, stock)
        second = (
            self._cited(-dpsi, "convex"),
            self._identity(t**2 * d3psi + (k + 2) * t * d2psi + k * dpsi, False, stock),
        )
        return Plus(tuple(product_of(times([(_T, -2)]), *pair) for pair in (first, second)))

    def _barriers(self) -> list[sp.Expr]:
        """The parts of -psi' that have an exponential, or a square such as sec^2."""
        return [part for kind, part in self.quantities.groups(-self.derivatives[dpsi]).items() if kind]

    def _rest(self, barrier: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """psi' + B for a part B of -psi'; and its value at 1, which is that of B."""
        rest = sp.Add(*self.quantities.groups(self.derivatives[dpsi] + barrier).values())
        if (at_one := self.quantities.meaning(rest).subs(t, 1)).has(sp.zoo, sp.nan):
            raise NotByHandError("a term has no value at 1")
        return rest, self.quantities.convert(at_one)

    def _above_power(self, barrier: sp.Expr, k: int, stock: Sequence[Means] = MEANS) -> Cited:
        """t^k B(t) >= B(1) on t < 1, because the left side decreases."""
        rest, at_one = self._rest(barrier)
        fall = t**k * (d2psi - self.quantities.derivative(rest)) + k * t ** (k - 1) * (dpsi - rest)
        shown = sp.expand(t**k * (rest - dpsi) - at_one)
        return Cited(
            self._written_out(shown), False, shown, "integral", self._identity(sp.expand(fall), False, stock)
        )

    def _by_largest_term(self, barrier: sp.Expr, stock: Sequence[Means]) -> Form | None:
        """Where a part B of -psi' outgrows the others, and 2B'^2 >= cBB'' for some c > 1, use the identity

        (d) = (cB + psi')|psi'''| + (2 psi''^2 - cB|psi'''|).

        The first factor is positive since B is above a power of 1/t. In the last bracket, B^2 has a factor of its own.
        """
        may_hold, slope = self.planner.on(self._below).may_be_nonnegative, self.quantities.derivative(barrier)
        square, mixed = 2 * slope**2, barrier * self.quantities.derivative(slope)
        (rest, at_one), steep = self._rest(barrier), self._cited(-d3psi, "c")
        for c in (c for c in (sp.Rational(j + 1, j) for j in (2, 3, 4, 8)) if may_hold(square - c * mixed)):
            for k in range(1, 5):
                if may_hold(gap := (c - 1) * at_one / t**k + rest) and may_hold(-t * slope - k * barrier):
                    first = times([(self._above_power(barrier, k, stock), 1), (_T, -k)], c - 1)
                    head = product_of(
                        plus([first, self.planner.whole(gap, False, self._below, stock)]), steep
                    )
                    last = 2 * self.derivatives[d2psi] ** 2 - c * barrier * steep.value
                    return plus([head, self.planner.whole(last, True, self._below, stock)])
        return None

    def _by_floor(
        self, barrier: sp.Expr, heads: Sequence[tuple[Form, ...]], stock: Sequence[Means]
    ) -> Form | None:
        """A part B of -psi' brings 2B'^2 - BB'' = BP into (d). Where P >= 0, put a floor B(1)/t^k under B.

        What remains beside (B - B(1)/t^k) P is linear in B.
        """
        may_hold, slope = self.planner.on(self._below).may_be_nonnegative, self.quantities.derivative(barrier)
        own = self.quantities.quotient(2 * slope**2 - barrier * self.quantities.derivative(slope), barrier)
        whole, at_one = self._written_out(2 * d2psi**2 - dpsi * d3psi), self._rest(barrier)[1]
        parts = product(heads, (2, 3, 1, 0, 4)) if may_hold(barrier) and may_hold(own) else ()
        rests = (
            (head, k, whole - Plus(head).value - (barrier - at_one / t**k) * own)
            for head, k in parts
            if may_hold(-t * slope - k * barrier)
        )
        found = []
        for head, k, rest in islice((option for option in rests if may_hold(option[-1])), 2):
            with suppress(NotByHandError):
                last, factor = (self.planner.whole(part, False, self._below, stock) for part in (rest, own))
                first = times([(self._above_power(barrier, k, stock), 1), (_T, -k), (factor, 1)])
                found.append(plus([*head, first, last]))
        return min((form for form in found if form.strict), key=length, default=None)
