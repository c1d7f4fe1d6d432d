"""A formula that may hold lists and cases, as text that the reader takes back."""

from fractions import Fraction

from kernelcheck.checker.statements import Span, text
from kernelcheck.checker.trees import Tree, name, rewritten
from kernelcheck.kernels.copies import label
from kernelcheck.prover.symbolic.domain import range_text


def typed_text(tree: Tree) -> str:
    return text(rewritten(tree, _as_one_word))


def typed_span(span: Span) -> str:
    low, high = (typed_text(end) if end else None for end in (span.low, span.high))
    return range_text(span, typed_text(name(span.name)), low, high)


def _decimal(value: Fraction) -> str:
    """A positive number as a decimal, where that is exact and no longer than the fraction."""
    places = next((k for k in range(2, 60) if 10**k % value.denominator == 0), 0)
    digits = str(int(value * 10**places)).zfill(places + 1)
    decimal = f"{digits[:-places]}.{digits[-places:]}"
    return decimal if places and value.denominator > 10 and len(decimal) <= len(str(value)) else ""


def _as_one_word(node: Tree) -> Tree:
    """The checker prints a label as it is, and knows no decimals, lists or cases."""
    if node.op == "number" and (decimal := _decimal(abs(node.value))):
        return label(decimal) if node.value > 0 else -label(decimal)
    if node.op == "entry":
        base, index = node.args
        return label(f"{base.value}_({text(index)})" if index.args else f"{base.value}_{text(index)}")
    if node.op == "and":
        relations = (f"{text(r.args[0])} {r.op} {text(r.args[1])}" for r in node.args)
        return label(" and ".join(relations) or "True")
    if node.op == "cases":
        rows = zip(map(text, node.args[::2]), map(text, node.args[1::2]), strict=True)
        return label(f"Piecewise({', '.join(f'({formula}, {condition})' for formula, condition in rows)})")
    return node
