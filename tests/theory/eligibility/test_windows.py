import pytest

from kernelcheck import read_kernel
from kernelcheck.theory.eligibility.windows import window


@pytest.mark.parametrize(
    "where",
    ["a > 0", "a >= e", "0 < a < 1", "1 <= a <= 1.0001", "a < -3", "1e-6 < a <= 1e6", "0 <= a <= 1e4"],
)
def test_a_window_has_distinct_increasing_admitted_values(where):
    kernel = read_kernel("a*(t - 1 - log(t))", [where])
    (a,) = kernel.parameters
    values = window(kernel, a, {}).values(50)
    assert len(values) == 50
    assert list(values) == sorted(values)
    assert all(kernel.domain.admits({a: value}) for value in values)
