"""What makes a formula real and analytic: its guards, innermost first.

Sums, products, compositions and integrals of analytic functions are analytic, so nothing else can fail.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from .algebra import is_zero
from .functions import FUNCTIONS, cos, definition, fraction, whole_exponent
from .statements import INVERSES, PSI
from .trees import Tree, fresh_name, name, require, substitute


@dataclass(frozen=True)
class Guard:
    """``formula`` must be positive, or only nonzero. In an integrand, for each of ``paths`` from 0 to 1."""

    formula: Tree
    positive: bool
    #: The operation that needs it, and the part of the typed formula that holds that operation.
    node: Tree = field(compare=False)
    source: Tree = field(compare=False)
    paths: tuple[str, ...] = ()


@lru_cache(maxsize=16384)
def guards(tree: Tree) -> tuple[Guard, ...]:
    if tree.op == "integral":
        return tuple(dict.fromkeys(_along_path(tree)))
    inner = [guard for arg in tree.args for guard in guards(arg)]
    own = [guard for guard in _own(tree) if not (fraction(guard.formula) or 0) > 0]
    return tuple(dict.fromkeys(inner + own))


def _own(node: Tree) -> Iterator[Guard]:
    if (defined := definition(node)) is not None:
        yield from (replace(guard, source=node) for guard in guards(defined))
    elif node.op == "^" and (power := whole_exponent(node)) is not None:
        yield from [Guard(node.args[0], False, node, node)] * (power <= 0)
    elif node.op == "^":  # A power of the zero function is the zero function.
        yield Guard(node.args[1] if is_zero(node.args[0]) else node.args[0], True, node, node)
    elif node.op in ("log", *PSI):
        yield Guard(node.args[0], True, node, node)
    elif node.op == "tan":
        yield Guard(cos(node.args[0]), False, node, node)
    else:
        require(not node.args or node.op in (*FUNCTIONS, *INVERSES, "+", "*"), f"{node.op} is unknown here")


def _along_path(integral: Tree) -> Iterator[Guard]:
    body, bound, low, high = integral.args
    yield from (*guards(low), *guards(high))
    for guard in guards(body):
        if bound.value not in (guard.formula.names | guard.node.names) - set(guard.paths):
            yield guard
            continue
        require(not (low.names | high.names) & set(guard.paths), "a name is in use for a path")
        share = fresh_name("_s", integral.names | set(guard.paths))
        moved = substitute(guard.formula, {bound.value: low + name(share) * (high - low)})
        yield replace(guard, formula=moved, paths=(*guard.paths, share))
