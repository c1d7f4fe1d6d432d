"""From the grammar's trees to formula trees: sums, atoms, subscripts and powers."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field

from kernelcheck.checker.trees import ONE, PI, Tree, call, name, number
from kernelcheck.kernels.copies import label, sympy_copy
from kernelcheck.prover.symbolic import sizes
from kernelcheck.prover.symbolic.expressions import TooLargeError, UndefinedError
from kernelcheck.reading.meaning import calls, products
from kernelcheck.reading.syntax.grammar import Node, core, end, first, items, kind, start
from kernelcheck.reading.syntax.source import MAX_NESTING, Source, shortened
from kernelcheck.support.errors import InputError

E = call("exp", ONE)
_CONSTANTS = {"e": E, "E": E, "pi": PI}


@dataclass
class Builder:
    """Builds the trees of one text. Nothing is evaluated, except that -2 and 1/2 are numbers."""

    source: Source
    #: The only free names that may occur; None admits any.
    variables: Collection[str] | None = None
    #: Names that stand for an expression.
    definitions: Mapping[str, Tree] = field(default_factory=dict)
    #: Names that were given a range, and so are not a misprinted power such as t2.
    declared: Collection[str] = ()
    #: The variables of the sums and integrals around the node in hand.
    bound: list[str] = field(default_factory=list)
    #: Each part that was built, with its place in the text.
    built: dict[Tree, Node] = field(default_factory=dict)
    #: The subscript with which a claim writes psi, rho or varrho.
    labels: dict[str, str] = field(default_factory=dict)
    depth: int = 0

    def text(self, node: Node, last: Node = None) -> str:
        return self.source.text[start(node) : end(node if last is None else last)]

    def error(self, node: Node, message: str) -> InputError:
        return self.source.error(message, start(node), end(node))

    def ambiguous(self, node: Node, last: Node, *readings: str) -> InputError:
        return self.source.ambiguous(start(node), end(last), *readings)

    def apply(self, node: Node, op: str, *args: Tree) -> Tree:
        """One operation. It is refused if SymPy's copy would be past a size limit, or has no value at all."""
        tree = call(op, *args)
        try:
            sympy_copy(tree, True)
        except UndefinedError:
            by_zero = op == "^" and sympy_copy(args[0]) == 0 and sympy_copy(args[1]) != 0
            message = "division by zero" if by_zero else f"{shortened(self.text(node))} has no real value"
            raise self.error(node, message) from None
        except TooLargeError as error:
            raise self.error(node, str(error)) from None
        self.built[tree] = node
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
            raise self.error(node, f"the nesting is past the limit of {MAX_NESTING} levels")
        self.bound += variables
        yield
        del self.bound[len(self.bound) - len(variables) :]
        self.depth -= 1

    def value(self, node: Node) -> Tree:
        """The expression of an item or an atom."""
        match kind(node):
            case "sum":
                return self._sum(node)
            case "NUMBER":
                try:
                    return number(sizes.number(node.value))
                except TooLargeError as error:
                    raise self.error(node, str(error)) from None
            case "NAME":
                return self.name(node, node.value)
            case "chain" | "member":
                raise self.error(node.children[1], "a formula is expected here, not a relation")
            case "FUNCTION" | "SUM":
                raise self.error(node, f"put {self.text(node)} and its argument in brackets here")
            case "over" | "fraction":
                return self._fraction(node)
        with self.nested(node):
            return self._compound(node)

    def _compound(self, node: Node) -> Tree:
        match kind(node):
            case "group":
                return self.value(self.only(node))
            case "root":
                degree = self.value(node.children[2]) if len(node.children) > 2 else number(2)
                return self.power(node, self.value(node.children[-1]), self.quotient(node, ONE, degree))
            case "call":
                return calls.call(self, node)
        return calls.integral(self, node)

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

    def _fraction(self, node: Node) -> Tree:
        top, bottom = node.children[1:] if kind(node) == "fraction" else node.children[::2]
        with self.nested(node) if kind(top) == "fraction" or kind(bottom) == "fraction" else nullcontext():
            return self.quotient(node, self.value(top), self.value(bottom))

    def _sum(self, node: Node) -> Tree:
        terms, sign = [], 1
        for child in node.children:
            if kind(child) == "SIGN":
                sign *= -1 if child == "-" else 1
            else:
                terms.append(products.product(self, child.children, sign))
                sign = 1
        return terms[0] if len(terms) == 1 else self.apply(node, "+", *terms)

    def name(self, node: Node, word: str) -> Tree:
        if word in self.bound:
            return name(word)
        if word in self.definitions:
            return self.definitions[word]
        if word in _CONSTANTS:
            return _CONSTANTS[word]
        if word == "oo":
            raise self.error(node, "infinity can only be the end of a range")
        if re.fullmatch(r"[te]\d+", word) and word not in self.declared:
            raise self.ambiguous(node, node, f"{word[0]}^{word[1:]}", f"{word[0]}*{word[1:]}")
        if self.variables is not None and word not in self.variables:
            allowed = f"only {', '.join(self.variables)}" if self.variables else "no variable"
            raise self.error(node, f"unknown name {word}: this formula may use {allowed}")
        return name(word)

    def factor(self, node: Node) -> Tree:
        """An atom with its subscript and exponents."""
        atom, *scripts = node.children
        lowered = [s for s in scripts if first(s).type == "UNDER"]
        # In t^p_i the subscript is the exponent's, as in t^p[i]; in p^2_i it is the base's.
        if lowered and kind(atom) == "NAME" and not self._on_exponent(scripts, lowered[0]):
            scripts = [s for s in scripts if s is not lowered[0]]
            return self.raised(node, self.entry(atom, lowered[0].children[1]), scripts)
        return self.raised(node, self.value(atom), scripts)

    def _on_exponent(self, scripts: list[Node], script: Node) -> bool:
        return (
            script is not scripts[0] and kind(scripts[0].children[-1]) == "NAME" and not self.source.is_latex
        )

    def entry(self, base: Node, index: Node) -> Tree:
        """p_1 and p_max are names; p_i in a sum over i is an entry of the list p."""
        inner = core(self.only(index)) if kind(index) == "group" else index
        if kind(inner) in ("NAME", "NUMBER") and inner.value not in self.bound and inner.value.isalnum():
            return self.name(base, f"{base.value}_{inner.value}")
        position = self.value(index)
        if position.names.isdisjoint(self.bound):
            raise self.error(index, "a subscript is a number, a word, or the index of a sum")
        return call("entry", label(str(base.value)), position)

    def raised(self, node: Node, base: Tree, scripts: list[Node]) -> Tree:
        """``base`` to its exponents, which group from the right."""
        if not scripts:
            return base
        script, *rest = scripts
        mark, signs, atom = script.children[0], script.children[1:-1], script.children[-1]
        if mark.type == "PRIME":
            raise self.error(mark, "a prime belongs to psi, in a claim")
        if mark.type == "UNDER":
            raise self.error(script, "only a name takes a subscript, and only one")
        if rest and kind(atom) == "NAME" and first(rest[0]).type == "UNDER":
            exponent = self.entry(atom, rest.pop(0).children[1])
        else:
            exponent = self.value(atom)
        if rest and first(rest[0]).type == "POWER" and self.source.is_matlab:
            # MATLAB alone groups powers from the left.
            low, high = self.source.text[start(node) : start(script)], self.text(rest[0], rest[-1])
            middle = self.text(script.children[1], atom)
            raise self.ambiguous(node, node, f"({low}^{middle}){high}", f"{low}^({middle}{high})")
        self._refuse_lost_brackets(node, script)
        with self.nested(script):
            exponent = self.raised(node, exponent, rest) if rest else exponent
        return self.power(node, base, self.negated(exponent) if signs == ["-"] else exponent)

    def _refuse_lost_brackets(self, node: Node, script: Node) -> None:
        """Nobody raises to the power 1: t^1/2 and t^1-q have lost their brackets."""
        if script.children[-1] != "1":
            return
        operators = "/" if len(script.children) == 3 else "/+-"
        if match := re.compile(rf"[{operators}][\w.]+").match(self.source.text, end(script)):
            base, power = self.source.text[start(node) : start(script)], self.text(script.children[1], script)
            readings = f"{base}^({power}{match[0]})", f"({base}^{power}){match[0]}"
            raise self.source.ambiguous(start(node), match.end(), *readings)


def _fraction_of(top: Tree, reciprocal: Tree) -> Tree | None:
    """The number 3/2 for the factors 3 and 2^-1, if they are whole and in lowest terms."""
    if top.op != "number" or reciprocal.op != "^" or reciprocal.args[1] is not number(-1):
        return None
    bottom = reciprocal.args[0]
    if bottom.op != "number" or bottom.value.denominator > 1 or bottom is ONE:
        return None
    value = top.value / bottom.value
    return number(value) if value.denominator == bottom.value and top.value.denominator == 1 else None
