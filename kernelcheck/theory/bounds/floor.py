"""The floor of the analysis: no eligible kernel gets a lower inner bound from it, whatever tau.

By (a) and (c) the decrease is at most delta/8, and by (c) the root of psi is concave on t >= 1.
docs/complexity.md has the proof. It limits the argument, and not the method.
"""

import sympy as sp

from kernelcheck.kernels.kernel import n
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.theory.growth.setting import Setting, kappa, theta

FLOOR = 16 * (1 + 2 * kappa) * sp.sqrt(n) * (1 / sp.sqrt(1 - theta) - 1)


def floor_at(setting: Setting) -> float:
    return float(value_at(FLOOR, setting.point, bits=53))
