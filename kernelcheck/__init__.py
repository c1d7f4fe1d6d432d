"""Prove, bound and confirm kernel functions for primal-dual interior-point methods.

The names in ``__all__`` are the public interface. Each is imported on first use, which keeps start-up quick.
"""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from kernelcheck.support.displayed import Displayed

__version__ = "0.1.0"

if TYPE_CHECKING:
    from kernelcheck.ipm.cvxpy_entry import cvxpy_solver as cvxpy_solver
    from kernelcheck.ipm.problems.classes import HLCP as HLCP
    from kernelcheck.ipm.problems.classes import LCP as LCP
    from kernelcheck.ipm.problems.classes import LO as LO
    from kernelcheck.ipm.problems.classes import QP as QP
    from kernelcheck.ipm.problems.conic_classes import SDO as SDO
    from kernelcheck.ipm.problems.conic_classes import SOCO as SOCO
    from kernelcheck.ipm.problems.conic_classes import Conic as Conic
    from kernelcheck.ipm.problems.problem_files import read_problem as read_problem
    from kernelcheck.ipm.solver import solve as solve
    from kernelcheck.kernels.kernel import Kernel as Kernel
    from kernelcheck.output.comparison_profile import performance_profile as performance_profile
    from kernelcheck.output.comparison_tables import comparison_csv as comparison_csv
    from kernelcheck.output.comparison_tables import comparison_latex as comparison_latex
    from kernelcheck.output.coq.exporting import export as export
    from kernelcheck.output.plotting import plot as plot
    from kernelcheck.output.ranking_tables import ranking_csv as ranking_csv
    from kernelcheck.output.ranking_tables import ranking_latex as ranking_latex
    from kernelcheck.output.reporting import report as report
    from kernelcheck.reading import read_kernel as read_kernel
    from kernelcheck.reading import read_spec as read_spec
    from kernelcheck.studies.analysis import analyze as analyze
    from kernelcheck.studies.comparison import compare as compare
    from kernelcheck.studies.ranking import rank as rank
    from kernelcheck.support.errors import InputError as InputError
    from kernelcheck.theory.bounds.iteration_bound import bound as bound
    from kernelcheck.theory.certificates.replay import verify as verify
    from kernelcheck.theory.certificates.writing import save_certificate as save_certificate
    from kernelcheck.theory.claims.audit import audit as audit
    from kernelcheck.theory.claims.proving import prove as prove
    from kernelcheck.theory.eligibility.checking import check as check
    from kernelcheck.theory.eligibility.region import region as region
    from kernelcheck.theory.growth.growth_lemmas import growth as growth

_HOMES = {
    "InputError": "support.errors",
    "Kernel": "kernels.kernel",
    "read_kernel": "reading",
    "read_spec": "reading",
    "analyze": "studies.analysis",
    "check": "theory.eligibility.checking",
    "save_certificate": "theory.certificates.writing",
    "verify": "theory.certificates.replay",
    "region": "theory.eligibility.region",
    "prove": "theory.claims.proving",
    "audit": "theory.claims.audit",
    "growth": "theory.growth.growth_lemmas",
    "bound": "theory.bounds.iteration_bound",
    "rank": "studies.ranking",
    "ranking_csv": "output.ranking_tables",
    "ranking_latex": "output.ranking_tables",
    "solve": "ipm.solver",
    "compare": "studies.comparison",
    "read_problem": "ipm.problems.problem_files",
    "LO": "ipm.problems.classes",
    "QP": "ipm.problems.classes",
    "LCP": "ipm.problems.classes",
    "HLCP": "ipm.problems.classes",
    "SDO": "ipm.problems.conic_classes",
    "SOCO": "ipm.problems.conic_classes",
    "Conic": "ipm.problems.conic_classes",
    "cvxpy_solver": "ipm.cvxpy_entry",
    "comparison_csv": "output.comparison_tables",
    "comparison_latex": "output.comparison_tables",
    "performance_profile": "output.comparison_profile",
    "report": "output.reporting",
    "export": "output.coq.exporting",
    "plot": "output.plotting",
}
__all__ = list(_HOMES)
Displayed.display = partial(import_module, "kernelcheck.output.display")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kernelcheck' has no attribute {name!r}")
    return getattr(import_module(f"kernelcheck.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
