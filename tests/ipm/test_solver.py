import csv
import json
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import sparse

from kernelcheck import HLCP, LCP, LO, QP, InputError, Kernel, read_kernel, read_problem, solve
from kernelcheck.kernels.kernel import n, t

CASES = Path(__file__).parents[1] / "cases"
SOLUTIONS = json.loads((CASES / "solutions.json").read_text())
PRINTED = list(csv.DictReader((CASES / "boudjellal-tables.csv").read_text().splitlines()))
LOG = read_kernel("logarithmic")
OVERFLOWING = Kernel((t**2 - 1) / 2 + (sp.exp(900 * (1 / t - 1)) - 1) / 900)


def is_quick(row):
    """benchmarks/solver_tables.py runs all 63 rows."""
    return int(row["printed_inner"]) < 3100 or (row["problem"], row["printed_inner"]) in (
        ("pairs-100", "16397"),
        ("pairs-10", "8047"),
    )


@pytest.mark.parametrize(
    "row", [*filter(is_quick, PRINTED)], ids=lambda r: f"{r['problem']}-{r['printed_inner']}"
)
def test_the_counts_of_the_qp_paper_reproduce(row):
    run = solve(row["problem"], row["psi"], **{key: row[key] for key in ("theta", "tau", "eps", "step")})
    assert abs(run.inner_iterations - int(row["printed_inner"])) <= int(row["slack"])
    assert run.status == ("inexact" if row["problem"] == "boudjellal-4" else "optimal")


def test_the_column_of_touil_and_chikouche_reproduces_with_a_damping_of_nine_tenths():
    kernel, sizes = read_kernel("hyperbolic-log"), (5, 25, 50, 100, 200, 400, 1000)
    runs = [solve(f"pairs-{m}", kernel, theta=0.9, tau="n", eps=1e-8, step="damped") for m in sizes]
    assert [run.inner_iterations for run in runs] == [12, 13, 13, 14, 14, 14, 15]


@pytest.mark.parametrize("step", ["line-search", "damped"])
@pytest.mark.parametrize("with_start", [True, False])
@pytest.mark.parametrize("case", SOLUTIONS, ids=lambda case: case["problem"])
def test_the_papers_problems_reach_their_solutions(case, with_start, step):
    problem = read_problem(case["problem"])
    problem.start = problem.start if with_start else None
    run = solve(problem, LOG, step=step)
    assert run.status == "optimal"
    assert not any("new run" in warning for warning in run.warnings)
    if "x" in case:
        assert run.x == pytest.approx(case["x"], abs=1e-5)
    else:
        assert run.objective == pytest.approx(case["objective"], rel=1e-7)


def test_an_infeasible_start_is_reported_with_its_residual_and_a_practical_rule_removes_it():
    run = solve("boudjellal-4", LOG, eps=1e-4)
    assert "dual residual 0.16" in run.warnings[0]
    assert (run.status, run.route) == ("optimal", "infeasible-start")
    assert max(run.residuals.primal, run.residuals.dual) < 1e-9


def test_a_start_does_not_hide_that_the_problem_is_infeasible():
    run = solve(LO([[1, 1]], [-1], [1, 1], start={"x": [1, 1], "y": [0], "s": [1, 1]}), LOG)
    assert run.status == "infeasible"
    assert "new run" in run.warnings[1]


OFF_CENTRE = LO([[1, 1]], [2], [-1, 0], start={"x": [0.1, 1.9], "y": [-2], "s": [1, 2]})


@pytest.mark.parametrize("step", ["line-search", "damped"])
def test_a_kernel_that_overflows_at_the_start_still_solves(step):
    run = solve(OFF_CENTRE, OVERFLOWING, theta=0.5, step=step)
    assert (run.status, run.objective) == ("optimal", pytest.approx(-2, rel=1e-7))
    assert "passed 1e+100" in run.warnings[0]


def test_the_default_step_leads_out_of_an_overflow():
    run = solve(OFF_CENTRE, OVERFLOWING, theta=0.5, step="default", max_iterations=4000)
    assert run.history.Psi[1] > 1e90 and run.history.Psi[-1] < 1e3


@pytest.mark.parametrize("name", ["base-a-integral", "csc-integral", "exp-tan", "linear-growth"])
def test_open_parameters_are_picked_and_named(name):
    run = solve("bounibane-2", name)
    assert run.objective == pytest.approx(24, rel=1e-7)
    assert run.picked and run.picked.items() <= run.kernel.values.items()


def test_a_value_in_n_takes_the_number_of_pairs():
    q = sp.Symbol("q")
    kernel = Kernel((t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1), [sp.Eq(q, sp.log(n))])
    run = solve("pairs-10", kernel, tau=2 * n, theta=1 / sp.sqrt(n))
    assert (run.kernel.values[q], run.tau, run.theta) == (sp.log(20), 40, pytest.approx(20**-0.5))


def test_a_step_formula_may_use_the_kernels_parameters():
    kernel, method = read_kernel("polynomial-barrier", ["p = 1"]), {"theta": 0.01, "tau": "10n", "eps": 1e-4}
    run = solve("boudjellal-1", kernel, step="1/(2 + (p+2)*(4*delta+2)^((p+3)/(p+2)))", **method)
    assert run.inner_iterations == 901


def test_the_answer_is_in_the_users_variables():
    rows = sparse.coo_array([[1, 1, 1, 0], [0, 1, -1, 0]])
    bounds = {"lower": [-np.inf, 1, 2, -3], "upper": [np.inf, 5, 2, -1], "b_upper": [10, 2]}
    run = solve(LO(rows, [-np.inf, 0], [1, 3, 1, -1], maximize=True, constant=7, **bounds), LOG)
    assert run.x == pytest.approx([4, 4, 2, -3], abs=1e-6)
    assert run.y == pytest.approx([1, 2], abs=1e-6)
    assert run.s == pytest.approx([0, 0, 2, -1], abs=1e-6)
    assert run.objective == pytest.approx(28)


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [
        (LO([[1, -1]], [0], [-1, 0]), "unbounded", None),
        (LO([[1, -1], [1, -1]], [1, 2], [-1, -1]), "infeasible", None),  # Its dual is infeasible too.
        (LO([[0, 0]], [1], [1, 1]), "infeasible", None),
        (LO([], [], [1, 2], lower=[3, 0], upper=[2, 1]), "infeasible", None),
        (LO([[1, 1]], [3], [1, 1], b_upper=[2]), "infeasible", None),
        (LO([[1, 1]], [3], [1, 2], lower=[1, 2], upper=[1, 2]), "optimal", 5),
        (LO([[1, 1]], [4], [1, 2], lower=[1, 2], upper=[1, 2]), "infeasible", None),
        (LO([], [], [2], lower=3, upper=3), "optimal", 6),
        (LO([[1, 1]], [1], [1, 2], lower=-np.inf), "unbounded", None),
        (LO([[1, 1], [2, 2]], [1, 2], [0, 0]), "optimal", 0),
        (LO([[1e-9]], [1], [1], b_upper=np.inf), "optimal", 1e9),
        (LO([[1, 1]], [1e-9], [-1e-9, 0]), "optimal", -1e-18),
        (LO([[1, 1]], [-1e-9], [1, 1]), "infeasible", None),
        (LO([[1, -1]], [0], [-1e-10, 0]), "unbounded", None),
        (LO([[1, 0]], [1], [1, -1e-9]), "unbounded", None),
        (LO([[1, 1e-9]], [1], [0, -1e-9]), "optimal", -1),
        (QP([[1, 0], [0, 0]], [], [], [1, -1]), "unbounded", None),
        (QP([[1, -1], [-1, 1]], [], [], [-1, -1]), "unbounded", None),
        (QP([[1e-9]], [], [], [-1]), "optimal", -5e8),
        (QP(np.eye(2), [[1, 1]], [2], [0, 0], lower=-np.inf), "optimal", 1),
        (QP(-np.eye(2), [[1, 1]], [-1], [0, 0], maximize=True), "infeasible", None),
        (LCP([[0, 1], [-1, 0]], [1, -1]), "infeasible", None),
        (HLCP([[0, 1], [-1, 0]], np.eye(2), [1, -1]), "infeasible", None),
    ],
)
def test_degenerate_problems_get_the_right_verdict(problem, status, objective):
    run = solve(problem, LOG)
    assert run.status == status
    assert run.objective == (None if objective is None else pytest.approx(objective, rel=1e-6, abs=1e-24))


def test_a_huge_solution_is_not_mistaken_for_infeasibility():
    chain = sparse.eye_array(12) - 10 * sparse.eye_array(12, k=-1)
    run = solve(LO(chain, np.eye(12)[0], np.ones(12), b_upper=np.inf), LOG)
    assert run.status not in ("infeasible", "unbounded")
    assert run.status != "optimal" or run.objective == pytest.approx(111_111_111_111, rel=1e-6)


def test_certificates_can_be_checked_by_hand():
    A, b = np.array([[1.0, 1, 0], [1, 0, -1]]), np.array([1.0, 2])
    y = solve(LO(A, b, [1, 1, 1]), LOG).certificate
    assert b @ y > 0 and np.all(A.T @ y <= 0)
    ray = solve(LO([[1, -2]], [1], [-1, 1]), LOG).certificate
    assert ray / ray[1] == pytest.approx([2, 1])


@pytest.mark.parametrize("name", ["handicap-6", "handicap-400-2.5"])
@pytest.mark.parametrize("with_start", [True, False])
def test_the_family_with_a_handicap_reaches_its_solution(name, with_start):
    problem = read_problem(name)
    problem.start, k = problem.start if with_start else None, problem.kappa
    assert solve(problem, LOG).x == pytest.approx([2, 4 * k / (1 + 4 * k)] * (len(problem.q) // 2), abs=1e-6)


def test_the_iteration_limit_ends_a_run():
    run = solve("pairs-10", LOG, step="default", max_iterations=7)
    assert (run.status, run.inner_iterations) == ("iteration-limit", 7)


def test_an_eps_beyond_doubles_does_not_lose_the_answer():
    assert solve("bounibane-2", LOG, eps=1e-60).objective == pytest.approx(24, rel=1e-9)


def test_the_slow_progress_of_linear_growth_is_no_stall():
    far = LO([[1, 1]], [2], [1e4, 2e4], start={"x": [1, 1], "y": [0]})
    assert solve(far, read_kernel("linear-growth", ["q = 2"]), theta=0.999).status == "optimal"


def test_a_loose_eps_is_never_optimal():
    assert solve("pairs-10", LOG, eps=30).status == "inexact"


def test_a_function_that_is_no_kernel_is_named_as_such():
    run = solve("pairs-3", Kernel(t**2 - 1 - sp.log(t)))
    assert "not a kernel function" in run.warnings[0]


def test_a_kernel_without_a_value_stalls_at_once():
    run = solve("boudjellal-1", Kernel(sp.sqrt(t - 5)), step="default")
    assert (run.status, run.inner_iterations) == ("stalled", 0) and "no real value" in run.reason


def test_the_history_has_the_start_each_update_and_each_step():
    run = solve("centred-8", LOG, theta=0.5, eps=1e-3)
    history = run.history
    assert len(history.mu) == 1 + run.outer_iterations + run.inner_iterations
    assert (history.Psi[0], history.gap[0], history.iteration[-1]) == (0, 8, run.inner_iterations)
    assert history.steps_per_update.sum() == run.inner_iterations
    assert history.Psi[-1] <= run.tau < history.Psi.max() <= run.psi0
    assert history.gap[-1] == pytest.approx(run.x @ run.s)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta": 1}, "between 0 and 1"),
        ({"theta": 1e-30}, "doubles cannot tell"),
        ({"theta": float("nan")}, "theta"),
        ({"tau": "-n"}, "tau must be positive"),
        ({"tau": "m"}, "tau"),
        ({"eps": 0}, "eps must be positive"),
        ({"step": "linesearch"}, 'did you mean "line-search"'),
        ({"step": "1/(q*delta)"}, "but not q"),
        ({"step": "-1"}, "must be positive"),
        ({"damping": 0.5}, "belongs to the step rule damped"),
        ({"step": "damped", "damping": 1}, "between 0 and 1"),
        ({"max_iterations": 1.5}, "whole number"),
        ({"timeout": "soon"}, "timeout"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve("pairs-2", LOG, **options)
