"""What must hold for a formula to be real and analytic: its guards, innermost first."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.prover.algebra import is_zero
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.symbolic.expressions import fresh_symbol, integral_parts, substitute
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS, PRIMITIVES


@dataclass(frozen=True)
class Guard:
    """``expr`` must be positive, or only nonzero, for the subexpression ``source`` to be analytic.

    Inside an integral it must be so along the whole path: for each of ``paths`` between 0 and 1.
    """

    expr: sp.Expr
    positive: bool
    source: sp.Expr = field(compare=False)
    paths: tuple[sp.Symbol, ...] = ()


@lru_cache(maxsize=4096)
def guards(expr: sp.Expr) -> tuple[Guard, ...]:
    """Sums, products and compositions of analytic functions are analytic, so these are all that can fail."""
    found: dict[Guard, None] = {}
    for guard in _guards(expr):
        evident = guard.expr.is_Rational and (guard.expr > 0 if guard.positive else guard.expr != 0)
        if not evident and replace(guard, positive=True) not in found:
            found.setdefault(guard)
    return tuple(found)


def _guards(node: sp.Expr) -> Iterator[Guard]:
    if isinstance(node, sp.Integral):
        yield from _along_path(node)
        return
    for arg in node.args:
        yield from guards(arg)
    if type(node) in DEFINITIONS:
        inner = guards(node.args[0])
        own = guards(DEFINITIONS[type(node)](node.args[0]))
        yield from (replace(guard, source=node) for guard in own if guard not in inner)
    elif node.is_Pow and node.exp.is_Integer:
        if node.exp < 0:
            yield Guard(node.base, False, node)
    elif node.is_Pow:
        yield Guard(node.exp if is_zero(node.base) else node.base, True, node)
    elif isinstance(node, sp.log):
        yield Guard(node.args[0], True, node)
    elif isinstance(node, sp.tan):
        yield Guard(sp.cos(node.args[0]), False, node)
    elif not (
        isinstance(node, (sp.Symbol, sp.Rational, sp.Add, sp.Mul, sp.Tuple, *PRIMITIVES))
        or node in (sp.pi, sp.E)
    ):
        raise NoProofError(f"the prover does not know {node}")


def _along_path(node: sp.Integral) -> Iterator[Guard]:
    integrand, variable, low, high = integral_parts(node)
    yield from guards(low)
    yield from guards(high)
    for guard in guards(integrand):
        if variable not in guard.expr.free_symbols:
            yield guard
            continue
        share = fresh_symbol("_share", node, *guard.paths)
        try:
            moved = substitute(guard.expr, {variable: low + share * (high - low)})
        except ArithmeticError as error:
            raise NoProofError(f"{error} has no value") from None
        yield replace(guard, expr=moved, paths=(*guard.paths, share))


def pieces(node: sp.Expr) -> Iterator[sp.Expr]:
    """Each part whose own operation may have no real value. A part of an integrand keeps its integral.

    A piece is real just where its square is at least 0, even if SymPy turns sqrt(b)^2 into b.
    """
    if isinstance(node, sp.Integral):
        integrand, x, low, high = integral_parts(node)
        yield from pieces(sp.Tuple(low, high))
        for piece in pieces(integrand):
            yield sp.Integral(piece, (x, low, high)) if x in piece.free_symbols else piece
        return
    for arg in node.args:
        yield from pieces(arg)
    partial_power = node.is_Pow and not (node.exp.is_Integer and node.exp >= 0)
    if partial_power or isinstance(node, (sp.log, sp.tan, *DEFINITIONS)):
        yield node


def erased(expr: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> list[sp.Expr]:
    """The pieces that cancel when values are put in, as 1/u does in (2y - 2x)/(y - x) with y = x + u."""
    kept = set(pieces(substitute(expr, values)))
    found = (new for piece in dict.fromkeys(pieces(expr)) for new in pieces(substitute(piece, values)))
    return [piece for piece in dict.fromkeys(found) if piece not in kept and guards(piece)]
