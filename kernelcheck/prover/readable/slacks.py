"""The elementary facts that fit some quantities, each as a new nonnegative quantity: its slack."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import sympy as sp

from kernelcheck.prover.readable.elementary import FACTS, Fact, r, x
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Evident,
    Form,
    Instance,
    Signed,
    Times,
    times,
)
from kernelcheck.prover.readable.quantities import Quantities, Quantity, Terms, factor_of
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, constant_sign


class Slacks:
    """The slacks on one domain. ``signed`` finds the signs that show an argument to lie in a fact's range."""

    def __init__(
        self, quantities: Quantities, domain: Domain, signed: Callable[[sp.Expr], Signed | None]
    ) -> None:
        self.quantities, self.domain, self.signed = quantities, domain, signed
        self._slacks: dict[tuple[sp.Symbol, bool], list[Form]] = {}

    def instance(self, fact: Fact, args: tuple[sp.Expr, ...]) -> Instance | None:
        """The fact at these arguments, if they lie in its ranges."""
        at = dict(zip((x, r), map(self.quantities.convert, args), strict=False))
        premises = []
        for relation in (relation for span in fact.domain for relation in span.relations()):
            gap = self.quantities.convert(relation.gts - relation.lts).xreplace(at)
            side, premise = self.signed(self.quantities.unfolded(gap)) or (0, None)
            if not premise or side < 0 or (relation.rel_op in "<>" and not premise.strict):
                return None
            premises.append(premise)
        calls = {call: sp.Dummy() for call in (fact.call, sp.log(x)) if fact.slack.has(call)}
        at |= {
            name: self.quantities.call(type(call), *args[: len(call.args)]) for call, name in calls.items()
        }
        value = self.quantities.convert(fact.slack.xreplace(calls)).xreplace(at)
        return Instance(value, fact.strict, fact, args, tuple(premises))

    def usable(
        self, parts: list[sp.Expr], named_facts: bool, cited: Sequence[Cited]
    ) -> list[tuple[Form, Terms]]:
        """The slacks that bear on these formulas, each with its proof and its terms."""
        symbols = self.quantities.within(*parts)
        kinds = (False, True) if named_facts else (False,)
        slacks = [slack for named in kinds for symbol in symbols for slack in self._slacks_of(symbol, named)]
        if named_facts:  # The facts may bring in pi, or the main variable.
            more = (s for s in self.quantities.within(*(slack.value for slack in slacks)) if s not in symbols)
            slacks += [
                slack for symbol in more for named in kinds for slack in self._slacks_of(symbol, named)
            ]
        usable: dict[sp.Expr, tuple[Form, Terms]] = {}
        has_totals = any(self.quantities.unfolded(symbol) != symbol for symbol in symbols)
        for slack in (*slacks, *cited):
            if not has_totals and (value := self.quantities.unfolded(slack.value)) != slack.value:
                value = sp.Mul(*map(sp.expand, sp.Mul.make_args(value)))
                slack = Equal(value, slack.form if isinstance(slack, Equal) else slack)
            if (terms := self.quantities.terms(slack.value)) and (found := self.without_denominators(terms)):
                form = slack if found[0] == Times(sp.S.One) else times([(slack, 1), (found[0], -1)])
                usable.setdefault(slack.value, (form, found[1]))
        return list(usable.values())

    def without_denominators(self, terms: Terms) -> tuple[Times, Terms] | None:
        """A positive factor, and the terms divided by it, which have polynomials as coefficients."""
        least: dict[sp.Expr, sp.Expr] = {}
        each = [c.as_powers_dict() for c in terms.values()]
        for base in (base for powers in each for base in powers if not base.is_Rational):
            power = min(powers.get(base, 0) for powers in each)
            if power < 0 or (power > 0 and len(terms) > 1 and (own := self.signed(base)) and own[1].strict):
                least[base] = power
        common = sp.Mul(*(base**power for base, power in least.items()))
        if not (found := self.signed(common)) or not found[1].strict:
            return None
        return times([(found[1], 1)]), {key: found[0] * c / common for key, c in terms.items()}

    def _slacks_of(self, symbol: sp.Symbol, named: bool) -> list[Form]:
        if (symbol, named) not in self._slacks:
            self._slacks[symbol, named] = []
            quantity = self.quantities.table.get(symbol)
            if quantity is None:
                found = [] if named or symbol != self.quantities.main else list(self._ends(symbol))
            elif quantity.function is None and quantity.total is None:
                found = list(_bounds(symbol, quantity.meaning)) if named else []
            else:
                found = list(self._instances(quantity, named))
            self._slacks[symbol, named] = found
        return self._slacks[symbol, named]

    def _ends(self, symbol: sp.Symbol) -> Iterator[Form]:
        for relation in self.domain[symbol].relations():
            if relation.lts != 0 and relation.gts != 0:
                gap = self.quantities.convert(relation.gts - relation.lts)
                yield Evident(gap, relation.rel_op in "<>", "range")

    def _instances(self, quantity: Quantity, named: bool) -> Iterator[Form]:
        facts = [f for f in FACTS if type(f.call) is quantity.function and f.is_plain != named]
        if quantity.function is sp.Pow:
            # Bernoulli's inequality suits a moving base, and the tangent a moving exponent.
            by_exponent = quantity.args[1].has(self.quantities.main)
            facts = [f for f in facts if f.is_plain or f.slack.has(sp.log) == by_exponent]
        yield from self._at(self._arguments(quantity, named), [f for f in facts if not f.is_by_sign])
        if by_sign := [f for f in facts if f.is_by_sign]:
            yield from self._at(self._undecided(quantity), by_sign)

    def _at(self, arguments: list[tuple[sp.Expr, ...]], facts: list[Fact]) -> Iterator[Form]:
        for args in arguments:
            sides: set[sp.Expr] = set()
            for fact in facts:
                if fact.slack not in {*sides, fact.call, -fact.call} and (found := self.instance(fact, args)):
                    sides.add(fact.slack)
                    yield from filter(None, [self._cleared(found)])

    def _arguments(self, quantity: Quantity, named: bool) -> list[tuple[sp.Expr, ...]]:
        """A power is also compared with the other powers of its base, and with the whole powers next to it."""
        if quantity.function is None or quantity.function not in (sp.Pow, sp.exp):
            return [quantity.args]
        *base, exponent = quantity.args
        others = list(self.quantities.powers_like(quantity.function, quantity.args).values())
        shifts = [0, *(others[: others.index(exponent)] if not named else ())]
        if exponent.has(self.quantities.main):
            return [(*base, exponent - shift) for shift in shifts]
        shifts += [1, -1] if base and not named else []
        for side in ("low", "high") if base else ():
            corner = exponent.xreplace({span.symbol: getattr(span, side) for span in self.domain})
            shifts += [sp.floor(corner), sp.ceiling(corner)] if corner.is_Rational and abs(corner) < 9 else []
        return [(*base, exponent - shift) for shift in dict.fromkeys(map(sp.S, shifts))]

    def _undecided(self, quantity: Quantity) -> list[tuple[sp.Expr, ...]]:
        """The quotients of a power by others of its base, where the parameters decide which is the larger."""
        base, exponent = quantity.args
        others = list(self.quantities.powers_like(sp.Pow, quantity.args).values())
        gaps = (exponent - shift for shift in (*others[: others.index(exponent)], *range(-2, 3)))
        return [(base, gap) for gap in gaps if not self.signed(self.quantities.convert(gap))]

    def _cleared(self, instance: Instance) -> Form | None:
        """The slack without its denominator and its common factors, with sums such as 1 + t as one quantity."""
        value = factor_of(self.quantities.unfolded(instance.value))
        calls = self.quantities.call(type(instance.fact.call), *instance.args).free_symbols
        calls = {s for s in calls if s in self.quantities.table and self.quantities.table[s].function}
        sums = [f for f in sp.Mul.make_args(value) if f.is_Add]
        core = sp.Mul(*(f for f in sums if f.free_symbols & calls))
        unsigned = sp.Mul(*(f for f in sums if not f.free_symbols & calls and not self.signed(f)))
        if core == 1 or not (rest := self.signed(value / core / unsigned)) or not rest[1].strict:
            return None
        parts = sp.Poly(rest[0] * core, *sorted(calls, key=str)).as_dict()
        powers = (sp.Mul(*map(sp.Pow, sorted(calls, key=str), key)) for key in parts)
        slack = unsigned * sp.Add(
            *(self.quantities.factored(c) * power for c, power in zip(parts.values(), powers, strict=True))
        )
        return instance if slack == instance.value else Equal(slack, times([(instance, 1), (rest[1], -1)]))


def _bounds(symbol: sp.Symbol, number: sp.Expr) -> Iterator[Form]:
    """A constant lies between two neighbouring whole numbers, or if it is small between two tenths."""
    value = float(value_at(number).mid())
    if 0.1 < abs(value) < 1e6:
        step = Fraction(1) if abs(value) > 1 else Fraction(1, 10)
        low = sp.Rational(value // step) * step
        gaps = (symbol - low, low + step - symbol)
        yield from (
            Evident(g, True, "number") for g in gaps if constant_sign(g.xreplace({symbol: number})) == 1
        )
