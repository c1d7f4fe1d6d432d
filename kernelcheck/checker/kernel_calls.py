"""What psi, its derivatives and its inverses mean in a formula."""

from functools import lru_cache

from kernelcheck.checker.algebra import is_zero
from kernelcheck.checker.functions import derivative, log, whole_exponent
from kernelcheck.checker.intervals import point
from kernelcheck.checker.statements import INVERSES, PSI, Proposition, Span, StatedKernel, settled
from kernelcheck.checker.trees import (
    ONE,
    ZERO,
    T,
    Tree,
    call,
    fresh_name,
    name,
    nodes,
    require,
    rewritten,
    substitute,
)

#: With these conditions, psi on t >= 1 or -psi'/2 on t <= 1 is one to one onto [0, oo).
INVERTIBLE = {
    "varrho": ("defined", "value-at-one", "slope-at-one", "convex", "coercive"),
    "rho": ("defined", "slope-at-one", "convex", "barrier"),
}


def forward(inverse: str, x: Tree) -> Tree:
    """The function that ``inverse`` undoes."""
    return call("psi", x) if inverse == "varrho" else -call("dpsi", x) / 2


@lru_cache(maxsize=512)
def kernel_derivative(kernel: StatedKernel, order: int) -> Tree:
    """A derivative of psi with the values put in. It is true where psi is smooth, and this formula is real."""
    names = {span.name for span in kernel.spans}
    require(
        "t" not in names and kernel.psi.names <= {"t", *names}, "each parameter needs a range, and t has none"
    )
    if order == 0:
        return substitute(kernel.psi, settled(kernel.spans)[0])
    below = rewritten(
        kernel_derivative(kernel, order - 1), lambda node: ZERO if _is_power_of_zero(node) else node
    )
    return derivative(below, "t")


def _is_power_of_zero(node: Tree) -> bool:
    return node.op == "^" and whole_exponent(node) is None and is_zero(node.args[0])


def written_out(formula: Tree, kernel: StatedKernel, trusted: bool = False) -> Tree:
    """The formula with each call of psi or of a derivative replaced by its own formula.

    The term 0 log x keeps the guard x > 0 of psi(x), unless the caller knows that it holds.
    """
    taken = kernel.psi.names | {span.name for span in kernel.spans}

    def renamed(node: Tree) -> Tree:
        """So that no integral captures a parameter of psi."""
        if node.op != "integral" or node.args[1].value not in taken:
            return node
        x = name(fresh_name("x", taken | node.args[0].names))
        return call("integral", substitute(node.args[0], {node.args[1].value: x}), x, *node.args[2:])

    def replaced(node: Tree) -> Tree:
        if node.op not in PSI:
            return node
        result = substitute(kernel_derivative(kernel, PSI.index(node.op)), {"t": node.args[0]})
        return result if trusted else result + ZERO * log(node.args[0])

    return rewritten(rewritten(formula, renamed), replaced)


def without_inverses(claim: Proposition, kernel: StatedKernel) -> list[Proposition]:
    """Name the value x of each inverse, innermost first, and assume the equation that defines it.

    The first proposition is the claim, written out. Each other says that an argument is at least 0, so x exists.
    """
    formula, spans, given, needed = claim.formula, claim.spans, claim.given, []
    while inverse := next((node for node in nodes(formula) if node.op in INVERSES), None):
        require(_is_outside_integrals(inverse, formula), f"{inverse.op} is inside an integral")
        argument, taken = (
            written_out(inverse.args[0], kernel),
            {n.value for n in nodes(formula) if n.op == "name"},
        )
        needed.append(Proposition(argument, ">=", spans, given))
        x = name(fresh_name("t", taken | {span.name for span in spans}))
        spans += (
            Span(x.value, ONE, None, False)
            if inverse.op == "varrho"
            else Span(x.value, ZERO, ONE, True, False),
        )
        given += ((written_out(forward(inverse.op, x), kernel, trusted=True) - argument, point(0)),)
        formula = replaced_part(formula, inverse, x)
    return [Proposition(written_out(formula, kernel), claim.relation, spans, given), *needed]


def replaced_part(formula: Tree, part: Tree, new: Tree) -> Tree:
    return rewritten(formula, lambda node: new if node is part else node)


def _is_outside_integrals(part: Tree, formula: Tree) -> bool:
    """Whether no integral binds a name of this part."""
    integrals = (node for node in nodes(formula) if node.op == "integral" and part in nodes(node.args[0]))
    return all(node.args[1].value not in part.names for node in integrals)


def tangent_gap(x: Tree, at: Tree, in_logarithm: bool) -> Tree:
    """psi(x) less its tangent. It is at least 0 if psi is convex: in t, or else in log t."""
    run = at * (log(x) - log(at)) if in_logarithm else x - at
    return call("psi", x) - call("psi", at) - call("dpsi", at) * run


def curvature(in_logarithm: bool) -> Tree:
    return T * call("d2psi", T) + call("dpsi", T) if in_logarithm else call("d2psi", T)
