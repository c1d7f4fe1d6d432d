import operator
import pickle
import random
from fractions import Fraction
from itertools import product

import pytest
import sympy as sp

from kernelcheck import InputError, Kernel, read_kernel
from kernelcheck.checker.functions import fraction
from kernelcheck.checker.statements import text
from kernelcheck.checker.trees import number, substitute
from kernelcheck.kernels.comparisons import saying
from kernelcheck.kernels.typed_text import typed_span
from kernelcheck.reading.meaning.texts import KnownNames, read_comparisons

t, q = sp.symbols("t q")


def stated(kernel):
    return text(kernel.stated.psi), ", ".join(map(typed_span, kernel.stated.spans))


@pytest.mark.parametrize(
    ("psi", "where", "spans"),
    [
        ("t^2 + (t - 2)/(t - a) - 1", ["a = 2"], "a = 2"),
        ("t^2 + a*log(t - 2)", ["a >= 0", "a = 0"], "a = 0"),
        ("t^p + t^q", ["1 < q <= p + 1", "p = 2"], "p = 2, 1 < q <= p + 1"),
        ("t^p + t^q", ["p = 2*q", "p > 3"], "q > 3/2, p = 2*q"),
        ("t^q", ["pi*q + 1 > 3"], "q > 2/pi"),
        ("t^q", ["q > 2", "q > exp(atanh(0.9999999))"], "q > exp(atanh(0.9999999))"),
        ("t^q", ["q + 1 < exp(atanh(0.9999999))", "q > 2"], "2 < q < exp(atanh(0.9999999)) - 1"),
        ("t^q", ["q >= sqrt(8)", "q = 2*sqrt(2)"], "q = 2*sqrt(2)"),
    ],
)
def test_a_kernel_is_stated_as_it_was_typed(psi, where, spans):
    kernel = read_kernel(psi, where)
    assert stated(kernel) == (psi, spans)
    assert pickle.loads(pickle.dumps(kernel)).stated == kernel.stated
    assert Kernel.from_stated(kernel.stated).psi == kernel.psi


def test_sums_are_written_out_and_every_value_is_a_span():
    kernel = read_kernel("Sum(t^p_i, (i, 1, m))", ["m = n", "p_i = 1/i"]).for_size(2)
    assert stated(kernel) == ("t^p_1 + t^p_2", "p_1 = 1/1, p_2 = 1/2, n = 2, m = n")


def test_narrowing_keeps_the_formula_as_typed():
    kernel = read_kernel("t^2 + (t - 2)/(t - q)", ["q >= sqrt(2)^2"])
    assert kernel.narrowed(kernel.domain[q].relations()) == kernel
    assert stated(kernel.at({q: 2})) == ("t^2 + (t - 2)/(t - q)", "q = 2")
    assert kernel.at({q: 2}).reopened([q]) == kernel
    assert kernel.at({q: 2}) != read_kernel("t^2 + 1")


def test_an_unevaluated_sympy_formula_is_taken_as_it_arrives():
    x = sp.Symbol("t", positive=True)
    erased = sp.Mul(x - 2.5, sp.Pow(x - 2.5, -1, evaluate=False), evaluate=False)
    kernel = Kernel(sp.Add(x**2, erased, evaluate=False))
    assert (text(kernel.stated.psi), kernel.psi) == ("t^2 + (t - 5/2)/(t - 5/2)", t**2 + 1)


@pytest.mark.parametrize(
    ("constant", "value"), [("exp(atanh(0.9999999))", 4472.13584), ("sqrt(sec(1.570796)^2)", 3060023.3)]
)
def test_the_copy_of_a_constant_that_sympy_misjudges_has_its_value(constant, value):
    assert float(read_kernel(f"t*{constant}").psi.subs(t, 1).evalf(30)) == pytest.approx(value)


def test_a_value_is_held_to_an_end_that_sympy_misjudges():
    with pytest.raises(InputError, match="outside the range"):
        read_kernel("t^q", ["q > exp(atanh(0.9999999))", "q = 2"])


def test_pythons_comparison_for_a_value_suggests_eq():
    with pytest.raises(InputError, match=r"Eq\(q, 2\)"):
        Kernel(t**q, where=[q == 2])


def test_the_spans_admit_just_the_points_that_satisfy_random_linear_ranges():
    rng, compared = random.Random(1), 0
    for _ in range(80):
        sides = ["p", "q", "p", "q", "1", "2", "3", "2*p - 1", "4 - q", "(p + q)/2", "-(1 - q)"]
        where = ["p >= 0", "q >= 0"]
        where += [
            f"{rng.choice(sides[:4] + sides[7:])} {rng.choice(list(HOLDS))} {rng.choice(sides)}"
            for _ in range(2)
        ]
        try:
            spans = read_kernel("t^p + t^q", where).stated.spans
        except InputError:
            continue
        compared += 1
        given = read_comparisons(where, KnownNames())
        for x, y in product(range(-1, 8), repeat=2):
            point = {"p": number(Fraction(x, 2)), "q": number(Fraction(y, 2))}
            inside = all(holds(c, point) for span in spans for c in saying(span))
            assert inside == all(holds(c, point) for c in given), (where, x, y)
    assert compared > 20


HOLDS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}


def holds(comparison, point):
    left, right = (fraction(substitute(side, point)) for side in (comparison.left, comparison.right))
    return HOLDS[comparison.relation](left, right)
