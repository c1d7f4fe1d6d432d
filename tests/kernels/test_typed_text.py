import pytest

from kernelcheck import read_kernel
from kernelcheck.kernels.typed_text import typed_text


@pytest.mark.parametrize(
    ("psi", "where"),
    [
        ("Sum(t^(-p_i) + p_(i + 1), (i, 1, m))", ["m = 2", "p_i > 0"]),
        ("t - Piecewise((t^q, q > 1 and p != 0), (log(t), True))", ["q >= 1", "p >= 0"]),
    ],
)
def test_lists_and_cases_are_shown_as_the_reader_takes_them(psi, where):
    assert typed_text(read_kernel(psi, where).typed) == psi
