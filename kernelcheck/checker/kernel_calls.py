"""What psi, its derivatives, its inverses and its sums of any length mean in a formula."""

from dataclasses import replace
from functools import lru_cache

from .functions import derivative, log, whole_exponent
from .goals import guards
from .intervals import point
from .statements import INVERSES, PSI, Proposition, Span, StatedKernel, settled
from .trees import ONE, ZERO, Tree, call, fresh_name, name, parts, require, rewritten, substitute

#: With these conditions, psi on t >= 1 or -psi'/2 on t <= 1 is one to one onto [0, oo).
INVERTIBLE = {
    "varrho": ("defined", "value-at-one", "slope-at-one", "convex", "coercive"),
    "rho": ("defined", "slope-at-one", "convex", "barrier"),
}
_BRANCHES = {"varrho": Span("t", ONE, None, False), "rho": Span("t", ZERO, ONE, True, False)}


def forward(inverse: str, x: Tree) -> Tree:
    """The function that ``inverse`` undoes."""
    return call("psi", x) if inverse == "varrho" else -call("dpsi", x) / 2


@lru_cache(maxsize=512)
def kernel_derivative(kernel: StatedKernel, order: int) -> Tree:
    """A derivative of psi with the values put in. It is true where psi is smooth, and this formula is real."""
    names = {span.name for span in kernel.spans}
    require("t" not in names and kernel.psi.names <= {"t", *names}, "the ranges do not fit the kernel")
    require(not parts(kernel.psi, *PSI, *INVERSES), "a kernel cannot call psi or an inverse")
    if order == 0:
        return substitute(kernel.psi, settled(kernel.spans)[0])
    return derivative(kernel_derivative(kernel, order - 1), "t")


def written_out(formula: Tree, kernel: StatedKernel, trusted: bool = False) -> Tree:
    """The formula with each call of psi or of a derivative replaced by its own formula.

    The term 0 log x keeps the guard x > 0 of psi(x), unless the caller knows that it holds.
    """
    taken = kernel.psi.names | {span.name for span in kernel.spans}

    def renamed(node: Tree) -> Tree:  # So that no integral captures a parameter of psi.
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


def named_inverses(claim: Proposition) -> tuple[Tree, dict[str, Tree]]:
    """The formula with a new name for the value of each inverse; and those calls by name, innermost first."""
    formula, calls = claim.formula, dict[str, Tree]()
    taken = {span.name for span in claim.spans} | {node.value for node in parts(formula, "name")}
    while inverse := next(iter(parts(formula, *INVERSES)), None):
        around = (node for node in parts(formula, "integral") if inverse in parts(node.args[0], inverse.op))
        is_free = all(integral.args[1].value not in inverse.names for integral in around)
        require(is_free, f"{inverse.op} is inside an integral")
        calls[x := fresh_name("t", {*taken, *calls})] = inverse
        formula = replaced_part(formula, inverse, name(x))
    return formula, calls


def without_inverses(claim: Proposition, kernel: StatedKernel) -> list[Proposition]:
    """The claim, written out, given the equation for each inverse; then, that each argument is at least 0."""
    (formula, calls), spans, given, needed = named_inverses(claim), claim.spans, claim.given, []
    for x, inverse in calls.items():
        argument = written_out(inverse.args[0], kernel)
        needed.append(Proposition(argument, ">=", spans, given))
        spans += (replace(_BRANCHES[inverse.op], name=x),)
        given += ((written_out(forward(inverse.op, name(x)), kernel, trusted=True) - argument, point(0)),)
    return [Proposition(written_out(formula, kernel), claim.relation, spans, given), *needed]


def replaced_part(formula: Tree, part: Tree, new: Tree) -> Tree:
    return rewritten(formula, lambda node: new if node is part else node)


def general_term(kernel: StatedKernel, share: Tree | None) -> tuple[StatedKernel, list[Proposition]]:
    """A kernel phi with psi = sum of w_i phi_i, where the w_i are positive and add up to 1; and what that needs.

    What is linear in psi then holds if it holds for phi. The weights are equal, or else those of the terms
    ``share`` in their own sum. A sum without t becomes a parameter that is at least each of its positive terms.
    """
    psi, (index, low, high), terms = kernel.psi, parts(kernel.psi, "sum")[0].args[1:], dict[str, Tree]()
    own = {index.value, *(span.name for span in kernel.spans if span.name.endswith(f"_{index.value}"))}
    limits = parts(kernel_derivative(kernel, 0), "sum")[0].args[2:]  # Raises unless each name has a range.
    require(all(x.names or whole_exponent(ONE**x) is not None for x in limits), "a limit is not whole")
    spans = (*kernel.spans, Span(index.value, low, high, False, False))
    needed, totals = [Proposition(high - low, ">=", kernel.spans)], {ONE: high - low + 1}
    moving = {"t", *(integral.args[1].value for integral in parts(psi, "integral"))}
    require(moving.isdisjoint(span.name for span in spans), "an integral binds a parameter")
    while total := next(iter(parts(psi, "sum")), None):
        term, *bounds = total.args
        require(bounds == [index, low, high] and term.names.isdisjoint(terms), "the sums are not alike")
        x = fresh_name("U" if moving & term.names else "S", {*(s.name for s in spans), *moving, *terms})
        if moving & term.names:
            terms[x] = term
        else:
            needed.append(Proposition(term, ">", spans))
            spans, totals[term] = (*spans, Span(x, term, None, False)), name(x)
        psi = replaced_part(psi, total, name(x))
    is_affine = all(derivative(derivative(psi, x), y) is ZERO for x in terms for y in terms)
    is_affine &= all(guard.formula.names.isdisjoint(terms) for guard in guards(psi))
    outside = (psi + low + high).names.union(*(s.mentioned for s in kernel.spans if s.name not in own))
    require(is_affine and not own & outside and (share or ONE) in totals, "psi is no mean of general terms")
    for x, term in terms.items():
        psi = replaced_part(psi, name(x), term * totals[share or ONE] / (share or ONE))
    return StatedKernel(psi, spans), needed
