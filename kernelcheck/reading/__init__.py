"""Text, LaTeX and spec files to kernels and claims. Nothing that is read is ever run as Python."""

from kernelcheck.reading.specs.kernel_arguments import read_kernel, read_kernel_and_claim, read_spec
from kernelcheck.reading.specs.spec import Claim, PaperBound, Spec
from kernelcheck.reading.syntax.formulas import read_claim, read_expression, read_ranges

__all__ = [
    "Claim",
    "PaperBound",
    "Spec",
    "read_claim",
    "read_expression",
    "read_kernel",
    "read_kernel_and_claim",
    "read_ranges",
    "read_spec",
]
