import pytest
import sympy as sp

from kernelcheck.kernels.kernel import t
from kernelcheck.reading import read_expression
from kernelcheck.theory.asymptotics.leading_terms import leading_term
from kernelcheck.theory.growth.shapes import Shape

p = sp.Symbol("p")


def shape(text, end, value=3):
    term = leading_term(read_expression(text), t, sp.S(end), {p: sp.S(value)})
    return term and Shape.of(term)


@pytest.mark.parametrize(
    ("text", "end", "expected"),
    [
        ("coth(t) - 1/t", 0, ("1/3", "-1", "0")),
        ("(exp(t) - 1)/t - 1 - t/2", 0, ("1/6", "-2", "0")),
        ("tan(pi/(2 + 2*t))", 0, ("2/pi", "1", "0")),
        ("cot(pi*t/(1 + t))", sp.oo, ("-1/pi", "1", "0")),
        ("atan(t) - pi/2", sp.oo, ("-1", "-1", "0")),
        ("sqrt(t^2 + 1) - t", sp.oo, ("1/2", "-1", "0")),
        ("asinh(t)", sp.oo, ("1", "0", "1")),
        ("log(t)^2/t^p + 1/t", 0, ("1", "p", "2")),
        ("t^(1/t) - 1", sp.oo, ("1", "-1", "1")),
    ],
)
def test_the_leading_term_survives_cancellation(text, end, expected):
    assert shape(text, end) == Shape(*map(read_expression, expected))


def test_the_parameter_decides_which_term_leads():
    assert shape("t^2 - t^p", sp.oo) == Shape(-1, p, 0)
    assert shape("t^2 - t^p", sp.oo, sp.S.One) == Shape(1, 2, 0)


def test_exponentials_are_ordered_by_their_exponents():
    found = shape("exp(3/t)/t^9 + exp(exp(1/t))/t + exp(1/t^2)", 0)
    assert [level.power for level in found.levels] == [1, 0, 1]


@pytest.mark.parametrize("text", ["sin(t)", "t*(2 + cos(t))", "cosh(t)^2 - sinh(t)^2 - 1"])
def test_what_oscillates_or_vanishes_has_no_leading_term(text):
    assert shape(text, sp.oo) is None
