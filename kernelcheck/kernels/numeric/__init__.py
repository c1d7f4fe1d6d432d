"""Kernels and formulas as NumPy functions. Doubles serve runs and plots, and never a proof."""

from kernelcheck.kernels.numeric.forms import NumericKernel, numeric
from kernelcheck.kernels.numeric.lambdas import Array, numpy_function

__all__ = ["Array", "NumericKernel", "numeric", "numpy_function"]
