"""Every step, whether the prover's or a lemma's, is evaluated at high precision on a grid."""

from itertools import product

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck.reading import read_kernel
from kernelcheck.theory.bounds.iteration_bound import bound
from kernelcheck.theory.growth.growth_lemmas import growth
from kernelcheck.theory.growth.scope import Scope
from tests.theory.reference import Reference, kernel_of

GRID = {
    "t": ["0.2", "0.6", "0.97", "1", "1.05", "3", "400"],
    "s": ["0.001", "1", "1e5"],
    "z": ["0.001", "1", "30", "1e6"],
    "delta": ["0.01", "2", "1e5"],
    "theta": ["0.001", "0.9"],
    "tau": ["0.1", "5000"],
    "n": ["1000"],
    "kappa": ["0", "2"],
}
#: The steps that speak of the method's iterates, which have tests of their own below.
OF_ITERATES = {"proximity", "decrease", "inner", "outer", "total"}
SAMPLE = {
    **{name: kernel_of(name) for name in (
        "logarithmic", "polynomial-barrier", "double-barrier", "exp-integral", "hyperbolic-log", "tan-power",
        "growth-and-barrier", "quadratic-power", "exp-barrier", "cot-barrier",
    )},
    "nested": read_kernel("(t^2 - 1)/2 + exp(exp(1/t - 1) - 1) - 1"),
    "sinh": read_kernel("(t^2 - 1)/2 + (sinh(1/t) - sinh(1))/cosh(1)"),
    "entropy": read_kernel("t*log(t) + 1/t - 1"),
    "slow-exponential": read_kernel("t - 1 + (exp(p*(t^(-1/2) - 1)) - 1)*2/p", ["p >= 1"]),
    "scaled": read_kernel("100*((t^2 - 1)/2 + exp(1/t - 1) - 1)"),
}  # fmt: skip


def points(scope):
    inside = scope.domain.example()
    beside = {name: value * sp.Rational(5, 4) for name, value in inside.items()}
    return [dict(scope.values) | point for point in ([beside, inside] if inside else [{}])]


@pytest.fixture(autouse=True)
def _precise():
    with mp.workdps(25):
        yield


@pytest.mark.parametrize("name", SAMPLE)
def test_every_step_holds_on_a_grid(name):
    lemmas, formula = growth(SAMPLE[name]), bound(SAMPLE[name], n=10).formula
    steps = {*lemmas.steps, *lemmas.regularity.steps, *formula.steps}
    assert {"varrho-lower", "varrho-upper", "rho-lower", "psi0-large", "psi0-small"} <= {s.key for s in steps}
    references = {}
    for step in (step for step in steps if step.key not in OF_ITERATES):
        point = points(step.scope)[0]
        reference = references[str(point)] = references.get(str(point)) or Reference(SAMPLE[name], point)
        sides = sp.Tuple(step.relation.lts, step.relation.gts).subs(point)
        symbols = sorted(sides.free_symbols, key=str)
        function, tried = reference.function(tuple(sides), symbols), 0
        for row in product(*(GRID[symbol.name] for symbol in symbols)):
            at = dict(zip(symbols, map(sp.Rational, row), strict=True))
            if all(condition.subs(at) is not sp.false for condition in step.where):
                small, large = function(*map(mp.mpf, row))
                assert small <= large + 1e-13 * (1 + abs(large)), (step.key, at)
                tried += 1
        assert tried


@pytest.mark.parametrize("name", SAMPLE)
def test_each_step_has_a_checked_proof_or_rests_on_earlier_steps_and_conditions(name):
    seen = {"a", "c", "e"}
    for step in bound(SAMPLE[name], n=10).formula.steps:
        assert step.outcome.status == "proved" if step.outcome else step.uses or step.key == "outer"
        assert seen >= set(step.uses)
        seen.add(step.key)


@pytest.mark.parametrize("name", SAMPLE)
def test_delta_and_the_formulas_decrease_are_bounded_below_as_stated(name):
    formula = bound(SAMPLE[name], n=10).formula
    Psi0, tau, delta, kappa = sp.symbols("Psi_0 tau delta kappa")
    for point in points(formula.scope):
        reference = Reference(SAMPLE[name], point)
        d, sigma, gamma = (mp.mpf(x.subs(point).n(25)) for x in (*formula.rising.proximity, formula.gamma))
        step = sp.lambdify(delta, formula.step.subs({**point, kappa: 1}), "mpmath")
        beta = sp.lambdify((Psi0, tau), formula.decrease.subs({**point, kappa: 1}), "mpmath")
        gains = [step(x) * x**2 for x in (mp.mpf(2) ** k for k in range(-8, 40))]
        assert gains == sorted(gains)
        for Psi in map(mp.mpf, (1, 3, 1e3, 1e8)):
            assert d * Psi**sigma <= reference.dpsi(reference.varrho(Psi)) / 2
            gain = step(d * Psi**sigma) * (d * Psi**sigma) ** 2
            for least in (mp.mpf(1), mp.sqrt(Psi), Psi):
                assert beta(Psi, least) * Psi ** (1 - gamma) <= gain * (1 + 1e-15)


@pytest.mark.parametrize("name", [*SAMPLE, "linear-growth"])
def test_the_formula_is_never_below_the_number(name):
    kernel = SAMPLE.get(name) or kernel_of(name)
    formula = bound(kernel, n=10).formula
    settings = [
        (1, 0.01, 1, 0),
        (2, 0.999, 1, 0),
        (1000, 0.5, 1000, 2),
        (10**9, 1e-5, 1, 0),
        (10**9, 0.9, 50, 0),
    ]
    for point, (n, theta, tau, kappa) in product(points(formula.scope), settings):
        result = bound(kernel, n=n, theta=theta, tau=tau, kappa=kappa, at=point)
        values = {name: sp.N(value, 30) for name, value in (point | result.setting.point).items()}
        assert result.constants.psi0 >= result.psi0
        assert result.constants.total >= result.total
        assert float(formula.total.xreplace(values)) == pytest.approx(result.constants.total)


def test_factors_that_cancel_are_gone_from_the_curvature_at_one():
    kernel = read_kernel("(t^2 - 1)/2 + sinh(1)^2/(p*coth(1)^(p - 1))*(coth(t)^p - coth(1)^p)", ["p >= 2"])
    p = kernel.parameters[0]
    expected = 1 + (p + 1) * sp.coth(1) - (p - 1) / sp.coth(1)
    assert sp.expand(Scope(kernel, kernel.domain).curvature - expected) == 0
