"""Every enclosure contains the value that mpmath computes at high precision."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from kernelcheck.prover import intervals as iv
from kernelcheck.prover.algebra import algebra_of
from kernelcheck.prover.intervals import INF, Interval, inside
from kernelcheck.prover.models import Knowledge, Model
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.signs import value_range
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS

t, p, x = sp.symbols("t p x")
F = Fraction
fractions = st.fractions(-40, 40, max_denominator=64)


def holds(span, value):
    with mpmath.workdps(120):
        low, high = (
            mpmath.mpf(e.numerator) / e.denominator if isinstance(e, F) else e for e in (span.low, span.high)
        )
        slack = (
            mpmath.mpf(10) ** -100 * (abs(value) + 1) if span.low == span.high or value in (low, high) else 0
        )
        return low - slack <= value <= high + slack


@settings(max_examples=150)
@given(fractions, fractions, st.fractions(0, 1, max_denominator=97))
def test_the_range_of_each_function_holds_its_values(a, b, share):
    low, high = sorted((a, b))
    span, at = Interval(low, high), low + (high - low) * share
    with mpmath.workdps(120):
        y = mpmath.mpf(at.numerator) / at.denominator
        assert holds(iv.exp_range(span), mpmath.exp(y))
        assert holds(iv.atan_range(span), mpmath.atan(y))
        assert holds(iv.sin_pi_range(span * iv.point(F(1, 16))), mpmath.sinpi(y / 16))
        if at % 64 != 32:
            assert holds(
                iv.tan_pi_range(span * iv.point(F(1, 64))), mpmath.sinpi(y / 64) / mpmath.cospi(y / 64)
            )
        if at > 0:
            assert holds(iv.log_range(span), mpmath.log(y))
            assert holds(iv.power_range(span, Interval(F(-5, 2), F(1, 3))), y ** mpmath.mpf(-2))


def test_an_end_stays_open_only_if_the_value_is_never_taken():
    assert iv.exp_range(Interval(0, 1, True, False)).low_open
    assert not iv.exp_range(Interval(0, 1)).low_open
    assert iv.sin_pi_range(Interval(0, 1, True, True)) == Interval(0, 1, True, False)
    assert Interval(0, 1) * Interval(1, INF, True) == Interval(0, INF)
    assert Interval(0, 1, True) * Interval(1, INF) == Interval(0, INF, True)


def test_an_astronomical_value_is_rounded_outward():
    assert iv.exp_range(Interval(10**9, 10**10)).high == INF
    assert iv.exp_range(Interval(-(10**10), -(10**9))).positive


ANGLE = sp.pi / (2 + 2 * t)
FORMULAS = [
    *(f(y) for f in (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc) for y in (ANGLE, 1 / (1 + t))),
    *(f(y) for f in (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch) for y in (t, p / (1 + t))),
    *(f(y) for f in (sp.atan, sp.asinh, sp.acot, sp.log) for y in (t, p + 1 / t)),
    *(f(t / (1 + t)) for f in (sp.asin, sp.acos, sp.atanh)),
    sp.acosh(1 + t),
    *(
        t**-p,
        t ** (p - 3) * t ** (2 * p),
        p ** (1 / t - 1),
        t ** sp.Rational(2, 3),
        t ** sp.Rational(-1, 17),
        t**70,
    ),
    *(sp.sqrt(1 + t**2) - t, sp.tan(ANGLE) ** p, (sp.coth(t) / sp.coth(1)) ** p, sp.exp(p / t) / sp.exp(p)),
    *(sp.exp(p * (sp.exp(1 / (1 + t)) - 2)), t**-p - sp.exp(1 / t), sp.log(t) ** 2 * t, sp.atan(t - 1)),
]
SPANS = [(0, 1), (0, F(1, 16)), (F(1, 16), F(1, 4)), (F(1, 2), 1), (1, 2), (2, 16), (1, INF), (16, INF)]


def test_the_formulas_use_every_known_function():
    assert {type(f).__name__ for e in FORMULAS for f in e.atoms(sp.Function)} == set(FUNCTIONS)


@pytest.mark.parametrize("expr", FORMULAS, ids=str)
def test_every_model_of_an_atom_holds_its_true_value(expr, true_value):
    """With the variables pinned to a point, the model's remainders must still reach the true value."""
    choose, algebra, sharp = random.Random(str(expr)), algebra_of(expr, (p, t)), 0
    for low, high in SPANS:
        box = {p: choose.choice([Interval(1, 2), Interval(F(3, 2), INF)]), t: Interval(low, high, low == 0)}
        for level, order, ordered in (
            (0, 0, False),
            (1, 0, False),
            (1, 0, True),
            *((2, k, False) for k in (1, 2, 3)),
        ):
            model = Model(algebra, box, level, Knowledge(True, (), ordered, (order,) * len(algebra.atoms)))
            try:
                value = model.apply(algebra.ratio)
            except NoProofError:
                continue
            at = {s: inside(span, F(choose.randint(1, 96), 97)) for s, span in box.items()}
            pinned = {
                i: iv.power_range(iv.point(at[a.expr]), iv.point(F(1, a.root)))
                if a.root > 1
                else iv.point(at[a.expr])
                for i, a in enumerate(algebra.atoms[:2])
            }
            for index in (i for i, span in pinned.items() if span.low == span.high):
                value = value.replaced(index, model.one * pinned[index].low)
            span = value_range(value, model.ranges | pinned)
            sharp += span.bounded
            assert holds(span, true_value(expr, at)), (box, level, order, at)
    assert sharp >= 8


@pytest.mark.parametrize(
    "expr", [*FORMULAS, sp.Integral(sp.exp(p / x) * sp.atan(x) * sp.sqrt(x), (x, 1, t))], ids=str
)
def test_a_ball_holds_the_true_value(expr, true_value):
    at = {p: sp.Rational(7, 3), t: sp.Rational(3, 11)}
    ball = value_at(expr, at, bits=50)
    assert abs(float(ball.mid()) / float(true_value(expr, at)) - 1) < 1e-14
    assert ball.rel_accuracy_bits() >= 50


@pytest.mark.parametrize(
    "expr",
    [
        sp.log(t - 2),
        1 / (t - 1),
        (t - 2) ** p,
        sp.atan(1 / (t - 1)),
        sp.Integral(1 / x, (x, -1, t)),
        sp.Integral(sp.sqrt(x), (x, -1, t)),
    ],
)
def test_a_formula_without_a_real_value_has_no_finite_ball(expr):
    assert not value_at(expr, {t: sp.S.One, p: sp.S.Half}).is_finite()
