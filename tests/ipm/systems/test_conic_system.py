"""Conic problems whose answers are known by construction."""

import csv

import numpy as np
import pytest

from kernelcheck import LO, SDO, SOCO, Conic, read_kernel, read_problem, solve
from kernelcheck.ipm.cones.cone_list import ConeList

LOG = read_kernel("logarithmic")
MIXED = [("semidefinite", 3), ("free", 2), ("second-order", 4), ("nonnegative", 2), ("semidefinite", 3)]


def planted(seed):
    """Data over MIXED with a dependent row, and a solution: x and s are complementary in each cone."""
    rng, layout = np.random.default_rng(seed), ConeList(MIXED, "free")
    Q, R = np.linalg.qr(rng.normal(size=(2, 3, 3)))[0]
    x = np.r_[(Q[:, :1] @ Q[:, :1].T).ravel(), -1, 2, 1, R[0], 3, 0, np.eye(3).ravel()]
    s = np.r_[(Q[:, 1:] @ Q[:, 1:].T).ravel(), 0, 0, 2, -2 * R[0], 0, 1, np.zeros(9)]
    A = rng.normal(size=(13, layout.entries))
    A += A[:, layout.mirror()]
    A[-1] = A[0] - 2 * A[1]
    return A, A @ x, A.T @ rng.normal(size=13) + s, x, s


@pytest.mark.parametrize(
    ("seed", "kernel", "step"),
    [(0, LOG, None), (1, "hyperbolic-log", None), (2, "double-barrier", None), (3, LOG, "damped")],
)
def test_a_planted_solution_is_found_in_either_form(seed, kernel, step):
    A, b, c, x, s = planted(seed)
    run = solve(Conic(A, b, c, MIXED), kernel, step=step)
    assert (run.status, run.route, run.n, run.tau) == ("optimal", "self-dual-embedding", 11, 1)
    assert run.x == pytest.approx(x, abs=1e-3) and run.objective == pytest.approx(c @ x, rel=1e-7)
    assert run.s == pytest.approx(c - A.T @ run.y, abs=1e-6)
    cones = [("zero" if kind == "free" else kind, size) for kind, size in MIXED]
    dual = solve(Conic(-A.T, -c, -b, cones, inequality=True), kernel, step=step)
    assert dual.status == "optimal" and dual.objective == pytest.approx(-c @ x, rel=1e-7)
    assert np.r_[dual.s, dual.y] == pytest.approx(np.r_[s, x], abs=1e-3)


def test_the_least_eigenvalue_and_the_norm_are_found():
    C = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]])
    run = solve(SDO([np.eye(3)], [1], C))
    values, vectors = np.linalg.eigh(C)
    assert run.objective == pytest.approx(values[0], rel=1e-7)
    assert run.problem.blocks(run.x)[0] == pytest.approx(np.outer(vectors[:, 0], vectors[:, 0]), abs=1e-6)
    assert solve(SOCO([[0, 1, 0], [0, 0, 1]], [3, 4], [1, 0, 0], [3])).x == pytest.approx([5, 3, 4])


def test_over_the_orthant_the_conic_system_takes_the_steps_of_lo():
    p, method = read_problem("centred-8"), {"step": "default", "theta": 0.5, "tau": 2, "eps": 0.1}
    start = vars(p.start)
    linear = solve(LO(p.A, p.b, p.c, start=start), LOG, **method)
    conic = solve(Conic(p.A, p.b, p.c, [("nonnegative", 8)], start=start), LOG, **method)
    assert conic.history.Psi == pytest.approx(linear.history.Psi)


def test_a_start_that_is_not_feasible_is_named_and_repaired():
    run = solve(SDO([np.eye(2)], [1], [[1, 2], [2, 1]], start={"x": np.eye(2), "y": [-5]}))
    assert (run.status, run.route, run.objective) == ("optimal", "infeasible-start", pytest.approx(-1))
    assert "primal residual 1," in run.warnings[0]


def test_certificates_can_be_checked_by_hand():
    A = np.array([[[1.0, 0], [0, 1]], [[0, 1], [1, 0]]])
    run = solve(SDO(A, [1, 2], np.eye(2)))
    assert run.status == "infeasible" and run.certificate @ [1, 2] > 0
    assert np.linalg.eigvalsh(np.tensordot(run.certificate, A, 1)).max() <= 0
    run = solve(SOCO([[1, -2, 0]], [1], [-1, 0, 0], [3]))
    ray = run.certificate
    assert (
        run.status == "unbounded" and ray[0] == pytest.approx(2 * ray[1]) and ray[0] >= np.hypot(*ray[1:]) > 0
    )


def matrix_inequality(c, constant, *matrices):
    A = np.array([np.ravel(matrix) for matrix in matrices]).T
    return Conic(A, -np.ravel(constant), c, [("semidefinite", len(constant))], inequality=True)


@pytest.mark.parametrize(
    ("problem", "statuses", "objective"),
    [
        (matrix_inequality([1], [[0, 0], [0, -1]], [[1, 0], [0, 0]]), {"infeasible"}, None),
        (matrix_inequality([-1], [[0, 1], [1, 1]], [[1, 0], [0, 0]]), {"unbounded"}, None),
        # It has a ray, and yet no feasible point.
        (matrix_inequality([-1], [[0, 0], [0, -1]], [[1, 0], [0, 0]]), {"infeasible"}, None),
        (matrix_inequality([1], [[0, 1], [1, 1e-8]], [[1, 0], [0, 0]]), {"optimal"}, 1e8),
        # Infeasible, but arbitrarily near to feasible, so that no certificate exists.
        (matrix_inequality([1], [[0, 1], [1, 0]], [[1, 0], [0, 0]]), {"inexact", "stalled"}, None),
        (SOCO([[0, 1], [0, 2]], [1, 3], [1, 0], [2]), {"infeasible"}, None),
        (SOCO([], [], [2, 1], [2]), {"optimal"}, 0),
        (Conic([[1, 1]], [2], [1, 1], [("free", 2)]), {"optimal"}, 2),
    ],
)
def test_degenerate_problems_get_no_wrong_verdict(problem, statuses, objective):
    run = solve(problem, LOG)
    assert run.status in statuses
    assert objective is None or run.objective == pytest.approx(objective, rel=1e-6, abs=1e-8)


def test_a_problem_without_a_strictly_feasible_point_is_solved():
    # Bisecting a cycle: the sum of all entries of X is 0, so X is singular.
    n, eye = 12, np.eye(12)
    laplacian = 2 * eye - np.roll(eye, 1, 0) - np.roll(eye, -1, 0)
    run = solve(SDO([np.ones((n, n)), *map(np.diag, eye)], [0] + [1] * n, laplacian))
    assert (run.status, run.objective) == ("optimal", pytest.approx(n * (2 - 2 * np.cos(2 * np.pi / n))))


def test_the_small_problems_of_sdplib_reach_their_published_optima(public_data):
    folder = public_data / "sdplib"
    optima = {
        row["name"]: row["optimum"] for row in csv.DictReader((folder / "optima.csv").read_text().split())
    }
    for name in ("truss1", "truss7", "control1", "theta1", "qap5", "hinf4", "infp1", "infd1"):
        run = solve(folder / f"{name}.dat-s", LOG)
        if optima[name].isalpha():
            assert run.status == optima[name]
        else:
            assert (run.status, run.objective) == ("optimal", pytest.approx(float(optima[name]), rel=1e-5))
