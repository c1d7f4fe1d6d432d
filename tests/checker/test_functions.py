"""Each row of the table, and the rules for derivatives, against mpmath."""

from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mp

from benchmarks.soundness.reference import Evaluation, NotRealError
from benchmarks.soundness.twins import tree
from kernelcheck.checker.evaluation import value
from kernelcheck.checker.functions import FUNCTIONS, definition, derivative
from kernelcheck.checker.goals import guards
from kernelcheck.checker.trees import T, call, number, substitute
from kernelcheck.checker.witnesses import sign_of
from kernelcheck.prover.symbolic.conversion import shown

POINTS = [Fraction(k, 7) for k in (-23, -9, -7, -2, 0, 3, 7, 8, 30)]


def at(formula, x):
    return substitute(formula, {"t": number(x), "p": number(Fraction(7, 3))})


def is_close(constant, expected):
    return mp.almosteq(mp.mpf(value(constant, 110).mid().str(40, radius=False)), expected, 1e-30, 1e-30)


def guards_hold(constant):
    return all(sign_of(guard.formula) in ((1,) if guard.positive else (1, -1)) for guard in guards(constant))


@pytest.mark.parametrize("function", FUNCTIONS)
@mp.workdps(60)
def test_a_row_has_the_domain_the_values_and_the_derivatives_of_its_function(function):
    formula, smooth = call(function, T), 0
    for point in POINTS:
        x = mp.mpf(point.numerator) / point.denominator
        try:
            expected = Evaluation()(f"{function}(t)", {"t": x})
        except NotRealError:
            assert not guards_hold(at(formula, point))
            assert not value(at(formula, point)).is_finite()
            continue
        if (function, point) != ("acot", 0):
            assert guards_hold(at(formula, point))
            assert is_close(at(formula, point), expected)
            assert is_close(at(definition(formula) or formula, point), expected)
        slope = formula
        for order in (1, 2, 3) if abs(point) not in (0, 1) else ():
            slope, smooth = derivative(slope, "t"), smooth + 1
            assert is_close(at(slope, point), mp.diff(getattr(mp, function), x, order))
    assert smooth >= 6


@pytest.mark.parametrize(
    "formula",
    [
        "t^t",
        "tan(p*t)^q",
        "Integral(x*t^2, (x, 1/t, t^2))",
        "Integral(Integral(x*p, (x, 1, q)), (q, 1, t))",
        "Integral(t^2, (t, 1, t))",
    ],
)
def test_the_derivative_agrees_with_sympy(formula):
    expected = sp.diff(sp.sympify(formula).doit(), "t")
    assert sp.simplify(shown(derivative(tree(formula), "t")).doit() - expected) == 0


@mp.workdps(40)
def test_a_ball_holds_the_value_of_an_integral():
    integral = at(tree("Integral(exp(p/x)*atan(x)*sqrt(x), (x, 1, t))"), Fraction(3, 11))
    path = [1, 0.5, mp.mpf(3) / 11]
    assert is_close(integral, mp.quad(lambda x: mp.exp(7 / (3 * x)) * mp.atan(x) * mp.sqrt(x), path))


@pytest.mark.parametrize(
    "formula",
    [
        "log(t - 2)",
        "1/(t - 1)",
        "(t - 2)^p",
        "atan(1/(t - 1))",
        "0*log(-t)",
        "Integral(1/x, (x, -1, t))",
        "Integral(sqrt(x), (x, -1, t))",
        "Integral(asin(2*x), (x, 0, t))",
    ],
)
def test_a_formula_without_a_real_value_has_no_finite_ball(formula):
    assert not value(at(tree(formula), 1)).is_finite()
