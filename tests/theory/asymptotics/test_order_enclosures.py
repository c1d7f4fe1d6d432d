import mpmath as mp
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from kernelcheck.reading import read_expression
from kernelcheck.theory.asymptotics.order_enclosures import enclose, monomial

n = sp.Symbol("n")
LEAVES = st.sampled_from([n, sp.log(n), 1 / sp.sqrt(n), sp.log(sp.log(n)), sp.Rational(3, 7), sp.Integer(5)])
JOINS = st.sampled_from(
    [
        lambda a, b: a + b,
        lambda a, b: a - b / 4,
        lambda a, b: a * b,
        lambda a, b: a / (1 + b**2),
        lambda a, b: sp.sqrt(a**2 + b**2),
        lambda a, b: a * sp.log(2 + b**2),
        lambda a, b: b + (1 + a**2) ** (sp.S.Half + 1 / sp.log(n)),
        lambda a, b: a * 3 ** (sp.log(n) / 2 + 1 / (1 + b**2)),
    ]
)
FORMULAS = st.recursive(
    LEAVES, lambda parts: st.builds(lambda join, a, b: join(a, b), JOINS, parts, parts), max_leaves=5
)


@settings(max_examples=100)
@given(FORMULAS, st.sampled_from([16, 100, 10**8]))
def test_an_enclosure_holds_at_every_size_from_its_start(expr, start):
    if found := enclose(expr, start):
        ratio = sp.lambdify(n, expr / monomial(found.powers), "mpmath")
        with mp.workdps(60):
            for size in (start, 3 * start, 50 * start, start**3, start**40):
                value = ratio(mp.mpf(size))
                slack = 1e-12 * abs(value) + 1e-40
                assert float(found.low) - slack <= value <= float(found.high) + slack


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("(1 + 3*sqrt(n))^(1 + 2/log(n))", "sqrt(n)"),
        ("log(1 + n^2)*2^(log(n))", "n^log(2)*log(n)"),
        ("(n + log(n))/(sqrt(n) - 5)", "sqrt(n)"),
    ],
)
def test_the_order_is_exact(text, order):
    found = enclose(read_expression(text), 100)
    assert found.low > 0
    assert monomial(found.powers) == read_expression(order)


@pytest.mark.parametrize(
    "text", ["sin(n)", "2^sqrt(n)", "n^(1/sqrt(log(n)))", "1/(sqrt(n) - 20)", "n + log(n)^9"]
)
def test_what_is_unbounded_or_not_yet_monotone_has_no_enclosure(text):
    assert enclose(read_expression(text), 100) is None
