"""What can be stated: a kernel, a claim about it, and the sign of a formula. All of it is plain data."""

from dataclasses import dataclass

from kernelcheck.checker.trees import Tree


@dataclass(frozen=True)
class Span:
    """The range of one name. An end may mention earlier names, and None is no end. A value is both ends."""

    name: str
    low: Tree | None = None
    high: Tree | None = None
    low_open: bool = True
    high_open: bool = True


@dataclass(frozen=True)
class StatedKernel:
    """psi(t) as it was typed, and a span for each parameter."""

    psi: Tree
    spans: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """One link of a claim. Its sides may call psi, dpsi, d2psi, d3psi, rho and varrho."""

    left: Tree
    relation: str  # <, <=, >, >= or ==
    right: Tree
