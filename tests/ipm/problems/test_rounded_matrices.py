import numpy as np
import pytest

from kernelcheck import QP, InputError, solve
from kernelcheck.ipm.problems.mps import read_mps


def on_the_simplex(Q, style):
    n = len(Q)
    lines = ["NAME", "ROWS", " N cost", " E sum", "COLUMNS", *(f" x{i} cost {i / n} sum 1" for i in range(n))]
    lines += ["RHS", " rhs sum 1", "QUADOBJ"]
    lines += [f" x{i} x{j} {Q[i][j]:{style}}" for i in range(n) for j in range(i, n)]
    return read_mps("\n".join([*lines, "ENDATA"]), "simplex")


@pytest.mark.parametrize(("style", "error"), [("g", 1e-5), (".3e", 1e-3), (".4f", 1e-4), (".2f", 2e-2)])
def test_a_rounded_covariance_is_solved_with_a_warning(style, error):
    factor = np.random.default_rng(0).normal(size=(3, 12)) * np.geomspace(0.03, 3, 12)
    exact, run = (solve(on_the_simplex(factor.T @ factor, digits)) for digits in (".17g", style))
    assert not exact.warnings and "within the rounding of its digits" in run.warnings[0]
    assert (run.status, run.objective) == ("optimal", pytest.approx(exact.objective, abs=error))


def test_rounded_arrays_are_taken_too_and_the_objective_is_that_of_the_given_q():
    Q = -np.round(np.outer(v := np.array([1, 2**0.5, 3**0.5, np.pi]), v), 4)
    problem = QP(Q, [], [], np.zeros(4), maximize=True)
    assert "negative semidefinite only within" in problem.warnings[0]
    assert problem.objective(np.ones(4)) == pytest.approx(Q.sum() / 2, rel=1e-14)


@pytest.mark.parametrize(
    ("Q", "style"),
    [
        ([[1, 1.1], [1.1, 1]], "g"),
        ([[1, 1.001], [1.001, 1]], "g"),
        ([[100, 142], [142, 200]], "g"),
        ([[2, 1.42], [1.42, 1]], ".6f"),  # Its zeros say that 1.42 is not a rounded 1.415.
        ([[1.23456, 0], [0, -1e-9]], "g"),
        ([[0, 0.123456], [0.123456, 1]], "g"),
    ],
)
def test_what_rounding_does_not_explain_is_refused(Q, style):
    with pytest.raises(InputError, match="not positive semidefinite"):
        on_the_simplex(Q, style)
