import pytest
import sympy as sp

from benchmarks.soundness.twins import tree
from kernelcheck.checker.algebra import is_zero
from kernelcheck.checker.evaluation import value
from kernelcheck.checker.goals import guards
from kernelcheck.checker.trees import ZERO, name, substitute
from kernelcheck.prover.symbolic.conversion import shown


@pytest.mark.parametrize(
    "formula",
    [
        "t^(p + q) - t^p*t^q",
        "coth(t)^2 - 1 - 1/sinh(t)^2",
        "sec(t)^2 - tan(t)^2 - 1",
        "tan(t)*cot(t) - 1",
        "p^(1/t) - exp(log(p)/t)",
        "log(t^2 + t) - log(t) - log(t + 1)",
        "(sqrt(t^2 + 1) - t)*(sqrt(t^2 + 1) + t) - 1",
        "(exp(t/2) + 1)*(exp(t/2) - 1) - exp(t) + 1",
        "(t^(1/(p + 1)))^(p + 1) - t",
        "t*t^100 - t^101",
        "cos(t) - sin(5*pi/2 - t)",
        "tan(pi/8) - sqrt(2) + 1",
        "atan(-sqrt(3)) + pi/3",
        "Integral(x^2, (x, 0, t)) - Integral(y*y, (y, 0, t))",
    ],
)
def test_an_identity_is_recognised(formula):
    assert is_zero(tree(formula))


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(t^2) - t",
        "(t^2)^(3/2) - t^3",
        "(t^100)^(1/100) - t",
        "(-t)^101 - t^101",
        "atan(tan(t)) - t",
        "atan(t) + atan(1/t) - pi/2",
        "exp(t) - 1 - t",
        "pi - 355/113",
        "sin(t) - sin(t + pi/10^30)",
        "cos(t) - sin(3*pi/2 - t)",
        "Integral(x*y, (x, 0, t)) - Integral(y*y, (y, 0, t))",
    ],
)
def test_what_only_looks_like_an_identity_is_not_one(formula):
    assert not is_zero(tree(formula))


def test_substitution_does_not_hide_a_division_by_zero():
    formula = substitute(tree("1/(1 + 1/p)"), {"p": ZERO})
    assert guards(formula)[0].formula is ZERO
    assert not value(formula).is_finite()


def test_substitution_is_not_captured_by_an_integral():
    moved = substitute(tree("Integral(p*x, (x, 0, 1))"), {"p": name("x")})
    assert shown(moved).doit() == sp.Symbol("x") / 2
