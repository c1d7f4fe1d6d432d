"""The symbols of the complexity analysis, and the values that one bound gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from kernelcheck.kernels.constraints import put
from kernelcheck.kernels.kernel import n
from kernelcheck.prover.symbolic.domain import constant_sign
from kernelcheck.prover.symbolic.expressions import exact
from kernelcheck.prover.symbolic.known_functions import unknown_part
from kernelcheck.reading import read_expression
from kernelcheck.support.errors import InputError

theta, tau, eps, kappa = sp.symbols("theta tau eps kappa")
delta, Psi, Psi0 = sp.symbols("delta Psi Psi_0")
#: Psi after a step, and the counts of inner, outer and all iterations, as they stand in the steps.
Psi_next, K_inner, K_outer, K_total = sp.symbols("Psi_next K_inner K_outer K_total")
#: A kernel's parameter with one of these names cannot stay symbolic in a formula.
RESERVED = (n, theta, tau, eps, kappa, delta, Psi, Psi0, Psi_next, K_inner, K_outer, K_total)

LARGEST = sp.Integer(10) ** 100


@dataclass(frozen=True)
class Setting:
    """The size of a problem, its handicap, and the method's three parameters. All are exact."""

    n: int
    theta: sp.Expr
    tau: sp.Expr
    eps: sp.Expr
    kappa: sp.Expr

    @property
    def point(self) -> dict[sp.Symbol, sp.Expr]:
        return {n: sp.Integer(self.n), theta: self.theta, tau: self.tau, eps: self.eps, kappa: self.kappa}


def read_size(size: object) -> int:
    """A problem's size as an int; 1e9 is a size too."""
    value = read_value("n", size, ())
    if not (value.is_Integer and 1 <= value <= LARGEST):
        raise InputError(f"n must be a whole number from 1 to 1e100, not {_shown(value)}")
    return int(value)


def read_setting(size: object, theta: object, tau: object, eps: object, kappa: object) -> Setting:
    """Validate a setting. Each value is a number or a formula in n."""
    size = read_size(size)
    given = {"theta": theta, "tau": tau, "eps": eps, "kappa": kappa}
    values = {name: _number(name, value, size) for name, value in given.items()}
    if constant_sign(values["theta"]) != 1 or constant_sign(1 - values["theta"]) != 1:
        raise InputError(f"theta must lie strictly between 0 and 1, not {_shown(values['theta'])}")
    if constant_sign(values["kappa"]) not in (0, 1):
        raise InputError(f"kappa must be at least 0, not {_shown(values['kappa'])}")
    for name in ("tau", "eps"):
        if constant_sign(values[name]) != 1:
            raise InputError(f"{name} must be positive, not {_shown(values[name])}")
    margins = {"theta": [values["theta"], 1 - values["theta"]]}
    for name, value in values.items():
        if value != 0 and any(_is_extreme(x) for x in margins.get(name, [value])):
            top = "1 - 1e-100" if name == "theta" else "1e100"
            shown = f"1 - {_shown(1 - value)}" if name == "theta" and value > 0.5 else _shown(value)
            raise InputError(f"{name} must lie between 1e-100 and {top}, not {shown}")
    return Setting(size, **values)


def _is_extreme(value: sp.Expr) -> bool:
    return constant_sign(value - 1 / LARGEST) == -1 or constant_sign(value - LARGEST) == 1


def read_value(name: str, given: object, variables: Sequence[str] = ("n",)) -> sp.Basic:
    """An argument that is a number, a SymPy expression, or text as on the command line."""
    try:
        return read_expression(given, variables) if isinstance(given, str) else exact(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _number(name: str, given: object, size: int) -> sp.Expr:
    value = read_value(name, given)
    if not isinstance(value, sp.Expr) or unknown_part(value) is not None:
        raise InputError(f"{name} must be a finite real number or a formula in n, not {value}")
    if others := sorted(value.free_symbols - {n}, key=str):
        raise InputError(f"{name} may mention n, but not {others[0]}")
    return put(value, {n: sp.Integer(size)})


def _shown(value: sp.Basic) -> str:
    short = not value.is_Rational or max(abs(value.p), value.q) < 10**6
    return str(value) if short and not (value.is_Rational and 1000 % value.q == 0) else _decimal(value)


def _decimal(value: sp.Rational) -> str:
    return str(value) if value.is_Integer and abs(value) < 10**6 else f"{float(sp.N(value)):.12g}"
