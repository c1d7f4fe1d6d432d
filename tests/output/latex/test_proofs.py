import re

import sympy as sp

from kernelcheck import check, read_kernel
from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.proofs import condition_proof, proof
from kernelcheck.prover.decide import decide
from kernelcheck.prover.readable.narrative import Account, explain
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain, Range

ABOVE_ONE = Domain((Range(t, sp.S.One, low_open=False),))


def told(account):
    return proof(account, account.outcome.statement.expr, lambda: "FILE")


def test_a_proof_by_hand_gives_the_fact_the_identity_and_the_signs():
    text = condition_proof(check(read_kernel("hyperbolic-log")), "a", lambda: "FILE")
    parts = [
        r"$x \coth{x} > 1$ for $x > 0$",
        r"t \psi''(t) + \psi'(t) = ",
        "No term on the right is negative",
    ]
    assert re.search(".*".join(map(re.escape, parts)), text, re.DOTALL)
    assert "FILE" not in text


def test_a_fact_is_stated_in_a_letter_that_is_free():
    x = sp.Symbol("x")
    text = told(explain(decide(Statement(sp.exp(x) - x, ">", Domain((Range(x, sp.S.Zero),))))))
    assert r"e^{y} \ge y + 1" in text


def test_a_proof_by_enclosures_prints_the_bounds_on_each_box_and_cites_its_certificate():
    account = explain(decide(Statement(sp.exp(t) - sp.Rational(27, 10) * t, ">", ABOVE_ONE)))
    text, boxes = told(account), [node for node in account.steps.walk() if not node.children]
    assert not account.by_hand
    assert "computer-assisted" in text
    assert len(re.findall(r"(?:\\le|<) e\^\{t\}", text)) >= 1
    assert len(re.findall(r"is (?:positive|not negative)", text)) == len(boxes)
    assert text.endswith("The certificate is FILE.")


def test_a_reduction_shows_the_formula_that_it_leaves():
    outcome = decide(Statement(t * sp.log(t) - t + 1, ">=", ABOVE_ONE))
    text = told(Account(outcome, None))
    assert "mean value theorem" in text
    assert r"F_{2} = \log{t}" in text
