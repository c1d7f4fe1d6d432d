"""How Python shows a kernel or a result: by the same view as its command."""

from typing import Any

from kernelcheck.ipm.solver import Run
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.blocks import View
from kernelcheck.output.coq.exporting import Export
from kernelcheck.output.markdown import markdown
from kernelcheck.output.reporting import Report
from kernelcheck.output.terminal import terminal_text
from kernelcheck.output.views.analysis_view import AnalysisView
from kernelcheck.output.views.bound_view import BoundView
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.claim_views import AuditView, ClaimView, VerificationView
from kernelcheck.output.views.comparison_view import ComparisonView
from kernelcheck.output.views.export_view import ExportView
from kernelcheck.output.views.growth_view import GrowthView
from kernelcheck.output.views.kernel_views import KernelView, SpecView
from kernelcheck.output.views.ranking_view import RankingView
from kernelcheck.output.views.region_view import RegionView
from kernelcheck.output.views.report_view import ReportView
from kernelcheck.output.views.run_view import RunView
from kernelcheck.reading import Spec
from kernelcheck.studies.analysis import Analysis
from kernelcheck.studies.comparison import Comparison
from kernelcheck.studies.ranking import Ranking
from kernelcheck.theory.bounds.iteration_bound import Bound
from kernelcheck.theory.certificates.replay import Verification
from kernelcheck.theory.claims.audit import Audit
from kernelcheck.theory.claims.proving import ClaimResult
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.region import Region
from kernelcheck.theory.growth.growth_lemmas import Growth

VIEWS: dict[type, type[View[Any]]] = {
    Analysis: AnalysisView,
    Audit: AuditView,
    Bound: BoundView,
    Check: CheckView,
    ClaimResult: ClaimView,
    Comparison: ComparisonView,
    Export: ExportView,
    Growth: GrowthView,
    Kernel: KernelView,
    Ranking: RankingView,
    Region: RegionView,
    Report: ReportView,
    Run: RunView,
    Spec: SpecView,
    Verification: VerificationView,
}


def view_of(item: object) -> View[Any]:
    return next(view for kind, view in VIEWS.items() if isinstance(item, kind))(item)


def as_markdown(item: object) -> str:
    return markdown(view_of(item).blocks())


def as_text(item: object) -> str:
    """A kernel and a spec are input, which prints as the Python that makes it."""
    return (
        repr(item) if isinstance(item, Kernel | Spec) else terminal_text(view_of(item).blocks()).rstrip("\n")
    )
