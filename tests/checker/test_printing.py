"""What the checker prints is what it checked."""

import random
from fractions import Fraction

import pytest

from benchmarks.soundness.judge import Range
from benchmarks.soundness.twins import span, tree
from kernelcheck.checker.algebra import is_zero
from kernelcheck.checker.statements import text
from kernelcheck.checker.trees import ONE, PI, T, call, name, number
from kernelcheck.kernels.typed_text import typed_span


def random_tree(choose, depth):
    if depth == 0 or choose.random() < 0.15:
        numbers = (-1, -1, 2, -3, Fraction(1, 2), Fraction(-2, 3), Fraction(1, 1000))
        return choose.choice([T, T, name("p"), PI, call("exp", ONE), *map(number, numbers)])
    a, b, c = (random_tree(choose, depth - 1) for _ in range(3))
    options = [
        a + b,
        a - b,
        a * b,
        -a,
        call("*", a, b, c),
        call("+", a, b, c),
        a / (b + T**4),
        (T**4 + a) ** -2,
    ]
    return choose.choice([*options, T**a, (T**2) ** a, call("atan", a), call("integral", a * T, T, b, c)])


def test_a_printed_formula_is_read_back_as_an_equal_one():
    choose = random.Random(0)
    for formula in (random_tree(choose, 3) for _ in range(150)):
        assert is_zero(tree(text(formula)) - formula), text(formula)


@pytest.mark.parametrize(
    "typed",
    [
        "(t^2 - 1)/2 - log(t)",
        "t - t",
        "sqrt(t)^2",
        "0*log(t - 2)",
        "(-t)^2",
        "-t^2",
        "t^(p^2)",
        "psi''(rho(s))",
    ],
)
def test_a_formula_is_printed_as_it_was_typed(typed):
    assert text(tree(typed)) == typed


@pytest.mark.parametrize("typed", ["0 < t <= 1", "p <= t < p + 1", "t <= 1", "t = 1/2"])
def test_a_range_is_printed_as_it_was_typed(typed):
    assert typed_span(span(Range.read(typed))) == typed


@pytest.mark.parametrize("odd", ["2", "e", "pi", "x) + (y"])
def test_a_name_cannot_pass_for_something_else(odd):
    assert text(name(odd)) == repr(odd)
