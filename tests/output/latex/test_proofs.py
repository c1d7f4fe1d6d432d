import sympy as sp

from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.proofs import proof
from kernelcheck.prover import proofs as rules
from kernelcheck.prover.decide import checked, decide
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.readable.narrative import explain
from kernelcheck.prover.symbolic.domain import Domain, Range

ABOVE_ONE = Domain((Range(t, sp.S.One, low_open=False),))


def told(outcome):
    return proof(explain(outcome), outcome.statement.expr, lambda: "FILE")


def steps(expr):
    (found,) = decide(Statement(expr, ">=", ABOVE_ONE)).proof
    return found


def test_a_proof_by_differentiating_names_the_end_and_shows_the_slope():
    expr = t * sp.log(t) - t + 1
    guarded = steps(expr)
    start = rules.Guarded((), (rules.Leaf(0),))
    (slope,) = decide(Statement(sp.log(t), ">=", Domain((Range(t, sp.S.One),)))).proof
    analytic = rules.Guarded(guarded.signs, guarded.parts[:-1])
    monotone = rules.Monotone(t, "low", False, (start, slope, analytic))
    whole = rules.Guarded(guarded.signs, (*guarded.parts[:-1], monotone))
    text = told(checked(Statement(expr, ">=", ABOVE_ONE), [whole]))
    assert "$F|_{t=1} = 0$" in text
    assert r"F_{1} = \log{t}" in text
    assert "computer-assisted" not in text


def test_a_proof_by_enclosures_says_so_and_cites_its_certificate():
    text = told(decide(Statement(sp.exp(t) - sp.Rational(27, 10) * t, ">", ABOVE_ONE)))
    assert "computer-assisted" in text
    assert r"t \in [1, " in text
    assert text.endswith("The certificate is FILE.")
