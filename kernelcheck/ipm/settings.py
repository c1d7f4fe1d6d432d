"""The method's parameters: checked once, and given values once the size of the problem is known."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp

from kernelcheck.ipm.problems.arrays import number
from kernelcheck.ipm.step_rules import StepRule, damped_step, default_step, line_search
from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.kernels.numeric import NumericKernel, numpy_function
from kernelcheck.prover.symbolic.expressions import exact
from kernelcheck.prover.symbolic.known_functions import unknown_part
from kernelcheck.reading import Spec, read_expression
from kernelcheck.support.arguments import nearest
from kernelcheck.support.errors import InputError
from kernelcheck.theory.growth.setting import Setting, delta, kappa, read_setting, read_value

RULES = ("line-search", "default", "damped")
THETA, DAMPING, MAX_ITERATIONS = 0.9, 0.9, 1_000_000
#: The default tau. In a wide neighbourhood of a curved cone's path, the iterates creep along the boundary.
TAU, CURVED_TAU = n, sp.S.One


@dataclass(frozen=True)
class Options:
    """``theta``, ``tau`` and ``eps`` may mention n. ``step`` is one of ``RULES`` or a formula in delta."""

    theta: sp.Expr
    #: None for the default, which depends on the cone.
    tau: sp.Expr | None
    eps: sp.Expr | None
    step: str | sp.Expr
    damping: float
    max_iterations: int
    #: The seconds that the monitor's proofs may take.
    timeout: float

    @property
    def is_practical(self) -> bool:
        """Whether the step rule looks at Psi along the direction, and so can also remove a residual."""
        return self.step in ("line-search", "damped")

    def setting(self, size: int, handicap: float, is_curved: bool = False) -> Setting:
        eps = sp.S.One if self.eps is None else self.eps
        return _setting(size, self.theta, self.tau_for(is_curved), eps, handicap)

    def tau_for(self, is_curved: bool) -> sp.Expr:
        default = CURVED_TAU if is_curved else TAU
        return default if self.tau is None else self.tau

    def rule(self, kernel: Kernel, forms: NumericKernel, setting: Setting) -> StepRule:
        if self.step == "line-search":
            return line_search
        if self.step == "damped":
            return damped_step(self.damping)
        if self.step == "default":
            return default_step(forms, float(setting.kappa))
        assert isinstance(self.step, sp.Expr)
        known = {n: sp.Integer(setting.n), kappa: setting.kappa, **kernel.values}
        formula = self.step.xreplace({name: value for name, value in known.items() if name != delta})
        if others := sorted(formula.free_symbols - {delta}, key=str):
            raise InputError(
                f"a step formula may mention delta, n, kappa and the kernel's parameters, but not {others[0]}"
            )
        alpha = numpy_function(formula, (delta,))  # A paper's formula is taken as it is.
        return lambda line, delta: float(alpha(delta))


@lru_cache(maxsize=256)
def _setting(size: int, theta: sp.Expr, tau: sp.Expr, eps: sp.Expr, handicap: float) -> Setting:
    setting = read_setting(size, theta, tau, eps, handicap)
    if not 0 < 1 - float(setting.theta) < 1:
        raise InputError("theta is so close to 0 or 1 that doubles cannot tell 1 - theta from 1 or 0")
    return setting


def read_options(
    theta: Any = None,
    tau: Any = None,
    eps: Any = None,
    step: Any = None,
    damping: Any = None,
    max_iterations: Any = None,
    timeout: Any = 60.0,
) -> Options:
    """Each value is a number, a SymPy expression or text, or None for its default."""
    if damping is not None and (not isinstance(step, str) or step.strip().lower() != "damped"):
        raise InputError("damping belongs to the step rule damped")
    damping = DAMPING if damping is None else number("damping", damping)
    if not 0 < damping < 1:
        raise InputError(f"damping must lie strictly between 0 and 1, not {damping:g}")
    limit = MAX_ITERATIONS if max_iterations is None else number("max_iterations", max_iterations)
    if limit < 0 or limit != math.floor(limit):
        raise InputError(f"max_iterations must be a whole number of at least 0, not {limit:g}")
    if timeout != math.inf and number("timeout", timeout) <= 0:
        raise InputError("the timeout must be positive")
    return Options(
        read_value("theta", THETA if theta is None else theta),
        None if tau is None else read_value("tau", tau),
        None if eps is None else read_value("eps", eps),
        _step("line-search" if step is None else step),
        damping,
        int(limit),
        timeout,
    )


def _step(given: Any) -> str | sp.Expr:
    if isinstance(given, str):
        word = given.strip().lower().replace("_", "-").replace(" ", "-")
        if word in RULES:
            return word
        if word.replace("-", "").isalpha() and word != "delta" and len(word) > 1:
            hint = f'; did you mean "{near}"?' if (near := nearest(word, RULES)) else ""
            raise InputError(f"the step is one of {', '.join(RULES)}, or a formula in delta{hint}")
    formula = read_expression(given) if isinstance(given, str) else exact(given)
    if not isinstance(formula, sp.Expr) or unknown_part(formula) is not None:
        raise InputError(f"the step {formula} is not a real formula in delta")
    if not formula.free_symbols and not formula > 0:
        raise InputError(f"the step must be positive, not {formula}")
    return formula


def with_values(spec: Spec, setting: Setting) -> tuple[Kernel, dict[sp.Symbol, sp.Expr]]:
    """The kernel with a value for every parameter, and the values that had to be picked."""
    kernel = spec.kernel.for_size(setting.n)
    if not kernel.parameters:
        return kernel, {}
    picked = spec.recommended_values(setting.n, setting.theta, setting.tau)
    picked |= kernel.at(picked).domain.example()
    return kernel.at(picked), picked
