"""The checker's word on a proof by hand: on each identity, on each sign, and on each fact in its own variable."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.functions import derivative
from kernelcheck.checker.statements import Proposition, Span
from kernelcheck.checker.trees import ONE, ZERO, name, substitute
from kernelcheck.prover.decide import Attempt, Status
from kernelcheck.prover.readable.by_hand import Case, Planner
from kernelcheck.prover.readable.elementary import Fact, r, x
from kernelcheck.prover.readable.page_space import HALF_A_PAGE, height
from kernelcheck.prover.readable.positive_forms import Cited, Equal, Evident, Form, Instance, Plus, walk
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.readable.wording import HandProof, worded
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain


@lru_cache(maxsize=4096)
def is_proved(statement: Statement | Proposition) -> bool:
    """A timeout passes through, so that only finished answers are kept."""
    proposition = statement.proposition if isinstance(statement, Statement) else statement
    return Attempt(proposition).run(1).status is Status.PROVED


def sign_of(expr: sp.Expr, strict: bool, domain: Domain) -> Statement:
    return Statement(expr, ">" if strict else ">=", domain)


def in_own_variables(fact: Fact) -> Proposition:
    """A fact that is sharp at the upper end of its range is stated in the distance from that end."""
    own = sign_of(fact.slack, fact.strict, fact.domain).proposition
    if not fact.from_above:
        return own
    (span,) = own.spans
    assert span.low and span.high
    distance = Span(span.name, ZERO, span.high - span.low, span.high_open, span.low_open)
    return Proposition(
        substitute(own.formula, {span.name: span.high - name(span.name)}), own.relation, (distance,)
    )


def confirmed(
    expr: sp.Expr,
    cases: Sequence[Case],
    quantities: Quantities,
    stated: Callable[[Statement], Proposition] = lambda statement: statement.proposition,
) -> HandProof | None:
    """The proof about ``expr`` as it is printed, if it is short and the checker accepts all of it.

    ``stated`` writes out the names in ``expr`` and in what the proof cites. The caller answers for the cited signs.
    """
    if not cases or height(proof := worded(cases, quantities)) > HALF_A_PAGE:
        return None
    statements: list[Statement | Proposition] = []
    for case, line in zip(cases, proof.lines, strict=True):
        pairs = [(expr, line.right), *((r.factor, r.equals) for r in line.reasons if r.equals is not None)]
        statements += [stated(Statement(proof.spelled_out(a - b), "==", case.domain)) for a, b in pairs]
        for form in dict.fromkeys(walk(case.identity.form)):
            statements += _needs(form, quantities.meaning, case.domain)
            if isinstance(form, Cited) and isinstance(form.form, Cited):
                shown = (quantities.meaning(node.shown) for node in (form, form.form))
                own, fall = (stated(Statement(formula, "==", case.domain)) for formula in shown)
                zeros = substitute(own.formula, {"t": ONE}), derivative(own.formula, "t") + fall.formula
                statements += [replace(own, formula=zero) for zero in zeros]
    return proof if all(map(is_proved, statements)) else None


def _needs(
    form: Form, meaning: Callable[[sp.Expr], sp.Expr], domain: Domain
) -> Iterator[Statement | Proposition]:
    """What one node rests on, beside its parts. Sums and products of nonnegative parts need nothing."""
    if isinstance(form, Evident) and form.why != "square":
        yield sign_of(meaning(form.value), form.strict, domain)
    elif isinstance(form, Plus) and form.weights:
        yield sign_of(meaning(Plus(form.weights).value), True, domain)
    elif isinstance(form, Equal):
        yield Statement(meaning(form.value - form.form.value), "==", domain)
    elif isinstance(form, Instance):
        fact, at = form.fact, dict(zip((x, r), form.args, strict=False))
        yield in_own_variables(fact)
        yield Statement(fact.slack.xreplace(at) - meaning(form.value), "==", domain)
        for relation in (relation for span in fact.domain for relation in span.relations()):
            yield sign_of((relation.gts - relation.lts).xreplace(at), relation.rel_op in "<>", domain)


def proof_by_hand(statement: Statement) -> HandProof | None:
    """A short proof of an inequality from elementary facts, which the checker has confirmed."""
    if statement.relation in (">", ">="):
        quantities = Quantities(statement.domain.symbols[-1] if statement.domain.ranges else sp.Dummy())
        with suppress(NotByHandError):
            expr = quantities.read(statement.expr)
            cases = Planner(quantities).cases(expr, statement.relation == ">", statement.domain)
            return confirmed(statement.expr, cases, quantities)
    return None
