"""The performance profile of a comparison."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from kernelcheck.output.plots.style import arrange, finish, image, kernel_label, line, styled
from kernelcheck.studies.comparison import Comparison


def performance_profile(
    comparison: Comparison, ax: Axes | None = None, *, measure: str = "inner_iterations"
) -> Axes:
    """For each kernel, the share of rows that it decides within a factor of the best kernel.

    ``measure`` is "inner_iterations" or "seconds". Without ``ax``, the profile goes on a new pyplot figure.
    """
    ratios = comparison.ratios(measure)
    end = 1.1 * max((r for found in ratios.values() for r in found if r < math.inf), default=1.0)
    with styled():
        if ax is None:
            from matplotlib import pyplot

            ax = arrange(pyplot.figure(), 1, 1.0)[0]
        for k, (label, found) in enumerate(ratios.items()):
            factors = sorted({1.0, end, *(r for r in found if r < math.inf)})
            shares = [sum(r <= factor for r in found) / max(len(found), 1) for factor in factors]
            name = f"$\\psi_{{{k + 1}}}$: {kernel_label(comparison.kernels[label], label)}"
            every = max(1, len(factors) // 6)
            ax.step(factors, shares, where="post", label=name, markevery=every, **line(k, markers=True))
        ax.set_xscale("log", base=2)
        ax.set(xlim=(1, end), ylim=(-0.02, 1.03))
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]) if end < 6 else LogLocator(2))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
        cost = "CPU time" if measure == "seconds" else "inner iterations"
        finish(ax, f"{cost}, as a multiple of the best kernel's", "share of runs decided")
    return ax


def profile_image(comparison: Comparison, file_format: str) -> bytes:
    with styled():
        figure = Figure()
        performance_profile(comparison, arrange(figure, 1, 1.0)[0])
    return image(figure, file_format)
