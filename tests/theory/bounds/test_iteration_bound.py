import pytest
import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.reading import read_kernel, read_spec
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.iteration_bound import bound
from tests.theory.reference import BOUNDS, kernel_of


@pytest.mark.parametrize(
    ("name", "condition"),
    [("cubic-growth", "(c)"), ("finite-barrier", "(a)"), ("trap-offset", "value-at-one")],
)
def test_no_bound_rests_on_a_refuted_condition(name, condition):
    result = bound(kernel_of(name), n=100)
    assert result.status == "refuted"
    assert condition in result.reason
    assert {result.psi0, result.inner, result.total, result.formula, result.large_update} == {None}


def test_no_bound_rests_on_an_undecided_condition():
    result = bound(read_kernel("(t^2 - 1)/2 + 4/(7*pi)*(tan(pi/(2*t + 2))^7 - 1)"), n=100, timeout=1e-4)
    assert (result.status, result.total, result.formula) == ("undecided", None, None)
    assert result.reason.endswith("the timeout cut short the conditions")


def test_a_call_that_was_cut_short_leaves_no_trace_in_a_later_one():
    kernel = read_kernel("(t^2 - 1)/2 + (t^(-7) - 1)/7")
    assert bound(kernel, n=100, timeout=1e-3).total is None
    later = bound(kernel, n=100, tau="n")
    assert later.total < later.constants.total
    assert not later.timeout_note


def test_a_kernel_may_be_eligible_at_the_values_and_not_on_its_range():
    kernel = read_kernel("(t^(p + 1) - 1)/(p + 1) - log(t)", ["0 <= p <= 2"])
    good = bound(kernel, n=1000, at={"p": 1})
    assert good.total == bound(kernel_of("logarithmic"), n=1000).total
    assert "not on the whole range" in good.reason
    assert not good.large_update.scope.is_whole
    assert bound(kernel, n=1000, at={"p": 2}).status == "refuted"


def test_open_parameters_get_admitted_values_that_the_result_names():
    kernel = kernel_of("multi-parametric-2")
    result = bound(kernel, n=100, at={"q": 2})
    assert kernel.domain.admits(result.values)
    assert result.values[sp.Symbol("q")] == 2
    assert result.total == bound(kernel.at(result.values), n=100).total


def test_symbols_may_carry_assumptions_and_the_names_of_the_analysis():
    t, theta = sp.Symbol("t", positive=True), sp.Symbol("theta", real=True)
    result = bound(Kernel((t**2 - 1) / 2 + (t ** (1 - theta) - 1) / (theta - 1), [theta > 1]), n=100)
    assert result.constants == bound(kernel_of("power-barrier", q=2), n=100).constants


@pytest.mark.parametrize(
    "case", [case for case in BOUNDS if "paper_total" in case], ids=lambda c: c["kernel"]
)
def test_the_papers_figure_stands_beside_ours(case):
    spec = read_spec(case["kernel"])
    result = bound(
        spec.kernel, n=1000, at={k: sp.Rational(v) for k, v in case["at"].items()}, paper=spec.bound.total
    )
    assert result.paper_total == pytest.approx(case["paper_total"], rel=1e-5)


def test_a_paper_about_monotone_problems_is_not_quoted_for_a_handicap():
    spec = read_spec("hyperbolic-log")
    assert bound(spec.kernel, n=1000, kappa=1, paper=spec.bound.total).paper_total is None


def test_a_value_with_many_digits_takes_no_exact_root():
    result = bound(kernel_of("growth-and-barrier", p="0.34567891", q="2.34567891"), n=1000)
    assert result.total < result.constants.total < 30 * result.total


def test_a_tau_too_small_for_the_formula_still_has_a_number():
    result = bound(kernel_of("logarithmic"), n=100, tau=0.5)
    assert result.total > bound(kernel_of("logarithmic"), n=100, tau=1).outer
    assert result.constants is None
    assert result.formula_fault == "tau = 0.5 is too small for the formula, which needs tau >= 1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"theta": 1}, "strictly between 0 and 1"),
        ({"theta": 0}, "strictly between 0 and 1"),
        ({"theta": float("nan")}, "finite real"),
        ({"tau": 0}, "tau must be positive"),
        ({"tau": float("inf")}, "finite real"),
        ({"tau": sp.Symbol("m")}, "may mention n, but not m"),
        ({"tau": "5*"}, "^tau: "),
        ({"tau": [1]}, "^tau: expected a number"),
        ({"theta": 1e-101}, "between 1e-100 and 1 - 1e-100, not 1e-101"),
        ({"theta": "1 - 1e-101"}, "between 1e-100 and 1 - 1e-100, not 1 - 1e-101"),
        ({"tau": 1e-200}, "between 1e-100 and 1e100"),
        ({"eps": -1}, "eps must be positive"),
        ({"kappa": -0.5}, "kappa must be at least 0"),
        ({"n": 2.5}, "whole number"),
        ({"n": 0}, "whole number"),
        ({"at": {"q": 1}}, "outside the range"),
        ({"at": {"r": 2}}, "not an open parameter"),
        ({"timeout": 0}, "positive number of seconds"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        bound(kernel_of("power-barrier"), **{"n": 100, **arguments})


def test_a_kernel_with_cases_is_bounded_in_the_case_of_its_values():
    t, q = sp.symbols("t q")
    barrier = sp.Piecewise(((t ** (1 - q) - 1) / (q - 1), q > 1), (-sp.log(t), True))
    cases = Kernel((t**2 - 1) / 2 + barrier, [q >= 1])
    general, special = bound(cases, n=100), bound(cases, n=100, at={"q": 1})
    assert (general.total, general.reason) == (bound("power-barrier", n=100).total, "this is for q > 1 alone")
    assert special.total == bound("logarithmic", n=100).total


def test_a_sum_of_any_length_gets_a_length_for_the_number():
    result = bound("multi-parametric; m >= 1", n=100, at={"m": 2, "p_1": 1, "p_2": 2})
    assert result.total == bound("multi-parametric-2; p = 1, q = 2", n=100).total
