import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp

from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.kernels.numeric import NumericKernel, numeric, numpy_function
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.expressions import derivative
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS
from kernelcheck.support.errors import InputError

CASES = json.loads((Path(__file__).parents[2] / "cases" / "kernels.json").read_text())
NAMES = {"beta": sp.Symbol("beta")}
x, y = sp.symbols("x y")


def kernel_of(case):
    where = []
    for text in case["where"]:
        parts = text.split(" <= ")
        chain = [f"{a} <= {b}" for a, b in zip(parts, parts[1:], strict=False)] or [text]  # noqa: RUF007
        where += [sp.sympify(link, NAMES) for link in chain]
    kernel = Kernel(sp.sympify(case["psi"], NAMES), where)
    return kernel.at(kernel.domain.example())


def truth(expr, point):
    return float(value_at(expr, {t: sp.Rational(point)}, bits=50))


@pytest.mark.parametrize("case", [c for c in CASES if c["verdict"] == "eligible"], ids=lambda c: c["name"])
def test_every_eligible_kernel_matches_rigorous_values_near_one_and_far_from_it(case):
    kernel = kernel_of(case)
    forms, expr = NumericKernel(kernel), kernel.psi
    for function in (forms.psi, forms.dpsi, forms.d2psi):
        points = [0.05, 0.5, 0.98, 1 - 1e-7, 1 + 1e-9, 1.003, 2.0, 50.0]
        points += [] if expr.has(sp.Integral) else [1e-13, 800.0, 1e12]
        expected = [truth(expr, point) for point in points]
        assert function(np.array(points)) == pytest.approx(expected, rel=1e-9, abs=0)
        expr = derivative(expr, t)


@pytest.mark.parametrize("case", [c for c in CASES if c["verdict"] == "eligible"], ids=lambda c: c["name"])
def test_rho_and_varrho_invert(case):
    forms = numeric(kernel_of(case))
    levels = np.geomspace(1e-6, 1e9, 40)
    assert forms.psi(forms.varrho(levels)) == pytest.approx(levels, rel=1e-8)
    assert -forms.dpsi(forms.rho(levels)) / 2 == pytest.approx(levels, rel=1e-6)
    assert np.all(forms.rho(levels) < 1) and np.all(forms.varrho(levels) > 1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_of_the_vocabulary_has_its_value(name):
    point = 1.7 if name == "acosh" else 0.7
    expected = float(getattr(mpmath, name)(point))
    assert numpy_function(FUNCTIONS[name](t), (t,))(np.array([point])) == pytest.approx([expected], rel=1e-14)


@pytest.mark.parametrize(
    ("expr", "point"),
    [
        (sp.coth(t), 800.0),
        (sp.coth(t), 1e-200),
        (sp.csch(t) ** 2 * sp.cosh(t) ** 2, 900.0),
        (sp.exp(t) / (sp.exp(t) - 1), 1e4),
        (1 / sp.log(1 + sp.exp(t)), 1e4),
        (sp.log(sp.sinh(t)), 1e5),
        (sp.asinh(sp.exp(t)), 1e3),
        (sp.exp(-900) * sp.exp(900 / t), 0.9),
        (10**9 * (t ** sp.Rational(-1, 10**9) - 1), 3.0),
        (1 / (sp.exp(t) - 1), 1e-14),
        (sp.log(1 + 1 / t), 1e15),
        (sp.sec(sp.pi / (2 + 2 * t)), 1e-30),
        (sp.cot(sp.pi * t / (1 + t)), 1e30),
    ],
    ids=str,
)
def test_overflow_and_cancellation_on_the_way_do_not_reach_the_value(expr, point):
    assert numpy_function(expr, (t,))(point) == pytest.approx(truth(expr, point), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("integral", "closed"),
    [
        (sp.Integral(sp.Integral(1 + y**-2, (y, 1, x)), (x, 1, t)), (t**2 - 1) / 2 - sp.log(t)),
        (sp.Integral((t - x) * (1 + x**-2), (x, 1, t)), (t**2 - 1) / 2 - sp.log(t)),
        (sp.Integral(1 / x, (x, 1 / t, t**2)), 3 * sp.log(t)),
        (sp.Integral(sp.exp(x), (x, 0, sp.log(t))), t - 1),
        (sp.Integral(sp.exp(x), (x, 1, sp.log(t))), t - sp.E),
        (sp.Integral(1 / sp.sqrt(x), (x, 0, t)), 2 * sp.sqrt(t)),
        (sp.Integral(t**x, (x, 1, 2)), (t**2 - t) / sp.log(t)),
        (sp.Integral(sp.Integral(sp.exp(-y), (y, 0, x)), (x, t, 2)), 2 - t + sp.exp(-2) - sp.exp(-t)),
    ],
    ids=str,
)
def test_nested_integrals_and_general_limits_equal_their_closed_forms(integral, closed):
    points = np.array([[1e-4, 0.3], [1.5, 700.0]])
    expected = np.vectorize(lambda point: truth(closed, point))(points)
    assert numpy_function(integral, (t,))(points) == pytest.approx(expected, rel=1e-10)


def test_an_integral_that_overflows_is_infinite_with_its_sign():
    forms = numeric(Kernel((t**2 - 1) / 2 - sp.Integral(sp.exp(1 / x - 1), (x, 1, t))))
    assert forms.psi([1e-3, 1e-30]).tolist() == [np.inf, np.inf]
    assert forms.dpsi(1e-3) == -np.inf
    assert np.isfinite(forms.psi(1 / 700))


def test_rho_is_nan_where_the_barrier_is_too_weak():
    assert np.isnan(numeric(Kernel((t - 1) ** 2)).rho(5.0))


def test_a_constant_derivative_has_the_shape_of_its_argument():
    assert numeric(Kernel((t - 1) ** 2)).d2psi(np.ones(3)).tolist() == [2, 2, 2]


def test_the_name_of_a_symbol_is_never_executed():
    hostile = sp.Symbol("a=print(1/0)")
    assert numpy_function(sp.Integral(hostile, (hostile, 0, t)) + t, (t,))(2.0) == pytest.approx(4)
    assert numpy_function(hostile**2, (hostile,))(3.0) == 9


def test_an_open_parameter_is_refused():
    with pytest.raises(InputError, match="x needs a value"):
        NumericKernel(Kernel(x * (t - 1) ** 2, [x > 0]))
