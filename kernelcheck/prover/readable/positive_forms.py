"""A proof by hand as plain data: sums and products of things whose signs are known.

Every node is nonnegative, and positive if it is ``strict``. Its ``value`` is written in a table's quantities.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import sympy as sp

from kernelcheck.prover.readable.elementary import Fact


@dataclass(frozen=True)
class Evident:
    """A linear formula whose sign the ranges give, a number, the square of ``value.base``, or a zero."""

    value: sp.Expr
    strict: bool
    why: Literal["range", "number", "square", "zero"]


@dataclass(frozen=True)
class Cited:
    """What an earlier proof has shown. The reader knows it as ``shown``, from the place ``source``."""

    value: sp.Expr
    strict: bool
    shown: sp.Expr
    source: str
    #: For the sources "identity", "terms" and "square", the form that it equals. For "integral", minus its
    #: derivative: it is then on t < 1, and vanishes at 1. Any other source is a condition.
    form: "Form | None" = None


@dataclass(frozen=True)
class Instance:
    """The slack of a fact at ``args``. ``premises`` has the distance of each argument from each finite end."""

    value: sp.Expr
    strict: bool
    fact: Fact
    args: tuple[sp.Expr, ...]
    premises: tuple["Form", ...]


@dataclass(frozen=True)
class Times:
    number: sp.Rational
    powers: tuple[tuple["Form", int], ...] = ()

    @property
    def value(self) -> sp.Expr:
        return sp.Mul(self.number, *(form.value**power for form, power in self.powers))

    @property
    def strict(self) -> bool:
        return all(form.strict for form, _ in self.powers)


@dataclass(frozen=True)
class Plus:
    terms: tuple["Form", ...]

    @property
    def value(self) -> sp.Expr:
        return sp.Add(*(term.value for term in self.terms))

    @property
    def strict(self) -> bool:
        return any(term.strict for term in self.terms) or bool(self.weights)

    @property
    def weights(self) -> tuple[Evident, ...]:
        """Where any term may vanish: two factors such as b and 1 - b, of which either makes its term positive."""
        weak = [[form for form, _ in product_of(term).powers if not form.strict] for term in self.terms]
        if not all(weak):
            return ()
        alone = [own[0] for own in weak if len(own) == 1 and isinstance(own[0], Evident)]
        linear = sorted((form for form in alone if form.why == "range"), key=lambda form: str(form.value))
        pairs = combinations(reversed(linear), 2)
        return next((pair for pair in pairs if (pair[0].value + pair[1].value).is_positive), ())


@dataclass(frozen=True)
class Equal:
    """``value`` equals ``form`` by algebra alone."""

    value: sp.Expr
    form: "Form"

    @property
    def strict(self) -> bool:
        return self.form.strict


Form = Evident | Cited | Instance | Times | Plus | Equal
#: The sign of a formula, and the proof that the formula times that sign is not negative.
Signed = tuple[int, Form]


def parts_of(form: Form) -> tuple[Form, ...]:
    match form:
        case Times():
            return tuple(factor for factor, _ in form.powers)
        case Plus():
            return form.terms
        case Equal():
            return (form.form,)
        case Instance():
            return form.premises
        case Cited() if form.form:
            return (form.form,)
    return ()


def walk(form: Form) -> Iterator[Form]:
    """Each node after all that it rests on."""
    for part in parts_of(form):
        yield from walk(part)
    yield form


def decisive_weights(form: Form) -> list[tuple[Evident, ...]]:
    """The weights without which a form would not be seen to be positive."""
    below = [decisive_weights(part) for part in parts_of(form) if form.strict and part.strict]
    if isinstance(form, Plus):
        return [form.weights] if form.weights else min(below, key=len, default=[])
    return [pair for own in below for pair in own]


def length(form: Form) -> float:
    """About how many signs it takes to print, without the reasons for its factors."""
    if isinstance(form, Times):
        digits = (form.number.p.bit_length() + form.number.q.bit_length() - 2) / 3
        return digits + sum(length(factor) + (abs(power) > 1) / 2 for factor, power in form.powers)
    if isinstance(form, Plus):
        return sum(length(term) + 1 for term in form.terms)
    return 3 if isinstance(form, Cited) else 1 + 1.5 * sp.count_ops(form.value)


def times(powers: Iterable[tuple[Form, int]], number: sp.Rational = sp.S.One) -> Times:
    """The product, with inner products opened and like factors joined."""
    joined: dict[Form, int] = {}
    for form, power in powers:
        inner = times(form.powers, form.number) if isinstance(form, Times) else Times(sp.S.One, ((form, 1),))
        number *= inner.number**power
        for factor, k in inner.powers:
            joined[factor] = joined.get(factor, 0) + k * power
    return Times(number, tuple(pair for pair in joined.items() if pair[1]))


def product_of(*forms: Form, number: sp.Rational = sp.S.One) -> Times:
    return times(((form, 1) for form in forms), number)


def plus(forms: Iterable[Form]) -> Plus:
    """The sum, with inner sums opened and zeros left out."""
    terms = (term for form in forms for term in (form.terms if isinstance(form, Plus) else [form]))
    return Plus(tuple(term for term in terms if term.value != 0))


def gathered(terms: list[Times]) -> Times:
    """The sum, with the common factor in front and no fraction left in the bracket."""
    if len(terms) == 1:
        return terms[0]
    each = [dict(term.powers) for term in terms]
    common = {factor: min(powers.get(factor, 0) for powers in each) for own in each for factor in own}
    front = times(common.items(), sp.gcd_list([term.number for term in terms]))
    return times([(front, 1), (Plus(tuple(times([(term, 1), (front, -1)]) for term in terms)), 1)])


def without_fractions(form: Form) -> tuple[Times, Form]:
    """The common denominator of a sum, and the sum multiplied by it."""
    terms = [times([(term, 1)]) for term in plus([form]).terms]
    below = sorted((pair for term in terms for pair in term.powers if pair[1] < 0), key=lambda pair: -pair[1])
    denominator = times([(times(dict(below).items()), -1)])
    return denominator, plus(bare(times([(term, 1), (denominator, 1)])) for term in terms)


def bare(product: Times) -> Form:
    """A product of one factor is that factor."""
    return product.powers[0][0] if product.number == 1 and [k for _, k in product.powers] == [1] else product
