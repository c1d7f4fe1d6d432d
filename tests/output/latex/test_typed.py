import json
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import Kernel, read_kernel
from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.typed import typed_tex
from tests.output.latex.evaluator import read
from tests.output.latex.samples import Point, Scope

CASES = json.loads((Path(__file__).parents[2] / "cases" / "kernels.json").read_text())
AWKWARD = [
    "t/2/3*t/(-t)",
    "2*-t - -t",
    "t - (t + 1) + (2 - t)",
    "(t^2)^3*(-t)^2*2^t*3",
    "exp(t/2*t)/(1/t)",
    "e^t^2",
]


@pytest.mark.parametrize(
    ("typed", "source"),
    [
        ("-log(t) + (t^2-1)/2", r"-\log{t} + \frac{t^{2} - 1}{2}"),
        ("t*(t+3)/(t+3) + 0*t", r"\frac{t (t + 3)}{t + 3} + 0 t"),
        ("log(t)*(t+1)", r"\log{t} \cdot (t + 1)"),
        ("tan(t)^2 + e^(1/t-1)", r"\tan^{2}{t} + e^{1/t-1}"),
    ],
)
def test_a_formula_keeps_its_order_and_nothing_cancels(typed, source):
    assert typed_tex(read_kernel(typed).typed) == source


def test_a_fraction_from_sympy_gets_no_second_slash_and_no_bracket_for_its_sign():
    source = typed_tex(Kernel(t**2 / 2 - sp.log(t) / 2 + sp.exp(3 / (2 * t))).typed)
    assert r"- \frac{1}{2} \log{t}" in source
    assert "3/2/t" not in source


@pytest.mark.parametrize(
    "case", [*CASES, *({"psi": psi} for psi in AWKWARD)], ids=lambda case: case["psi"][:30]
)
def test_the_printed_formula_has_the_value_of_the_kernel(case):
    kernel = read_kernel(case["psi"], case.get("where", []))
    point = kernel.domain.example() | {t: sp.Rational(7, 9)}
    (formula,), _ = read(typed_tex(kernel.stated.psi), ())
    values = {name: value.subs(point) for name, value in kernel.values.items()} | point
    letters = {read(tex(name), ())[0][0].name: mp.mpf(float(value)) for name, value in values.items()}
    expected = sp.lambdify(list(point), kernel.psi, "mpmath")(*(mp.mpf(float(x)) for x in point.values()))
    assert formula(Point(Scope(), 0, letters)) == pytest.approx(expected, rel=1e-9)
