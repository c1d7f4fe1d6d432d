from dataclasses import replace

import pytest
import sympy as sp

from kernelcheck.prover.readable.by_hand import Planner
from kernelcheck.prover.readable.confirmation import confirmed, in_own_variables, is_proved, proof_by_hand
from kernelcheck.prover.readable.elementary import FACTS
from kernelcheck.prover.readable.positive_forms import Equal, Evident, Instance, Plus, product_of, walk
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
        ((q - 2) * (t**-q - t**-2) + 1, "power_small_by_sign"),
        (3 + (1 / t - 2) * sp.exp(1 / t), "exp_tangent_shifted"),
    ],
)
def test_the_fact_that_an_author_would_use_is_found(expr, key):
    (line,) = proof_by_hand(Statement(expr, ">", BELOW)).lines
    assert key in {reason.fact.key for reason in line.reasons if reason.fact}


@pytest.mark.parametrize(("expr", "relation"), [(t * sp.coth(t) - q, ">="), ((2 * t - 1) ** 2, ">")])
def test_a_false_statement_has_no_proof(expr, relation):
    assert proof_by_hand(Statement(expr, relation, BELOW)) is None


def test_a_power_of_a_fraction_gets_a_letter_if_it_stands_twice():
    power = (1 / t) ** q
    assert [own for _, own in proof_by_hand(Statement(power**2 + t * power, ">", BELOW)).letters] == [power]


def test_a_mean_of_positive_terms_is_positive_by_its_weights():
    domain = Domain((Range(q, ZERO, ONE, False, False), Range(t, ZERO)))
    (line,) = proof_by_hand(Statement(q * sp.exp(t) + (1 - q) * sp.exp(1 / t), ">", domain)).lines
    assert line.weights == ((q, 1 - q),)
    assert proof_by_hand(Statement(q * sp.exp(t) + q * (1 - q) * sp.exp(1 / t), ">", domain)) is None
    (line,) = proof_by_hand(Statement(1 + q * sp.exp(t) + (1 - q) * sp.exp(1 / t), ">", domain)).lines
    assert line.weights == ()


def test_weights_that_can_vanish_together_make_no_sum_positive():
    low, high = Evident(q, False, "range"), Evident(1 - q, False, "range")
    assert Plus((low, high)).strict
    assert not Plus((low, Evident(2 * q, False, "range"))).strict
    assert not Plus((low, product_of(high, Evident((t - 1) ** 2, False, "square")))).strict


@pytest.mark.parametrize(("expr", "is_used"), [(q**2 + t - q * t, False), (5 - q * t, True)])
def test_the_upper_end_of_a_parameter_is_used_only_where_it_is_needed(expr, is_used):
    domain = Domain((Range(q, ONE, 4 * ONE), Range(t, ZERO, ONE)))
    (case,) = Planner(Quantities(t)).cases(expr, True, domain)
    assert any(node.value.subs({q: 99, t: ONE / 2}) < 0 for node in walk(case.identity)) == is_used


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
