"""A kernel from psi' or psi'', with psi(1) = 0 and, for the second, psi'(1) = 0."""

from contextlib import suppress

from kernelcheck.checker.functions import derivative
from kernelcheck.checker.statements import Proposition, Span
from kernelcheck.checker.trees import ONE, ZERO, NoProofError, Tree, substitute
from kernelcheck.kernels.antiderivatives import all_proved, closed_form
from kernelcheck.kernels.cases import one_case
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.support.errors import InputError


def in_closed_form(integral: Kernel, given: Tree, order: int) -> Kernel:
    """The kernel in closed form, if that is proved to be ``integral`` on its whole range; else ``integral``."""
    with suppress(InputError, ArithmeticError, NoProofError):
        found = Kernel(closed_form(given, order), integral.typed_where, name=integral.name)
        family = found
        if found.needs_size:  # A proof on a parameter's range holds for its value at every n.
            family = found.reopened(c.left.value for c in found.typed_where if "n" in c.right.names)
        if all(_has_derivative(case, given, order) for case in family.cases or [family]):
            return found
    return integral


def _has_derivative(kernel: Kernel, given: Tree, order: int) -> bool:
    """Whether it is proved that psi is smooth, has this derivative, and that the lower ones are 0 at t = 1."""
    psi, spans = kernel.stated.psi, kernel.stated.spans
    with_t = (*spans, Span("t", ZERO))
    needed = [Proposition(psi, "smooth", with_t)]
    for _ in range(order):
        needed.append(Proposition(substitute(psi, {"t": ONE}), "==", spans))
        psi = derivative(psi, "t")
    needed.append(Proposition(psi - one_case(kernel.written_out(given), kernel.constraints), "==", with_t))
    return all_proved(needed)
