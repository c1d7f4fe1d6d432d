import math

import pytest
import sympy as sp

from kernelcheck.reading import read_expression, read_kernel
from kernelcheck.theory.bound import bound
from kernelcheck.theory.complexity.orders import Basis
from tests.theory.complexity.reference import KERNELS, kernel_of

n, eps, p = sp.symbols("n eps p")
HALF = sp.S.Half


def exponents(order):
    return order.n_exponent, order.log_power


@pytest.mark.parametrize("name", [name for name, case in KERNELS.items() if "large_update" in case])
def test_the_published_orders_are_proved(name):
    expected = KERNELS[name]["large_update"]
    result = bound(kernel_of(name, **expected["at"]), n=100)
    assert exponents(result.large_update) == (sp.Rational(expected["n_exponent"]), int(expected["log_power"]))
    assert exponents(result.small_update) == (HALF, 0)
    assert result.large_update.basis == result.small_update.basis == Basis.PROVED


@pytest.mark.parametrize(
    ("psi", "n_exponent", "log_power"),
    [
        ("(t^2 - 1)/2 + sinh(1)^2*(coth(t) - coth(1))", "3/4", "0"),
        ("(t^2 - 1)/2 + (exp(t^(-2) - 1) - 1)/2", "1/2", "3/2"),
        ("t^2 - 1 + exp(1/t - 1) + 1/t - 2", "1/2", "2"),
        ("2*(t^(3/2) - 1)/3 + exp(1/t - 1) - 1", "2/3", "2"),
        ("t - 2 + exp(1/t - 1)", "1", "0"),
        ("(t^2 - 1)/2 - Integral(((e - 1)/(exp(x) - 1))^3, (x, 1, t))", "2/3", "0"),
    ],
)
def test_the_order_is_the_rate_at_which_the_number_grows(psi, n_exponent, log_power):
    kernel = read_kernel(psi)
    order = bound(kernel, n=100).large_update
    assert exponents(order) == (sp.Rational(n_exponent), sp.Rational(log_power))
    small, large = (
        bound(kernel, n=size).inner / size ** float(order.n_exponent) for size in (10**40, 10**80)
    )
    assert math.log2(large / small) == pytest.approx(float(order.log_power), abs=0.3)


def test_the_qp_papers_order_comes_with_its_parameter():
    order = bound(kernel_of("polynomial-barrier"), n=100).large_update
    assert sp.simplify(order.expression / (p * n ** ((p + 3) / (2 * (p + 2))) * sp.log(n / eps))) == 1
    assert order.basis == Basis.PROVED


@pytest.mark.parametrize(
    "name", ["polynomial-barrier", "multi-parametric-2", "base-a-integral", "double-barrier"]
)
def test_the_formulas_of_four_papers_keep_their_parameters(name):
    result = bound(kernel_of(name), n=100)
    assert result.formula.total.free_symbols == {*result.kernel.parameters, *result.setting.point}


def test_the_formula_leaves_out_an_end_where_the_leading_term_vanishes():
    kernel = kernel_of("double-barrier")
    assert str(bound(kernel, n=100).formula.scope.domain[sp.Symbol("beta")]) == "0 <= beta < 1"
    at_end = bound(kernel, n=100, at={"beta": 1})
    assert exponents(at_end.large_update) == (1, 0)
    assert at_end.constants.total >= at_end.total


def test_an_order_holds_only_where_its_term_leads():
    kernel = read_kernel("t^2 - 1 + (t^(-p) - 1)/p + (t^(-2) - 1)/2", ["p >= 1"])
    for value, expected in ((1, sp.Rational(2, 3)), (5, sp.Rational(7, 12))):
        order = bound(kernel, n=100, at={p: value}).large_update
        assert order.scope.admits({p: sp.Integer(value)})
        assert order.n_exponent.subs(p, value) == expected


def test_a_log_log_factor_is_rounded_up_in_the_log_power():
    order = bound(read_kernel("(t^2 - 1)/2 + exp(exp(1/t - 1) - 1) - 1"), n=100).large_update
    assert order.expression == sp.sqrt(n) * sp.log(n) * sp.log(sp.log(n)) ** 2 * sp.log(n / eps)
    assert exponents(order) == (HALF, 2)


def test_an_order_that_only_leading_terms_suggest_is_not_called_proved():
    theorem = bound(read_kernel("t*log(t) + 1/t - 1"), n=100).theorem
    assert (exponents(theorem.large_update), theorem.large_update.basis) == ((1, 0), Basis.PROVED)
    assert exponents(theorem.suggested_large_update) == (1, -HALF)
    assert theorem.suggested_large_update.basis == Basis.UNPROVED


@pytest.mark.parametrize(
    ("name", "values", "least_n"),
    [
        ("polynomial-barrier", {"p": "log(n)/2 - 2"}, 55),
        ("power-barrier", {"q": "log(n)/2"}, 8),
        ("base-a-integral", {"a": "n"}, 3),
        ("exp-integral", {"p": "log(n)"}, 3),
        ("growth-and-barrier", {"p": "1", "q": "log(n)/2"}, 8),
        ("quadratic-power", {"p": "log(n)/2 - 1"}, 22027),
    ],
)
def test_the_best_choice_gives_root_n_log_n(name, values, least_n):
    choice = bound(kernel_of(name), n=100).best_choice
    assert choice.values == {sp.Symbol(key): read_expression(value) for key, value in values.items()}
    assert (exponents(choice.order), choice.least_n) == ((HALF, 1), least_n)


@pytest.mark.parametrize("name", ["linear-growth", "logarithmic"])
def test_some_kernels_have_no_best_choice(name):
    assert bound(kernel_of(name), n=100).best_choice is None


@pytest.mark.parametrize(("value", "expected"), [("log(n)/2", (HALF, 1)), ("sqrt(n)", (1, 0))])
def test_a_value_that_mentions_n_enters_the_order(value, expected):
    result = bound(kernel_of("power-barrier", q=value), n=1000)
    assert (exponents(result.large_update), result.large_update.basis) == (expected, Basis.FORMULA)


@pytest.mark.parametrize(
    ("name", "values"), [("polynomial-barrier", (1, 3, 4, 6, 50)), ("base-a-integral", (3, 30, 300, 1e6))]
)
def test_the_minimiser_beats_a_scan(name, values):
    kernel = kernel_of(name)
    best = bound(kernel, n=1000).minimiser
    assert best.total == bound(kernel, n=1000, at=best.values).total
    assert best.total <= min(bound(kernel, n=1000, at={kernel.parameters[0]: v}).total for v in values)
