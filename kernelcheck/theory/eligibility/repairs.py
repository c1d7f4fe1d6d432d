"""Suggestions for a kernel that is undefined at an end of a range, or that is not zero or flat at t = 1."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.kernels.kernel import PSI, Kernel, t
from kernelcheck.prover.symbolic.balls import is_zero, value_at
from kernelcheck.prover.witness import Witness
from kernelcheck.support.errors import InputError
from kernelcheck.theory.eligibility.conditions import written_out

psi, dpsi = PSI[:2]


def repair(kernel: Kernel, name: str, witness: Witness | None) -> str:
    """What to change so that a refuted condition holds; empty if nothing simple does."""
    if name == "defined" and witness is not None:
        return _open_end(kernel, witness)
    with suppress(ArithmeticError, InputError):
        return _at_one(kernel, name) if name in ("value-at-one", "slope-at-one") else ""
    return ""


def _at_one(kernel: Kernel, name: str) -> str:
    at_one = psi(1) if name == "value-at-one" else dpsi(1)
    value = _short(written_out(at_one, kernel.psi))
    plain = f"subtract {value}" if name == "value-at-one" else f"subtract ({value})*(t - 1)"
    if name == "value-at-one" and value.could_extract_minus_sign():
        plain = f"add {-value}"
    hint = next(_changes_of_one_term(kernel, at_one, value), plain)
    return f"{'ψ' if name == 'value-at-one' else 'ψ′'}(1) = {value}: {hint}"


def _short(value: sp.Expr) -> sp.Expr:
    return min(value, sp.factor(value), key=sp.count_ops) if sp.count_ops(value) < 60 else value


def _changes_of_one_term(kernel: Kernel, at_one: sp.Expr, value: sp.Expr) -> Iterator[str]:
    """A rounded decimal, or a wrong sign."""
    terms = sorted(sp.Add.make_args(kernel.psi), key=lambda term: -term.as_coeff_Mul()[0].q)
    for term in terms:
        coefficient, share = term.as_coeff_Mul()[0], written_out(at_one, term)
        if is_zero(share):
            continue
        right = _short(coefficient * (1 - value / share))
        is_decimal = coefficient.q > 10 and 10**20 % coefficient.q == 0
        if (
            is_decimal
            and not right.free_symbols
            and abs(value_at(right / coefficient - 1)) < 0.01
            and right.count_ops() < 12
        ):
            yield f"{abs(float(coefficient)):.15g} looks like a rounded {abs(right)}, but decimals are exact"
    for term in terms:
        flipped = kernel.psi - 2 * term
        if all(is_zero(written_out(f, flipped)) for f in (psi(1), dpsi(1))) and term.has(t):
            yield f"with the other sign for the term {term}, both ψ(1) and ψ′(1) are 0"


def _open_end(kernel: Kernel, witness: Witness) -> str:
    for span in kernel.domain:
        low, high = span.ends_at(witness.point)
        involved = (
            witness.part is not None and span.symbol.name in witness.part.names and witness.until is None
        )
        if involved and witness.point[span.symbol] in (low, high):
            at_low = witness.point[span.symbol] == low
            opened = replace(span, low_open=True) if at_low else replace(span, high_open=True)
            return f"leave that end out: use {opened}"
    return ""
