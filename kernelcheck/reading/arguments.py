"""Whatever stands for a kernel in a call from Python: a name, a path, text, a SymPy formula, a Kernel or a Spec."""

import os

import sympy as sp

from kernelcheck.kernels.comparisons import listed
from kernelcheck.kernels.copies import tree_of
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.reading.meaning.texts import KnownNames, read_comparisons
from kernelcheck.reading.specs.kernel_arguments import read_kernel, read_spec
from kernelcheck.reading.specs.spec import Spec
from kernelcheck.support.errors import InputError


def as_kernel(argument: object, where: object = (), name: str = "kernel") -> Kernel:
    """The kernel, narrowed by ``where``: text, SymPy relations or both. An error calls the argument ``name``.

    >>> as_kernel("power-barrier", "q = 2").psi
    t**2/2 - 3/2 + 1/t
    """
    if isinstance(argument, str | os.PathLike):
        return read_kernel(argument, listed(where))
    if isinstance(argument, Spec):
        return as_kernel(argument.kernel, where)
    if isinstance(argument, Kernel):
        return argument.narrowed(_ranges(where, argument.typed.names))
    if isinstance(argument, sp.Expr):
        return Kernel(argument, _ranges(where, tree_of(argument).names))
    raise InputError(
        f"{name} must be a catalogue name, a spec file, a formula, a Kernel or a Spec, "
        f"not {type(argument).__name__}"
    )


def as_spec(argument: object, where: object = (), name: str = "kernel") -> Spec:
    """``as_kernel``, with all that a spec says about the kernel."""
    if isinstance(argument, str | os.PathLike):
        return read_spec(argument, listed(where))
    kernel = as_kernel(argument, where, name)
    if isinstance(argument, Spec):
        return argument if kernel is argument.kernel else argument.with_kernel(kernel)
    return Spec(kernel)


def _ranges(where: object, names: frozenset[str]) -> list[object]:
    given = listed(where)
    texts = [item for item in given if isinstance(item, str)]
    typed = read_comparisons(texts, KnownNames(names)) if texts else []
    return [*typed, *(item for item in given if not isinstance(item, str))]
