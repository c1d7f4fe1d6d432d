import re

import sympy as sp

from kernelcheck.checker.rules import Leaf
from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.assisted_proofs import assisted_proof
from kernelcheck.output.latex.elementary_proofs import elementary_proof
from kernelcheck.prover.decide import decide
from kernelcheck.prover.readable.confirmation import proof_by_hand
from kernelcheck.prover.readable.step_kinds import rules_of
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain, Range

ABOVE_ONE = Domain((Range(t, sp.S.One, low_open=False),))


def told(expr, domain, relation=">"):
    return elementary_proof(proof_by_hand(Statement(expr, relation, domain)), sp.Symbol("F"), relation == ">")


def test_a_proof_by_hand_gives_the_fact_the_identity_and_the_signs():
    parts = [r"$x \coth{x} > 1$ for $x > 0$", "F = ", "No term on the right is negative"]
    text = told(t * sp.coth(t) - 1 + t, Domain((Range(t, sp.S.Zero),)))
    assert re.search(".*".join(map(re.escape, parts)), text, re.DOTALL)


def test_a_fact_is_stated_in_a_letter_that_is_free():
    x = sp.Symbol("x")
    assert r"e^{y} \ge y + 1" in told(sp.exp(x) - x, Domain((Range(x, sp.S.Zero),)))


def test_a_difference_is_not_said_to_have_no_negative_term():
    assert told(sp.sqrt(t) - 1, ABOVE_ONE, ">=").endswith("This is not negative.")


def test_a_proof_by_enclosures_prints_the_bounds_on_each_box():
    outcome = decide(Statement(sp.exp(t) - sp.Rational(27, 10) * t, ">", ABOVE_ONE))
    text = assisted_proof(outcome, outcome.statement.expr, {})
    assert proof_by_hand(outcome.statement) is None
    assert len(re.findall(r"e\^\{t\} (?:\\ge|>) ", text)) >= 1
    boxes = sum(isinstance(rule, Leaf) for rule in rules_of(outcome.proof))
    assert len(re.findall(r", so .* > 0", text)) == boxes


def test_a_reduction_shows_the_formula_that_it_leaves():
    outcome = decide(Statement(t * sp.log(t) - t + 1, ">=", ABOVE_ONE))
    text = assisted_proof(outcome, outcome.statement.expr, {})
    assert "mean value theorem" in text
    assert r"\partial_{t} F_{1} = \log{t}" in text
