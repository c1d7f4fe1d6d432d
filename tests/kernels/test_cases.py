import pytest
import sympy as sp

from kernelcheck import InputError, Kernel
from kernelcheck.kernels.typed_text import typed_span

t, p, q = sp.symbols("t p q")


def described(kernel):
    return [
        f"{case.psi}: {', '.join(map(typed_span, case.stated.spans))}" for case in kernel.cases or [kernel]
    ]


@pytest.mark.parametrize(
    ("condition", "where", "cases"),
    [
        (q > 1, [q >= 1], ["t**2: q > 1", "t**3: q = 1"]),
        (q > 1, [q > 1], ["t**2: q > 1"]),
        (q > 1, [sp.Eq(q, 1)], ["t**3: q = 1"]),
        (q > 1, [q > 0], ["t**2: q > 1", "t**3: 0 < q <= 1"]),
        (sp.Ne(q, 1), [q > 0], ["t**3: q = 1", "t**2: 0 < q < 1", "t**2: q > 1"]),
        (sp.Eq(q, 1), [q >= 1], ["t**2: q = 1", "t**3: q > 1"]),
        (q > p, [p > 0, q >= p], ["t**2: p > 0, q > p", "t**3: q > 0, p = q"]),
        ((q < 1) | (q >= 2), [q > 0], ["t**2: q >= 2", "t**2: 0 < q < 1", "t**3: 1 <= q < 2"]),
        (
            (p > 0) & (q > 0),
            [p >= 0, q >= 0],
            ["t**2: p > 0, q > 0", "t**3: q = 0, p > 0", "t**3: p = 0, q >= 0"],
        ),
    ],
)
def test_the_cases_of_a_kernel_cover_its_range(condition, where, cases):
    kernel = Kernel(sp.Piecewise((t**2, condition), (t**3, True)), where)
    assert sorted(described(kernel)) == sorted(cases)
    assert kernel.is_single == (len(cases) == 1)


def test_a_kernel_of_several_cases_has_one_formula_only_once_a_case_is_chosen():
    kernel = Kernel(sp.Piecewise((t**q / (q - 1), q > 1), (sp.log(t), True)), [q >= 1])
    assert (kernel.at({q: 1}).psi, kernel.at({q: 2}).formula) == (sp.log(t), t**q / (q - 1))
    with pytest.raises(InputError, match=r'several cases.*"q > 1"'):
        kernel.psi  # noqa: B018


@pytest.mark.parametrize(
    ("psi", "cause"),
    [
        (sp.Piecewise((t, q > 1)), "no case of the formula covers 0 < q <= 1"),
        (sp.Piecewise((t, t > q), (t**2, True)), "cases on t.*as an integral"),
        (sp.Piecewise((t, q**2 > 2), (t**2, True)), "cannot use"),
    ],
)
def test_cases_that_cannot_be_told_apart_or_leave_a_gap_are_refused(psi, cause):
    with pytest.raises(InputError, match=cause):
        Kernel(psi, [q > 0])
