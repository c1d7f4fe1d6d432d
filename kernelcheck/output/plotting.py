"""``plot``: one kind of figure, on given axes or new ones, and as files on request."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kernelcheck.output.csv_output import csv_text
from kernelcheck.output.plots import style
from kernelcheck.output.plots.kinds import KINDS, Request
from kernelcheck.output.plots.style import FORMATS, Chart
from kernelcheck.support.arguments import choice
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import check_writable, inputs_kept, write_files
from kernelcheck.theory.bounds.sweeps import Progress
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT


@inputs_kept()
def plot(
    kind: str,
    kernel: Any,
    path: str | Path | None = None,
    *,
    ax: Any = None,
    csv: str | Path | None = None,
    panel: str | Sequence[str] = (),
    param: Any = None,
    values: Any = None,
    points: int | None = None,
    n: Any = None,
    theta: Any = None,
    tau: Any = None,
    eps: Any = None,
    kappa: Any = None,
    problem: Any = None,
    step: Any = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
) -> Any:
    """Draw a figure, and return its Matplotlib axes: one, or an array with one for each panel.

    ``kind`` is "psi", "margins", "region", "constants", "sizes" or "run". For "psi" and "sizes", ``kernel``
    may be several, or come with several ``values`` of its parameter ``param``. For "region" and "run" it may
    be a result of ``region`` or ``solve``. Given axes ``ax`` get the first panels, or those that ``panel``
    names. ``path`` (PNG, PDF or SVG) saves the figure, and ``csv`` its numbers. ``progress`` is told how many
    points are done, and of how many.
    """
    options = {
        "param": param,
        "values": values,
        "points": points,
        "n": n,
        "theta": theta,
        "tau": tau,
        "eps": eps,
    }
    options |= {"kappa": kappa, "problem": problem, "step": step}
    axes, _ = draw_figure(kind, Request(kernel, options, timeout, progress), path, csv, panel, ax)
    return axes[0] if len(axes) == 1 else np.array(axes, dtype=object)


def draw_figure(
    kind: str,
    request: Request,
    path: str | Path | None,
    csv: str | Path | None,
    panel: str | Sequence[str],
    ax: Any = None,
) -> tuple[list[Axes], Chart]:
    """The work of ``plot``, which the command shares. An option that is None is not given."""
    own = KINDS[choice("kind of plot", kind, KINDS)]
    options = {name: value for name, value in request.options.items() if value is not None}
    if unused := [name for name in options if name not in own.options]:
        raise InputError(f"the plot {kind} has no use for {unused[0]}; it takes {', '.join(own.options)}")
    names = [
        choice(f"panel of {kind}", name, own.panels)
        for name in ([panel] if isinstance(panel, str) else panel)
    ]
    axes = [] if ax is None else list(np.ravel(np.array(ax, dtype=object)))
    if ax is not None and not (axes and all(isinstance(item, Axes) for item in axes)):
        raise InputError("ax must be Matplotlib axes, or a sequence of them")
    if axes and names and len(axes) != len(names):
        raise InputError(f"{len(names)} panels were named for {len(axes)} axes")
    for file in (path, csv):
        if file is not None:
            check_writable(file)
    file_format = path and choice("ending of the file", Path(path).suffix.lstrip("."), FORMATS)
    if path and csv and Path(path) == Path(csv):
        raise InputError(f"the figure and its numbers would both go to {path}")

    chart = _selected(own.chart(replace(request, options=options)), names, len(axes))
    with style.styled():
        axes = axes or _new_axes(chart, by_pyplot=path is None and csv is None)
        for draw, item in zip(chart.panels.values(), axes, strict=True):
            draw(item)
    contents: dict[str | Path, str | bytes] = {csv: csv_text(chart.header, chart.rows)} if csv else {}
    if path and file_format:
        contents[path] = style.image(axes[0].figure.figure, file_format)
    write_files(contents)
    return axes, chart


def _selected(chart: Chart, names: list[str], count: int) -> Chart:
    if any(name not in chart.panels for name in names) or count > len(chart.panels):
        raise InputError(f"this figure has no more panels than these: {', '.join(chart.panels)}")
    if len(set(names)) < len(names):
        raise InputError("a panel is named twice")
    return replace(
        chart, panels={name: chart.panels[name] for name in names or list(chart.panels)[: count or None]}
    )


def _new_axes(chart: Chart, by_pyplot: bool) -> list[Axes]:
    """A figure that only goes to a file stays unknown to pyplot, which would keep it open."""
    if by_pyplot:
        from matplotlib import pyplot

    figure = pyplot.figure() if by_pyplot else Figure()
    if chart.title:
        figure.suptitle(chart.title, fontsize=10)
    return style.arrange(figure, len(chart.panels), chart.height)
