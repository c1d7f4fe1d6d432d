from dataclasses import replace

import pytest
import sympy as sp

from kernelcheck.prover.readable.by_hand import Planner
from kernelcheck.prover.readable.confirmation import confirmed, in_own_variables, is_proved, proof_by_hand
from kernelcheck.prover.readable.elementary import FACTS
from kernelcheck.prover.readable.positive_forms import Equal, Evident, Instance, Plus
from kernelcheck.prover.readable.quantities import Quantities
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain, Range

q, t = sp.symbols("q t")
ZERO, ONE = sp.S.Zero, sp.S.One
BELOW = Domain((Range(q, ONE), Range(t, ZERO, ONE)))


def test_the_checker_proves_every_elementary_fact():
    assert [fact.key for fact in FACTS if not is_proved(in_own_variables(fact))] == []


@pytest.mark.parametrize(
    "expr",
    [
        sp.tan(sp.pi / (2 + 2 * t)) ** q * sp.sec(sp.pi / (2 + 2 * t)),
        sp.csch(t) * sp.coth(t) + sp.exp(q / t) / (sp.exp(2 * t) - 1),
        t ** (1 - 2 * q) + t**-q * sp.log(1 + 1 / t) + q ** (1 / t) + sp.atan(t),
    ],
)
def test_a_derivative_in_the_quantities_is_the_derivative(expr):
    quantities = Quantities(t)
    second = quantities.meaning(quantities.derivative(quantities.derivative(quantities.read(expr))))
    assert float(second.subs({t: 0.3, q: 2.5})) == pytest.approx(
        float(expr.diff(t, 2).subs({t: 0.3, q: 2.5}))
    )


def test_the_second_derivative_of_cosh_is_one_term():
    quantities = Quantities(t)
    cosh = quantities.read(sp.cosh(t))
    assert quantities.derivative(quantities.derivative(cosh)) == cosh


@pytest.mark.parametrize(
    ("expr", "key"),
    [
        (2 * t * sp.coth(t) - 1, "coth_above_pole"),
        (t**-q + q * t - q, "bernoulli_negative"),
        (3 * t * sp.tan(sp.pi / (2 + 2 * t)) * sp.pi - 5, "tan_jordan"),
        (q * t ** (1 - q) - q + t, "power_small_falling"),
    ],
)
def test_the_fact_that_an_author_would_use_is_found(expr, key):
    (line,) = proof_by_hand(Statement(expr, ">", BELOW)).lines
    assert key in {reason.fact.key for reason in line.reasons if reason.fact}


@pytest.mark.parametrize(("expr", "relation"), [(t * sp.coth(t) - q, ">="), ((2 * t - 1) ** 2, ">")])
def test_a_false_statement_has_no_proof(expr, relation):
    assert proof_by_hand(Statement(expr, relation, BELOW)) is None


def test_the_checker_rejects_a_wrong_identity_a_wrong_sign_and_a_fact_outside_its_range():
    quantities = Quantities(t)
    (case,) = Planner(quantities).cases(quantities.read(t + 1), True, BELOW)
    assert confirmed(t + 1, [case], quantities)
    assert confirmed(t + 2, [case], quantities) is None

    wrong_sign = Plus((Evident(t - 1, False, "range"), Evident(2 * ONE, True, "range")))
    assert confirmed(t + 1, [replace(case, identity=Equal(t + 1, wrong_sign))], quantities) is None

    (fact,) = (fact for fact in FACTS if fact.key == "log_positive")
    outside = Instance(quantities.read(sp.log(t)), True, fact, (t,), ())
    assert confirmed(sp.log(t), [replace(case, identity=Equal(outside.value, outside))], quantities) is None
