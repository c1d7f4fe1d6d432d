"""Reading one text: an expression, a kernel's formula, ranges or a claim."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.checker.statements import Comparison
from kernelcheck.checker.trees import T, Tree
from kernelcheck.kernels.copies import relation_copy, sympy_copy
from kernelcheck.kernels.given_values import Values
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.reading.meaning import relations
from kernelcheck.reading.meaning.singularities import erased, needs_of_tree
from kernelcheck.reading.meaning.terms import Builder
from kernelcheck.reading.syntax.grammar import Node, items, kind, parse
from kernelcheck.reading.syntax.respelling import Spelled, spell
from kernelcheck.reading.syntax.source import Source, shortened, within_limits
from kernelcheck.reading.syntax.tokens import tokenize
from kernelcheck.reading.syntax.vocabulary import GREEK_LETTERS
from kernelcheck.reading.syntax.words import Words
from kernelcheck.support.errors import InputError

_NAME = rf"(?:\\?[A-Za-z][A-Za-z0-9]*|[{''.join(GREEK_LETTERS)}])"
_VARIABLES = rf"\s*(?P<variable>{_NAME})_?\s*(?:[,;][^()\[\]=]*)?"
#: What may stand before a formula: psi_c(t) =, f[t_] :=, \tilde{\alpha} =, @(t), lambda t:
_HEADINGS = [
    re.compile(pattern)
    for pattern in (
        rf"\s*(?!t\b)(?:\\(?:tilde|bar|hat|widetilde|overline)\s*)?\{{?(?:ψ[a-zA-Z0-9]{{1,3}}|{_NAME})\s*\}}?\s*"
        rf"(?:_\s*(?:\{{[^{{}}]*\}}|\\?\w+)\s*)?(?:[(\[]{_VARIABLES}[)\]]\s*)?&?\s*"
        r"(?::?=(?![=<])|\\coloneqq|\\equiv|\\triangleq)",
        rf"\s*@\s*\({_VARIABLES}\)",
        rf"\s*(?P<variable>{_NAME})\s*(?:->|↦|→|\\mapsto)",
        rf"\s*lambda\s{_VARIABLES}:",
    )
]

_Said = TypeVar("_Said", Tree, tuple[Comparison, ...])
_CALL_OF_PSI = re.compile(r"(psi|rho|[ψρϱ])['′″‴\s]*(\\left)?\(", re.IGNORECASE)


@dataclass(frozen=True)
class KnownNames:
    """What is known of the names in a text before it is read."""

    names: Collection[str] = ()
    definitions: Mapping[str, Tree] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading(Generic[_Said]):
    """What a text says, and the ranges that follow it, as in "t^p - 1, p > 0"."""

    said: _Said
    where: tuple[Comparison, ...]
    builder: Builder

    @within_limits
    def refuse_erased(self, domain: Domain | None, values: Values | None = None) -> None:
        """Refuse a text in which SymPy has cancelled a part that may have no value in ``domain``."""
        needs = {need: node for tree, node in self.builder.built.items() for need in needs_of_tree(tree)}
        said = [sympy_copy(self.said)] if isinstance(self.said, Tree) else map(relation_copy, self.said)
        need = erased(needs, [*said, *map(relation_copy, self.where)], domain, values or Values())
        if need is not None:
            message = f"{shortened(str(need.expr))} cancels out here, but it may not be {need.condition}"
            raise self.builder.error(needs[need], f"{message}: write the formula without it")


def _source(text: object) -> Source:
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}")
    return Source(text)


def _after_heading(spelled: Spelled) -> tuple[int, str]:
    """Where the formula starts, and the variable that its heading names."""
    text, position, variable = spelled.text[:300].replace("\0", " "), 0, "t"
    for heading in _HEADINGS:
        if match := heading.match(re.sub(r"\s", " ", text), position):
            position, variable = match.end(), match["variable"] or variable
    return position, GREEK_LETTERS.get(variable, variable.lstrip("\\"))


def _parsed(
    source: Source, scope: KnownNames, *, in_claim: bool = False, start: int = 0
) -> tuple[Builder, Node]:
    spelled = spell(source)
    names = {*scope.names, *scope.definitions}
    names |= relations.declared_names([spelled.text[start:]], names, after_comma=True)
    tree = parse(source, tokenize(source, spelled, Words(names, in_claim), start))
    return Builder(source, definitions=scope.definitions, declared=names), tree


@within_limits
def read_formula(text: str, scope: KnownNames, variables: Sequence[str] | None = None) -> Reading[Tree]:
    """Read a formula with an optional heading. For a kernel, a heading such as f(x) = renames x to t."""
    source = _source(text)
    start, variable = _after_heading(spell(source))
    builder, tree = _parsed(source, scope, start=start)
    builder.variables = variables
    formula, *rest = items(tree)
    if rest and (variables is not None or kind(rest[-1]) not in ("chain", "member")):
        raise builder.stray_comma(tree.children[1])
    value = builder.value(formula)
    if variable != "t" and variables is None and "t" not in value.names:
        builder.definitions, builder.built = {**scope.definitions, variable: T}, {}
        value = builder.value(formula)
    return Reading(value, tuple(relations.ranges(builder, rest)), builder)


@within_limits
def read_expression(text: str, variables: Sequence[str] | None = None) -> sp.Expr:
    """Read a formula, in which only ``variables`` may occur if they are given.

    >>> read_expression("5n + 0.1", ["n"])
    5*n + 1/10
    """
    reading = read_formula(text, KnownNames(variables or ()), variables)
    if reading.where:
        raise InputError(f"{shortened(text)}: a formula without ranges is expected here")
    reading.refuse_erased(None)
    return sympy_copy(reading.said)


def names_in(texts: Sequence[str], known: Collection[str] = ()) -> set[str]:
    """``known``, and the names to which ``texts`` give a range or a value."""
    return {*known, *relations.declared_names([spell(_source(text)).text for text in texts], known)}


def read_ranges(texts: Sequence[str]) -> list[Relational]:
    """Read ranges and values as single, unevaluated relations.

    >>> read_ranges(["p, q > 1", "beta in ]0, 1]"])
    [p > 1, q > 1, beta > 0, beta <= 1]
    """
    return [relation_copy(comparison) for comparison in read_comparisons(texts, KnownNames())]


@within_limits
def read_comparisons(texts: Sequence[str], scope: KnownNames) -> list[Comparison]:
    """Read ranges and values as they are typed."""
    texts = [texts] if isinstance(texts, str) else texts
    scope = KnownNames(names_in(texts, scope.names), scope.definitions)
    found = []
    for source in map(_source, texts):
        if call := _CALL_OF_PSI.search(source.text):
            raise InputError(f"a range cannot mention psi or its inverses, as {shortened(call[0])}...) does")
        builder, tree = _parsed(source, scope)
        found += relations.ranges(builder, items(tree))
    return found


@within_limits
def read_statement(text: str, scope: KnownNames) -> Reading[tuple[Comparison, ...]]:
    """Read a claim, and any ranges after it."""
    source = _source(text)
    builder, tree = _parsed(source, scope, in_claim=True)
    claimed, where = relations.claim(builder, items(tree))
    return Reading(tuple(claimed), tuple(where), builder)


@within_limits
def read_claim(text: str) -> tuple[Relational, ...]:
    """Read an inequality or identity in psi, its derivatives, rho and varrho. A chain gives several.

    >>> read_claim("0 <= ψ(t) <= ψ′(t)²/2")
    (0 <= psi(t), psi(t) <= dpsi(t)**2/2)
    """
    reading = read_statement(text, KnownNames())
    if reading.where:
        raise InputError(f"give the range {relation_copy(reading.where[0])} apart from the claim")
    reading.refuse_erased(None)
    return tuple(map(relation_copy, reading.said))
