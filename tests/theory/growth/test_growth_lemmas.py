import pytest
import sympy as sp

from kernelcheck.kernels.kernel import PSI
from kernelcheck.reading import read_expression, read_kernel
from kernelcheck.theory.growth.growth_lemmas import growth
from kernelcheck.theory.growth.left_side import left_side
from kernelcheck.theory.growth.scope import Scope
from tests.theory.reference import kernel_of

p, q, s, z = sp.symbols("p q s z")


@pytest.mark.parametrize(
    ("name", "m"),
    [
        ("polynomial-barrier", "2"),
        ("multi-parametric-2", "4"),
        ("quadratic-power", "2*p + 2"),
        ("base-a-integral", "1"),
        ("cot-barrier", "1"),
        ("hyperbolic-log", "1 + 2*coth(1)/sinh(1)^2"),
    ],
)
def test_the_constant_is_the_infimum_of_the_second_derivative(name, m):
    result = growth(kernel_of(name))
    assert (result.status, result.rising.m, result.rising.m_is_best) == ("proved", read_expression(m), True)
    assert result.rising.scope.is_whole


def test_the_infimum_is_found_however_slowly_it_is_approached():
    result = growth(read_kernel("(t^2 - 1)/2 + 100*(t^(199/100) - 1)/199 - 2*log(t)"))
    assert result.rising.m == 1


@pytest.mark.slow
def test_the_infimum_comes_from_the_slopes_asymptote_where_the_second_derivative_cancels():
    # psi'' - 1 = asinh(1/t) - 1/sqrt(t^2 + 1), whose terms agree up to the order 1/t^3.
    result = growth(read_kernel("Integral(x + x*asinh(1/x) - 1 - asinh(1), (x, 1, t))"), timeout=300)
    asymptote, curvature = result.step("slope-asymptote"), result.step("curvature")
    assert (curvature.relation.rhs, curvature.uses) == (1, ("c", "slope-asymptote"))
    assert asymptote.outcome.status == "proved"
    (t,) = asymptote.relation.free_symbols
    slope, lower = t + t * sp.asinh(1 / t) - 1 - sp.asinh(1), asymptote.relation.lts
    assert (asymptote.relation.gts, sp.limit(lower / t, t, sp.oo)) == (PSI[1](t), 1)
    assert all((slope - lower).subs(t, at).evalf() >= 0 for at in (1, 2, 10, 10**6))


def test_the_qp_papers_inverses_come_out():
    result = growth(kernel_of("polynomial-barrier"))
    assert result.step("varrho-upper").relation.rhs == 1 + sp.sqrt(s)
    assert result.step("rho-lower").relation.rhs == (1 + 2 * z) ** (-1 / (p + 2))


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("logarithmic", (1, 1)),
        ("polynomial-barrier", (1, p + 2)),
        ("growth-and-barrier", (p, q)),
        ("hyperbolic-log", (1, 3)),
        ("exp-barrier", (1, sp.oo)),
        ("cubic-growth", (2, 1)),
    ],
)
def test_the_degrees_are_proved(name, degrees):
    result = growth(kernel_of(name))
    assert (result.growth_degree.value, result.barrier_degree.value) == degrees
    assert result.growth_degree.proved and result.barrier_degree.proved


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("polynomial-barrier", "proved"),  # Its paper says that it is not.
        ("double-barrier", "proved"),
        ("cubic-growth", "proved"),
        ("tan-barrier", "proved"),
        ("linear-growth", "refuted"),
        ("growth-and-barrier", "refuted"),
        ("base-a-integral", "refuted"),
        ("finite-barrier", "refuted"),
    ],
)
def test_self_regularity_is_decided(name, status):
    kernel = kernel_of(name)
    result = growth(kernel).regularity
    assert result.status == status
    assert status == "proved" or kernel.domain.admits({key: result.witness[key] for key in kernel.parameters})


def test_self_regularity_names_its_degrees():
    assert [case[1:] for case in growth("polynomial-barrier").regularity.degrees] == [(1, p + 2)]


def test_self_regularity_covers_the_end_where_the_degree_changes():
    scopes = {step.scope.values for step in growth(kernel_of("double-barrier")).regularity.steps}
    assert scopes == {(), ((sp.Symbol("beta"), 1),)}


def test_self_regularity_at_picked_values_is_not_claimed_for_the_range():
    result = growth(read_kernel("(t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)", ["q >= 1"]))
    assert result.regularity.status == "undecided"
    assert {step.scope.values for step in result.steps} == {((q, 2),)}


def test_less_than_quadratic_growth_gets_no_quadratic_lower_bound():
    result = growth(kernel_of("linear-growth"))
    assert (result.status, result.rising.m, result.step("psi-slope")) == ("proved", None, None)
    assert result.rising.proximity[1] == 0


def test_a_lemma_that_needs_a_refuted_condition_is_left_out():
    result = growth(kernel_of("cubic-growth"))
    assert (result.status, result.rising.m, result.rising.m_is_best) == ("refuted", 3, False)
    assert result.step("psi-taylor") is result.step("psi0-small") is None


def test_a_function_that_is_no_kernel_gets_no_lemmas():
    result = growth(kernel_of("trap-offset"))
    assert (result.status, result.steps) == ("refuted", ())


def test_a_parameter_named_like_a_variable_stays_apart_from_it():
    result = growth(read_kernel("(t^2 - 1)/2 + (t^(-s) - 1)/s", ["s > 0"]))
    assert result.step("varrho-taylor").relation.rhs.free_symbols == {s, sp.Symbol("s2")}


@pytest.mark.parametrize("power", [-400, 400])
def test_the_offset_follows_a_scale_that_no_double_holds(power):
    kernel = read_kernel(f"10^({power})*((t^2 - 1)/2 - log(t))")
    assert left_side(Scope(kernel, kernel.domain)).offset == sp.Integer(10) ** power
