"""A checked proof, unfolded for a reader: each step with its goal, and identities to check by hand."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import sympy as sp

from kernelcheck.prover.algebra import is_zero
from kernelcheck.prover.checker import obligations
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.proofs import Goal, Guarded, Leaf, Proof, Statement, goals_of, rational, straighten
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.readable.identities import Identity, by_substitution, by_terms
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit

#: A proof with more steps than this is not searched for identities.
_MAX_STEPS = 16
_SECONDS = 5.0


@dataclass(frozen=True)
class Node:
    """One step of a proof, with the goal that it settles and the nodes for what it leaves."""

    goal: Goal
    step: Proof
    children: tuple["Node", ...] = ()
    #: An identity that settles the goal by itself.
    identity: Identity | None = None

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def boxes(self) -> list["Node"]:
        return [node for node in self.walk() if isinstance(node.step, Leaf)]

    @property
    def by_hand(self) -> bool:
        return self.identity is not None or (bool(self.children) and all(c.by_hand for c in self.children))


@dataclass(frozen=True)
class Account:
    """How a statement was proved: by one identity, or else by the steps of ``nodes``, one for each goal."""

    statement: Statement
    identity: Identity | None
    nodes: tuple[Node, ...] = ()
    #: The variables that the nodes replace, to make the ranges a box.
    change: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    @property
    def by_hand(self) -> bool:
        if self.statement.relation == "defined":
            steps = [node.step for root in self.nodes for node in root.walk()]
            return all(isinstance(s, Guarded) or (isinstance(s, Leaf) and s.level == 0) for s in steps)
        return self.identity is not None or all(node.by_hand for node in self.nodes)


def unfold(outcome: Outcome) -> tuple[Node, ...]:
    """The proof of each goal of a proved outcome, by the checker's own rules."""

    def node(goal: Goal, analytic: bool, step: Proof) -> Node:
        if isinstance(step, Leaf):
            return Node(goal, step)
        below = zip(obligations(goal, analytic, step), step.parts, strict=True)
        return Node(goal, step, tuple(node(*needed, part) for needed, part in below))

    pairs = zip(goals_of(outcome.statement), outcome.proof, strict=False)  # The rest only show it defined.
    return tuple(node(goal, False, step) for goal, step in pairs)


def explain(outcome: Outcome, equal: sp.Expr | None = None) -> Account:
    """The account of a proved outcome. For a sign, it leaves out the steps that show the formula defined.

    ``equal`` is another way to write the formula, which may give a shorter identity.
    """
    return _explain(outcome.statement, outcome.proof, equal)


@lru_cache(maxsize=256)
def _explain(statement: Statement, proof: tuple[Proof, ...], equal: sp.Expr | None) -> Account:
    forms = [] if statement.relation == "defined" else [statement.expr]
    if forms and equal is not None and equal != statement.expr and is_zero(equal - statement.expr):
        forms.insert(0, equal)
    found = filter(None, (_attempt(partial(by_terms, replace(statement, expr=form))) for form in forms))
    best = min(found, key=lambda identity: sp.count_ops(identity.form), default=None)
    if best and (statement.relation != "==" or best.form == 0):
        return Account(statement, best)
    nodes = tuple(map(_signs_only, unfold(Outcome(statement, Status.PROVED, proof))))
    if statement.relation != "defined" and sum(1 for node in nodes for _ in node.walk()) <= _MAX_STEPS:
        nodes = tuple(map(_with_identities, nodes))
    change = tuple(pair for pair in straighten(statement.domain)[0].items() if pair[0] != pair[1])
    return Account(statement, None, nodes, change)


def domain_of(goal: Goal) -> Domain:
    return Domain(
        tuple(Range(x, rational(s.low), rational(s.high), s.low_open, s.high_open) for x, s in goal.ranges)
    )


def _signs_only(node: Node) -> Node:
    if isinstance(node.step, Guarded) and node.goal.signed:
        return _signs_only(node.children[-1])
    return replace(
        node, children=tuple(_signs_only(c) for c in node.children if c.goal.relation != "analytic")
    )


def _with_identities(node: Node) -> Node:
    goal, found = node.goal, None
    if goal.signed:
        found = _attempt(lambda: by_terms(Statement(goal.expr, goal.relation, domain_of(goal))))
    if found is None and isinstance(node.step, Leaf) and node.step.level == 0:
        found = _attempt(lambda: by_substitution(goal))
    if found:
        return replace(node, identity=found)
    return replace(node, children=tuple(map(_with_identities, node.children)))


def _attempt(search: Callable[[], Identity | None]) -> Identity | None:
    with suppress(NoProofError, ArithmeticError, OutOfTime), time_limit(_SECONDS):
        return search()
    if remaining() <= 0:
        raise OutOfTime
    return None
