"""A proved statement, for a reader: a proof by hand if there is one, and else the checker's own steps."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.goals import Goal, goal_of, straighten
from kernelcheck.checker.rules import Proof, Rule, Secure, premises
from kernelcheck.checker.statements import settled
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.by_hand import Planner
from kernelcheck.prover.readable.confirmation import confirmed
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.readable.wording import HandProof
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.conversion import rational, shown
from kernelcheck.prover.symbolic.domain import Domain, Range


@dataclass(frozen=True)
class Node:
    """One step of the checker, with the goal that it settles and the nodes for what it leaves."""

    goal: Goal
    step: Rule
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def domain(self) -> Domain:
        spans = (
            (sp.Symbol(x), rational(s.low), rational(s.high), s.low_open, s.high_open)
            for x, s in self.goal.box
        )
        return Domain(tuple(Range(*span) for span in spans))


@dataclass(frozen=True)
class Account:
    """A proved outcome, and its proof by hand if one was found."""

    outcome: Outcome
    hand: HandProof | None

    @property
    def by_hand(self) -> bool:
        return self.hand is not None

    @property
    def steps(self) -> Node:
        """The checker's proof. For a sign, it leaves out the steps that only show a formula to be defined."""
        assert self.outcome.proof is not None
        return _signs_only(_unfolded(goal_of(self.outcome.proposition), self.outcome.proof))

    @property
    def change(self) -> dict[sp.Symbol, sp.Expr]:
        """The variables that the steps replace, to make the ranges a box."""
        spans = self.outcome.proposition.spans
        return {
            sp.Symbol(x): shown(new) for x, new in straighten(spans)[0].items() if x not in settled(spans)[0]
        }


@lru_cache(maxsize=256)
def explain(outcome: Outcome) -> Account:
    return Account(outcome, proof_by_hand(outcome.statement))


def proof_by_hand(statement: Statement) -> HandProof | None:
    """A short proof of an inequality from elementary facts, which the checker has confirmed."""
    if statement.relation in (">", ">="):
        quantities = Quantities(statement.domain.symbols[-1] if statement.domain.ranges else sp.Dummy())
        with suppress(NotByHandError):
            expr = quantities.read(statement.expr)
            cases = Planner(quantities).cases(expr, statement.relation == ">", statement.domain)
            return confirmed(statement.expr, cases, quantities)
    return None


def _unfolded(goal: Goal, proof: Proof) -> Node:
    below = zip(premises(goal, proof.rule), proof.parts, strict=True) if proof.parts else ()
    return Node(goal, proof.rule, tuple(_unfolded(*pair) for pair in below))


def _signs_only(node: Node) -> Node:
    if isinstance(node.step, Secure) and node.goal.relation != "smooth":
        return _signs_only(node.children[-1])
    kept = (
        child for child in node.children if child.goal.relation != "smooth" or node.goal.relation == "smooth"
    )
    return replace(node, children=tuple(map(_signs_only, kept)))
