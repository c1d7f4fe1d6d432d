"""Answers beside those of independent solvers and the published optima."""

import csv

import numpy as np
import pytest
from scipy.optimize import linprog

from kernelcheck import HLCP, LCP, LO, QP, read_kernel, read_problem, solve
from kernelcheck.ipm.systems import factors

LOG = read_kernel("logarithmic")


def random_program(seed):
    """Small integer data, so that degenerate, dependent, infeasible and unbounded cases are common."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 7, 2)
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.6)
    b, lower = rng.integers(-3, 4, m).astype(float), rng.choice([0, 0, -2, -np.inf], n)
    b_upper = b + rng.choice([0, 2, np.inf, np.inf], m)
    upper = np.maximum(lower, -1) + rng.choice([0, 3, np.inf, np.inf, np.inf], n)
    return A, b, rng.integers(-2, 3, n), {"b_upper": b_upper, "lower": lower, "upper": upper}


def by_highs(A, b, c, bounds):
    finite = np.isfinite(bounds["b_upper"])
    rows = np.vstack([-A, A[finite]]), np.r_[-b, bounds["b_upper"][finite]]
    box = np.c_[bounds["lower"], bounds["upper"]]
    if linprog(0 * c, *rows, bounds=box).status == 2:
        return "infeasible", None
    result = linprog(c, *rows, bounds=box)
    return ("optimal", pytest.approx(result.fun, abs=1e-6)) if result.status == 0 else ("unbounded", None)


def test_random_lo_problems_get_the_verdict_and_the_optimum_of_highs():
    seen = set()
    for seed in range(120):
        A, b, c, bounds = random_program(seed)
        run = solve(LO(A, b, c, **bounds), LOG)
        assert (run.status, run.objective) == by_highs(A, b, c, bounds), seed
        seen.add(run.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_the_answer_to_a_random_qp_minimises_its_own_linearisation():
    for seed in range(60):
        A, b, c, bounds = random_program(seed)
        factor = np.random.default_rng(seed).integers(-2, 3, (len(c) // 2 + 1, len(c)))
        run = solve(QP(factor.T @ factor, A, b, c, **bounds), LOG)
        assert (run.status == "infeasible") == (by_highs(A, b, 0 * c, bounds)[0] == "infeasible"), seed
        if run.status == "optimal":
            gradient = c + factor.T @ factor @ run.x
            near = {
                "lower": np.maximum(bounds["lower"], run.x - 1),
                "upper": np.minimum(bounds["upper"], run.x + 1),
            }
            assert by_highs(A, b, gradient, bounds | near)[1].expected > gradient @ run.x - 1e-4, seed
        elif run.status != "infeasible":
            assert run.status == "unbounded", seed
            assert c @ run.certificate < 0 and factor @ run.certificate == pytest.approx(
                0, abs=1e-7 * -c @ run.certificate
            )


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_solution_of_a_monotone_problem_is_found(seed):
    rng = np.random.default_rng(seed)
    n, size = 12, 10.0 ** (seed - 3)
    B, C, R = rng.normal(size=(3, n, n))
    M = B @ B.T + 3 * (C - C.T)
    x, s = size * rng.uniform(1, 2, (2, n)) * [np.arange(n) % 2, 1 - np.arange(n) % 2]
    for problem in (LCP(M, s - M @ x), HLCP(R @ M, R, R @ (s - M @ x))):
        run = solve(problem, LOG)
        assert run.status == "optimal"
        assert run.x == pytest.approx(x, abs=1e-6 * size)


def test_a_solution_far_beyond_the_regularisation_needs_no_pivoting(monkeypatch):
    monkeypatch.delattr(factors, "_sparse_lu")
    chain = np.eye(9) - 10 * np.eye(9, k=-1)
    run = solve(LO(chain, np.eye(9)[0], np.ones(9), b_upper=np.inf), LOG)
    assert (run.status, run.objective) == ("optimal", pytest.approx(111_111_111, rel=1e-7))


@pytest.mark.parametrize("collection", ["netlib", "maros-meszaros", "netlib-infeasible"])
def test_the_public_problems_reach_their_published_optima(public_data, collection):
    for row in csv.DictReader((public_data / collection / "optima.csv").read_text().splitlines()):
        run = solve(read_problem(next((public_data / collection).glob(f"{row['name']}.*"))), LOG)
        if row["optimum"] == "infeasible":
            assert run.status == "infeasible", row
        else:
            assert run.status == "optimal", row
            assert run.objective == pytest.approx(float(row["optimum"]), rel=1e-6, abs=1e-6), row
