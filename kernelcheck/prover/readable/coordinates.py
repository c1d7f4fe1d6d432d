"""Formulas as polynomials in nonnegative variables, for the linear program.

A parameter is replaced by its distance from an end of its range. One with two ends is replaced by both
distances, in Bernstein's basis.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy as sp

from kernelcheck.prover.readable.combination import Alphabet, Monomial, Polynomial, product
from kernelcheck.prover.readable.positive_forms import Evident, Form, Signed, Times, times
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities, Terms
from kernelcheck.prover.symbolic.domain import Domain, Range

_MAX_MONOMIALS = 700


class Coordinates:
    """The variables for some symbols. ``forms`` has the proof of each one's sign, or None if it is unknown."""

    def __init__(
        self,
        symbols: Sequence[sp.Symbol],
        quantities: Quantities,
        domain: Domain,
        signed: Callable[[sp.Expr], Signed | None],
    ) -> None:
        self.quantities = quantities
        self.values: list[sp.Expr] = []
        self.forms: list[Form | None] = []
        self._images: dict[sp.Symbol, sp.Expr] = {}
        self._pairs: list[tuple[int, Fraction]] = []
        moving = [symbol for symbol in symbols if quantities.moves(symbol)]
        for symbol in [*moving, *(s for s in symbols if s not in moving)]:
            if symbol in moving or symbol not in domain.symbols or not self._shift(domain[symbol]):
                side, form = signed(symbol) or (1, None)
                self._images[symbol] = side * self._variable(side * symbol, form)
        strict = {i for i, form in enumerate(self.forms[: len(moving)]) if form and form.strict}
        unsigned = {i for i, form in enumerate(self.forms) if form is None}
        margins = [0 if quantities.is_exponential(symbol) else 2 for symbol in moving]
        margins += [1] * (len(self.forms) - len(moving))
        self.alphabet = Alphabet(len(moving), frozenset(strict), frozenset(unsigned), tuple(margins))

    def _variable(self, value: sp.Expr, form: Form | None) -> sp.Symbol:
        self.values.append(value)
        self.forms.append(form)
        return sp.Symbol(f"@{len(self.values) - 1}")

    def _shift(self, span: Range) -> bool:
        """Measure a parameter from the ends of its range, as far as they are linear in the other parameters."""
        low, high = (end if is_linear(end) else None for end in (span.low, span.high))
        if low == high:
            return False

        def distance(value: sp.Expr, is_open: bool) -> sp.Symbol:
            return self._variable(value, Evident(value, is_open, "range"))

        if low is None:
            self._images[span.symbol] = high - distance(high - span.symbol, span.high_open)
            return True
        self._images[span.symbol] = low + distance(span.symbol - low, span.low_open)
        if high is not None and (high - low).is_Rational:
            self._pairs.append((len(self.values) - 1, Fraction(str(high - low))))
            distance(high - span.symbol, span.high_open)
        return True

    def polynomial(self, terms: Terms) -> Polynomial:
        """The terms must have polynomial coefficients."""
        result: Polynomial = {}
        for key, coefficient in terms.items():
            expr = key * coefficient
            while expr.free_symbols & self._images.keys():
                expr = expr.xreplace(self._images)
            for monomial, c in self._expanded(expr).items():
                result[monomial] = result.get(monomial, 0) + c
        for index, width in self._pairs:
            result = self._homogeneous(result, index, width)
        if len(result) > _MAX_MONOMIALS:
            raise NotByHandError("the formula has too many terms")
        return {monomial: c for monomial, c in result.items() if c}

    def _unit(self, index: int, power: int) -> Monomial:
        return tuple(power * (i == index) for i in range(len(self.values)))

    def _expanded(self, expr: sp.Expr) -> Polynomial:
        base, power = expr.as_base_exp()
        if expr.is_Rational:
            return {self._unit(0, 0): Fraction(expr.p, expr.q)}
        if base.is_Symbol:
            return {self._unit(int(base.name[1:]), int(power)): Fraction(1)}
        result: Polynomial = {}
        if expr.is_Add:
            for monomial, c in (pair for term in expr.args for pair in self._expanded(term).items()):
                result[monomial] = result.get(monomial, 0) + c
            return result
        result = self._expanded(sp.S.One)
        for factor in expr.args if expr.is_Mul else [base] * int(power):
            result = product(result, self._expanded(factor))
            if len(result) > _MAX_MONOMIALS:
                raise NotByHandError("the formula has too many terms")
        return result

    def _homogeneous(self, polynomial: Polynomial, index: int, width: Fraction) -> Polynomial:
        """Raise each term to the top degree in the two distances, whose sum is ``width``."""
        one = {self._unit(index, 1): 1 / width, self._unit(index + 1, 1): 1 / width}
        result: Polynomial = {}
        for degree in range(max((m[index] for m in polynomial), default=0) + 1):
            result = product(result, one)
            for monomial in (m for m in polynomial if m[index] == degree):
                result[monomial] = result.get(monomial, 0) + polynomial[monomial]
        return result

    def value(self, polynomial: Polynomial) -> sp.Expr:
        terms = (sp.Mul(c, *map(sp.Pow, self.values, m)) for m, c in polynomial.items())
        return sp.Add(*terms)

    def form(self, monomial: Monomial, amount: Fraction = Fraction(1)) -> Times:
        """A nonnegative monomial. A variable of unknown sign has an even power in it."""
        powers = [
            (form, power) if form else (Evident(value**2, False, "square"), power // 2)
            for value, form, power in zip(self.values, self.forms, monomial, strict=True)
            if power
        ]
        return times(powers, sp.Rational(amount))


def is_linear(expr: sp.Expr) -> bool:
    """Whether it is a rational combination of symbols and 1."""
    parts = expr.as_coefficients_dict().items()
    return all((key == 1 or key.is_Symbol) and c.is_Rational for key, c in parts)
