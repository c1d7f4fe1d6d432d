"""The arguments that ``report`` and ``plot`` share."""

from collections.abc import Collection
from typing import Any

import sympy as sp

from kernelcheck.kernels.kernel import n as size
from kernelcheck.prover.symbolic.expressions import exact
from kernelcheck.reading import read_expression
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import nearest
from kernelcheck.theory.growth.setting import read_setting


def choice(what: str, word: object, known: Collection[str]) -> str:
    """One of the known words, in any letter case."""
    by_lower = {name.lower(): name for name in known}
    if isinstance(word, str) and (word in known or word.lower() in by_lower):
        return word if word in known else by_lower[word.lower()]
    hint = f'; did you mean "{near}"?' if (near := nearest(str(word), known)) else ""
    raise InputError(f"the {what} is one of {', '.join(known)}, not {str(word)[:40]!r}{hint}")


def method_of(n: Any, theta: Any, tau: Any, eps: Any, kappa: Any) -> dict[str, sp.Expr]:
    """A valid setting for ``bound``, from numbers, or from formulas in n as text or SymPy expressions."""
    given = {"n": n, "theta": theta, "tau": size if tau is None else tau, "eps": eps, "kappa": kappa}
    method = {}
    for name, value in given.items():
        try:
            method[name] = (
                read_expression(value, ["n"] * (name != "n")) if isinstance(value, str) else exact(value)
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    read_setting(*method.values())
    return method
