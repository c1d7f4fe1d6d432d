import random
import threading
import time

import pytest
import sympy as sp

from kernelcheck.prover import decide as deciding
from kernelcheck.prover.decide import Status, decide
from kernelcheck.prover.encoding import decode_proof, encode_proof
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, time_limit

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
    outcome = decided(expr, ">=", *ranges, timeout=120)
    assert outcome.status is Status.PROVED
    assert [decode_proof(encode_proof(proof)) for proof in outcome.proof] == list(outcome.proof)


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
    outcome = decided(expr, relation, POSITIVE, timeout=120)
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
    assert decided(sp.Integral(1 / (x - 2), (x, 1, t)), "defined", POSITIVE).status is Status.REFUTED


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
    for _ in range(40):
        expr = random_formula(choose, 2) - random_formula(choose, 1)
        outcome = decided(
            expr, ">", Range(q, ONE, sp.S(3)), choose.choice([BELOW, ABOVE]), effort=0, timeout=2
        )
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


def hang(*_):
    return sp.expand((t + q + r + 1) ** 5000)


def test_a_timeout_ends_in_undecided_when_sympy_hangs(monkeypatch):
    monkeypatch.setattr(deciding.Search, "run", hang)
    outcome = decided(t, ">", POSITIVE, timeout=0.2)
    assert (outcome.status, outcome.reason) == (Status.UNDECIDED, "out of time")


def test_a_time_limit_inside_a_quadrature_ends_cleanly():
    x = sp.Symbol("x")
    for k in range(1, 20):
        with pytest.raises(OutOfTime), time_limit(k / 2000):
            while True:
                value_at(sp.Integral(sp.exp(1 / x), (x, sp.Rational(1, 50), 3)))


def test_a_time_limit_works_outside_the_main_thread():
    caught = []

    def work():
        try:
            with time_limit(0.1):
                while True:
                    time.sleep(0.01)
        except OutOfTime:
            caught.append(True)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(60)
    assert caught == [True]


def test_an_outer_time_limit_cuts_a_longer_inner_one():
    with pytest.raises(OutOfTime), time_limit(0.1), time_limit(1000):
        hang()


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_a_timeout_must_be_positive(seconds):
    with pytest.raises(InputError, match="positive number of seconds"):
        decided(t, ">", POSITIVE, timeout=seconds)
