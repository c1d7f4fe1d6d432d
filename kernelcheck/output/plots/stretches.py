"""The parts of a sweep in which the kernel is not proved eligible, and how a figure shades them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from kernelcheck.prover.decide import Status
from kernelcheck.theory.bounds.sweeps import Sweep
from kernelcheck.theory.eligibility.conditions import label

VERDICTS = {Status.PROVED: "eligible", Status.REFUTED: "not-eligible", Status.UNDECIDED: "undecided"}
_HATCHES = ("///", "\\\\\\", "...", "xxx", "---")


@dataclass(frozen=True)
class Stretch:
    """Points of the grid that have the same fault. Along one parameter they are neighbours."""

    status: Status
    condition: str | None
    #: The bound does not need (d).
    has_bound: bool
    #: The index of each point along each axis.
    places: tuple[tuple[int, ...], ...]
    #: The least and the greatest value of each parameter among them.
    extent: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]

    @property
    def fault(self) -> str:
        if self.condition is None:
            return "undecided"
        form = "not eligible: {} fails" if self.status is Status.REFUTED else "undecided: {} is open"
        return form.format(label(self.condition))


def stretches(sweep: Sweep) -> list[Stretch]:
    places = product(*(range(len(values)) for values in sweep.grid))
    faults = [
        ((sample.verdict, sample.condition, sample.bound.total is not None) if sample else None, place)
        for sample, place in zip(sweep.samples, places, strict=True)
    ]
    if len(sweep.grid) > 1:
        faults.sort(key=lambda item: str(item[0]))
    found = []
    for fault, group in groupby(faults, key=lambda item: item[0]):
        if fault is not None and fault[0] is not Status.PROVED:
            own = tuple(place for _, place in group)
            axes = zip(sweep.windows, sweep.grid, zip(*own, strict=True), strict=True)
            extent = {w.span.symbol: (values[min(ks)], values[max(ks)]) for w, values, ks in axes}
            verdict, condition, has_bound = fault
            found.append(Stretch(verdict, condition, has_bound, own, extent))
    return found


def cell_edges(sweep: Sweep) -> list[np.ndarray]:
    """Along each axis, the borders of the cells that the grid's points stand for."""
    edges = []
    for window, values in zip(sweep.windows, sweep.grid, strict=True):
        x, (low, high) = np.array(values, dtype=float), window.ends
        if window.is_logarithmic:
            x[0] = x[0] or x[1] / 2  # A logarithmic axis has no 0.
            edges.append(np.r_[x[0], np.sqrt(x[1:] * x[:-1]), high])
        else:
            edges.append(np.r_[low, (x[1:] + x[:-1]) / 2, high])
    return edges


def shade(ax: Axes, found: Sequence[Stretch], edges: Sequence[np.ndarray]) -> list[Patch]:
    """Hatch the cells of each stretch. Returns a legend's entry for each fault."""
    looks: dict[str, dict[str, Any]] = {}
    for stretch in found:
        colour = "#d9918b" if stretch.status is Status.REFUTED else "0.7"
        hatch = _HATCHES[len(looks) % len(_HATCHES)]
        look = looks.setdefault(stretch.fault, {"fill": False, "edgecolor": colour, "hatch": hatch})
        if len(edges) == 1:
            first, last = stretch.places[0][0], stretch.places[-1][0]
            ax.axvspan(edges[0][first], edges[0][last + 1], linewidth=0, zorder=0, **look)
        for i, j in stretch.places if len(edges) == 2 else ():
            (left, right), (bottom, top) = edges[0][i : i + 2], edges[1][j : j + 2]
            ax.add_patch(Rectangle((left, bottom), right - left, top - bottom, linewidth=0, **look))
    return [Patch(label=fault, **look) for fault, look in looks.items()]
