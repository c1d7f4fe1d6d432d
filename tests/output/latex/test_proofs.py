import sympy as sp

from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.proofs import proof
from kernelcheck.prover.decide import decide
from kernelcheck.prover.readable.narrative import explain
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain, Range

ABOVE_ONE = Domain((Range(t, sp.S.One, low_open=False),))


def told(outcome):
    return proof(explain(outcome), outcome.statement.expr, lambda: "FILE")


def test_a_proof_by_differentiating_names_the_end_and_shows_the_slope():
    text = told(decide(Statement(t * sp.log(t) - t + 1, ">=", ABOVE_ONE)))
    assert "$F|_{t=1} = 0$" in text
    assert r"F_{1} = \log{t}" in text
    assert "computer-assisted" not in text


def test_a_proof_by_enclosures_says_so_and_cites_its_certificate():
    text = told(decide(Statement(sp.exp(t) - sp.Rational(27, 10) * t, ">", ABOVE_ONE)))
    assert "computer-assisted" in text
    assert r"t \in [1, " in text
    assert text.endswith("The certificate is FILE.")
