"""The plan of a proof by hand: simple means before richer ones, and the two sides of 1 apart if need be."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from kernelcheck.prover.readable.combination import Budget
from kernelcheck.prover.readable.hand_search import MEANS, HandSearch, Means
from kernelcheck.prover.readable.positive_forms import Cited, Equal, Form, Plus, Signed, length, times, walk
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain

#: A proof of this length ends the search for a shorter one.
_SHORT = 60
#: After one of this length, no richer means are tried.
_FAIR = 150
#: The work on one statement, in the units of ``Budget``.
_WORK = 1_000_000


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

    def on(self, domain: Domain) -> HandSearch:
        return self._searches.setdefault(domain, HandSearch(self.quantities, domain))

    def cases(
        self,
        expr: sp.Expr,
        strict: bool,
        domain: Domain,
        heads: Sequence[tuple[Form, ...]] = (),
        cited: Sequence[Cited] = (),
    ) -> tuple[Case, ...]:
        """The shortest proof found, or no case at all.

        Each of ``heads`` is a suggestion for the first terms, and ``cited`` may be used like any other fact.
        """
        plans, best, budget = [(domain,), *_halves(domain)], dict[Domain, Case](), Budget(_WORK)
        found: list[tuple[Case, ...]] = []
        for means, plan in product(MEANS, plans):
            for part in plan:
                for identity in _Try(self.on(part), means, budget).identities(expr, strict, heads, cited):
                    case = Case(part, identity)
                    best[part] = min(best.get(part, case), case, key=lambda own: printed_length([own]))
                    if printed_length([best[part]]) < _SHORT:
                        break
                if part not in best:
                    break
            found = [tuple(best[part] for part in own) for own in plans if all(part in best for part in own)]
            if any(printed_length(cases) < _FAIR for cases in found):
                break
        return min(found, key=printed_length, default=())


@dataclass(frozen=True)
class _Try:
    """The ways to a proof with given means on one domain."""

    search: HandSearch
    means: Means
    budget: Budget

    def identities(
        self, expr: sp.Expr, strict: bool, heads: Sequence[tuple[Form, ...]], cited: Sequence[Cited]
    ) -> Iterator[Equal]:
        # Each total ties the variables by an equation, which makes the program for the whole formula large.
        quantities = self.search.quantities
        is_tied = bool(quantities.relations(quantities.within(expr)))
        ways: list[Callable[[sp.Expr, bool], Form | None]] = [self._whole, self._by_factors]
        if is_tied and self.means.named_facts:
            ways = [self._by_factors] if self.means.products else ways[::-1]
        for way, head in product(ways, (*heads, ())):
            with suppress(NotByHandError):
                if tail := way(expr - Plus(head).value, strict and not Plus(head).strict):
                    yield Equal(expr, _joined(head, tail))
        with suppress(NotByHandError):
            if cited and self._whole in ways and (form := self._whole(expr, strict, cited)):
                yield Equal(expr, form)

    def _whole(self, expr: sp.Expr, strict: bool, cited: Sequence[Cited] = ()) -> Form | None:
        found = self.search.prove(expr, strict, self.means, self.budget, cited)
        return found and found.form

    def _by_factors(self, expr: sp.Expr, strict: bool) -> Form | None:
        """Factor the terms that share their large factors, with all totals written out, and sign each factor."""
        products = []
        for group in self._groups(expr):
            side, powers = 1, list[tuple[Form, int]]()
            for factor in self.search.quantities.factors(group):
                if not (found := self.search.signed(factor) or self._bracket(factor)):
                    return None
                side, powers = side * found[0], [*powers, (found[1], 1)]
            if side < 0:
                return None
            products.append(times(powers))
        form = Plus(tuple(products)) if len(products) != 1 else products[0]
        return form if products and form.strict >= strict else None

    def _groups(self, expr: sp.Expr) -> list[sp.Expr]:
        """Terms belong together if they have the same exponentials, and the same squares to any power."""
        quantities, groups = self.search.quantities, dict[frozenset[sp.Expr], sp.Expr]()
        for key, c in quantities.terms(expr).items():
            large = [(base, k) for base, k in key.as_powers_dict().items() if quantities.is_large(base)]
            kind = frozenset(base**k if quantities.is_exponential(base) else base for base, k in large)
            groups[kind] = groups.get(kind, 0) + c * key
        return list(groups.values())

    def _bracket(self, factor: sp.Expr) -> Signed | None:
        side = 1 if value_at(self.search.quantities.meaning(factor), self.search.domain.example()) > 0 else -1
        form = self._whole(side * factor, False)
        return (side, form) if form else None


def _halves(domain: Domain) -> Iterator[tuple[Domain, ...]]:
    *others, main = domain.ranges or [None]
    if main and main.low.is_number and main.high.is_number and main.low < 1 < main.high:
        one = sp.S.One
        below, above = replace(main, high=one, high_open=False), replace(main, low=one, low_open=True)
        yield Domain((*others, below)), Domain((*others, above))


def _joined(head: tuple[Form, ...], tail: Form) -> Form:
    terms = (*head, *(tail.terms if isinstance(tail, Plus) else [tail] * (tail.value != 0)))
    return Plus(terms) if head else tail


def printed_length(cases: Sequence[Case]) -> float:
    """The identities, with those that they cite and a few words for each."""
    forms = [case.identity.form for case in cases]
    cited = {node for form in forms for node in walk(form) if isinstance(node, Cited)}
    forms += [node.form for node in cited if node.form and node.source == "identity"]
    return sum(length(form) + 10 for form in forms)
