"""A whole analysis: the stages, each in brief."""

from kernelcheck.output.blocks import Blocks, Data, Heading, Table, View
from kernelcheck.output.views.bound_view import BoundView
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.growth_view import GrowthView
from kernelcheck.output.views.kernel_views import derivatives_table, kernel_data, kernel_line, point
from kernelcheck.output.views.run_view import RunView
from kernelcheck.studies.analysis import Analysis


class AnalysisView(View[Analysis]):
    def blocks(self) -> Blocks:
        analysis, check = self.result, CheckView(self.result.check)
        at = not analysis.kernel.is_single and (" at ", point(analysis.single.values))
        yield from (check.verdict(), kernel_line(analysis.kernel))
        yield from (Heading(("Derivatives", at)), derivatives_table(analysis.single))
        yield from (Heading("Conditions"), *check.conditions())
        yield from (Heading("Growth"), *GrowthView(analysis.growth).summary())
        yield from (Heading("Iteration bound"), BoundView(analysis.bound).summary())
        yield Heading("Confirmation run")
        if analysis.run is None:
            yield Table([("None: there is no bound to confirm.",)])
        else:
            yield from RunView(analysis.run).summary()

    def data(self) -> Data:
        analysis = self.result
        return kernel_data(analysis.kernel) | {
            "verdict": analysis.check.verdict,
            "derivatives": analysis.derivatives,
            "check": CheckView(analysis.check).data(),
            "growth": GrowthView(analysis.growth).data(),
            "bound": BoundView(analysis.bound).data(minimise=False),
            "run": analysis.run and RunView(analysis.run).data(),
        }
