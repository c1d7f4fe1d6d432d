"""A checked proof, unfolded for a reader: each step with its goal, and identities to check by hand."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.goals import Goal, goal_of, straighten
from kernelcheck.checker.intervals import INF
from kernelcheck.checker.rules import Leaf, Proof, Rule, Secure, premises
from kernelcheck.checker.statements import settled
from kernelcheck.checker.trees import NoProofError
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.identities import Identity, by_terms
from kernelcheck.prover.statement import Relation, Statement
from kernelcheck.prover.symbolic.balls import is_zero
from kernelcheck.prover.symbolic.conversion import rational, shown
from kernelcheck.prover.symbolic.domain import Domain, Range

#: A proof with more steps than this is not searched for identities.
_MAX_STEPS = 16
_MARKS = {-INF, -1, 0, 1, INF}


@dataclass(frozen=True)
class Node:
    """One step of a proof, with the goal that it settles and the nodes for what it leaves."""

    goal: Goal
    step: Rule
    children: tuple["Node", ...] = ()
    #: An identity that settles the goal by itself.
    identity: Identity | None = None

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def expr(self) -> sp.Expr:
        return shown(self.goal.formula)

    @property
    def boxes(self) -> list["Node"]:
        return [node for node in self.walk() if isinstance(node.step, Leaf)]

    @property
    def by_hand(self) -> bool:
        return self.identity is not None or (bool(self.children) and all(c.by_hand for c in self.children))


@dataclass(frozen=True)
class Account:
    """How a statement was proved: by one identity, or else by the steps of ``nodes``."""

    statement: Statement
    identity: Identity | None
    nodes: tuple[Node, ...] = ()
    #: The variables that the nodes replace, to make the ranges a box.
    change: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    @property
    def by_hand(self) -> bool:
        if self.statement.relation == "defined":
            return not any(is_enclosing(node.step) for root in self.nodes for node in root.walk())
        return self.identity is not None or all(node.by_hand for node in self.nodes)


def rules_of(proof: Proof) -> Iterator[Rule]:
    yield proof.rule
    for part in proof.parts:
        yield from rules_of(part)


def is_enclosing(rule: Rule) -> bool:
    """Whether a step is a leaf that knows more of an atom than on which side of -1, 0 and 1 it lies."""
    enclosures = rule.enclosures if isinstance(rule, Leaf) else ()
    return any(how.lemma != "range" or {how.bounds.low, how.bounds.high} - _MARKS for how in enclosures)


def unfold(goal: Goal, proof: Proof) -> Node:
    """A proof with the goal of each step, by the checker's own rules."""
    below = zip(premises(goal, proof.rule), proof.parts, strict=True) if proof.parts else ()
    return Node(goal, proof.rule, tuple(unfold(*pair) for pair in below))


@lru_cache(maxsize=256)
def explain(outcome: Outcome, equal: sp.Expr | None = None) -> Account:
    """The account of a proved outcome. For a sign, it leaves out the steps that show the formula defined.

    ``equal`` is another way to write the formula, which may give a shorter identity.
    """
    assert outcome.proof is not None
    statement, spans = outcome.statement, outcome.proposition.spans
    forms = [] if statement.relation == "defined" else [statement.expr]
    if forms and equal is not None and equal != statement.expr and is_zero(equal - statement.expr):
        forms.insert(0, equal)
    found = filter(None, (_identity(replace(statement, expr=form)) for form in forms))
    best = min(found, key=lambda identity: sp.count_ops(identity.form), default=None)
    if best and (statement.relation != "==" or best.form == 0):
        return Account(statement, best)
    node = _signs_only(unfold(goal_of(outcome.proposition), outcome.proof))
    if statement.relation != "defined" and sum(1 for _ in node.walk()) <= _MAX_STEPS:
        node = _with_identities(node)
    change = ((x, formula) for x, formula in straighten(spans)[0].items() if x not in settled(spans)[0])
    return Account(statement, None, (node,), tuple((sp.Symbol(x), shown(formula)) for x, formula in change))


def domain_of(goal: Goal) -> Domain:
    spans = (
        Range(sp.Symbol(x), rational(s.low), rational(s.high), s.low_open, s.high_open) for x, s in goal.box
    )
    return Domain(tuple(spans))


def _signs_only(node: Node) -> Node:
    if node.goal.relation == "smooth":
        return node
    if isinstance(node.step, Secure):
        return _signs_only(node.children[-1])
    return replace(node, children=tuple(_signs_only(c) for c in node.children if c.goal.relation != "smooth"))


def _with_identities(node: Node) -> Node:
    relation: Relation = ">" if node.goal.relation == ">" else ">="
    if node.goal.relation != "==" and (
        found := _identity(Statement(node.expr, relation, domain_of(node.goal)))
    ):
        return replace(node, identity=found)
    return replace(node, children=tuple(map(_with_identities, node.children)))


def _identity(statement: Statement) -> Identity | None:
    with suppress(NoProofError, ArithmeticError):
        return by_terms(statement)
    return None
