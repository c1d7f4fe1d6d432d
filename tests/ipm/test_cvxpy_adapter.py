import numpy as np
import pytest

from kernelcheck import InputError, cvxpy_solver

cp = pytest.importorskip("cvxpy")
helpers = pytest.importorskip("cvxpy.tests.solver_test_helpers")

SOLVER = cvxpy_solver("hyperbolic-log")
SUITES = ("StandardTestLPs", "StandardTestSOCPs", "StandardTestSDPs", "StandardTestInfeasibleProblems")
#: Integer variables, other cones, and one test that is for SDPA in multiple precision alone.
OUTSIDE = ("_mi_", "exp", "power", "lp_7")
STANDARD = {
    name: getattr(suite, name)
    for suite in (getattr(helpers, title, object) for title in SUITES)
    for name in vars(suite)
    if name.startswith("test_") and not any(word in name for word in OUTSIDE)
}


@pytest.mark.filterwarnings("ignore:The problem has an expression with dimension greater than 2")
@pytest.mark.parametrize("name", STANDARD)
def test_cvxpys_standard_tests_pass(name):
    STANDARD[name](SOLVER)


def models():
    rng = np.random.default_rng(0)
    C, A, b = rng.normal(size=(6, 6)), rng.normal(size=(8, 3)), rng.normal(size=8)
    X, Y, x = cp.Variable((6, 6), symmetric=True), cp.Variable((3, 3)), cp.Variable(3, bounds=[-0.1, 5])
    mixed = [cp.diag(X) == 1 + x[0], X >> 0, X[0, 1] >= 0.2, cp.SOC(x[1] + 1, X[2, 3:] - 1)]
    return [
        cp.Problem(cp.Maximize(cp.trace(C @ X)), [cp.diag(X) == 1, X >> 0]),
        cp.Problem(cp.Minimize(cp.trace(C @ X) + cp.sum(x) + 3), mixed),
        cp.Problem(cp.Minimize(cp.norm(A @ x - b)), [cp.sum(x) == 1, x <= [1, np.inf, 2]]),
        cp.Problem(
            cp.Minimize(cp.trace(Y)), [Y >> C[:3, :3]]
        ),  # Its skew part is free, and in no constraint.
    ]


@pytest.mark.parametrize("problem", models(), ids=["max-cut", "mixed", "norm", "not-symmetric"])
def test_values_and_dual_values_are_those_of_clarabel(problem):
    def answer(solver):
        value = problem.solve(solver=solver)
        duals = [
            np.ravel(part.value) for constraint in problem.constraints for part in constraint.dual_variables
        ]
        return np.concatenate([[value], *duals])

    assert answer(SOLVER) == pytest.approx(answer("CLARABEL"), abs=1e-3)


def test_a_semidefinite_variable_costs_one_row_for_each_constraint():
    problem = models()[0]
    problem.solve(solver=SOLVER, theta=0.5)
    run = problem.solver_stats.extra_stats
    assert (run.problem.A.shape, run.theta, run.inner_iterations) == (
        (6, 36),
        0.5,
        problem.solver_stats.num_iters,
    )


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_each_ending_has_its_status():
    X = cp.Variable((2, 2), PSD=True)
    assert cp.Problem(cp.Maximize(X[0, 1]), [X[0, 0] == X[1, 1]]).solve(solver=SOLVER) == np.inf
    problem = models()[0]
    problem.solve(solver=cvxpy_solver(max_iterations=2))
    assert problem.status == "user_limit"
    with pytest.raises(cp.SolverError):
        problem.solve(solver=cvxpy_solver(step="10"))


@pytest.mark.parametrize(
    ("options", "message"), [({"teta": 0.5}, 'mean "theta"'), ({"step": "damp"}, "damped")]
)
def test_a_bad_option_is_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        cvxpy_solver("logarithmic", **options)
