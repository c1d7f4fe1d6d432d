"""The search for a proof by hand on one domain. It may be wrong: the checker confirms what is printed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, islice, product

import sympy as sp
from flint import arb

from kernelcheck.checker.intervals import precision
from kernelcheck.prover.readable.combination import (
    Budget,
    Combination,
    Combiner,
    Polynomial,
    completed_squares,
)
from kernelcheck.prover.readable.coordinates import Coordinates, is_linear
from kernelcheck.prover.readable.elementary import FACTS
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Evident,
    Form,
    Instance,
    Plus,
    Signed,
    Times,
    bare,
    gathered,
    length,
    product_of,
    times,
    walk,
)
from kernelcheck.prover.readable.quantities import Quantities, Terms, factor_of
from kernelcheck.prover.readable.slacks import Slacks
from kernelcheck.prover.symbolic.balls import ball_function, value_at
from kernelcheck.prover.symbolic.domain import Domain, constant_sign


@dataclass(frozen=True)
class Means:
    """What one try may use, beyond comparisons with numbers, how many columns it may generate, and its ``Budget``."""

    named_facts: bool
    products: bool
    columns: int
    work: int


#: Simple means come first, as they give the simpler proofs.
MEANS = (
    Means(False, False, 1500, 60_000),
    Means(True, False, 4000, 150_000),
    Means(True, True, 8000, 350_000),
)
#: For a sign that is needed on the way.
_ASIDE = Means(False, False, 200, 30_000)
#: Where in its range the main variable is sampled. A parameter takes every third.
_SHARES = [sp.Rational(k, 64) for k in (1, 8, 16, 28, 40, 52, 63)]


def _inside(low: sp.Expr, high: sp.Expr, share: sp.Rational) -> sp.Expr:
    if low.is_infinite or high.is_infinite:
        reach = share / (1 - share)
        return low + reach if low.is_finite else (high if high.is_finite else 1) - reach
    return low + (high - low) * share


def _is_by_sign(slack: Form) -> bool:
    return not isinstance(slack, Cited) and any(
        isinstance(node, Instance) and node.fact.is_by_sign for node in walk(slack)
    )


class Samples:
    """The values of the ``quantities`` at a few points of ``domain``."""

    def __init__(self, quantities: Quantities, domain: Domain) -> None:
        self.quantities = quantities
        self._values: dict[sp.Symbol, list[arb]] = {}
        self._points: list[dict[sp.Symbol, sp.Expr]] = [{}]
        for span in domain:
            shares = _SHARES if span.symbol == quantities.main else _SHARES[::3]
            self._points = [
                point | {span.symbol: _inside(*span.ends_at(point), share)}
                for point in self._points[:: 1 + len(self._points) // 10]
                for share in shares
            ]

    def may_be_nonnegative(self, expr: sp.Expr) -> bool:
        """Whether no sample shows the contrary. This only saves the search for a proof of what is false."""
        symbols = tuple(sorted(expr.free_symbols, key=str))
        for symbol in (symbol for symbol in symbols if symbol not in self._values):
            meaning = self.quantities.meaning(symbol)
            self._values[symbol] = [value_at(meaning, point, bits=60) for point in self._points]
        with precision(128):
            function = ball_function(expr, symbols)
            points = ([self._values[symbol][i] for symbol in symbols] for i in range(len(self._points)))
            return not any(function(*point) < 0 for point in points)


class HandSearch:
    """Signs of formulas in the ``quantities``, throughout ``domain``."""

    def __init__(self, quantities: Quantities, domain: Domain) -> None:
        self.quantities, self.domain = quantities, domain
        self.slacks = Slacks(quantities, domain, self.signed)
        self._known: dict[sp.Expr, Form | None] = {}
        self._samples = cache(partial(Samples, quantities))
        self.may_be_nonnegative = self._samples(domain).may_be_nonnegative

    def signed(self, expr: sp.Expr) -> Signed | None:
        """The sign of a product, if each factor has one that a reader sees at once."""
        side, powers, number = 1, [], sp.S.One
        for factor in sp.Mul.make_args(factor_of(expr)):
            base, power = factor.as_base_exp()
            if factor.is_Rational:
                number *= factor
            elif (found := self._signed_factor(base)) and (power > 0 or found[1].strict):
                side *= found[0] ** (int(power) % 2)
                powers.append((found[1], int(power)))
            elif power > 0 and power % 2 == 0:
                powers.append((Evident(base**2, False, "square"), int(power) // 2))
            else:
                return None
        if number == 0:
            return 1, Evident(sp.S.Zero, False, "zero")
        return side * int(sp.sign(number)), bare(times(powers, abs(number)))

    def nonnegative(self, expr: sp.Expr, strict: bool = False) -> Form | None:
        found = self.signed(self.quantities.unfolded(expr))
        return found[1] if found and found[0] == 1 and found[1].strict >= strict else None

    def _signed_factor(self, factor: sp.Expr) -> Signed | None:
        for side in (1, -1):
            if (expr := side * factor) not in self._known:
                self._known[expr] = None  # So that no proof rests on itself.
                self._known[expr] = self._by_ranges(expr) or (
                    self._sum(expr) if expr.is_Add else self._own(side, factor)
                )
            if form := self._known[expr]:
                return side, form
        return None

    def _by_ranges(self, expr: sp.Expr) -> Form | None:
        """Move each variable of a linear formula to the end of its range where the formula is least."""
        least, strict = expr, False
        for span in reversed(self.domain.ranges):
            if is_linear(least) and (slope := least.coeff(span.symbol)):
                end, is_open = (span.low, span.low_open) if slope > 0 else (span.high, span.high_open)
                if end.is_infinite:
                    return None
                least, strict = least.xreplace({span.symbol: self.quantities.convert(end)}), strict or is_open
        if least.is_Rational:
            return Evident(expr, bool(strict or least > 0), "range") if least >= 0 else None
        if least != expr and (rest := self.nonnegative(least)):
            return Equal(expr, Plus((Evident(expr - least, strict, "range"), rest)))
        return None

    def _sum(self, expr: sp.Expr) -> Form | None:
        if (number := self.quantities.meaning(expr)).is_number:
            return Evident(expr, True, "number") if constant_sign(number) == 1 else None
        terms = [self.nonnegative(term) for term in expr.args] if expr.is_Add else [None]
        if all(terms):
            return Plus(tuple(filter(None, terms)))
        budget = Budget(_ASIDE.work)
        return self.prove(expr, True, _ASIDE, budget) or self.prove(expr, False, _ASIDE, budget)

    def _own(self, side: int, symbol: sp.Symbol) -> Form | None:
        """The sign of one quantity."""
        if (quantity := self.quantities.table.get(symbol)) is None:
            return None
        if quantity.total is not None:
            form = self.nonnegative(side * quantity.total)
            return form and Equal(side * symbol, form)
        if quantity.function is None:
            return self._sum(side * symbol)
        signs = (fact for fact in FACTS if fact.slack == side * fact.call)
        facts = (fact for fact in signs if type(fact.call) is quantity.function)
        return next(filter(None, (self.slacks.instance(fact, quantity.args) for fact in facts)), None)

    def prove(
        self, expr: sp.Expr, strict: bool, means: Means, budget: Budget, cited: Sequence[Cited] = ()
    ) -> Equal | None:
        """The formula as a sum of products of nonnegative factors."""
        if not (terms := self.quantities.terms(expr)):
            return None if strict else Equal(expr, Evident(sp.S.Zero, False, "zero"))
        if form := self._termwise(terms, strict):
            return Equal(expr, form)
        if budget.left <= 0 or not self.may_be_nonnegative(expr):
            return None
        if (target := self.slacks.without_denominators(terms)) is None:
            return None
        slacks = self.slacks.usable([*terms, *terms.values()], means.named_facts, cited)
        # Comparisons that go by the sign of an exponent are many, and lengthen a proof that does not need them.
        few = [slack for slack in slacks if not _is_by_sign(slack[0])]
        stocks = [few, slacks] if len(few) < len(slacks) else [slacks]
        for stock, domain in product(stocks, dict.fromkeys([self._widened(expr), self.domain])):
            forms = self._combinations(target, stock, domain, means, budget)
            if form := next((form for form in forms if form.strict >= strict), None):
                return Equal(expr, form)
        return None

    def _widened(self, expr: sp.Expr) -> Domain:
        """Without the upper ends of the parameters that seem to need none: a proof from one end is shorter."""
        ranges = list(self.domain.ranges)
        for i, span in enumerate(ranges):
            is_bounded = span.low.is_Rational and span.high.is_Rational
            if is_bounded and span.symbol != self.quantities.main:
                endless = replace(span, high=sp.oo, high_open=True)
                beyond = Domain((*ranges[:i], replace(endless, low=span.high), *ranges[i + 1 :]))
                ranges[i] = endless if self._samples(beyond).may_be_nonnegative(expr) else span
        return Domain(tuple(ranges))

    def _combinations(
        self,
        target: tuple[Times, Terms],
        slacks: list[tuple[Form, Terms]],
        domain: Domain,
        means: Means,
        budget: Budget,
    ) -> Iterator[Form]:
        """The parameters are measured from the ends of ``domain``."""
        everything = [target[1], *(own for _, own in slacks)]
        symbols = self._with_ends(
            self.quantities.within(*(c * key for own in everything for key, c in own.items()))
        )
        coordinates = Coordinates(symbols, self.quantities, domain, self._signed_factor)
        goal, gaps = coordinates.polynomial(target[1]), self._gaps(symbols) * means.products
        completed = islice(completed_squares(goal, coordinates.alphabet), 8 * means.named_facts)
        multiplied = [i for i, (form, _) in enumerate(slacks) if not isinstance(form, Cited)]
        multiplied += range(len(slacks), len(slacks) + len(gaps))
        roots = (*gaps, *(sp.expand(coordinates.value(binomial)) for binomial in completed))
        slacks = [*slacks, *((Evident(x**2, False, "square"), self.quantities.terms(x**2)) for x in roots)]
        zeros = [self.quantities.terms(zero) for zero in self.quantities.relations(symbols)]
        polynomials = [coordinates.polynomial(own) for own in (*(own for _, own in slacks), *zeros)]
        combiner = Combiner(
            goal, polynomials, set(range(len(slacks), len(polynomials))), coordinates.alphabet, budget
        )
        combiner.multiply(multiplied if means.products else ())
        for combination in combiner.solutions(means.columns):
            yield self._form(combination, [own for own, _ in slacks], coordinates, target[0])

    def _gaps(self, symbols: list[sp.Symbol]) -> list[sp.Expr]:
        """Differences whose squares give the inequality of the means: for parameters, or in a polynomial."""
        if list(filter(self.quantities.moves, symbols)) == [main := self.quantities.main]:
            return [2 * main - 1, 3 * main - 1]
        spans = [span for span in self.domain.ranges[:-1] if span.symbol in symbols and span.high == sp.oo]
        gaps = [span.symbol - span.low - 1 for span in spans if span.low.is_Rational]
        return [*gaps, *(a.symbol - b.symbol for a, b in combinations(spans, 2))][:3]

    def _with_ends(self, symbols: list[sp.Symbol]) -> list[sp.Symbol]:
        """These symbols, and the parameters that their ranges mention."""
        for span in reversed(self.domain.ranges):
            if span.symbol in symbols:
                symbols = self.quantities.within(*symbols, span.low, span.high)
        return symbols

    def _form(
        self, combination: Combination, slacks: list[Form], coordinates: Coordinates, front: Times
    ) -> Form:
        """Terms that differ only in their coefficients are joined."""
        moving, coefficients = coordinates.alphabet.moving, dict[tuple[tuple[int, ...], ...], Polynomial]()
        for (monomial, indices), amount in combination.items():
            if all(i < len(slacks) for i in indices):
                key = monomial[:moving] + (0,) * (len(monomial) - moving), indices
                coefficients.setdefault(key, {})[(0,) * moving + monomial[moving:]] = amount
        terms = []
        for (monomial, indices), polynomial in sorted(coefficients.items()):
            factors = [front, self._coefficient(polynomial, coordinates), coordinates.form(monomial)]
            terms.append(product_of(*factors, *(slacks[i] for i in indices)))
        return self._grouped(terms)

    def _grouped(self, products: list[Times]) -> Form:
        groups: dict[tuple[tuple[str, int], ...], list[Times]] = {}
        for term in products:
            large = (pair for pair in term.powers if self.quantities.is_large(pair[0].value))
            groups.setdefault(tuple(sorted((str(form.value), k) for form, k in large)), []).append(term)
        terms: list[Form] = []
        for _, own in sorted(groups.items()):
            terms += min([*own], [gathered(own)], key=lambda option: length(Plus(tuple(option))))
        return Plus(tuple(terms)) if len(terms) > 1 else terms[0]

    def _termwise(self, terms: Terms, strict: bool) -> Form | None:
        """The formula as it stands, if no term of it is negative."""
        if len(terms) == 1 and any(c.is_Add for c in terms.values()):
            return None
        products = []
        for key, coefficient in terms.items():
            if not (found := self.signed(coefficient * key)) or found[0] < 0:
                return None
            products.append(product_of(found[1]))
        form = self._grouped(products)
        return form if form.strict >= strict else None

    def _coefficient(self, polynomial: Polynomial, coordinates: Coordinates) -> Form:
        """In factors, unless their signs take more room to show than the coefficient takes as it stands."""
        own = gathered([coordinates.form(*pair) for pair in polynomial.items()])
        if len(polynomial) == 1 or not (found := self.signed(coordinates.value(polynomial))):
            return own
        asides = dict.fromkeys(x.form for x in walk(found[1]) if isinstance(x, Equal) and x.value.is_Add)
        return found[1] if length(found[1]) + sum(map(length, asides)) <= length(own) + 4 else own
