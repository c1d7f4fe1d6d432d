"""From the grammar's trees to SymPy expressions: sums, atoms, subscripts and powers."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field

import sympy as sp

from kernelcheck.prover.symbolic import sizes
from kernelcheck.prover.symbolic.expressions import TooLargeError, UndefinedError
from kernelcheck.reading.syntax import calls, products
from kernelcheck.reading.syntax.grammar import Node, core, end, first, items, kind, start
from kernelcheck.reading.syntax.singularities import Need, needs_of
from kernelcheck.reading.syntax.source import MAX_NESTING, Source, shortened
from kernelcheck.support.errors import InputError

_CONSTANTS = {"e": sp.E, "E": sp.E, "pi": sp.pi}


@dataclass
class Builder:
    """Builds the expressions of one text."""

    source: Source
    #: The only free names that may occur; None admits any.
    variables: Collection[str] | None = None
    #: Names that stand for an expression.
    definitions: Mapping[str, sp.Expr] = field(default_factory=dict)
    #: Names that were given a range, and so are not a misprinted power such as t2.
    declared: Collection[str] = ()
    #: The variables of the sums and integrals around the node in hand.
    bound: list[str] = field(default_factory=list)
    #: What each part needs in order to have a value, with the part.
    needs: dict[Need, Node] = field(default_factory=dict)
    #: The subscript with which a claim writes psi, rho or varrho.
    labels: dict[str, str] = field(default_factory=dict)
    depth: int = 0

    def text(self, node: Node, last: Node = None) -> str:
        return self.source.text[start(node) : end(node if last is None else last)]

    def error(self, node: Node, message: str) -> InputError:
        return self.source.error(message, start(node), end(node))

    def ambiguous(self, node: Node, last: Node, *readings: str) -> InputError:
        return self.source.ambiguous(start(node), end(last), *readings)

    def apply(self, node: Node, function: type, *args: sp.Expr) -> sp.Expr:
        try:
            result = sizes.apply(function, *args)
        except UndefinedError:
            by_zero = function is sp.Pow and args[0] == 0 and args[1] != 0
            message = "division by zero" if by_zero else f"{shortened(self.text(node))} has no real value"
            raise self.error(node, message) from None
        except TooLargeError as error:
            raise self.error(node, str(error)) from None
        self.note(node, function, args, result)
        return result

    def note(self, node: Node, function: type, args: tuple[sp.Expr, ...], result: sp.Expr) -> None:
        self.needs.update(dict.fromkeys(needs_of(function, args, result), node))

    @contextmanager
    def nested(self, node: Node, *variables: str) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(node, f"the nesting is past the limit of {MAX_NESTING} levels")
        self.bound += variables
        yield
        del self.bound[len(self.bound) - len(variables) :]
        self.depth -= 1

    def value(self, node: Node) -> sp.Expr:
        """The expression of an item or an atom."""
        match kind(node):
            case "sum":
                return self._sum(node)
            case "NUMBER":
                try:
                    return sizes.number(node.value)
                except TooLargeError as error:
                    raise self.error(node, str(error)) from None
            case "NAME":
                return self.name(node, node.value)
            case "chain" | "member":
                raise self.error(node.children[1], "a formula is expected here, not a relation")
            case "FUNCTION" | "SUM":
                raise self.error(node, f"put {self.text(node)} and its argument in brackets here")
            case "over" | "fraction":
                return self.apply(node, sp.Mul, *self.factors(node))
        with self.nested(node):
            return self._compound(node)

    def _compound(self, node: Node) -> sp.Expr:
        match kind(node):
            case "group":
                return self.value(self.only(node))
            case "root":
                degree = self.value(node.children[2]) if len(node.children) > 2 else sp.Integer(2)
                power = self.apply(node, sp.Pow, degree, sp.S.NegativeOne)
                return self.apply(node, sp.Pow, self.value(node.children[-1]), power)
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

    def factors(self, node: Node) -> list[sp.Expr]:
        """The factors whose product is ``value(node)``."""
        if kind(node) == "sum" and len(node.children) == 1:
            return products.factors(self, node.children[0].children)
        if kind(node) not in ("group", "fraction", "over"):
            return [self.value(node)]
        if kind(node) == "group":
            with self.nested(node):
                return self.factors(self.only(node))
        top, bottom = node.children[1:] if kind(node) == "fraction" else node.children[::2]
        with self.nested(node) if kind(top) == "fraction" or kind(bottom) == "fraction" else nullcontext():
            return [*self.factors(top), *self.inverted(node, self.factors(bottom))]

    def inverted(self, node: Node, factors: list[sp.Expr]) -> list[sp.Expr]:
        return [self.apply(node, sp.Pow, factor, sp.S.NegativeOne) for factor in factors]

    def _sum(self, node: Node) -> sp.Expr:
        terms, sign = [], 1
        for child in node.children:
            if kind(child) == "SIGN":
                sign *= -1 if child == "-" else 1
            else:
                terms.append(products.product(self, child.children, sign))
                sign = 1
        return terms[0] if len(terms) == 1 else self.apply(node, sp.Add, *terms)

    def name(self, node: Node, name: str) -> sp.Expr:
        if name in self.bound:
            return sp.Symbol(name)
        if name in self.definitions:
            return self.definitions[name]
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name == "oo":
            raise self.error(node, "infinity can only be the end of a range")
        if re.fullmatch(r"[te]\d+", name) and name not in self.declared:
            raise self.ambiguous(node, node, f"{name[0]}^{name[1:]}", f"{name[0]}*{name[1:]}")
        if self.variables is not None and name not in self.variables:
            allowed = f"only {', '.join(self.variables)}" if self.variables else "no variable"
            raise self.error(node, f"unknown name {name}: this formula may use {allowed}")
        return sp.Symbol(name)

    def factor(self, node: Node) -> sp.Expr:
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

    def entry(self, name: Node, index: Node) -> sp.Expr:
        """p_1 and p_max are names; p_i in a sum over i is an entry of the list p."""
        inner = core(self.only(index)) if kind(index) == "group" else index
        if kind(inner) in ("NAME", "NUMBER") and inner.value not in self.bound and inner.value.isalnum():
            return self.name(name, f"{name.value}_{inner.value}")
        position = self.value(index)
        if not position.free_symbols & set(map(sp.Symbol, self.bound)):
            raise self.error(index, "a subscript is a number, a word, or the index of a sum")
        return sp.IndexedBase(sp.Symbol(name.value))[position]

    def raised(self, node: Node, base: sp.Expr, scripts: list[Node]) -> sp.Expr:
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
        return self.apply(node, sp.Pow, base, -exponent if signs == ["-"] else exponent)

    def _refuse_lost_brackets(self, node: Node, script: Node) -> None:
        """Nobody raises to the power 1: t^1/2 and t^1-q have lost their brackets."""
        if script.children[-1] != "1":
            return
        operators = "/" if len(script.children) == 3 else "/+-"
        if match := re.compile(rf"[{operators}][\w.]+").match(self.source.text, end(script)):
            base, power = self.source.text[start(node) : start(script)], self.text(script.children[1], script)
            readings = f"{base}^({power}{match[0]})", f"({base}^{power}){match[0]}"
            raise self.source.ambiguous(start(node), match.end(), *readings)
