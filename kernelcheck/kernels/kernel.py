"""A kernel function: its formula, the ranges of its parameters, and its derivatives."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import sympy as sp

from kernelcheck.kernels.constraints import assumed, domain_of, flatten, put, split_values
from kernelcheck.kernels.sums import name_entries, write_out
from kernelcheck.kernels.tidy_derivatives import tidy_derivative
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.prover.symbolic.expressions import exact
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS, unknown_part
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError

t = sp.Symbol("t")
#: The size of the problem, which a parameter's value may mention: q = log(n)/2.
n = sp.Symbol("n")

#: The functions that a claim may mention: psi and its three derivatives, and the two inverses.
PSI = tuple(sp.Function(name) for name in ("psi", "dpsi", "d2psi", "d3psi"))
RHO, VARRHO = sp.Function("rho"), sp.Function("varrho")


def require_kernel(kernel: object) -> None:
    if not isinstance(kernel, Kernel):
        raise InputError(f"expected a Kernel, not {type(kernel).__name__}: see Kernel and read_kernel")


class Kernel(Displayed):
    """A function psi(t) on t > 0, with a range or a value for each parameter.

    >>> t, q = sp.symbols("t q")
    >>> Kernel((t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1), where=[q > 1]).derivatives[0]
    t - 1/t**q

    Symbols are matched by name. A sign that a symbol assumes is part of its range; other assumptions are
    dropped. Decimals are exact.
    """

    def __init__(self, psi: sp.Expr, where: Iterable[object] = (), *, name: str | None = None) -> None:
        if not isinstance(psi, sp.Expr):
            raise InputError("Kernel takes a SymPy expression; read_kernel takes text")
        where = [where] if isinstance(where, sp.Basic | bool | str) else list(where)
        relations = flatten([*assumed(psi), *where])
        self.name = name
        #: The formula and the relations as given, before values are put in and sums are written out.
        self.formula: sp.Expr = exact(psi)
        self.where = tuple(r for r in relations if r not in (t > 0, t >= 0))
        if t not in self.formula.free_symbols:
            raise InputError(f"the formula {self.formula} does not depend on t")
        for relation in self.where:
            if t in relation.free_symbols:
                raise InputError(
                    f"{relation}: a kernel is defined on all t > 0, and ranges are for parameters"
                )
        values = split_values([r for r in self.where if not r.has(sp.Indexed)])[0]
        in_values = any(isinstance(r, sp.Eq) and r.rhs.has(n) for r in self.where)
        #: Whether a value mentions n, so that ``for_size`` must come before any other use.
        self.needs_size = in_values and n not in values and n not in self.formula.free_symbols
        if not self.needs_size:
            self._settled  # noqa: B018  (report bad input at once)

    @classmethod
    def over(cls, psi: sp.Expr, domain: Domain) -> "Kernel":
        """The kernel with exactly these ranges, in this order."""
        if t in domain.symbols or t not in psi.free_symbols or not psi.free_symbols <= {t, *domain.symbols}:
            raise InputError("the formula must depend on t, and each other variable needs a range")
        kernel = cls.__new__(cls)
        kernel.name, kernel.formula, kernel.needs_size = None, psi, False
        kernel.where = tuple(relation for span in domain for relation in span.relations())
        kernel.__dict__["_settled"] = psi, domain, {}
        return kernel

    @cached_property
    def _settled(self) -> tuple[sp.Expr, Domain, dict[sp.Expr, sp.Expr]]:
        if self.needs_size:
            raise InputError("a parameter's value mentions n, which is not known here: give n, or a number")
        plain = split_values([r for r in self.where if not r.has(sp.Indexed)])[0]
        psi, relations = name_entries(write_out(self.formula, plain), self.where)
        values, inequalities = split_values(relations)
        domain = domain_of(inequalities, values)
        known = psi.free_symbols | self.formula.free_symbols | {n}
        psi = put(psi, values)
        if (part := unknown_part(psi)) is not None:
            raise InputError(
                f"cannot work with {part}: a kernel is real and built from arithmetic, powers, "
                f"definite integrals, finite sums and {', '.join(FUNCTIONS)}"
            )
        if missing := sorted(psi.free_symbols - {t} - set(domain.symbols), key=str):
            raise InputError(
                f'{missing[0]} has no range: give one with --where "{missing[0]} > 1", or a value with '
                f'--where "{missing[0]} = 2" (in Python, where=[{missing[0]} > 1])'
            )
        known |= {s for r in relations if len(r.free_symbols) > 1 for s in r.free_symbols}
        if unused := sorted({*domain.symbols, *values} - known, key=str):
            names = ", ".join(sorted(str(s) for s in known - {t, n})) or "none"
            raise InputError(f"{unused[0]} is not a parameter of this kernel (its parameters: {names})")
        return psi, domain, values

    @property
    def psi(self) -> sp.Expr:
        """The formula in t and the open parameters."""
        return self._settled[0]

    @property
    def domain(self) -> Domain:
        """The ranges of the open parameters."""
        return self._settled[1]

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """The parameters that were given a value."""
        return dict(self._settled[2])

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The open parameters."""
        return self.domain.symbols

    @cached_property
    def derivatives(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The first three derivatives, as a paper would print them."""
        first = tidy_derivative(self.psi, t)
        second = tidy_derivative(first, t)
        return first, second, tidy_derivative(second, t)

    def narrowed(self, where: Iterable[object]) -> "Kernel":
        """This kernel with more ranges or values."""
        return Kernel(self.formula, [*self.where, *where], name=self.name)

    def at(self, values: Mapping[sp.Symbol, object] | Mapping[str, object]) -> "Kernel":
        """This kernel with values for parameters, each of which must lie in its range."""
        given = [sp.Eq(sp.Symbol(str(k)), exact(v), evaluate=False) for k, v in values.items()]
        return self.narrowed(given) if given else self

    def for_size(self, size: int) -> "Kernel":
        """This kernel with n = ``size`` in the values that mention n."""
        return self.at({n: size}) if self.needs_size else self

    def __repr__(self) -> str:
        return f"Kernel({self.formula}, where=[{', '.join(map(str, self.where))}])"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Kernel) and (self.formula, self.where) == (other.formula, other.where)

    def __hash__(self) -> int:
        return hash((self.formula, self.where))
