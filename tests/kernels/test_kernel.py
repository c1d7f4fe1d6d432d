import json
import pickle
from pathlib import Path

import pytest
import sympy as sp

import kernelcheck
from kernelcheck import InputError, Kernel, check, read_kernel
from kernelcheck.output.formula_text import formula

t, p, q, n = sp.symbols("t p q n")
CASES = json.loads((Path(__file__).parents[1] / "cases" / "kernels.json").read_text())


def power_barrier(t, q):
    return (t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1)


@pytest.mark.parametrize(
    "assumptions", [{}, {"real": True}, {"positive": True}, {"integer": True}, {"complex": True}]
)
def test_the_verdict_does_not_depend_on_what_the_symbols_assume(assumptions):
    x, y = sp.Symbol("t", positive=bool(assumptions) or None), sp.Symbol("q", **assumptions)
    kernel = Kernel(power_barrier(x, y), where=[y > 1])
    assert kernel.psi == power_barrier(t, q)
    assert check(kernel).verdict == "eligible"


def test_a_sign_that_a_symbol_assumes_is_its_range():
    y = sp.Symbol("p", positive=True)
    assert str(Kernel(t**2 - t + (t ** -(y + 1) - 1) / (y + 1), where=[y > 0]).domain) == "p > 0"
    assert list(map(str, Kernel(t**2 - t + (t ** -(y + 1) - 1) / (y + 1)).where)) == ["p > 0"]


@pytest.mark.parametrize(
    ("where", "ranges"),
    [
        ([q > 1, q >= 2, q < 5, p > 0], "2 <= q < 5, p > 0"),
        ([q >= 1, q > 1, 2 * p - 1 >= 0], "q > 1, p >= 1/2"),
        ([p > 1, q > 1, q >= p], "p > 1, q >= p"),
        ([q > 1, q <= p, p <= 9], "1 < p <= 9, 1 < q <= p"),
        ([p > 0, q > sp.exp(2000)], "p > 0, q > exp(2000)"),
    ],
)
def test_ranges_keep_the_tighter_end(where, ranges):
    assert str(Kernel(t**p + t**q, where).domain) == ranges


@pytest.mark.parametrize(
    ("psi", "where", "message"),
    [
        ("t**2", [], "takes a SymPy expression"),
        (power_barrier(t, q), [], "q has no range"),
        (power_barrier(t, q), [q > 2, q < 1], "no value satisfies"),
        (power_barrier(t, q), [q > 1, sp.Eq(q, 1)], "q = 1 is outside the range"),
        (power_barrier(t, q), [sp.Eq(q, 1)], "has no real value at q = 1"),
        (power_barrier(t, q), [q > 1, p > 1], "p is not a parameter"),
        (power_barrier(t, q), [q**2 > 2], "cannot use"),
        (power_barrier(t, q), [q > 1, t > 1], "all t > 0"),
        (q**2, [q > 1], "does not depend on t"),
        (sp.erf(t), [], "cannot work with erf"),
        (sp.I * t, [], "cannot work with I"),
        (t + sp.exp(sp.exp(sp.exp(q))), [sp.Eq(q, 100)], "too large"),
    ],
)
def test_bad_input_names_its_cause(psi, where, message):
    with pytest.raises(InputError, match=message):
        Kernel(psi, where)


def test_a_value_in_n_waits_for_n():
    kernel = Kernel(power_barrier(t, q), [q > 1, sp.Eq(q, sp.log(n) / 2)])
    assert kernel.for_size(100).psi == power_barrier(t, sp.log(100) / 2)
    with pytest.raises(InputError, match="mentions n"):
        check(kernel)
    with pytest.raises(InputError, match="outside the range"):
        kernel.for_size(4)


def test_a_range_on_the_last_entry_of_a_list_is_for_that_entry_alone():
    entries, i, m = sp.IndexedBase("p"), *sp.symbols("i m")
    kernel = Kernel(sp.Sum(t ** entries[i], (i, 1, m)), [sp.Eq(m, 2), entries[i] > -5, entries[m] >= 1])
    assert str(kernel.domain) == "p_1 > -5, p_2 >= 1"


def test_a_kernel_survives_pickling():
    kernel = Kernel(power_barrier(t, q), [q > 1])
    assert pickle.loads(pickle.dumps(kernel)) == kernel


@pytest.mark.parametrize("case", CASES[:26], ids=lambda case: case["name"])
def test_tidy_derivatives_have_the_values_of_sympys(case):
    kernel = read_kernel(case["psi"], case["where"])
    at = kernel.domain.example() | {t: sp.Rational(7, 10)}
    for order, tidy in enumerate(kernel.derivatives, 1):
        assert abs(tidy.subs(at).evalf(40) / sp.diff(kernel.psi, t, order).subs(at).evalf(40) - 1) < 1e-30


@pytest.mark.parametrize(
    ("name", "third"),
    [
        ("base-a-integral", "-a^(1/t - 1)*(2*t + log(a))*log(a)/t^4"),
        ("polynomial-barrier", "-(p + 2)*(p + 3)*t^(-p - 4)"),
        ("double-barrier", "-2*beta/t^3 - q*(1 - beta)*(q + 1)*t^(-q - 2)"),
        ("hyperbolic-log", "-2/t^3 - 8*(3*coth(t)^2 - 2)*coth(t)*csch(t)^2"),
    ],
)
def test_the_third_derivative_is_as_short_as_the_papers(name, third):
    assert formula(read_kernel(name).derivatives[2]) == third


def test_every_public_name_resolves():
    assert all(callable(getattr(kernelcheck, name)) for name in kernelcheck.__all__)
