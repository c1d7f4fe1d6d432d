"""The quantities that an author would name, such as T = tan h(t) or X = t^(-q), and formulas written in them.

In these quantities a formula is a polynomial with negative powers allowed, and so is its derivative.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

#: Each product of powers of the quantities that depend on the main variable, with its coefficient.
Terms = dict[sp.Expr, sp.Expr]
_MAX_QUANTITIES = 40
_MAX_PRODUCTS = 3000


class NotByHandError(Exception):
    """A formula is too long for a proof by hand, or has a part for which no elementary fact is at hand."""


@dataclass(frozen=True)
class Family:
    """Functions of one argument. ``ratio`` is ``other``/``size``, and its derivative is ``turn``/``size``^2."""

    ratio: type
    size: type
    other: type
    turn: int
    #: 1/size^2 is ``square[0] + square[1] ratio^2``, and is printed as the square of ``secant``.
    square: tuple[int, int]
    secant: type
    #: size' = lean * other.
    lean: int
    cotangent: type


FAMILIES = (
    Family(sp.tan, sp.cos, sp.sin, 1, (1, 1), sp.sec, -1, sp.cot),
    Family(sp.cot, sp.sin, sp.cos, -1, (1, 1), sp.csc, 1, sp.tan),
    Family(sp.coth, sp.sinh, sp.cosh, -1, (-1, 1), sp.csch, 1, sp.tanh),
    Family(sp.tanh, sp.cosh, sp.sinh, 1, (1, -1), sp.sech, 1, sp.coth),
)
SECANTS = {family.secant: family.size for family in FAMILIES}
_SLOPES = {
    sp.log: lambda x: 1 / x,
    sp.atan: lambda x: 1 / (1 + x**2),
    sp.asinh: lambda x: 1 / sp.sqrt(1 + x**2),
}


@dataclass(frozen=True)
class Quantity:
    """A call of ``function`` on ``args``; or a ``total`` of terms in other quantities; or else a number."""

    meaning: sp.Expr
    function: type | None = None
    args: tuple[sp.Expr, ...] = ()
    total: sp.Expr | None = None
    family: Family | None = None


class Quantities:
    """A growing table of quantities. Each has a symbol, and ``main`` is the variable of differentiation."""

    def __init__(self, main: sp.Symbol) -> None:
        self.main = main
        self.table: dict[sp.Symbol, Quantity] = {}
        #: Each call that was met, in the quantities.
        self.calls: dict[tuple[type, tuple[sp.Expr, ...]], sp.Expr] = {}
        #: For each power that is no quantity itself: how often each named power is in it, and how often its base.
        self.power_parts: dict[tuple[type, tuple[sp.Expr, ...]], tuple[dict[sp.Symbol, int], int]] = {}
        self._symbols: dict[Quantity, sp.Symbol] = {}
        self._slopes: dict[sp.Symbol, sp.Expr] = {main: sp.S.One}

    def meaning(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({symbol: quantity.meaning for symbol, quantity in self.table.items()})

    def moves(self, symbol: sp.Symbol) -> bool:
        return self.main in (self.table[symbol].meaning if symbol in self.table else symbol).free_symbols

    def is_exponential(self, symbol: sp.Expr) -> bool:
        return symbol in self.table and self.table[symbol].function in (sp.exp, sp.Pow) and self.moves(symbol)

    def is_large(self, symbol: sp.Expr) -> bool:
        """Whether an author would collect terms by its powers: an exponential, or a square such as sec^2."""
        quantity = self.table.get(symbol)
        return self.is_exponential(symbol) or bool(quantity and quantity.family and quantity.function is None)

    def within(self, *exprs: sp.Expr) -> list[sp.Symbol]:
        """The variables and quantities of these formulas, and those of the totals among them."""
        found = {symbol for expr in exprs for symbol in expr.free_symbols}
        totals = [total for s in found if s in self.table and (total := self.table[s].total) is not None]
        return sorted(found.union(self.within(*totals) if totals else ()), key=str)

    def relations(self, symbols: list[sp.Symbol]) -> list[sp.Expr]:
        """What vanishes: each total among these symbols, less its terms."""
        totals = ((symbol, self.table[symbol].total) for symbol in symbols if symbol in self.table)
        return [symbol - total for symbol, total in totals if total is not None]

    def read(self, expr: sp.Expr) -> sp.Expr:
        """A formula in the quantities. Its simplest calls are named first, so that t^(2p) becomes X^2."""
        for call in sorted(expr.atoms(sp.Pow, sp.Function), key=_simplicity):
            if call.free_symbols <= expr.free_symbols and (call.is_Function or not call.exp.is_Integer):
                self.convert(call)
        return self.convert(expr)

    def convert(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Symbol or expr.is_Rational:
            return expr
        if expr.is_Mul or (expr.is_Add and expr.free_symbols):
            return expr.func(*map(self.convert, expr.args))
        if expr.is_Pow and expr.exp.is_Integer:
            base = self.convert(expr.base)
            return base**expr.exp if 0 < expr.exp <= 3 else self.factored(base, every_sum=True) ** expr.exp
        if isinstance(expr, sp.exp) and expr.exp.is_Integer:
            return self.convert(sp.E) ** expr.exp
        if not expr.free_symbols:
            return self._named(Quantity(expr))
        if type(expr) in SECANTS:
            return 1 / self.call(SECANTS[type(expr)], *expr.args)
        return self.call(type(expr), *expr.args)

    def call(self, function: type, *args: sp.Expr) -> sp.Expr:
        if (function, args) not in self.calls:
            if function in (sp.Pow, sp.exp):
                value = self._power(function, args)
            elif not any(arg.free_symbols for arg in args):
                value = self.convert(function(*args, evaluate=False))
            elif function in _SLOPES or function is sp.Integral:
                value = self._named(Quantity(function(*args), function, args))
            else:
                value = self._member(function, args[0])
            self.calls[function, args] = value
        return self.calls[function, args]

    def _named(self, quantity: Quantity) -> sp.Symbol:
        if quantity not in self._symbols:
            if len(self.table) == _MAX_QUANTITIES:
                raise NotByHandError("the formula has too many different parts")
            symbol = self._symbols[quantity] = sp.Symbol(f"#{len(self.table):02}")
            self.table[symbol] = quantity
        return self._symbols[quantity]

    def powers_like(self, function: type, args: tuple[sp.Expr, ...]) -> dict[sp.Symbol, sp.Expr]:
        """The named powers of the same base, with their exponents."""
        alike = ((s, q) for s, q in self.table.items() if q.function is function and q.args[:-1] == args[:-1])
        return {symbol: quantity.args[-1] for symbol, quantity in alike}

    def _parts_of_power(
        self, function: type, args: tuple[sp.Expr, ...]
    ) -> tuple[dict[sp.Symbol, int], int] | None:
        """A power as a product of whole powers of the named ones, and a whole power of its base."""
        known = dict(list(self.powers_like(function, args).items())[:3])
        wanted, *named = (sp.expand(e).as_coefficients_dict() for e in (args[-1], *known.values()))
        keys = set(wanted).union(*named) - {1}

        def rest(key: sp.Expr, counts: tuple[int, ...]) -> sp.Expr:
            return sp.S(
                wanted.get(key, 0) - sum(k * e.get(key, 0) for k, e in zip(counts, named, strict=True))
            )

        for counts in sorted(
            product((0, 1, -1, 2, -2, 3, -3), repeat=len(known)), key=lambda c: sum(map(abs, c))
        ):
            if all(rest(key, counts) == 0 for key in keys) and (whole := rest(sp.S.One, counts)).is_Integer:
                return {symbol: k for symbol, k in zip(known, counts, strict=True) if k}, int(whole)
        return None

    def _power(self, function: type, args: tuple[sp.Expr, ...]) -> sp.Expr:
        if (parts := self._parts_of_power(function, args)) is None:
            return self._named(Quantity(function(*args), function, args))
        counts, whole = self.power_parts[function, args] = parts
        base = args[0] if function is sp.Pow else sp.E
        rest = self.factored(self.convert(base), every_sum=True) ** whole if whole else 1
        return sp.Mul(*(symbol**k for symbol, k in counts.items()), rest)

    def family_of(self, x: sp.Expr, function: type) -> Family:
        """The family in which this function of x is written: the first one that was used for x."""
        fitting = [f for f in FAMILIES if function in (f.ratio, f.size, f.other, f.cotangent)]
        if not fitting:
            raise NotByHandError(f"no elementary fact about {function.__name__} is at hand")
        in_use = [q.family for q in self.table.values() if q.args == (x,) and q.family in fitting]
        family = in_use[0] if in_use else next(f for f in fitting if function in (f.ratio, f.size))
        assert family is not None
        return family

    def _member(self, function: type, x: sp.Expr) -> sp.Expr:
        family = self.family_of(x, function)
        ratio, size = (
            self._named(Quantity(f(x), f, (x,), family=family)) for f in (family.ratio, family.size)
        )
        members = {family.ratio: ratio, family.size: size, family.other: ratio * size}
        return members.get(function, 1 / ratio)

    def unfolded(self, expr: sp.Expr, squares: bool = False) -> sp.Expr:
        """With each total written out. Those such as sec^2 = 1 + tan^2 stay, unless ``squares`` is set."""
        for symbol, quantity in reversed(self.table.items()):
            if quantity.total is not None and (squares or quantity.family is None):
                expr = expr.xreplace({symbol: quantity.total})
        return expr

    def factored(self, expr: sp.Expr, every_sum: bool = False) -> sp.Expr:
        """A product, in which each moving sum below the bar is one quantity."""
        factors = []
        for factor in sp.Mul.make_args(factor_of(self.unfolded(expr))):
            base, power = factor.as_base_exp()
            if base.is_Add and any(map(self.moves, base.free_symbols)):
                total = Quantity(self.meaning(base), total=base)
                if every_sum or power < 0 or total in self._symbols:
                    base = self._named(total)
            factors.append(base**power)
        return sp.Mul(*factors)

    def factors(self, expr: sp.Expr) -> list[sp.Expr]:
        """The factors with every total written out. Those that are totals then get their symbols back."""
        rest, found = factor_of(self.unfolded(expr, squares=True)), list[sp.Expr]()
        for symbol in self.within(expr):
            if (quantity := self.table.get(symbol)) and quantity.total is not None:
                total, powers = factor_of(self.unfolded(symbol, squares=True)), rest.as_powers_dict()
                power = min(powers.get(base, 0) for base in total.as_powers_dict() if base.free_symbols)
                rest, found = rest / total**power, [*found, symbol**power]
        return [*found, *sp.Mul.make_args(factor_of(rest))]

    def terms(self, expr: sp.Expr) -> Terms:
        """The formula multiplied out, with factored coefficients."""
        found = ((key, factor_of(coefficient)) for key, coefficient in self._terms(expr).items())
        return {key: coefficient for key, coefficient in found if coefficient != 0}

    def quotient(self, above: sp.Expr, below: sp.Expr) -> sp.Expr:
        return _joined(self.terms(above / self.factored(below, every_sum=True)))

    def groups(self, expr: sp.Expr) -> dict[frozenset[sp.Expr], sp.Expr]:
        """The sums of the terms that have the same exponentials, and the same squares to any power."""
        groups: dict[frozenset[sp.Expr], sp.Expr] = {}
        for key, c in self.terms(expr).items():
            large = [(base, k) for base, k in key.as_powers_dict().items() if self.is_large(base)]
            kind = frozenset(base**k if self.is_exponential(base) else base for base, k in large)
            groups[kind] = groups.get(kind, 0) + c * key
        return groups

    def _terms(self, expr: sp.Expr) -> Terms:
        if not any(map(self.moves, expr.free_symbols)):
            return {sp.S.One: expr}
        if expr.as_base_exp()[0].is_Symbol:
            return {expr: sp.S.One}
        if expr.is_Add:
            return _added(pair for term in expr.args for pair in self._terms(term).items())
        if expr.is_Pow and expr.exp < 0:
            return self._terms(self.factored(expr))
        result = {sp.S.One: sp.S.One}
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            other = self._terms(factor)
            if len(result) * len(other) > _MAX_PRODUCTS:
                raise NotByHandError("the formula has too many terms")
            result = _added((m * n, a * b) for m, a in result.items() for n, b in other.items())
        return result

    def derivative(self, expr: sp.Expr) -> sp.Expr:
        moving = [symbol for symbol in sorted(expr.free_symbols, key=str) if self.moves(symbol)]
        total = sp.Add(*(expr.diff(symbol) * self._slope(symbol) for symbol in moving))
        squares = {s: q.total for s, q in self.table.items() if q.family and q.total is not None}
        # A square is written out where that cancels terms, as in cosh (tanh^2 + sech^2).
        return _joined(min(self.terms(total), self.terms(total.xreplace(squares)), key=len))

    def _slope(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol not in self._slopes:
            self._slopes[symbol] = self.factored(self._chain_rule(symbol, self.table[symbol]))
        return self._slopes[symbol]

    def _chain_rule(self, symbol: sp.Symbol, quantity: Quantity) -> sp.Expr:
        if quantity.total is not None:
            return self.derivative(quantity.total)
        if quantity.function is sp.Integral:
            integrand, (variable, low, high), *more = quantity.args
            if more or high != self.main or low.has(high) or (variable != high and integrand.has(high)):
                raise NotByHandError("an integral has the variable in more than its upper limit")
            return self.read(integrand.xreplace({variable: high}))
        inner = self.convert(quantity.args[0])
        slope = self.derivative(inner)
        if quantity.function is sp.Pow:
            exponent = self.convert(quantity.args[1])
            rise = self.derivative(exponent)
            by_exponent = rise * self.convert(sp.log(quantity.args[0], evaluate=False)) if rise != 0 else 0
            return symbol * (exponent * slope / inner + by_exponent)
        if quantity.function is sp.exp:
            return symbol * slope
        if (family := quantity.family) is None:
            return slope * self.convert(_SLOPES[quantity.function](quantity.args[0]))
        if quantity.function is family.size:
            return slope * family.lean * self.call(family.other, *quantity.args)
        total = family.square[0] + family.square[1] * symbol**2
        square = Quantity(family.secant(*quantity.args) ** 2, total=total, family=family)
        return slope * family.turn * self._named(square)


@lru_cache(maxsize=8192)
def factor_of(expr: sp.Expr) -> sp.Expr:
    """A rational function in factors. One that is too large to factor quickly is refused."""
    if not expr.has(sp.Add):
        return expr
    if len(expr.free_symbols) > 10 or sp.count_ops(expr) > _MAX_PRODUCTS:
        raise NotByHandError("the formula has too many terms")
    if any(abs(power.exp) > 60 for power in expr.atoms(sp.Pow)):
        raise NotByHandError("the formula has a very high power")
    return sp.factor(expr)


def _joined(terms: Terms) -> sp.Expr:
    return sp.Add(*(coefficient * key for key, coefficient in terms.items()))


def _added(pairs: Iterator[tuple[sp.Expr, sp.Expr]]) -> Terms:
    result: Terms = {}
    for key, coefficient in pairs:
        result[key] = result.get(key, 0) + coefficient
    return result


def _simplicity(call: sp.Expr) -> tuple[object, ...]:
    """Tangents come before sines, and small exponents before large ones."""
    coefficients = call.args[-1].as_coefficients_dict()
    size = sum(abs(c) for key, c in coefficients.items() if key != 1) or abs(coefficients[sp.S.One])
    is_ratio = any(isinstance(call, family.ratio) for family in FAMILIES)
    return not is_ratio, size, sp.count_ops(call), sp.default_sort_key(call)
