import json
import re
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck.kernels.kernel import PSI, VARRHO, t
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import LINE, lines, width
from kernelcheck.output.latex.text import escape
from kernelcheck.output.latex.values import number_tex, ranges_tex
from kernelcheck.reading import read_expression, read_kernel

q, s, theta = sp.symbols("q s theta")
CASES = json.loads((Path(__file__).parents[2] / "cases" / "kernels.json").read_text())


@pytest.mark.parametrize(
    ("expr", "source"),
    [
        ((t**2 - 1) / 2 - sp.log(t), r"\frac{t^{2} - 1}{2} - \log{t}"),
        (t**2 - t + (t ** (1 - q) - 1) / (q - 1), r"t^{2} - t + \frac{t^{1-q} - 1}{q - 1}"),
        (t * PSI[2](t) - PSI[1](t), r"t \psi''(t) - \psi'(t)"),
        (sp.Le(VARRHO(s), 1 + sp.sqrt(2 * s)), r"\varrho(s) \le 1 + \sqrt{2 s}"),
        (sp.coth(t) ** 2 / (1 - theta), r"\frac{\coth^{2}{t}}{1 - \theta}"),
        (sp.Symbol("p_12") * sp.Symbol("rate"), r"p_{12} \mathit{rate}"),
        (sp.sinh(1) ** 2 * sp.coth(t), r"\sinh^{2}(1) \coth{t}"),
        ((1 - q) / (q - 1) * t**-q, "-t^{-q}"),
        ((-t - 2) / (t - 2), r"\frac{t + 2}{2 - t}"),
        ((2 * q + 2) * t / (q + 1), "2 t"),
        (t ** (sp.log(1000) / 2), r"t^{\frac{\log{1000}}{2}}"),
        (sp.sin(sp.Symbol("h")) * sp.sinh(t), r"\sin(h) \sinh{t}"),
        (sp.cosh(1 / t), r"\cosh(1/t)"),
        (sp.Mul(sp.S.Half, 2 * q + 2, t, evaluate=False), "(q + 1) t"),
        (sp.sqrt(s * q) / sp.sqrt(q), r"\sqrt{s}"),
        (sp.sqrt(2) * sp.sqrt(s) / 2, r"\sqrt{\frac{s}{2}}"),
        (sp.sqrt(2 * s) / sp.sqrt(q + 1), r"\sqrt{\frac{2 s}{q + 1}}"),
    ],
)
def test_formulas_print_as_the_field_writes_them(expr, source):
    assert tex(expr) == source


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_printed_kernel_and_its_derivatives_read_back_also_when_broken_into_lines(case):
    kernel = read_kernel(case["psi"], case.get("where", []))
    point = kernel.domain.example() | {t: sp.Rational(7, 9)}
    for expr, room in ((kernel.psi, 24), (kernel.derivatives[1], 24), (kernel.derivatives[1], 4)):
        source = " ".join(lines(tex(expr, room), 12))
        read = read_expression(re.sub(r"\\cdot\{\}", r"\\cdot ", source))
        assert abs((read - expr).evalf(20, subs=point)) < 1e-12


def test_no_line_of_a_long_formula_is_wider_than_the_text():
    long = sum(k * t**k for k in range(1, 40))
    for expr in (long, 1 / long, sp.sqrt(long), sp.exp(long), 2**long, sp.tan(long) / (1 + long), 7**300 * t):
        rows = lines(tex(expr))
        assert len(rows) > 1
        assert max(map(width, rows)) <= LINE


def test_text_cannot_open_a_command_a_group_or_a_comment():
    escaped = escape("\\input{x} 50% $a_b^c$ #1 & ~ ^^5c \x1b\n\nMüller ψ 中")
    bare = re.sub(r"\\ensuremath\{\\[a-z{}]+?\}|\\[%#&_^\"]|\\upshape\\char36", "", escaped)
    assert escaped.isascii()
    assert not re.search(r"[\\%$#&_^~\n\x1b]", bare)
    assert r"M\"{u}ller" in escaped


def test_an_upper_bound_is_never_rounded_down():
    assert number_tex(1.00001, 3, upwards=True) == "1.01"
    assert number_tex(2.5e-9) == r"2.5\cdot10^{-9}"
    assert number_tex(1234567) == "1{,}234{,}567"


def test_the_two_ends_of_a_range_make_a_chain():
    assert ranges_tex([t <= 1, t > 0, s >= 0]) == [r"0 < t \le 1", r"s \ge 0"]


def test_a_bracket_never_passes_for_the_argument_of_a_logarithm():
    n, x = sp.symbols("n x")
    wide = sp.Add(*(x**k for k in range(1, 9)))
    for formula in (sp.log(n) * (sp.log(n) / 2 + 2) * x / wide, sp.log(n) * wide / (x + 2)):
        assert not re.search(r"\\log\{n\} (\\left|\\[bB]igl)?\(", tex(formula, 12))
