"""Prove, bound and confirm kernel functions for primal-dual interior-point methods.

The names in ``__all__`` are the public interface. Each is imported on first use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from kernelcheck.errors import InputError as InputError
    from kernelcheck.ipm.comparison import compare as compare
    from kernelcheck.ipm.problem_files import read_problem as read_problem
    from kernelcheck.ipm.problems import HLCP as HLCP
    from kernelcheck.ipm.problems import LCP as LCP
    from kernelcheck.ipm.problems import LO as LO
    from kernelcheck.ipm.problems import QP as QP
    from kernelcheck.ipm.solver import solve as solve
    from kernelcheck.kernel import Kernel as Kernel
    from kernelcheck.output.comparison import comparison_csv as comparison_csv
    from kernelcheck.output.comparison import comparison_latex as comparison_latex
    from kernelcheck.output.comparison_profile import performance_profile as performance_profile
    from kernelcheck.output.plotting import plot as plot
    from kernelcheck.output.reporting import report as report
    from kernelcheck.reading import read_kernel as read_kernel
    from kernelcheck.reading import read_spec as read_spec
    from kernelcheck.studies.analysis import analyze as analyze
    from kernelcheck.theory.audit import audit as audit
    from kernelcheck.theory.bound import bound as bound
    from kernelcheck.theory.certificate import save_certificate as save_certificate
    from kernelcheck.theory.certificate import verify as verify
    from kernelcheck.theory.claims import prove as prove
    from kernelcheck.theory.eligibility import check as check
    from kernelcheck.theory.growth import growth as growth
    from kernelcheck.theory.region import region as region

_HOMES = {
    "InputError": "errors",
    "Kernel": "kernel",
    "read_kernel": "reading",
    "read_spec": "reading",
    "analyze": "studies.analysis",
    "check": "theory.eligibility",
    "save_certificate": "theory.certificate",
    "verify": "theory.certificate",
    "region": "theory.region",
    "prove": "theory.claims",
    "audit": "theory.audit",
    "growth": "theory.growth",
    "bound": "theory.bound",
    "solve": "ipm.solver",
    "compare": "ipm.comparison",
    "read_problem": "ipm.problem_files",
    "LO": "ipm.problems",
    "QP": "ipm.problems",
    "LCP": "ipm.problems",
    "HLCP": "ipm.problems",
    "comparison_csv": "output.comparison",
    "comparison_latex": "output.comparison",
    "performance_profile": "output.comparison_profile",
    "report": "output.reporting",
    "plot": "output.plotting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kernelcheck' has no attribute {name!r}")
    return getattr(import_module(f"kernelcheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
