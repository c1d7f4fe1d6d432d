"""A kernel with sums of any length, as a mean of kernels without.

In a sum over i, a name such as p_i is the entry of a list: it may take another value of its span in each term.
"""

from .functions import derivative
from .kernel_calls import kernel_derivative, replaced_part
from .statements import Proposition, Span, StatedKernel
from .trees import ONE, ZERO, Tree, fresh_name, name, parts, require


def general_term(kernel: StatedKernel, share: Tree | None) -> tuple[StatedKernel, list[Proposition]]:
    """A kernel phi with psi = sum of w_i phi_i, where the w_i are positive and add up to 1; and what that needs.

    What is linear in psi then holds if it holds for phi. The weights are equal, or else those of the terms
    ``share`` in their own sum. A sum without t becomes a parameter that is at least each of its positive terms.
    """
    psi, (index, low, high), terms = kernel.psi, parts(kernel.psi, "sum")[0].args[1:], dict[str, Tree]()
    own = {index.value, *(span.name for span in kernel.spans if span.name.endswith(f"_{index.value}"))}
    kernel_derivative(kernel, 0)  # Raises unless each name has a range.
    spans = (*kernel.spans, Span(index.value, low, high, False, False))
    needed, totals = [Proposition(high - low, ">=", kernel.spans)], {ONE: high - low + 1}
    moving = {"t", *(integral.args[1].value for integral in parts(psi, "integral"))}
    require(moving.isdisjoint(span.name for span in spans), "an integral binds a parameter")
    while total := next(iter(parts(psi, "sum")), None):
        term, *limits = total.args
        require(limits == [index, low, high] and term.names.isdisjoint(terms), "the sums are not alike")
        x = fresh_name("U" if moving & term.names else "S", {*(s.name for s in spans), *moving, *terms})
        if moving & term.names:
            terms[x] = term
        else:
            needed.append(Proposition(term, ">", spans))
            spans, totals[term] = (*spans, Span(x, term, None, False)), name(x)
        psi = replaced_part(psi, total, name(x))
    is_affine = all(derivative(derivative(psi, x), y) is ZERO for x in terms for y in terms)
    outside = (psi + low + high).names.union(*(s.mentioned for s in kernel.spans if s.name not in own))
    require(is_affine and not own & outside and (share or ONE) in totals, "psi is no mean of general terms")
    for x, term in terms.items():
        psi = replaced_part(psi, name(x), term * totals[share or ONE] / (share or ONE))
    return StatedKernel(psi, spans), needed
