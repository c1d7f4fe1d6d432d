"""The eligible region of one or two parameters."""

from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from kernelcheck.output.plots.style import INK, RED, Chart, name_label
from kernelcheck.output.views.evidence import cut_short
from kernelcheck.prover.symbolic.domain import Range
from kernelcheck.theory.eligibility.conditions import label
from kernelcheck.theory.eligibility.region import Region
from kernelcheck.theory.eligibility.region_map import RegionMap

_FILLS: dict[str, dict[str, Any]] = {
    "proved": {"facecolor": "#9cc3e8", "edgecolor": "#9cc3e8"},
    "refuted": {"facecolor": "#7a1a14", "edgecolor": "#7a1a14"},
    "undecided": {"facecolor": "white", "edgecolor": "0.6", "hatch": "////"},
}
_WORDS = {"proved": "eligible", "refuted": "not eligible", "undecided": "undecided"}


def _named(status: str, condition: str | None) -> str:
    return _WORDS[status] + (f": {label(condition)} fails" if condition else "")


def _ends(span: Range) -> list[object]:
    return [float(span.low), float(span.high), span.low_open, span.high_open]


def _interval(span: Range) -> str:
    low, high = (f"{float(end):.5g}".replace("inf", "∞").replace("-", "−") for end in (span.low, span.high))
    left, right = "(" if span.low_open else "[", ")" if span.high_open else "]"
    return f"{{{low}}}" if span.low == span.high else f"{left}{low}, {high}{right}"


def _end_names(name: object) -> list[str]:
    return [f"{name}_{part}" for part in ("low", "high", "low_open", "high_open")]


def region_chart(region: Region) -> Chart:
    rows = [[*_ends(piece.span), piece.status, piece.condition] for piece in region.intervals]
    header = [*_end_names(region.param), "status", "condition"]
    return Chart(
        {"region": partial(_intervals, region)}, header, rows, height=0.55, notes=cut_short(region.timed_out)
    )


def _intervals(region: Region, ax: Axes) -> None:
    """One row for each outcome. An arrow stands for an infinite end, and a hollow dot for an open one."""
    finite = [float(end) for p in region.intervals for end in (p.span.low, p.span.high) if end.is_finite] or [
        0.0
    ]
    reach = max(max(finite) - min(finite), 1.0) / 2
    rows = list(dict.fromkeys(_named(p.status, p.condition) for p in region.intervals))
    for piece in region.intervals:
        y, span = rows.index(_named(piece.status, piece.condition)), piece.span
        colour = {"proved": INK, "refuted": RED}.get(piece.status, "0.55")
        xs = [min(max(float(end), min(finite) - reach), max(finite) + reach) for end in (span.low, span.high)]
        ax.plot(xs, [y, y], color=colour, linewidth=3, solid_capstyle="butt")
        for x, end, is_open, arrow in zip(
            xs, (span.low, span.high), (span.low_open, span.high_open), "<>", strict=True
        ):
            face = "white" if is_open and end.is_finite else colour
            ax.plot(x, y, "o" if end.is_finite else arrow, color=colour, markerfacecolor=face, markersize=7)
    for y, row in enumerate(rows):  # An interval may be too short to see.
        spans = [_interval(p.span) for p in region.intervals if _named(p.status, p.condition) == row]
        text = ", ".join(spans if len(spans) <= 3 else [*spans[:3], "…"])
        ax.text(0.5, y - 0.18, text, transform=ax.get_yaxis_transform(), ha="center", va="bottom", fontsize=9)
    ax.set_yticks(range(len(rows)), rows)
    ax.set(ylim=(len(rows) - 0.6, -0.7), xlabel=name_label(region.param), ylabel="outcome")
    ax.grid(True, axis="x", color="0.9")


def map_chart(region: RegionMap) -> Chart:
    header = [name for w in region.windows for name in _end_names(w.span.symbol)]
    rows = [
        [
            *(x for span in cell.spans for x in _ends(span)),
            cell.status,
            cell.condition if cell.status == "refuted" else None,
        ]
        for cell in region.cells
    ]
    return Chart(
        {"region": partial(_cells, region)},
        [*header, "status", "condition"],
        rows,
        notes=cut_short(region.timed_out),
    )


def _cells(region: RegionMap, ax: Axes) -> None:
    names, marks = [w.span.symbol for w in region.windows], []
    for cell in region.cells:
        (x0, x1), (y0, y1) = ((float(span.low), float(span.high)) for span in cell.spans)
        edge = 0 if cell.status == "undecided" else 0.4
        ax.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, linewidth=edge, **_FILLS[cell.status]))
        if cell.witness and cell.status == "undecided":
            marks.append([float(cell.witness[name]) for name in names])
    present = [status for status in _FILLS if any(cell.status == status for cell in region.cells)]
    handles: list[Any] = [Patch(label=_WORDS[status], **_FILLS[status]) for status in present]
    if marks:
        handles += ax.plot(*zip(*marks, strict=True), "x", color=INK, label="counterexample", clip_on=False)
    ax.set(xlim=region.windows[0].ends, ylim=region.windows[1].ends)
    ax.set(xlabel=name_label(names[0]), ylabel=name_label(names[1]))
    ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1)
