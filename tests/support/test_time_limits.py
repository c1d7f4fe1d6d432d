import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp

from kernelcheck import InputError, bound, check, prove
from kernelcheck.prover.decide import Status, decide
from kernelcheck.prover.search.proof_search import Search
from kernelcheck.prover.statement import Statement
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.support.time_limits import OutOfTime, time_limit

t, q, r, x = sp.symbols("t q r x")
POSITIVE = Statement(t, ">", Domain((Range(t, sp.S.Zero),)))


def hang(*_):
    return sp.expand((t + q + r + 1) ** 5000)


def on_this_thread(work):
    return work()


def on_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result(60)


on_either_thread = pytest.mark.parametrize("call", [on_this_thread, on_another_thread])


@on_either_thread
def test_a_timeout_ends_in_undecided_when_sympy_hangs(call, monkeypatch):
    monkeypatch.setattr(Search, "run", hang)
    outcome = call(lambda: decide(POSITIVE, timeout=0.1))
    assert (outcome.status, outcome.reason) == (Status.UNDECIDED, "out of time")


@on_either_thread
def test_a_time_limit_ends_work_that_passes_no_checkpoint(call):
    def work():
        with time_limit(0.05):
            while True:
                time.sleep(0.01)

    with pytest.raises(OutOfTime):
        call(work)


def test_a_time_limit_inside_a_quadrature_ends_cleanly():
    for k in range(1, 6):
        with pytest.raises(OutOfTime), time_limit(k / 500):
            while True:
                value_at(sp.Integral(sp.exp(1 / x), (x, sp.Rational(1, 50), 3)))


def test_an_outer_time_limit_cuts_a_longer_inner_one():
    with pytest.raises(OutOfTime), time_limit(0.1), time_limit(1000):
        hang()


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_a_timeout_must_be_positive(seconds):
    with pytest.raises(InputError, match="positive number of seconds"):
        decide(POSITIVE, timeout=seconds)


def answers(map_over, v):
    """Eight calls. Another name for the parameter keeps a second round from finding the first one's results."""
    power = f"(t^2-1)/2 + (t^(-{v}) - 1)/{v}, {v} >= 3/2"
    calls = [
        lambda: check(power).verdict,
        lambda: check(f"(t^2-1)/2 + (exp({v}*(1/t - 1)) - 1)/{v}, {v} >= 2").verdict,
        lambda: check(f"{v}*(t - 1)^2, {v} > 0").verdict,
        lambda: prove(power, "psi(t) >= (t - 1)^2/2").status,
        lambda: prove(power, "varrho(s) <= 1 + sqrt(s)").counterexample.value,
        lambda: prove("logarithmic", f"exp({v}) <= 2.71828182846", [f"0 <= {v} <= 1"]).status,
        lambda: bound(power, n=10, at={v: 2}).total,
        lambda: bound(power, n=100, at={v: 3}).total,
    ]
    return list(map_over(lambda call: call(), calls))


def test_calls_in_a_thread_pool_give_what_they_give_in_turn():
    with ThreadPoolExecutor(8) as pool:
        together = answers(pool.map, "u")
    assert together == answers(map, "v")
    assert together[:4] == ["eligible", "eligible", "not-eligible", "proved"]
