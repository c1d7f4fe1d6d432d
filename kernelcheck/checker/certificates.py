"""Reading a certificate, and checking all that it holds. The classes of this package are its schema."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, is_dataclass
from fractions import Fraction
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from .functions import FUNCTIONS
from .intervals import INF, Interval
from .rules import RULES, Proof
from .statements import INVERSES, PSI, Link, Proposition, Span, StatedKernel
from .trees import BINDERS, PI, NoProofError, Tree, call, name, number, require
from .verdicts import CONDITIONS, LIMITS, Evidence, check_condition, check_link, eligibility, overall

FORMAT, VERSION, MAX_BYTES = "kernelcheck-certificate", 2, 10_000_000
_NUMBER = r"-?[0-9]{1,3000}(?:/[1-9][0-9]{0,3000})?"
_ARITY = dict.fromkeys((*FUNCTIONS, *PSI, *INVERSES), 1) | {"^": 2, "integral": 4, "sum": 4}


@dataclass(frozen=True)
class Certificate:
    """A kernel with evidence for its conditions; and perhaps a claim, with its own ranges and its links."""

    psi: Tree
    ranges: tuple[Span, ...]
    verdict: str
    conditions: dict[str, Evidence]
    variables: tuple[Span, ...] = ()
    claim: tuple[tuple[Link, Evidence], ...] = ()


def check_certificate(certificate: Certificate) -> None:
    """Raise ``NoProofError`` unless all the evidence is right, and gives the verdict."""
    kernel, stated = StatedKernel(certificate.psi, certificate.ranges), certificate.conditions
    is_whole = certificate.claim or len(stated) == len(CONDITIONS)
    require(is_whole and set(stated) <= set(CONDITIONS), f"the conditions must be {', '.join(CONDITIONS)}")
    proved = set[str]()
    for condition in sorted(stated, key=[*(c for c in CONDITIONS if c not in LIMITS), *LIMITS].index):
        try:
            check_condition(kernel, condition, stated[condition], proved)
        except NoProofError as error:
            raise NoProofError(f"condition {condition}: {error}") from None
        proved |= {condition} if stated[condition].status == "proved" else set()
    for link, evidence in certificate.claim:
        check_link(kernel, Proposition(*link.gap, kernel.spans + certificate.variables), evidence, proved)
    found = eligibility({condition: evidence.status for condition, evidence in stated.items()})
    found = overall(evidence.status for _, evidence in certificate.claim) if certificate.claim else found
    require(certificate.verdict == found, f"the stated verdict is not the one that the proofs give, {found}")


def digest(data: dict[str, Any]) -> str:
    """Shows that a file was edited or damaged. Validity never rests on it."""
    content = {key: item for key, item in data.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def read_certificates(data: dict[str, Any]) -> tuple[Certificate, ...]:
    """The file's own certificate; then, for a kernel that has cases, those of its other cases."""
    require(data.get("digest") == digest(data), "the file has been changed: its digest does not match")
    own = {key: data[key] for key in data.keys() - {"format", "version", "digest", "formulas", "others"}}
    reader = Reader(data.get("formulas", []))
    return tuple(reader.read(Certificate, item) for item in (own, *_expect(data.get("others", []), list)))


class Reader:
    """Builds values of given types from JSON data. It evaluates no text."""

    def __init__(self, formulas: Any) -> None:
        self._formulas: list[Tree] = []
        for formula in _expect(formulas, list):
            self._formulas.append(self.formula(formula))

    def read(self, kind: Any, data: Any) -> Any:
        origin, arguments = get_origin(kind), get_args(kind)
        special = {Tree: self.formula, Proof: self._proof, Fraction: _fraction, Interval: _interval}
        if kind in special:
            return special[kind](data)
        if origin is UnionType:
            return None if data is None else self.read(arguments[0], data)
        if origin is Literal:
            require(data in arguments, f"a word is none of {', '.join(arguments)}")
            return data
        if origin is tuple:
            kinds = arguments[:1] * len(_expect(data, list)) if arguments[-1] is ... else arguments
            require(len(kinds) == len(_expect(data, list)), "a list has the wrong length")
            return tuple(map(self.read, kinds, data))
        if origin is dict:
            return {key: self.read(arguments[1], item) for key, item in _expect(data, dict).items()}
        return self._record(kind, data) if is_dataclass(kind) else _expect(data, kind)

    def _record(self, kind: Any, data: Any) -> Any:
        types = {field.name: field.type for field in fields(kind)}
        needed = {field.name for field in fields(kind) if field.default is MISSING}
        require(needed <= set(_expect(data, dict)) <= set(types), f"{kind.__name__} has the wrong keys")
        return kind(**{key: self.read(types[key], item) for key, item in data.items()})

    def formula(self, data: Any) -> Tree:
        if type(data) is int:
            require(0 <= data < len(self._formulas), "a formula is missing from the table")
            return self._formulas[data]
        if isinstance(data, str):
            return PI if data == "pi" else number(_fraction(data))
        op, *rest = _expect(data, list) or [""]
        if _expect(op, str) == "symbol" and len(rest) == 1:
            return name(_expect(rest[0], str))
        args = [self.formula(arg) for arg in rest]
        is_known = len(args) > 1 if op in ("+", "*") else len(args) == _ARITY.get(op)
        require(is_known and (op not in BINDERS or args[1].op == "name"), f"{op[:30]!r} has an unknown form")
        return call(op, *args)

    def _proof(self, data: Any) -> Proof:
        """The steps in prefix order. Each says how many ``parts`` follow it."""

        def take(steps: Iterator[Any]) -> Proof:
            step = dict(_expect(next(steps, None), dict))
            rule, parts = RULES.get(_expect(step.pop("rule", None), str)), _expect(step.pop("parts", 0), int)
            require(rule, "a rule is unknown")
            return Proof(self._record(rule, step), tuple(take(steps) for _ in range(parts)))

        proof = take(steps := iter(_expect(data, list)))
        require(not list(steps), "a proof has steps left over")
        return proof


def _expect(data: Any, kind: type) -> Any:
    require(type(data) is kind, f"a {kind.__name__} is missing")
    require(kind is not str or (data.isprintable() and len(data) < 20_000), "a name is not printable")
    return data


def _fraction(data: Any) -> Fraction:
    require(re.fullmatch(_NUMBER, _expect(data, str)), f"{data[:30]!r} is not a fraction")
    return Fraction(data)


def _interval(data: Any) -> Interval:
    require(re.fullmatch(r"[(\[]\S+, \S+[)\]]", _expect(data, str)), f"{data[:30]!r} is not an interval")
    low, high = data[1:-1].split(", ")
    ends = -INF if low == "-oo" else _fraction(low), INF if high == "oo" else _fraction(high)
    return Interval(*ends, data[0] == "(", data[-1] == ")")
