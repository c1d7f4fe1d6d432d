"""The hook by which Jupyter typesets kernels and results."""

from importlib import import_module


class Displayed:
    """Base of every kernel and result. The rendering itself lives in ``output``, loaded on first use."""

    def _repr_markdown_(self) -> str:
        return str(import_module("kernelcheck.output.notebook").markdown(self))

    def __str__(self) -> str:
        return str(import_module("kernelcheck.output.printing").plain_text(self))
