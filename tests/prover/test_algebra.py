import pytest
import sympy as sp

from kernelcheck.prover.algebra import is_zero
from kernelcheck.prover.symbolic.expressions import UndefinedError, derivative, exact, substitute

t, p, q, x = sp.symbols("t p q x")


@pytest.mark.parametrize(
    "expr",
    [
        t ** (p + q) - t**p * t**q,
        sp.coth(t) ** 2 - 1 - 1 / sp.sinh(t) ** 2,
        sp.sec(t) ** 2 - sp.tan(t) ** 2 - 1,
        sp.tan(t) * sp.cot(t) - 1,
        p ** (1 / t) - sp.exp(sp.log(p) / t),
        sp.log(t**2 + t) - sp.log(t) - sp.log(t + 1),
        (sp.sqrt(t**2 + 1) - t) * (sp.sqrt(t**2 + 1) + t) - 1,
        (sp.exp(t / 2) + 1) * (sp.exp(t / 2) - 1) - sp.exp(t) + 1,
        (t ** (1 / (p + 1))) ** (p + 1) - t,
    ],
    ids=str,
)
def test_an_identity_is_recognised(expr):
    assert is_zero(expr)


@pytest.mark.parametrize(
    "expr",
    [
        sp.sqrt(t**2) - t,
        (t**2) ** sp.Rational(3, 2) - t**3,
        sp.atan(sp.tan(t)) - t,
        sp.exp(t) - 1 - t,
        sp.pi - sp.Rational(355, 113),
        sp.sin(t) - sp.sin(t + sp.pi / 10**30),
    ],
    ids=str,
)
def test_what_only_looks_like_an_identity_is_not_one(expr):
    assert not is_zero(expr)


def test_substitution_does_not_hide_a_division_by_zero():
    with pytest.raises(UndefinedError):
        substitute(1 / (1 + 1 / p), {p: sp.S.Zero})


def test_substitution_is_not_captured_by_an_integral():
    moved = substitute(sp.Integral(p * x, (x, 0, 1)), {p: x})
    assert moved.doit() == x / 2


@pytest.mark.parametrize(
    "expr",
    [
        t**t,
        sp.tan(p * t) ** q,
        sp.Integral(x * t**2, (x, 1 / t, t**2)),
        sp.Integral(x * p, (x, 1, q), (q, 1, t)),
    ],
    ids=str,
)
def test_the_derivative_agrees_with_sympy(expr):
    assert sp.simplify(derivative(expr, t).doit() - sp.diff(expr.doit(), t)) == 0


def test_a_decimal_is_the_fraction_that_it_shows():
    assert exact(0.1 * sp.Symbol("t", positive=True)) == t / 10
