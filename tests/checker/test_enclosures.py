"""Every range and every expansion holds the value that mpmath computes at high precision."""

import itertools
import random
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

from benchmarks.soundness.reference import Evaluation
from benchmarks.soundness.twins import tree
from kernelcheck.checker import intervals as iv
from kernelcheck.checker.algebra import algebra_of
from kernelcheck.checker.enclosures import EXPANSIONS, BoxModel, Enclosure, enclose
from kernelcheck.checker.evaluation import value
from kernelcheck.checker.functions import FUNCTIONS
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.polynomials import value_range
from kernelcheck.checker.trees import NoProofError, nodes, number, substitute

fractions = st.fractions(-40, 40, max_denominator=64)


@pytest.fixture(autouse=True)
def _high_precision():
    with mp.workdps(120), iv.precision(128):
        yield


def real(x):
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, F) else x


def holds(span, x):
    """A closed end may be met, up to mpmath's own rounding."""
    slack = mp.mpf(10) ** -100 * abs(x)
    above = real(span.low) < x if span.low_open else real(span.low) <= x + slack
    return above and (x < real(span.high) if span.high_open else x - slack <= real(span.high))


def inside(span, choose):
    share = F(choose.randint(1, 96), 97)
    return span.low + (share / (1 - share) if span.high == INF else share * (span.high - span.low))


def true_value(formula, point):
    return Evaluation()(formula, {x: real(at) for x, at in point.items()})


@settings(max_examples=100)
@given(fractions, fractions, st.fractions(0, 1, max_denominator=97))
def test_the_range_of_each_function_holds_its_values(a, b, share):
    low, high = sorted((a, b))
    span, at = Interval(low, high), low + (high - low) * share
    y = real(at)
    assert holds(iv.exp_range(span), mp.exp(y))
    assert holds(iv.atan_range(span), mp.atan(y))
    assert holds(iv.sin_pi_range(span * iv.point(F(1, 16))), mp.sinpi(y / 16))
    if at % 64 != 32:
        assert holds(iv.tan_pi_range(span * iv.point(F(1, 64))), mp.sinpi(y / 64) / mp.cospi(y / 64))
    if at > 0:
        assert holds(iv.log_range(span), mp.log(y))
        assert holds(iv.power_range(span, Interval(F(-5, 2), F(1, 3))), y**-2)


def test_an_end_stays_open_only_if_the_value_is_never_taken():
    assert iv.exp_range(Interval(0, 1, True, False)).low_open
    assert not iv.exp_range(Interval(0, 1)).low_open
    assert iv.sin_pi_range(Interval(0, 1, True, True)) == Interval(0, 1, True, False)
    assert Interval(0, 1) * Interval(1, INF, True) == Interval(0, INF)
    assert Interval(0, 1, True) * Interval(1, INF) == Interval(0, INF, True)


def test_an_astronomical_value_is_rounded_outward():
    assert iv.exp_range(Interval(10**9, 10**10)).high == INF
    assert iv.exp_range(Interval(-(10**10), -(10**9))).positive


ANGLE = "pi/(2 + 2*t)"
FORMULAS = [
    *(f"{f}({y})" for f in ("sin", "cos", "tan", "cot", "sec", "csc") for y in (ANGLE, "1/(1 + t)")),
    *(f"{f}({y})" for f in ("sinh", "cosh", "tanh", "coth", "sech", "csch") for y in ("t", "p/(1 + t)")),
    *(f"{f}({y})" for f in ("atan", "asinh", "acot", "log") for y in ("t", "p + 1/t")),
    *(f"{f}(t/(1 + t))" for f in ("asin", "acos", "atanh")),
    *(
        "acosh(1 + t)",
        "t^(-p)",
        "t^(p - 3)*t^(2*p)",
        "p^(1/t - 1)",
        "t^(2/3)",
        "t^(-1/17)",
        "t^70",
        "(1 - t)^71",
    ),
    *("sqrt(1 + t^2) - t", f"tan({ANGLE})^p", "(coth(t)/coth(1))^p", "exp(p/t)/exp(p)", "t^(-p) - exp(1/t)"),
    *("exp(p*(exp(1/(1 + t)) - 2))", "log(t)^2*t", "atan(t - 1)", "Integral(exp(-x^2), (x, p, t))"),
]
ENDS = [(0, 1), (0, F(1, 16)), (F(1, 16), F(1, 4)), (F(1, 2), 1), (1, 2), (2, 16), (1, INF), (16, INF)]
SPANS = [Interval(low, high, low == 0) for low, high in ENDS]


def test_the_formulas_use_every_known_function():
    assert {node.op for formula in FORMULAS for node in nodes(tree(formula))} >= set(FUNCTIONS)


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_enclosure_of_a_formula_holds_its_values(formula):
    choose, bounded = random.Random(formula), 0
    for span in SPANS:
        box = ("p", choose.choice([Interval(1, 2), Interval(F(3, 2), INF)])), ("t", span)
        enclosure = enclose(tree(formula), box)
        bounded += enclosure.bounded
        for _ in range(4):
            point = {x: inside(span, choose) for x, span in box}
            assert holds(enclosure, true_value(formula, point)), (box, point)
    assert bounded >= 1


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_ball_holds_the_true_value(formula):
    point = {"p": F(7, 3), "t": F(3, 11)}
    ball = value(substitute(tree(formula), {x: number(at) for x, at in point.items()}), 50)
    assert abs(float(ball.mid()) / true_value(formula, point) - 1) < 1e-14
    assert ball.rel_accuracy_bits() >= 50


ATOMS = {
    "taylor": ["exp(t)", "exp(-p*t)", "log(t)", "atan(t - 1)", "sin(t)", "cos(pi*t)", f"tan({ANGLE})"],
    "half-argument": ["exp(t)", "exp(1/(1 + t))"],
    "outgrowth": ["exp(t)", "exp(1/t)", "(1 + p)^t"],
    "binomial": ["t^p", "(1 + t)^(-p)", "(1 + t)^(1/2)"],
}


@pytest.mark.parametrize(("lemma", "atom"), [(lemma, atom) for lemma in EXPANSIONS for atom in ATOMS[lemma]])
def test_an_expansion_reaches_the_true_value_of_its_atom(lemma, atom):
    """With the variables pinned to a point, some values of the remainders must still give the atom."""
    choose, algebra, used = random.Random(atom), algebra_of(tree(atom)), 0
    (index,) = algebra.ratio.variables
    for span, order, centre in itertools.product(SPANS, (1, 2, 4), (F(0), F(1, 2), F(1))):
        box = ("p", Interval(1, 2)), ("t", span)
        model = BoxModel(algebra, box, (), {index: Enclosure(tree(atom), lemma, order=order, centre=centre)})
        try:
            form = model.form(index)
        except NoProofError:
            continue
        point = {x: inside(span, choose) for x, span in box}
        names = {i: a.tree.value for i, a in enumerate(algebra.atoms) if a.op == "name"}
        pinned = value_range(form, model.ranges | {i: iv.point(point[x]) for i, x in names.items()})
        used += pinned != iv.REALS
        assert holds(pinned, true_value(atom, point)), (box, order, centre, point)
    assert used >= 6
