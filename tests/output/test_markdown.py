import re

import pytest
import sympy as sp

import kernelcheck

t = sp.Symbol("t")


def results():
    kernel = kernelcheck.read_kernel("power-barrier")
    return {
        r"\psi '''(t) =$ | $-q (q + 1) t^{-q-2}": lambda: kernel,
        r"q = \frac{\log{n}}{2}": lambda: kernelcheck.read_kernel("power-barrier", ["q = log(n)/2"]),
        "| (6.2) |": lambda: kernelcheck.read_spec("polynomial-barrier"),
        "| <b>refuted</b> | at $t = ": lambda: kernelcheck.check(kernelcheck.read_kernel("(t - 1)^2")),
        r"| $\psi(t) \ge t$ | <b>refuted</b> |": lambda: kernelcheck.prove(kernel, "psi(t) >= t"),
        "| $q > 1$ |  | proved | eligible |": lambda: kernelcheck.region(kernel, "q"),
        r"\varrho(s) \le 1 + \sqrt{2 s}": lambda: kernelcheck.growth(kernel),
        r"n^{\frac{q+1}{2 q}}": lambda: kernelcheck.bound(kernel, n=100),
        "no bound": lambda: kernelcheck.bound(kernelcheck.read_kernel("(t - 1)^2"), n=100),
        "<b>optimal</b>: objective": lambda: kernelcheck.solve("pairs-4"),
        "| 0.9 | pairs-4 |": lambda: kernelcheck.compare(["pairs-4"], ["logarithmic"], jobs=1),
        "confirmed: the run": lambda: kernelcheck.analyze(kernel, n=4),
    }


@pytest.mark.parametrize(("expected", "make"), results().items(), ids=range(len(results())))
def test_each_result_displays_as_mathematics_and_well_formed_tables(expected, make):
    text = make()._repr_markdown_()
    assert expected in text
    for block in text.split("\n\n"):
        assert block.count("$") % 2 == 0
        assert len({line.count("|") for line in block.splitlines()}) == 1


def test_a_name_is_neither_html_nor_markdown_nor_mathematics():
    name = r"<img src=x onerror=alert(1)> [a](http://b) $\bad$ | *c*"
    text = kernelcheck.Kernel(t - 1 - sp.log(t), name=name)._repr_markdown_()
    shown = re.match(r'<span class="tex2jax_ignore mathjax_ignore">(.*?)</span>', text)[1]
    assert not set(shown) & set("<>[]$\\|*")
