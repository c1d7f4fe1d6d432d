import sympy as sp

from kernelcheck.reading import read_spec
from kernelcheck.theory.bounds.iteration_bound import bound
from kernelcheck.theory.bounds.sweeps import sweep
from tests.theory.reference import kernel_of

p = sp.Symbol("p")
PARTLY = "(t^(p + 1) - 1)/(p + 1) + (t^(-2) - 1)/2"


def test_a_sweep_names_where_the_kernel_is_not_eligible_and_finds_the_last_eligible_value():
    found = sweep(read_spec(PARTLY, ["0 <= p <= 3"]), [], {"n": 1000}, 6, 60)
    assert [(s.verdict, s.condition) for s in found.samples] == 2 * [("proved", None)] + 4 * [
        ("refuted", "c")
    ]
    assert found.least.values == {p: 1}


def test_a_sweep_and_a_bound_find_the_same_least_value():
    spec = read_spec("power-barrier")
    assert sweep(spec, [], {"n": 1000}, 5, 60).least.total == bound(spec.kernel, n=1000).minimiser.total


def test_the_minimiser_tries_a_closed_end():
    kernel = read_spec(PARTLY, ["0 <= p <= 1/sqrt(2)"]).kernel
    assert bound(kernel, n=1000).minimiser.values == {p: 1 / sp.sqrt(2)}


def test_a_point_that_fails_only_d_has_a_bound_and_is_not_called_eligible():
    result = bound(kernel_of("fails-only-d"), n=3)
    assert (result.status, result.eligibility) == ("proved", ("refuted", "d"))
