import json
import random

import pytest
import sympy as sp

from kernelcheck import read_kernel
from kernelcheck.checker.certificates import Certificate, read_certificates
from kernelcheck.checker.trees import T
from kernelcheck.checker.verdicts import Evidence
from kernelcheck.prover.decide import Status, decide
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.theory.certificates.writing import certificate_text
from kernelcheck.theory.eligibility.checking import establish

t, q, r = sp.symbols("t q r")
ZERO, ONE = sp.S.Zero, sp.S.One
POSITIVE, BELOW, ABOVE = Range(t, ZERO), Range(t, ZERO, ONE), Range(t, ONE)


def decided(expr, relation, *ranges, **options):
    return decide(Statement(expr, relation, Domain(ranges)), **options)


@pytest.mark.parametrize(
    ("expr", "ranges"),
    [
        (t - sp.log(t) ** 2, [ABOVE]),
        (sp.exp(1 / t) - t**-3 / 2, [BELOW]),
        (sp.asinh(t) - sp.atan(t), [POSITIVE]),
        (1 + q * (t - 1) - t**q, [Range(q, ZERO, ONE), POSITIVE]),
        (t**-q * t**-r + 1 - t**-q - t**-r, [Range(q, ZERO), Range(r, ZERO), POSITIVE]),
        (q * t**-q + r * t**-r - q * t**-r - r * t**-q, [Range(q, ZERO), Range(r, ZERO), BELOW]),
        (sp.sin(t) + 1 + 1 / t, [POSITIVE]),
    ],
    ids=str,
)
def test_a_true_inequality_is_proved_and_its_proof_survives_saving(expr, ranges):
    outcome = decided(expr, ">=", *ranges)
    assert outcome.status is Status.PROVED
    saved = Certificate(T, (), "proved", {"defined": Evidence("proved", proofs=(outcome.proof,))})
    assert read_certificates(json.loads(certificate_text([saved]))) == (saved,)


@pytest.mark.parametrize(
    ("expr", "relation", "witness", "value"),
    [
        (t - sp.Rational(2, 10**10), ">", {t: sp.Rational(1, 10**10)}, "-1e-10"),
        (7 * 10**9 - t, ">", {t: 10**10}, "-3e9"),
        ((t - 3) ** 2, ">", {t: 3}, "0"),
        ((t - sp.Rational(37, 10)) ** 2 - sp.Rational(1, 10**14), ">=", {t: sp.Rational(37, 10)}, "-1e-14"),
    ],
)
def test_a_hidden_violation_gets_its_simplest_witness_and_value(expr, relation, witness, value):
    outcome = decided(expr, relation, POSITIVE)
    assert (outcome.status, outcome.witness) == (Status.REFUTED, witness)
    assert float(outcome.value) == float(value)


def test_an_irrational_pole_is_bracketed():
    found = decided(1 / (t**2 - 2), "defined", POSITIVE).counterexample
    assert found.point[t] ** 2 < 2 < found.until[t] ** 2
    assert found.until[t] - found.point[t] < 1e-6


def test_a_removable_gap_in_an_integrand_is_not_called_a_pole():
    x = sp.Symbol("x")
    assert (
        decided(sp.Integral((x - 1) / sp.log(x), (x, 2, t)), "defined", POSITIVE, effort=0).status
        is Status.UNDECIDED
    )
    found = establish(read_kernel("Integral(1/(x - 2), (x, 1, t))"), ["defined"], 60)
    assert found.conditions["defined"].status is Status.REFUTED


def test_a_true_statement_beyond_the_prover_is_undecided_with_evidence():
    outcome = decided(sp.sin(t) + sp.cos(t) + sp.Rational(3, 2), ">", POSITIVE, effort=0)
    assert outcome.status is Status.UNDECIDED
    assert outcome.evidence.startswith("no violation at")


def random_formula(choose, depth):
    if depth == 0:
        return choose.choice(
            [t, 1 / t, t**2, t**-q, t / (1 + t), q * t, sp.Rational(choose.randint(1, 9), 4)]
        )
    a, b = random_formula(choose, depth - 1), random_formula(choose, depth - 1)
    bounded = a / (1 + a)
    return choose.choice(
        [
            a + b,
            a * b,
            a / b,
            sp.sqrt(a),
            sp.log(1 + a),
            sp.exp(bounded),
            sp.atan(a),
            sp.tanh(bounded),
            sp.tan(bounded),
            a**q,
        ]
    )


def test_nothing_proved_fails_at_a_sample_and_every_witness_is_a_violation(true_value):
    choose, statuses = random.Random(5), []
    for _ in range(30):
        expr = random_formula(choose, 2) - random_formula(choose, 1)
        outcome = decided(expr, ">", Range(q, ONE, sp.S(3)), choose.choice([BELOW, ABOVE]), effort=0)
        statuses.append(outcome.status)
        if outcome.status is Status.REFUTED:
            assert outcome.statement.domain.admits(outcome.witness)
            assert true_value(expr, outcome.witness) < 1e-100
        for _ in range(10 if outcome.status is Status.PROVED else 0):
            gap = sp.Rational(choose.randint(1, 999), 10 ** choose.randint(1, 8))
            at = (
                1 / (1 + gap ** choose.choice([1, -1]))
                if outcome.statement.domain[t] == BELOW
                else 1 + gap ** choose.choice([1, -1])
            )
            assert true_value(expr, {q: 1 + sp.Rational(choose.randint(1, 199), 100), t: at}) > 0
    assert statuses.count(Status.PROVED) >= 5
    assert statuses.count(Status.REFUTED) >= 5


def test_a_decimal_is_the_fraction_that_it_shows():
    assert decided(0.1 * t - t / 10, "==", POSITIVE).status is Status.PROVED
