"""A proof by hand as it is printed: letters for long parts, an identity for each case, and the reasons."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from kernelcheck.prover.readable.by_hand import Case
from kernelcheck.prover.readable.elementary import Fact, x
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Evident,
    Form,
    Instance,
    Plus,
    Times,
    decisive_weights,
    length,
    parts_of,
    plus,
    walk,
    without_fractions,
)
from kernelcheck.prover.readable.quantities import Quantities, Quantity
from kernelcheck.prover.symbolic.domain import Domain, Range, constant_sign

#: None of these means anything else in a report, whatever its class of problems.
LETTERS = {"angle": "hg", "exponential": "EHYZ", "number": "LRT", "function": "TRZY"}


@dataclass(frozen=True)
class Reason:
    """Why ``factor`` is not negative: by a fact ``at`` some arguments, as it ``equals`` a form, or by a ``source``."""

    factor: sp.Expr
    strict: bool
    fact: Fact | None = None
    at: tuple[sp.Expr, ...] = ()
    equals: sp.Expr | None = None
    source: str = ""


@dataclass(frozen=True)
class Line:
    """On ``domain`` the formula equals ``right``."""

    domain: Domain
    right: sp.Expr
    #: Where the arguments of the facts lie. Each stands in the place of its range's symbol.
    arguments: tuple[Range, ...]
    reasons: tuple[Reason, ...]
    #: Whether ``right`` is a sum of nonnegative terms, and one of them that is positive, if there is one.
    is_sum: bool
    positive: sp.Expr | None
    #: Pairs of factors that cannot both vanish, where that alone makes a sum positive.
    weights: tuple[tuple[sp.Expr, ...], ...]


@dataclass(frozen=True)
class HandProof:
    letters: tuple[tuple[sp.Symbol, sp.Expr], ...]
    lines: tuple[Line, ...]

    def spelled_out(self, expr: sp.Expr) -> sp.Expr:
        for letter, meaning in reversed(self.letters):
            expr = expr.xreplace({letter: meaning})
        return expr


def worded(cases: Sequence[Case], quantities: Quantities) -> HandProof:
    writer = _ProofWriter(cases, quantities)
    return HandProof(tuple(writer.letters.items()), tuple(map(writer.line, cases)))


def _printed(form: Form) -> Iterator[Form]:
    """The nodes whose values stand in an identity."""
    if isinstance(form, Times | Plus) or (
        isinstance(form, Cited) and form.source in ("identity", "integral")
    ):
        for part in parts_of(form):
            yield from _printed(part)
    else:
        yield form


class _ProofWriter:
    def __init__(self, cases: Sequence[Case], quantities: Quantities) -> None:
        self.quantities = quantities
        self.letters: dict[sp.Symbol, sp.Expr] = {}
        self._names: dict[sp.Expr, sp.Symbol] = {}
        leaves = (
            leaf for case in cases for leaf in _printed(case.identity.form) if not isinstance(leaf, Cited)
        )
        uses = Counter(symbol for leaf in leaves for symbol in quantities.within(leaf.value))
        falls = (node.form for case in cases for node in walk(case.identity) if isinstance(node, Cited))
        #: These are integrated as they stand, so their denominators stay.
        self._integrands = {form for form in falls if isinstance(form, Cited)}
        self._taken = {symbol.name for symbol in cases[0].domain.symbols}
        for symbol, quantity in quantities.table.items():
            if (
                uses[symbol]
                and quantity.function
                and quantity.family
                and sp.count_ops(quantity.args[0]) > (uses[symbol] < 5)
            ):
                self._name(quantity.args[0], "angle")
        for symbol, quantity in quantities.table.items():
            if kind := self._kind(symbol, quantity, uses[symbol]):
                self._name(quantity.meaning, kind)

    def _kind(self, symbol: sp.Symbol, quantity: Quantity, uses: int) -> str | None:
        """The kind of letter that a quantity gets, if it is long or frequent enough."""
        base = self._lettered(quantity.args[0]) if quantity.function is sp.Pow else None
        is_tall = base is not None and sp.fraction(base)[1] != 1
        # A power of one letter is better joined with the other powers of that letter.
        joins = base is not None and sp.count_ops(base) < 2
        is_long = sp.count_ops(self._lettered(quantity.meaning)) > 3 and not joins
        if self.quantities.is_exponential(symbol):
            return "exponential" if (is_long or is_tall) and uses > 1 else None
        if is_long and uses and not self.quantities.moves(symbol):
            return "number"
        return "function" if uses > 7 and quantity.function else None

    def _name(self, meaning: sp.Expr, kind: str) -> None:
        free = [letter for letter in LETTERS[kind] if letter not in self._taken]
        if free and meaning not in self._names:
            self.letters[sp.Symbol(free[0])] = self._lettered(meaning)
            self._names[meaning] = sp.Symbol(free[0])
            self._taken.add(free[0])

    def _lettered(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(self._names)

    def _value(self, value: sp.Expr) -> sp.Expr:
        """A polynomial in the quantities, with the powers of each base joined."""
        if value in self.quantities.table:
            return self._lettered(self.quantities.table[value].meaning)
        if value.is_Mul:
            return _product([self._value(factor) for factor in value.args])
        if value.is_Add:
            return sp.Add(*map(self._value, value.args), evaluate=False)
        return _product([self._value(value.base)], [value.exp]) if value.is_Pow else value

    def shown(self, form: Form) -> sp.Expr:
        if isinstance(form, Times):
            factors = [self.shown(factor) for factor, _ in form.powers]
            return _product([form.number, *factors], [1, *(power for _, power in form.powers)])
        if isinstance(form, Plus):
            return sp.Add(*map(self.shown, form.terms), evaluate=False)
        return self._value(form.shown if isinstance(form, Cited) else form.value)

    def line(self, case: Case) -> Line:
        form = case.identity.form
        told = list(dict.fromkeys(self._told(form)))
        arguments: dict[sp.Expr, Range] = {}
        instances = [node for own in told for node in walk(own) if isinstance(node, Instance)]
        for node in filter(_says_something, instances):
            argument, span = self._lettered(node.args[0]), node.fact.domain[x]
            if argument not in case.domain.symbols and span.relations():
                arguments[argument] = arguments.get(argument, replace(span, symbol=argument)).narrowed(span)
        positive = [term for term in plus([form]).terms if term.strict]
        reasons = {reason.factor: reason for reason in map(self._reason, told)}
        # Beside tan u >= 1, nobody needs tan u > 0.
        reasons = {
            factor: own for factor, own in reasons.items() if factor - 1 not in map(sp.expand, reasons)
        }
        return Line(
            case.domain,
            self.shown(form),
            tuple(arguments.values()),
            tuple(reasons.values()),
            isinstance(form, Plus) and len(form.terms) > 1,
            self.shown(min(positive, key=length)) if positive else None,
            tuple(dict.fromkeys(tuple(map(self.shown, pair)) for pair in decisive_weights(form))),
        )

    def _told(self, form: Form) -> Iterator[Form]:
        """The nodes whose signs do not go without saying, each after those that it needs."""
        is_square = self.quantities.is_large(form.value) if isinstance(form, Equal) else False
        is_square |= isinstance(form, Cited) and form.source == "square"
        if is_square or (isinstance(form, Instance) and not _says_something(form)):
            return
        instance = _instance_in(form)
        for part in () if isinstance(form, Cited) and form.source == "terms" else parts_of(instance or form):
            yield from (node for node in self._told(part) if not instance or _instance_in(node))
        is_bound = isinstance(form, Evident) and form.why == "number" and self._is_difference(form.value)
        is_rewritten = isinstance(form, Equal) and form.value.is_Add
        if instance or is_bound or is_rewritten or isinstance(form, Cited):
            yield form

    def _is_difference(self, number: sp.Expr) -> bool:
        """That 3 + pi is positive goes without saying."""
        return number.is_Add and any(
            constant_sign(self.quantities.meaning(term)) != 1 for term in number.args
        )

    def _reason(self, form: Form) -> Reason:
        reason = Reason(self.shown(form), form.strict)
        if instance := _instance_in(form):
            return replace(reason, fact=instance.fact, at=tuple(map(self._lettered, instance.args)))
        if isinstance(form, Cited) and form.source != "identity":
            return replace(reason, source=form.source)
        if not parts_of(form):
            return reason
        if form in self._integrands:
            return replace(reason, equals=self.shown(parts_of(form)[0]))
        denominator, rest = without_fractions(parts_of(form)[0])
        return Reason(
            _product([self.shown(denominator), reason.factor]), form.strict, equals=self.shown(rest)
        )


def _says_something(instance: Instance) -> bool:
    """That an exponential is positive goes without saying."""
    return not (
        instance.fact.slack == instance.fact.call
        and isinstance(instance.fact.call, sp.exp | sp.Pow | sp.cosh)
    )


def _instance_in(form: Form) -> Instance | None:
    """The fact of which this is the slack, up to a positive factor."""
    if isinstance(form, Equal) and form.value.has(sp.Add):
        inner = form.form.powers[0][0] if isinstance(form.form, Times) and form.form.powers else form.form
        return _instance_in(inner) if inner.value.has(sp.Add) else None
    return form if isinstance(form, Instance) else None


def _product(factors: Sequence[sp.Expr], powers: Sequence[int] | None = None) -> sp.Expr:
    """With the powers of each base joined, and no number spread over a sum."""
    number, exponents = sp.S.One, dict[sp.Expr, sp.Expr]()
    for whole, power in zip(factors, powers or [1] * len(factors), strict=True):
        for factor in sp.Mul.make_args(whole):
            base, exponent = (
                factor.as_base_exp() if factor.is_Pow or isinstance(factor, sp.exp) else (factor, 1)
            )
            if factor.is_Rational:
                number *= factor**power
            else:
                exponents[base] = exponents.get(base, 0) + exponent * power
    rest = [sp.Pow(base, k, evaluate=k == 1 or base is sp.E) for base, k in exponents.items() if k != 0]
    return sp.Mul(*[number] * (number != 1), *rest, evaluate=False)
