"""Signs of SymPy expressions over ranges. This package knows nothing of kernels."""
