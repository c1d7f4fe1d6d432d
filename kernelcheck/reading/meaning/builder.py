"""What is known while the trees of one text are built, and the operations that build them."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache

from kernelcheck.checker.trees import ONE, Tree, call, number
from kernelcheck.kernels.copies import sympy_copy
from kernelcheck.prover.symbolic.expressions import TooLargeError, UndefinedError
from kernelcheck.reading.syntax.grammar import Node, end, items, start
from kernelcheck.reading.syntax.source import MAX_NESTING, MAX_PARTS, TOO_DEEP, Source, shortened
from kernelcheck.support.errors import InputError

E = call("exp", ONE)


@dataclass
class Helper:
    """A function such as h(t) = pi*t/(1 + t). Its body is built on first use, since it may call a later one."""

    definition: str
    variables: list[str]
    build: Callable[[], Tree]
    body: Tree | None = None
    is_being_built: bool = False


@dataclass
class Builder(ABC):
    """Nothing is evaluated, except that -2 and 1/2 are numbers."""

    source: Source
    #: The only free names that may occur; None admits any.
    variables: Collection[str] | None = None
    #: Names that stand for a formula.
    definitions: Mapping[str, Tree] = field(default_factory=dict)
    helpers: dict[str, Helper] = field(default_factory=dict)
    #: Names that were given a range, and so are not a misprinted power such as t2.
    declared: Collection[str] = ()
    #: The variables of the sums and integrals around the node in hand.
    bound: list[str] = field(default_factory=list)
    #: The subscript with which a claim writes psi, rho or varrho.
    labels: dict[str, str] = field(default_factory=dict)
    depth: int = 0

    @abstractmethod
    def value(self, node: Node) -> Tree:
        """The formula of an item or an atom."""

    @abstractmethod
    def factor(self, node: Node) -> Tree:
        """An atom with its subscript and exponents."""

    @abstractmethod
    def entry(self, base: Node, index: Node) -> Tree:
        """p_1 and p_max are names; p_i in a sum over i is an entry of the list p."""

    @abstractmethod
    def raised(self, node: Node, base: Tree, scripts: list[Node]) -> Tree:
        """``base`` to its exponents, which group from the right."""

    def text(self, node: Node, last: Node = None) -> str:
        return self.source.text[start(node) : end(node if last is None else last)]

    def error(self, node: Node, message: str) -> InputError:
        return self.source.error(message, start(node), end(node))

    def ambiguous(self, node: Node, last: Node, *readings: str) -> InputError:
        return self.source.ambiguous(start(node), end(last), *readings)

    def apply(self, node: Node, op: str, *args: Tree) -> Tree:
        return self.checked(node, call(op, *args))

    def checked(self, node: Node, tree: Tree) -> Tree:
        """The tree, unless SymPy's copy of it would be past a size limit, or has no value at all."""
        if _size(tree) > MAX_PARTS:
            raise self.error(node, f"written out, the formula is past the size limit of {MAX_PARTS:,} parts")
        try:
            sympy_copy(tree, True)
        except UndefinedError:
            by_zero = tree.op == "^" and tree.args[1] is number(-1)
            message = "division by zero" if by_zero else f"{shortened(self.text(node))} has no real value"
            raise self.error(node, message) from None
        except TooLargeError as error:
            raise self.error(node, str(error)) from None
        return tree

    def power(self, node: Node, base: Tree, exponent: Tree) -> Tree:
        return self.apply(node, "exp", exponent) if base is E else self.apply(node, "^", base, exponent)

    def product(self, node: Node, *factors: Tree) -> Tree:
        if len(factors) == 1:
            return factors[0]
        if len(factors) == 2 and (fraction := _fraction_of(*factors)):
            return fraction
        return self.apply(node, "*", *factors)

    def reciprocal(self, node: Node, tree: Tree) -> Tree:
        return self.apply(node, "^", tree, number(-1))

    def quotient(self, node: Node, top: Tree, bottom: Tree) -> Tree:
        return self.product(node, top, self.reciprocal(node, bottom))

    def negated(self, tree: Tree) -> Tree:
        return number(-tree.value) if tree.op == "number" else -tree

    @contextmanager
    def nested(self, node: Node, *variables: str) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(node, TOO_DEEP)
        self.bound += variables
        yield
        del self.bound[len(self.bound) - len(variables) :]
        self.depth -= 1

    def only(self, group: Node) -> Node:
        """The one item in a bracket."""
        _, *rest = group.children[1].children
        if rest:
            raise self.stray_comma(rest[0])
        return items(group)[0]

    def is_decimal_comma(self, comma: Node) -> bool:
        return bool(re.fullmatch(r"\d,\d", self.source.text[max(start(comma) - 1, 0) : end(comma) + 1]))

    def stray_comma(self, comma: Node) -> InputError:
        message = "a decimal comma: write 0.5" if self.is_decimal_comma(comma) else "expected one formula"
        return self.error(comma, message)


@lru_cache(maxsize=4096)
def _size(tree: Tree) -> int:
    return 1 + sum(map(_size, tree.args))


def _fraction_of(top: Tree, reciprocal: Tree) -> Tree | None:
    """The number 3/2 for the factors 3 and 2^-1, if they are whole and in lowest terms."""
    if top.op != "number" or reciprocal.op != "^" or reciprocal.args[1] is not number(-1):
        return None
    bottom = reciprocal.args[0]
    if bottom.op != "number" or bottom.value.denominator > 1 or bottom is ONE:
        return None
    value = top.value / bottom.value
    return number(value) if value.denominator == bottom.value and top.value.denominator == 1 else None
