"""Certificates: proofs and witnesses as versioned JSON, and their replay without any search.

A certificate stores the kernel, the names of arguments and the steps of proofs. It stores no statement: each
is derived afresh from the kernel, so a proof of something else cannot pass.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy as sp

from kernelcheck.kernels.kernel import PSI, RHO, VARRHO, Kernel, t
from kernelcheck.prover.decide import Outcome, Status, checked
from kernelcheck.prover.encoding import (
    MalformedError,
    decode_domain,
    decode_expr,
    decode_point,
    decode_proof,
    encode_domain,
    encode_expr,
    encode_point,
    encode_proof,
    expect,
)
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.witness import Witness, undefined_at, violation_at
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import write_file
from kernelcheck.support.json_input import read_json
from kernelcheck.support.time_limits import OutOfTime, time_limit
from kernelcheck.theory.claims import claim_meaning
from kernelcheck.theory.claims.proving import ClaimResult, Part
from kernelcheck.theory.claims.tangents import Tangent
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, Condition, has_value_at
from kernelcheck.theory.eligibility.conditions import (
    CONDITIONS,
    LIMITS,
    bounded_argument,
    direct,
    proving_argument,
    statement_at,
)

FORMAT, VERSION = "kernelcheck-certificate", 1
MAX_BYTES = 10_000_000
_MAX_CONTAINERS = 200_000
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq}
_FUNCTIONS = {f.__name__: f for f in (*PSI, RHO, VARRHO)}
#: Premises come before what rests on them, so no argument can be circular.
_ORDER = (*(name for name in CONDITIONS if name not in LIMITS), *LIMITS)


@dataclass(frozen=True)
class Verification(Displayed):
    """What a certificate establishes, rebuilt by the checker; or why it was rejected."""

    result: Check | ClaimResult | None
    fault: str = ""

    @property
    def valid(self) -> bool:
        return self.result is not None


def certificate(result: Check | ClaimResult) -> str:
    """The text of the certificate for a result of ``check`` or ``prove``."""
    if not isinstance(result, Check | ClaimResult):
        raise InputError(f"a certificate is for a result of check or prove, not {type(result).__name__}")
    basis, kernel = result if isinstance(result, Check) else result.basis, result.kernel
    needed = (
        CONDITIONS
        if isinstance(result, Check)
        else _closure(basis, claim_meaning.premises(p.relation for p in result.parts))
    )
    data: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "psi": encode_expr(kernel.psi),
        "ranges": encode_domain(kernel.domain),
        "verdict": str(result.verdict if isinstance(result, Check) else result.status),
        "conditions": {name: _condition_data(basis.conditions[name]) for name in needed},
    }
    if isinstance(result, ClaimResult):
        data["claim"] = {
            "ranges": encode_domain(result.domain),
            "parts": [_part_data(p) for p in result.parts],
        }
    return (
        json.dumps(data | {"digest": digest(data)}, separators=(",", ":")).replace('{"rule"', '\n{"rule"')
        + "\n"
    )


def save_certificate(result: Check | ClaimResult, path: str | Path) -> None:
    """Write the certificate for a result of ``check`` or ``prove``, for ``verify`` to replay."""
    write_file(path, certificate(result))


def digest(data: dict[str, Any]) -> str:
    """Shows that a file was edited or damaged. Validity never rests on it."""
    content = {key: value for key, value in data.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _closure(basis: Check, names: tuple[str, ...]) -> list[str]:
    arguments = (basis.conditions[name].argument for name in names)
    needed = {*names, *(premise for argument in arguments if argument for premise in argument.premises)}
    return [name for name in CONDITIONS if name in needed]


def _evidence_data(status: Status, outcomes: tuple[Outcome, ...], found: Witness | None) -> dict[str, Any]:
    data: dict[str, Any] = {"status": str(status)}
    if status is not Status.UNDECIDED and outcomes and all(o.status is Status.PROVED for o in outcomes):
        data["proofs"] = [[encode_proof(proof) for proof in outcome.proof] for outcome in outcomes]
    if found is not None:
        data |= {"witness": encode_point(found.point)} | (
            {"until": encode_point(found.until)} if found.until else {}
        )
    return data


def _condition_data(condition: Condition) -> dict[str, Any]:
    data = _evidence_data(condition.status, condition.outcomes, condition.counterexample)
    if condition.argument is not None and condition.status is not Status.UNDECIDED:
        data = {
            "argument": condition.argument.name,
            "constants": list(map(str, condition.argument.constants)),
        } | data
    return data


def _part_data(part: Part) -> dict[str, Any]:
    relation = part.relation
    sides = {
        "left": encode_expr(relation.lhs),
        "relation": relation.rel_op,
        "right": encode_expr(relation.rhs),
    }
    if part.tangent:
        sides |= {"argument": part.tangent.name, "at": encode_expr(part.tangent.at)}
    return sides | _evidence_data(part.status, part.outcomes, part.counterexample)


def verify(path: str | Path, timeout: float = DEFAULT_TIMEOUT) -> Verification:
    """Replay a certificate. A file that cannot be read as JSON raises ``InputError``."""
    data = read_json(path, MAX_BYTES, _MAX_CONTAINERS)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{path} is not a kernelcheck certificate")
    if data.get("version") != VERSION or type(data["version"]) is not int:
        raise InputError(
            f"{path} has format version {str(data.get('version'))[:20]}; this kernelcheck reads {VERSION}"
        )
    if data.get("digest") != digest(data):
        return Verification(None, "the file was changed after it was written: its digest does not match")
    try:
        with time_limit(timeout):
            return Verification(_replay(data))
    except OutOfTime:
        return Verification(None, f"the replay did not end within {timeout:g} s: give a longer timeout")
    except (RecursionError, MemoryError):
        return Verification(None, "a formula or a proof is past the size limit")
    except (ValueError, NoProofError, ArithmeticError) as error:
        return Verification(None, str(error))


def _replay(data: dict[str, Any]) -> Check | ClaimResult:
    domain = decode_domain(data.get("ranges"))
    kernel = Kernel.over(decode_expr(data.get("psi")), domain)
    stated = expect(data.get("conditions"), dict, "the table of conditions")
    if not set(stated) <= set(CONDITIONS) or ("claim" not in data and len(stated) < len(CONDITIONS)):
        raise MalformedError(f"the conditions must be {', '.join(CONDITIONS)}")
    known = {
        name: Condition(name, Status.UNDECIDED, note="the certificate leaves it open") for name in CONDITIONS
    }
    for name in (name for name in _ORDER if name in stated):
        try:
            known[name] = _condition(kernel, name, expect(stated[name], dict, "a condition"), known)
        except (MalformedError, NoProofError) as error:
            raise NoProofError(f"condition {name}: {error}") from None
    basis = Check(kernel, known)
    result = _claim(expect(data["claim"], dict, "the claim"), basis) if "claim" in data else basis
    if data.get("verdict") != (found := result.verdict if isinstance(result, Check) else result.status):
        raise NoProofError(f"the stated verdict is not the one that the proofs give, {found}")
    return result


def _status(data: dict[str, Any]) -> Status:
    if data.get("status") not in list(Status):
        raise MalformedError("a status is missing or unknown")
    return Status(data["status"])


def _outcomes(statements: list[Statement], data: dict[str, Any]) -> tuple[Outcome, ...]:
    proofs = expect(data.get("proofs", []), list, "the proofs")
    if len(proofs) != len(statements):
        raise NoProofError("a proof is missing")
    pairs = zip(statements, proofs, strict=True)
    return tuple(checked(s, map(decode_proof, expect(proof, list, "a proof"))) for s, proof in pairs)


def _points(data: dict[str, Any]) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Expr] | None]:
    point = decode_point(data.get("witness"))
    until = decode_point(data["until"]) if "until" in data else None
    if until is not None and set(until) != set(point):
        raise MalformedError("the two ends of a witness have different variables")
    return point, until


def _condition(kernel: Kernel, name: str, data: dict[str, Any], known: dict[str, Condition]) -> Condition:
    if (status := _status(data)) is Status.UNDECIDED:
        return known[name]
    constants = [decode_expr(c) for c in expect(data.get("constants"), list, "the constants")]
    if status is Status.REFUTED and name not in LIMITS:
        argument, (point, until) = direct(name, kernel), _points(data)
        statement = argument.lemmas[0].statement(kernel)
        found = undefined_at(statement, point, until) if name == "defined" else violation_at(statement, point)
        if found is None or not (
            name == "defined" or known["defined"].status is Status.PROVED or has_value_at(kernel, found)
        ):
            raise NoProofError("the witness does not violate it")
        return Condition(name, status, argument, counterexample=found)
    if status is Status.PROVED:
        argument, found = (
            proving_argument(name, kernel, expect(data.get("argument"), str, "the argument"), constants),
            None,
        )
        statements = [lemma.statement(kernel) for lemma in argument.lemmas]
    else:
        argument, found = bounded_argument(name, constants), Witness(_points(data)[0])
        statements = [statement_at(argument.lemmas[0], kernel, found.point)]
    if missing := [premise for premise in argument.premises if known[premise].status is not Status.PROVED]:
        raise NoProofError(f"it rests on {missing[0]}, which is not proved")
    return Condition(name, status, argument, _outcomes(statements, data), found)


def _tangent(data: dict[str, Any]) -> Tangent:
    return Tangent(expect(data["argument"], str, "the argument"), decode_expr(data.get("at")))


def _claim(data: dict[str, Any], basis: Check) -> ClaimResult:
    kernel, domain, parts = basis.kernel, decode_domain(data.get("ranges")), []
    if t in kernel.parameters or not set(kernel.domain.ranges) <= set(domain.ranges):
        raise NoProofError("the claim's ranges for the parameters are not the kernel's")
    for item in expect(data.get("parts"), list, "the parts of the claim") or [None]:
        kind = _RELATIONS.get(expect(expect(item, dict, "a part").get("relation"), str, "a relation"))
        if kind is None:
            raise MalformedError("a relation is unknown")
        relation = kind(
            *(decode_expr(item.get(side), _FUNCTIONS) for side in ("left", "right")), evaluate=False
        )
        if (status := _status(item)) is Status.UNDECIDED:
            parts.append(Part(relation, status, note="the certificate leaves it open"))
        elif not basis.proved(*claim_meaning.premises([relation])) or not relation.free_symbols <= set(
            domain.symbols
        ):
            raise NoProofError(
                "the claim rests on a condition that is not proved, or on a variable without a range"
            )
        elif status is Status.PROVED:
            tangent = _tangent(item) if "argument" in item else None
            needed = claim_meaning.statements(kernel, relation, domain, tangent)
            parts.append(Part(relation, status, _outcomes(needed, item), tangent=tangent))
        elif found := claim_meaning.confirm(kernel, relation, domain, *_points(item)):
            parts.append(Part(relation, status, counterexample=found))
        else:
            raise NoProofError("the witness does not violate the claim")
    return ClaimResult(kernel, domain, tuple(parts), basis)
