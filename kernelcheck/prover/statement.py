"""A statement on SymPy expressions, and the proposition that the checker sees."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from kernelcheck.checker.goals import gaps
from kernelcheck.checker.intervals import NONNEGATIVE, POSITIVE
from kernelcheck.checker.statements import Proposition, Span, settled
from kernelcheck.checker.trees import substitute
from kernelcheck.prover.symbolic.conversion import shown, to_tree
from kernelcheck.prover.symbolic.domain import Domain, Range

Relation = Literal[">", ">=", "==", "defined"]


@dataclass(frozen=True)
class Statement:
    """``expr`` is real and compares with zero as ``relation`` says, throughout ``domain``.

    The domain's last variable is the main one, and "defined" says that ``expr`` is analytic in it. The statement
    is only about the points that satisfy each inequality of ``given``: a formula, and ">" or ">=".
    """

    expr: sp.Expr
    relation: Relation
    domain: Domain
    given: tuple[tuple[sp.Expr, Relation], ...] = ()

    def __str__(self) -> str:
        claim = f"{self.expr} is defined" if self.relation == "defined" else f"{self.expr} {self.relation} 0"
        return claim + (f" for {self.domain}" if self.domain.ranges else "")

    @property
    def proposition(self) -> Proposition:
        given = tuple((to_tree(expr), POSITIVE if kind == ">" else NONNEGATIVE) for expr, kind in self.given)
        relation = self.relation.replace("defined", "smooth")
        return Proposition(to_tree(self.expr), relation, tuple(map(span_of, self.domain)), given)


def span_of(span: Range) -> Span:
    low, high = (None if end.is_infinite else to_tree(end) for end in (span.low, span.high))
    return Span(span.symbol.name, low, high, span.low_open, span.high_open)


def range_of(span: Span) -> Range:
    low, high = shown(span.low) if span.low else -sp.oo, shown(span.high) if span.high else sp.oo
    return Range(sp.Symbol(span.name), low, high, span.low_open, span.high_open)


def statement_of(proposition: Proposition) -> Statement:
    """SymPy's copy of a proposition, with the values put in."""
    values, spans = settled(proposition.spans)
    given = (gap for formula, span in proposition.given for gap in gaps(formula, span).values())
    return Statement(
        shown(substitute(proposition.formula, values)),
        proposition.relation.replace("smooth", "defined"),  # type: ignore[arg-type]
        Domain(tuple(map(range_of, spans))),
        tuple((shown(substitute(formula, values)), kind) for formula, kind in given),  # type: ignore[misc]
    )
