"""Identities that show a sign at a glance: a formula as a short sum of products of nonnegative factors.

The search for one may guess. It is returned only if the algebra confirms the identity, and every sign that
it uses has a checked proof that needs neither a split nor an enclosure.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.goals import goal_of
from kernelcheck.checker.intervals import precision
from kernelcheck.checker.trees import NoProofError
from kernelcheck.prover.readable.power_terms import (
    Powers,
    collected,
    factored,
    powers_of,
    raised,
    times,
    with_common_factor,
)
from kernelcheck.prover.search.leaf_choices import atoms_of
from kernelcheck.prover.search.leaf_trials import closing
from kernelcheck.prover.statement import Relation, Statement
from kernelcheck.prover.symbolic.balls import is_zero
from kernelcheck.prover.symbolic.domain import Domain, constant_sign

#: A longer identity is no easier to trust than a certificate.
MAX_TERMS = 14


@dataclass(frozen=True)
class Identity:
    """A formula equals ``form``, which is built by sums, products and quotients from nonnegative factors."""

    form: sp.Expr
    #: The factors whose sign does not go without saying, each with ">" or ">=".
    facts: tuple[tuple[sp.Expr, Relation], ...] = ()


@lru_cache(maxsize=4096)
def _evident(expr: sp.Expr, domain: Domain) -> Relation | None:
    """Whether a factor is positive or nonnegative. It is a part of a formula that is known to be defined."""
    if not expr.free_symbols:
        return {1: ">", 0: ">="}.get(constant_sign(expr) or (0 if expr == 0 else -1))  # type: ignore[return-value]
    relations: tuple[Relation, ...] = (">", ">=")
    for relation in relations:
        with suppress(NoProofError, ArithmeticError), precision(128):
            goal = goal_of(Statement(expr, relation, domain).proposition)
            if closing(goal, atoms_of(goal).leaf(), 12_000, coarse=True):
                return relation
    return None


class _Signs:
    """The signs of products on one domain, and the factors that a reader has to be told about."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    def of(self, product: sp.Expr) -> tuple[int, sp.Expr] | None:
        """The sign, and the absolute value as a product of nonnegative factors."""
        side, factors = 1, []
        for factor in sp.Mul.make_args(product):
            base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
            relation = ">" if isinstance(base, sp.exp) else _evident(base, self.domain)
            if not relation and power.is_Integer and (relation := _evident(-base, self.domain)):
                base, side = -base, side * (-1 if power % 2 else 1)
            if not (relation or (power.is_Integer and power.is_even and power > 0)):
                return None
            factors.append(base**power)
        return side, times(factors)

    def at_least_one(self, ratio: Powers) -> bool:
        return len(ratio) <= 2 and all(
            _evident(base, self.domain) == ">" and _evident(base**power - 1, self.domain)
            for base, power in ratio
        )

    def facts(self, terms: list[sp.Expr]) -> Iterator[tuple[sp.Expr, Relation]]:
        for factor in (f for term in terms for f in sp.Mul.make_args(term)):
            base = factor.base if factor.is_Pow else factor
            has_minus = base.is_Add and any(term.could_extract_minus_sign() for term in base.args)
            is_call = isinstance(base, sp.Function) and not isinstance(base, sp.exp) and base.free_symbols
            if (has_minus or is_call) and (relation := _evident(base, self.domain)):
                yield base, relation


def by_terms(statement: Statement) -> Identity | None:
    """Multiply the formula out, and let a larger term pay for each negative one: t^(-q) - 1 on t < 1.

    That the terms do not all vanish at once is known from the proof of a strict statement.
    """
    expr, domain = statement.expr, statement.domain
    if is_zero(expr):
        return Identity(sp.S.Zero)
    signs, main = _Signs(domain), domain.symbols[-1] if domain.ranges else sp.Dummy()
    groups = collected(expr, main)
    if len(groups) > MAX_TERMS or (sides := _by_sign(groups, signs)) is None:
        return None
    gains, debts = sides
    terms: list[sp.Expr] = []
    for small, debt in debts:
        if (paid := _pay(small, debt, gains, signs)) is None:
            return None
        terms += paid
    terms = [*(times([c, *raised(powers)]) for powers, c in gains.items() if c != 0), *terms]
    found = [signs.of(term) for term in terms]
    if not all(f and f[0] == 1 for f in found) or len(terms) > MAX_TERMS:
        return None
    terms = [f[1] for f in found if f]
    form = with_common_factor(terms)
    is_short = sp.count_ops(form) <= 14 * MAX_TERMS
    return (
        Identity(form, (*dict.fromkeys(signs.facts(terms)),)) if is_short and is_zero(expr - form) else None
    )


def _by_sign(
    groups: dict[Powers, sp.Expr], signs: _Signs
) -> tuple[dict[Powers, sp.Expr], list[tuple[Powers, sp.Expr]]] | None:
    """The positive terms and the negative ones, by their absolute values."""
    gains: dict[Powers, sp.Expr] = {}
    debts: list[tuple[Powers, sp.Expr]] = []
    for powers, coefficient in groups.items():
        if (piece := signs.of(times(raised(powers)))) is None:
            return None
        parts = [coefficient] if signs.of(coefficient) else sp.Add.make_args(sp.expand_mul(coefficient))
        for part in parts:
            if (own := signs.of(part)) is None:
                return None
            key = powers_of([piece[1]])
            if own[0] == piece[0]:
                gains[key] = factored(gains[key] + own[1]) if key in gains else own[1]
            else:
                debts.append((key, own[1]))
    return gains, debts


def _pay(small: Powers, debt: sp.Expr, gains: dict[Powers, sp.Expr], signs: _Signs) -> list[sp.Expr] | None:
    """Take ``debt`` times ``small`` out of ``gains``, and return the differences that this leaves."""

    def covers(a: sp.Expr, b: sp.Expr) -> bool:
        return (rest := factored(a - b)) == 0 or bool((found := signs.of(rest)) and found[0] == 1)

    ratios = {large: powers_of([*raised(large), *raised(small, -1)]) for large, c in gains.items() if c != 0}
    larger = [large for large, ratio in ratios.items() if ratio and signs.at_least_one(ratio)]
    terms = []
    for large in sorted(larger, key=lambda large: (not covers(gains[large], debt), len(ratios[large]))):
        share = debt if covers(gains[large], debt) else gains[large]
        if covers(debt, share):
            terms.append(times([share, *raised(small), sp.Mul(*raised(ratios[large])) - 1]))
            gains[large], debt = factored(gains[large] - share), factored(debt - share)
            if debt == 0:
                return terms
    return None
