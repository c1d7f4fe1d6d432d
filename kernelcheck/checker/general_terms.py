"""A kernel with sums of any length, as a mean of kernels without.

In a sum over i, a name such as p_i is the entry of a list: it may take another value of its span in each term.
"""

from kernelcheck.checker.functions import derivative
from kernelcheck.checker.kernel_calls import replaced_part
from kernelcheck.checker.statements import Proposition, Span, StatedKernel
from kernelcheck.checker.trees import ONE, ZERO, Tree, fresh_name, name, nodes, require, substitute


def general_term(kernel: StatedKernel, share: Tree | None) -> tuple[StatedKernel, list[Proposition]]:
    """A kernel phi with psi = sum of w_i phi_i, where the w_i are positive and add up to 1; and what that needs.

    What is linear in psi then holds if it holds for phi. The weights are equal, or else those of the terms
    ``share`` in their own sum. A sum without t becomes a parameter that is at least each of its positive terms.
    """
    psi, (index, low, high) = (
        kernel.psi,
        next(node for node in nodes(kernel.psi) if node.op == "sum").args[1:],
    )
    own = {index.value, *(span.name for span in kernel.spans if span.name.endswith(f"_{index.value}"))}
    ends = [end for span in kernel.spans if span.name not in own for end in (span.low, span.high) if end]
    spans = (*kernel.spans, Span(index.value, low, high, False, False))
    needed, totals, terms = (
        [Proposition(high - low, ">=", kernel.spans)],
        {ONE: high - low + 1},
        dict[str, Tree](),
    )
    while total := next((node for node in nodes(psi) if node.op == "sum"), None):
        term, x = (
            total.args[0],
            fresh_name(
                "U" if "t" in total.names else "S", {*(span.name for span in spans), *terms, *psi.names}
            ),
        )
        require(
            total.args[1:] == (index, low, high) and term.names.isdisjoint(terms), "the sums are not alike"
        )
        if "t" in term.names:
            terms[x] = term
        else:
            needed.append(Proposition(term, ">", spans))
            spans, totals[term] = (*spans, Span(x, term, None, False)), name(x)
        psi = replaced_part(psi, total, name(x))
    is_affine = all(derivative(derivative(psi, x), y) is ZERO for x in terms for y in terms)
    is_outside = any(own & tree.names for tree in (psi, low, high, *ends))
    require(is_affine and not is_outside and (share or ONE) in totals, "psi is no mean of its general terms")
    scale = totals[share or ONE] / (share or ONE)
    return StatedKernel(substitute(psi, {x: term * scale for x, term in terms.items()}), spans), needed
