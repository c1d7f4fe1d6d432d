"""Formulas, ranges and proofs as JSON data, and back. Reading builds trees; it evaluates no text."""

import dataclasses
import re
from fractions import Fraction
from typing import Any, get_args

import sympy as sp

from kernelcheck.prover import proofs as p
from kernelcheck.prover.intervals import INF, End, Interval
from kernelcheck.prover.symbolic.domain import Domain, Point, Range
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS, unknown_part
from kernelcheck.prover.symbolic.sizes import MAX_DIGITS, apply

_MAX_DIGITS = MAX_DIGITS + 1
_MAX_DEPTH = 200
_MAX_CALLS_DEEP = 32
_NUMBER = re.compile(rf"-?[0-9]{{1,{_MAX_DIGITS}}}(/[1-9][0-9]{{0,{_MAX_DIGITS}}})?")
_CONSTANTS = {"pi": sp.pi, "E": sp.E}
_OPERATORS = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow}
_RULES = {rule.__name__.lower(): rule for rule in get_args(p.Proof)}


class MalformedError(ValueError):
    """The data is not what the format says."""


def expect(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        raise MalformedError(f"{what} is missing or is not a {kind.__name__}")
    return value


def encode_expr(expr: sp.Expr) -> Any:
    """A number as text such as "-3/2"; anything else as a list that starts with its operator."""
    if expr.is_Rational or expr in (sp.pi, sp.E):
        return str(expr)
    if expr.is_Symbol:
        return ["symbol", expr.name]
    if isinstance(expr, sp.Integral):
        return [
            "integral",
            encode_expr(expr.function),
            *(encode_expr(x) for limit in expr.limits for x in limit),
        ]
    name = next((name for name, kind in _OPERATORS.items() if isinstance(expr, kind)), type(expr).__name__)
    return [name, *map(encode_expr, expr.args)]


def decode_expr(data: Any, functions: dict[str, Any] | None = None) -> sp.Expr:
    """The inverse of ``encode_expr``. ``functions`` adds one-argument functions by name."""
    expr = _decoded(data, {**FUNCTIONS, **(functions or {})}, 0, 0)
    if not functions and (part := unknown_part(expr)) is not None:
        raise MalformedError(f"a formula has the unknown part {type(part).__name__}")
    return expr


def _decoded(data: Any, known: dict[str, Any], depth: int, calls: int) -> sp.Expr:
    if isinstance(data, str):
        return _CONSTANTS[data] if data in _CONSTANTS else p.rational(_decode_number(data))
    head, *rest = expect(data, list, "a formula") or [None]
    if (
        head == "symbol"
        and len(rest) == 1
        and expect(rest[0], str, "a name").isprintable()
        and 0 < len(rest[0]) <= 100
    ):
        return sp.Symbol(rest[0])
    if head == "symbol":
        raise MalformedError("a name is empty, too long or not printable")
    if depth > _MAX_DEPTH or calls > _MAX_CALLS_DEEP:
        raise MalformedError("a formula is past the size limit of nesting")
    args = [_decoded(arg, known, depth + 1, calls + (head not in ("+", "*"))) for arg in rest]
    try:
        if (
            head == "integral"
            and len(args) > 1
            and len(args) % 3 == 1
            and all(x.is_Symbol for x in args[1::3])
        ):
            return sp.Integral(args[0], *zip(args[1::3], args[2::3], args[3::3], strict=True))
        if (head in ("+", "*") and len(args) > 1) or (head == "^" and len(args) == 2):
            return apply(_OPERATORS[head], *args)
        if isinstance(head, str) and head in known and len(args) == 1:
            return apply(known[head], *args)
    except ArithmeticError:
        raise MalformedError("a formula has no real value, or is too large") from None
    raise MalformedError(f"a formula has the unknown form {str(head)[:30]!r} with {len(args)} arguments")


def stable(expr: sp.Expr) -> sp.Expr:
    """The formula as it will be after saving and loading, which may let SymPy regroup it."""
    for _ in range(4):
        try:
            expr, before = decode_expr(encode_expr(expr)), expr
        except MalformedError:
            break
        if expr == before:
            break
    return expr


def _decode_number(text: Any) -> Fraction:
    if not _NUMBER.fullmatch(expect(text, str, "a number")):
        raise MalformedError(f"{text[:30]!r} is not a fraction of at most {_MAX_DIGITS} digits")
    return Fraction(text)


def _decode_interval(text: Any) -> Interval:
    parts = re.fullmatch(r"([(\[])([^,]+), ([^,]+)([)\]])", expect(text, str, "an interval"))
    if parts is None:
        raise MalformedError(f"{text[:30]!r} is not an interval")
    low: End = -INF if parts[2] == "-oo" else _decode_number(parts[2])
    high: End = INF if parts[3] == "oo" else _decode_number(parts[3])
    return Interval(low, high, parts[1] == "(", parts[4] == ")")


def encode_domain(domain: Domain) -> list[dict[str, Any]]:
    return [
        {
            "name": r.symbol.name,
            "low": None if r.low == -sp.oo else encode_expr(r.low),
            "high": None if r.high == sp.oo else encode_expr(r.high),
            "low_open": r.low_open,
            "high_open": r.high_open,
        }
        for r in domain
    ]


def decode_domain(data: Any) -> Domain:
    ranges: list[Range] = []
    for item in expect(data, list, "the ranges"):
        symbol = decode_expr(["symbol", expect(item, dict, "a range").get("name")])
        low = -sp.oo if item.get("low") is None else decode_expr(item["low"])
        high = sp.oo if item.get("high") is None else decode_expr(item["high"])
        earlier = {r.symbol for r in ranges}
        if symbol in earlier or not low.free_symbols | high.free_symbols <= earlier:
            raise MalformedError(f"the range of {symbol} is given twice, or mentions a later variable")
        flags = (expect(item.get(key), bool, key) for key in ("low_open", "high_open"))
        ranges.append(Range(symbol, low, high, *flags))
    try:
        Domain(tuple(ranges)).example()
    except (ValueError, ArithmeticError):
        raise MalformedError("no value satisfies the ranges") from None
    return Domain(tuple(ranges))


def _side(value: Any) -> str:
    if value not in ("low", "high"):
        raise MalformedError("a side is neither low nor high")
    return str(value)


def _each(function: Any, what: str) -> Any:
    return lambda items: tuple(map(function, expect(items, list, what)))


def encode_proof(proof: p.Proof) -> list[dict[str, Any]]:
    """The steps in prefix order. Each says how many ``parts`` follow it."""
    fields = {f.name: _FIELDS[f.name][0](getattr(proof, f.name)) for f in dataclasses.fields(proof)}
    below = (step for part in getattr(proof, "parts", ()) for step in encode_proof(part))
    return [{"rule": type(proof).__name__.lower(), **fields}, *below]


def decode_proof(data: Any) -> p.Proof:
    steps = iter(expect(data, list, "a proof"))

    def take(depth: int) -> p.Proof:
        step = expect(next(steps, None), dict, "a box or a step")
        rule = _RULES.get(expect(step.get("rule"), str, "a rule"))
        if rule is None or set(step) != {"rule", *(f.name for f in dataclasses.fields(rule))}:
            raise MalformedError(f"the step {step['rule'][:30]!r} is unknown, or has the wrong fields")
        if depth > _MAX_DEPTH:
            raise MalformedError(f"a proof is nested more than {_MAX_DEPTH} deep")
        fields = {name: _FIELDS[name][1](value) for name, value in step.items() if name != "rule"}
        if "parts" in fields:
            fields["parts"] = tuple(take(depth + 1) for _ in range(fields["parts"]))
        proof: p.Proof = rule(**fields)
        return proof

    whole = take(0)
    if any(True for _ in steps):
        raise MalformedError("a proof has steps left over")
    return whole


def encode_point(point: Point) -> dict[str, Any]:
    return {symbol.name: encode_expr(value) for symbol, value in point.items()}


def decode_point(data: Any) -> dict[sp.Symbol, sp.Expr]:
    point = {
        decode_expr(["symbol", name]): decode_expr(value)
        for name, value in expect(data, dict, "a point").items()
    }
    if any(value.free_symbols for value in point.values()):
        raise MalformedError("a point has a variable in a coordinate")
    return point


#: How each field of a step is written and read.
_FIELDS: dict[str, tuple[Any, Any]] = {
    "level": (int, lambda v: expect(v, int, "a level")),
    "index": (int, lambda v: expect(v, int, "an index")),
    "strict_slope": (bool, lambda v: expect(v, bool, "strict_slope")),
    "ordered": (bool, lambda v: expect(v, bool, "ordered")),
    "other": (lambda s: s.name, lambda v: decode_expr(["symbol", v])),
    "side": (str, _side),
    "at": (str, _decode_number),
    "symbol": (lambda s: s.name, lambda v: decode_expr(["symbol", v])),
    "lower": (encode_expr, decode_expr),
    "weight": (encode_expr, decode_expr),
    "left": (encode_expr, decode_expr),
    "right": (encode_expr, decode_expr),
    "power": (
        lambda e: None if e is None else encode_expr(e),
        lambda v: None if v is None else decode_expr(v),
    ),
    "orders": (list, _each(lambda v: expect(v, int, "an order"), "the orders")),
    "signs": (list, _each(lambda v: expect(v, int, "a sign"), "the signs")),
    "bounds": (lambda spans: list(map(str, spans)), _each(_decode_interval, "the bounds")),
    "factors": (lambda factors: list(map(encode_expr, factors)), _each(decode_expr, "the factors")),
    "parts": (len, lambda v: expect(v, int, "the number of parts")),
}
