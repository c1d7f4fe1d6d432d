"""Trees and ranges as text that the reader takes back."""

from fractions import Fraction

from .statements import Span
from .trees import BINDERS, ONE, Tree, call, name, number

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SPELLINGS = {"^": "sqrt", "dpsi": "psi'", "d2psi": "psi''", "d3psi": "psi'''"}


def text(tree: Tree, least: int = _SUM) -> str:
    """The formula, in brackets if it binds less tightly than ``least``."""
    level, shown = _shown(tree)
    return shown if level >= least else f"({shown})"


def _shown(tree: Tree) -> tuple[int, str]:
    op, args = tree.op, tree.args
    if op == "number":
        shown = _number(tree.value)
        return (_PRODUCT if tree.value < 0 or "/" in shown else _ATOM), shown
    if op == "name":  # One that could be mistaken for something else is quoted.
        is_plain = tree.value.isidentifier() and tree.value not in ("e", "pi")
        return _ATOM, tree.value if is_plain else repr(tree.value)
    if op == "+":
        first, *others = (text(term) for term in args)
        return _SUM, first + "".join(f" - {s[1:]}" if s[0] == "-" else f" + {s}" for s in others)
    if op == "*":
        skip = args[0] is number(-1) and not text(args[1], _PRODUCT).startswith("-")  # A minus sign does.
        lead, *factors = args[skip:]
        return _PRODUCT, "-" * skip + text(lead, _PRODUCT) + "".join(map(_further_factor, factors))
    if op == "^" and args[1] is not number(Fraction(1, 2)):
        return _POWER, f"{text(args[0], _ATOM)}^{text(args[1], _ATOM)}"
    if op in BINDERS:
        return _ATOM, f"{op.title()}({text(args[0])}, ({', '.join(map(text, args[1:]))}))"
    if not args or tree is call("exp", ONE):
        return _ATOM, "e" if args else tree.value or op
    shown = ", ".join(map(text, args[:1] if op == "^" else args))
    return _ATOM, f"{_SPELLINGS.get(op, op)}({shown})"


def _further_factor(tree: Tree) -> str:
    divides = tree.op == "^" and tree.args[1] is number(-1)
    return f"/{text(tree.args[0], _POWER)}" if divides else f"*{text(tree, _POWER)}"


def _number(value: Fraction) -> str:
    """A decimal where that is exact and no longer than the fraction."""
    places = next((k for k in range(2, 60) if 10**k % value.denominator == 0), 0)
    digits = str(int(abs(value) * 10**places)).zfill(places + 1)
    decimal = "-" * (value < 0) + f"{digits[:-places]}.{digits[-places:]}"
    return decimal if places and value.denominator > 10 and len(decimal) <= len(str(value)) else str(value)


def span_text(span: Span) -> str:
    below, above = ("<" if is_open else "<=" for is_open in (span.low_open, span.high_open))
    x, low, high = (tree and text(tree) for tree in (name(span.name), span.low, span.high))
    if not high:
        return f"{x} {below.replace('<', '>')} {low}" if low else f"{x} real"
    is_value = span.low is span.high and below == above == "<="
    return f"{x} = {low}" if is_value else (f"{low} {below} " if low else "") + f"{x} {above} {high}"
