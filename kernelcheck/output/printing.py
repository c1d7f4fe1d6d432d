"""What ``print`` shows of a result in Python: the text of its command."""

import io
from importlib import import_module

from rich.console import Console

from kernelcheck.output.terminal import PIPE_WIDTH, rendered

#: For each class, the module and the function that render it. They load on use: a check needs no NumPy.
_RENDERERS = {
    "Analysis": ("analysis", "analysis_text"), "Audit": ("claims", "audit_text"),
    "Bound": ("bounds", "bound_text"), "Check": ("verdicts", "check_text"),
    "ClaimResult": ("claims", "claim_text"), "Comparison": ("comparison", "comparison_text"),
    "Growth": ("bounds_growth", "growth_text"), "Region": ("regions", "region_text"),
    "Report": ("written", "report_text"), "Run": ("runs", "run_text"),
    "Verification": ("claims", "verification_text"),
}  # fmt: skip


def plain_text(item: object) -> str:
    """The text of a result, and the ``repr`` of anything else."""
    if type(item).__name__ not in _RENDERERS:
        return repr(item)
    module, function = _RENDERERS[type(item).__name__]
    render = getattr(import_module(f"kernelcheck.output.{module}"), function)
    plain = Console(
        file=io.StringIO(), markup=False, highlight=False, emoji=False, width=PIPE_WIDTH,
        color_system=None, force_jupyter=False,
    )  # fmt: skip
    return rendered(render(item), plain).rstrip("\n")
