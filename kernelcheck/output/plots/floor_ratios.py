"""Each kernel's least bound over the floor of the analysis, against the size."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from kernelcheck.kernels.kernel import n
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.plots.style import GREY, Chart, finish, kernel_label, line, math
from kernelcheck.output.views.ranking_view import shared_values
from kernelcheck.studies.ranking import Ranking, Standing


def floor_chart(ranking: Ranking, curves: Sequence[tuple[Standing, Mapping[int, float]]]) -> Chart:
    def draw(ax: Axes) -> None:
        for k, (row, ratios) in enumerate(curves):
            name = row.given.name or str(row.given.formula).replace("**", "^")
            label = " " + kernel_label(row.given, name) + " *" * row.is_own
            ax.plot(list(map(float, ratios)), list(ratios.values()), label=label, **line(k, markers=True))
        ax.axhline(1, color=GREY, linewidth=2.5, label=" the floor")
        ax.set(xscale="log", yscale="log")
        ax.xaxis.set_minor_locator(LogLocator(subs=()))
        if ax.get_ylim()[1] < 1e4:
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            ax.yaxis.set_minor_formatter(NullFormatter())
        finish(ax, "size $n$", "least inner bound over the floor")
        setting = {name: ranking.method[name.name] for name in shared_values(ranking) if name != n}
        ax.set_title(", ".join(math(f"{tex(name)} = {tex(value)}") for name, value in setting.items()))

    rows = [(row.kernel, size, ratio) for row, ratios in curves for size, ratio in ratios.items()]
    return Chart({"ratio": draw}, ["kernel", "n", "ratio"], rows)
