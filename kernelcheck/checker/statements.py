"""What can be stated: a kernel, a claim about it, and the sign of a formula. All of it is plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .intervals import Interval
from .trees import Tree, require, substitute

#: The functions that a claim may call besides those of the table.
PSI, INVERSES = ("psi", "dpsi", "d2psi", "d3psi"), ("rho", "varrho")
#: Wherever this formula is real, it lies in this interval.
Hypothesis = tuple[Tree, Interval]


@dataclass(frozen=True)
class Span:
    """The range of one name. An end may mention earlier names, and None is no end. A value is both ends."""

    name: str
    low: Tree | None = None
    high: Tree | None = None
    low_open: bool = True
    high_open: bool = True

    def at(self, values: dict[str, Tree]) -> "Span":
        low, high = (end and substitute(end, values) for end in (self.low, self.high))
        return replace(self, low=low, high=high)

    @property
    def mentioned(self) -> set[str]:
        return {text for end in (self.low, self.high) if end for text in end.names}

    def gaps(self, x: Tree) -> list[tuple[Tree, str]]:
        """The inequalities which say that x lies in the span."""
        ends = (self.low and x - self.low, self.low_open), (self.high and self.high - x, self.high_open)
        return [(gap, ">" if is_open else ">=") for gap, is_open in ends if gap]


@dataclass(frozen=True)
class StatedKernel:
    """psi(t) as it was typed, and a span for each parameter."""

    psi: Tree
    spans: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """One link of a claim. Its sides may call ``PSI`` and ``INVERSES``."""

    left: Tree
    relation: str  # <, <=, >, >= or ==
    right: Tree

    @property
    def gap(self) -> tuple[Tree, str]:
        """The greater side minus the lesser, and how that compares with zero."""
        require(self.relation in ("<", "<=", ">", ">=", "=="), "a relation is unknown")
        formula = self.right - self.left if "<" in self.relation else self.left - self.right
        return formula, self.relation.replace("<", ">")


@dataclass(frozen=True)
class Proposition:
    """At each point of the spans that satisfies the hypotheses, the formula is real and is >, >= or == 0.

    With the relation "smooth", it is real and analytic in the last name.
    """

    formula: Tree
    relation: str
    spans: tuple[Span, ...] = ()
    given: tuple[Hypothesis, ...] = ()


def settled(spans: Sequence[Span]) -> tuple[dict[str, Tree], list[Span]]:
    """The names that have one value, and the spans of the others with those values put in."""
    values, others, earlier = dict[str, Tree](), [], set[str]()
    for span in spans:
        require(span.name not in earlier and span.mentioned <= earlier, f"{span.name} has no proper range")
        earlier.add(span.name)
        span = span.at(values)
        if span.low and span.low is span.high and not (span.low_open or span.high_open):
            values[span.name] = span.low
        else:
            others.append(span)
    return values, others
