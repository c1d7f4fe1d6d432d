import pytest

from kernelcheck import check, prove, read_kernel
from kernelcheck.checker.statements import text


@pytest.mark.parametrize(
    ("integral", "where", "taken_as"),
    [
        ("Integral(sqrt(x), (x, 0, t))", [], "2/3*t^(3/2)"),
        ("Integral(1/sqrt(x), (x, t, 0))", [], "-2*sqrt(t)"),
        ("Integral(log(x), (x, 0, t))", [], "t*log(t) - t"),
        ("Integral(x^p, (x, 0, t))", ["p > -1"], "t^(p + 1)/(p + 1)"),
        ("Integral(sqrt(x)*exp(-x), (x, 0, t))", [], "Integral(2*x^2*exp(-x^2), (x, 0, sqrt(t)))"),
    ],
)
def test_an_integrand_that_is_not_smooth_at_a_limit_is_stated_in_an_equal_form(integral, where, taken_as):
    kernel = read_kernel(integral, where)
    assert kernel.psi == read_kernel(taken_as, where).psi
    assert kernel.notes[0].startswith(f"{integral} is taken as")


@pytest.mark.parametrize(
    ("integral", "where"),
    [
        ("Integral(1/x, (x, 0, t))", []),
        ("Integral(log(x)/x^2, (x, 0, t))", []),
        ("Integral(log(x)/x, (x, 0, t))", []),
        ("Integral(x^(-3/2), (x, 0, t))", []),
        ("Integral(x^p, (x, 0, t))", ["p >= -1"]),
        ("Integral(x^p, (x, 0, t))", ["p > -2"]),
        ("Integral(sqrt(x)*(x - 2)/(x - 2), (x, 0, t))", []),
        ("Integral(sqrt(x), (x, 0, t - 1))", []),
        ("Integral(exp(x)/x^(3/2), (x, 0, t))", []),
        ("Integral(sqrt(x), (x, 1, t))", []),
    ],
)
def test_an_integral_that_may_diverge_or_needs_no_other_form_stays_as_typed(integral, where):
    kernel = read_kernel(integral, where)
    assert (text(kernel.stated.psi), kernel.notes) == (integral, ())


def test_such_an_integral_is_decided_in_a_kernel_and_in_a_claim():
    assert check("Integral(sqrt(x), (x, 0, t)) - 2/3 - log(t)").verdict == "eligible"
    assert prove("logarithmic", "Integral(sqrt(x), (x, 0, t)) <= t", ["0 < t <= 9/4"]).status == "proved"
    assert prove("logarithmic", "Integral(sqrt(x), (x, 0, t)) <= t", ["0 < t <= 5/2"]).status == "refuted"
