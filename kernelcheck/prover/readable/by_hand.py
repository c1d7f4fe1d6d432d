"""The plan of a proof by hand: simple means before richer ones, and two parts of the range apart if need be."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product

import sympy as sp

from kernelcheck.prover.readable.combination import Budget
from kernelcheck.prover.readable.hand_search import MEANS, HandSearch, Means
from kernelcheck.prover.readable.positive_forms import (
    Cited,
    Equal,
    Form,
    Plus,
    Signed,
    length,
    plus,
    product_of,
    walk,
)
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.symbolic.domain import Domain

#: A proof of this length ends the search for a shorter one.
_SHORT = 60
#: After one of this length, no richer means are tried.
_FAIR = 150
#: With more terms than this, a formula grows too long when its totals are written out.
_FEW = 16
#: The operations in a long factor.
_LONG = 30


@dataclass(frozen=True)
class Case:
    """On this domain, the formula equals a form that shows its sign."""

    domain: Domain
    identity: Equal


class Planner:
    """Proofs about formulas in one table of quantities."""

    def __init__(self, quantities: Quantities) -> None:
        self.quantities = quantities
        self._searches: dict[Domain, HandSearch] = {}
        self._wholes: dict[tuple[sp.Expr, bool, Domain, Means], list[Form]] = {}

    def on(self, domain: Domain) -> HandSearch:
        if domain not in self._searches:
            self._searches[domain] = HandSearch(self.quantities, domain)
        return self._searches[domain]

    def cases(
        self,
        expr: sp.Expr,
        strict: bool,
        domain: Domain,
        heads: Sequence[tuple[Form, ...]] = (),
        cited: Sequence[Cited] = (),
        stock: Sequence[Means] = MEANS,
    ) -> tuple[Case, ...]:
        """The shortest proof found, or no case at all.

        Each of ``heads`` is a suggestion for the first terms, and ``cited`` may be used like any other fact.
        """
        best, found = dict[Domain, Case](), list[tuple[Case, ...]]()
        budget = Budget(sum(means.work for means in stock) * 3 // 2)
        # A cut at 1 is natural. One at 1/2 is a last resort.
        natural = _halves(domain, sp.S.One)
        others = [] if natural or MEANS[-1] not in stock else _halves(domain, sp.S.Half)
        for means, plan in (*product(stock, [(domain,), *natural]), *product(MEANS, others)):
            for part in plan:
                own = [fact for fact in cited if part == domain or not fact.form]
                for identity in _Try(self.on(part), means, budget).identities(expr, strict, heads, own):
                    case = Case(part, identity)
                    best[part] = min(best.get(part, case), case, key=lambda own: printed_length([own]))
                    if printed_length([best[part]]) < _SHORT:
                        break
                if part not in best:
                    break
            else:
                found.append(tuple(best[part] for part in plan))
                if printed_length(found[-1]) < _FAIR:
                    break
        return min(found, key=printed_length, default=())

    def whole(self, expr: sp.Expr, strict: bool, domain: Domain, stock: Sequence[Means] = MEANS) -> Form:
        """A proof in one piece, as a part of a longer one."""
        found: list[Form] = []
        for means in stock:
            if (key := (expr, strict, domain, means)) not in self._wholes:
                ways = _Try(self.on(domain), means, Budget(means.work)).identities(expr, strict, (), ())
                self._wholes[key] = [own.form for own in islice(ways, 1 if means.products else None)]
            found += self._wholes[key]
            if any(length(form) < _SHORT for form in found):
                break
        if not found:
            raise NotByHandError("a part of the proof was not found")
        return min(found, key=length)


@dataclass(frozen=True)
class _Try:
    """The ways to a proof with given means on one domain."""

    search: HandSearch
    means: Means
    budget: Budget

    def identities(
        self, expr: sp.Expr, strict: bool, heads: Sequence[tuple[Form, ...]], cited: Sequence[Cited]
    ) -> Iterator[Equal]:
        ways = [self._whole, self._by_factors]
        if self._is_unfolded(expr):
            ways = [self._by_factors] if self.means.products else ways[::-1]
        for way, head in product(ways, (*heads, ())):
            rest = expr - Plus(head).value
            with suppress(NotByHandError):
                if self.search.may_be_nonnegative(rest) and (tail := way(rest, strict > Plus(head).strict)):
                    yield Equal(expr, plus([*head, tail]) if head else tail)
        with suppress(NotByHandError):
            if cited and self._whole in ways:
                yield from filter(None, [self.search.prove(expr, strict, self.means, self.budget, cited)])

    def _is_unfolded(self, expr: sp.Expr) -> bool:
        """Each total ties the variables by an equation, which makes the program for the whole formula large."""
        quantities = self.search.quantities
        return self.means.named_facts and bool(quantities.relations(quantities.within(expr)))

    def _whole(self, expr: sp.Expr, strict: bool) -> Form | None:
        found = self.search.prove(expr, strict, self.means, self.budget)
        return found and found.form

    def _by_factors(self, expr: sp.Expr, strict: bool) -> Form | None:
        """Factor the terms that share their large factors, with all totals written out, and sign each factor."""
        products, groups = [], list(self.search.quantities.groups(expr).values())
        if not all(map(self.search.may_be_nonnegative, groups)):
            groups = [expr] * (self._is_unfolded(expr) and len(self.search.quantities.terms(expr)) <= _FEW)
        for group in groups:
            side, factors = 1, list[Form]()
            for factor in self.search.quantities.factors(group):
                # A sign that is shown aside has the factor printed twice, so a long one is rewritten in its place.
                is_long = factor.is_Add and sp.count_ops(factor) > _LONG
                if not (found := (None if is_long else self.search.signed(factor)) or self._bracket(factor)):
                    return None
                side, factors = side * found[0], [*factors, found[1]]
            if side < 0:
                return None
            products.append(product_of(*factors))
        form = Plus(tuple(products)) if len(products) != 1 else products[0]
        return form if products and form.strict >= strict else None

    def _bracket(self, factor: sp.Expr) -> Signed | None:
        side = 1 if self.search.may_be_nonnegative(factor) else -1
        form = self._whole(side * factor, False)
        return (side, form) if form else None


def _halves(domain: Domain, at: sp.Expr) -> list[tuple[Domain, ...]]:
    *others, main = domain.ranges or [None]
    if not (main and main.low.is_number and main.high.is_number and main.low < at < main.high):
        return []
    parts = replace(main, high=at, high_open=False), replace(main, low=at, low_open=True)
    return [tuple(Domain((*others, part)) for part in parts)]


def printed_length(cases: Sequence[Case]) -> float:
    """The identities, with those that they cite and a few words for each."""
    forms = [case.identity.form for case in cases]
    cited = dict.fromkeys(node for form in forms for node in walk(form) if isinstance(node, Cited))
    forms += [node.form for node in cited if node.form and node.source not in ("terms", "square")]
    return sum(length(form) + 10 for form in forms)
