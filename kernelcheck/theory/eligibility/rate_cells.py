"""Cutting the box of condition (d) into cells, each of which one chart of the two barriers covers."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count

import numpy as np

from kernelcheck.checker import rules
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.trees import ONE, ZERO, fresh_name, name, require, substitute
from kernelcheck.prover.search.atom_tables import shortened
from kernelcheck.prover.search.plans import Plan
from kernelcheck.prover.symbolic.conversion import tidied
from kernelcheck.support.time_limits import checkpoint
from kernelcheck.theory.eligibility.conditions import Parts
from kernelcheck.theory.eligibility.rate_charts import FORMS, RateChart, rates_of
from kernelcheck.theory.eligibility.sample_grid import GridCell, SampleGrid, least

#: The most cuts in all, of which a finer grid counts as several; and the most variables that a grid may have.
_MAX_CUTS, _FINER, _MAX_AXES = 80, 5, 4
#: Where (d) holds by less than this share, no bounds on the rates will show it.
_TIGHT = 0.08
Fallback = Callable[[Goal, Parts], Plan | None]


def cell_plan(goal: Goal, parts: Parts, fallback: Fallback) -> Plan | None:
    """The ``fallback`` plans for the cell in which (d) is tight. Raises ``NoProofError`` if cells do not suffice."""
    require(len(goal.box) <= _MAX_AXES and all(span.low > -INF for _, span in goal.box), "there is no grid")
    unbounded = [text for text, span in goal.box if span.high == INF]
    own = [[x for x in unbounded if x in f.names - other.names] for f, other in (parts[:2], parts[1::-1])]
    change = _by_ratio(goal, own[0][0], own[1][0]) if all(own) else None
    if change:
        goal = goal.mapped(change.variable, change.formula, (change.new, change.span))
        x, y, growth = (substitute(f, {change.variable: change.formula}) for f in parts)
        parts = x, y, growth
    with np.errstate(all="ignore"):
        plan = _Cover(goal, parts, fallback, count()).plan()
    return Plan(change, (plan,)) if change else plan


def _by_ratio(goal: Goal, p: str, q: str) -> rules.Substitute:
    """Where each barrier has an unbounded parameter, their ratio says which is the steeper. Make it a variable."""
    u, span = fresh_name("u", goal.names), goal.span(q)
    low, unit = Fraction(span.low), name(p) + (1 - Fraction(goal.span(p).low))
    ratios = Interval(0, INF, span.low_open)
    return rules.Substitute(q, name(u) * unit + low, u, (name(q) - low) / unit, ratios)


class _Cover:
    def __init__(self, goal: Goal, parts: Parts, fallback: Fallback, work: Iterator[int]) -> None:
        self._grid, self._parts, self._fallback, self._work = SampleGrid(goal), parts, fallback, work
        total = shortened(goal, tidied(substitute(parts[0] + parts[1], {"t": ONE})))
        # A single barrier has the share c = 1, so it does not matter what stands for Y.
        x, y = (rates_of(goal, parts[0] if part is ZERO else part, parts[2], total) for part in parts[:2])
        self._charts = [
            RateChart(form, pair, total, self._grid) for form in FORMS for pair in ((x, y), (y, x))
        ]
        self._margins, self._best = self._charts[0].pointwise_margins(), cache(self._best_chart)
        require(least(self._margins) > -1e-6, "a sample violates the condition")

    def plan(self, cell: GridCell | None = None) -> Plan | None:
        cell = cell or self._grid.whole
        if chart := self._best(cell)[0]:
            return chart.plan(cell)
        require(next(self._work) < _MAX_CUTS, "it takes too many cells")
        goal, is_tight = replace(self._grid.goal, box=self._grid.box(cell)), self._tight(cell).any()
        if cut := self._around_tight(cell) if is_tight else self._best_cut(cell):
            split = rules.Split(goal.names[cut[0]], self._grid.axes[cut[0]][cut[1]])
            return Plan(split, tuple(map(self.plan, cell.halves(*cut))))
        if is_tight:
            return self._fallback(goal, self._parts)
        require(max(next(self._work) for _ in range(_FINER)) < _MAX_CUTS, "it takes too many cells")
        return _Cover(goal, self._parts, self._fallback, self._work).plan()

    def _best_chart(self, cell: GridCell) -> tuple[RateChart | None, float]:
        """The first chart that covers the cell, and how near the cell is to having one: from 0 to 1, or more."""
        checkpoint()
        margins = []
        for chart in self._charts:
            margins.append(chart.margin(cell))
            if margins[-1] > 0 and chart.covers(cell):
                return chart, 1.5
        return None, 1 / (1 - min(max(margins), 0))

    def _best_cut(self, cell: GridCell) -> tuple[int, int] | None:
        def worth(cut: tuple[int, int]) -> float:
            return sum(half.size * self._best(half)[1] for half in cell.halves(*cut))

        cuts = (
            (axis, index)
            for axis, (first, last) in enumerate(zip(*cell, strict=True))
            for index in (first + (last - first) * quarters // 4 for quarters in (2, 1, 3))
            if index > first
        )
        return max(cuts, key=worth, default=None)

    def _tight(self, cell: GridCell) -> np.ndarray:
        return np.asarray(self._margins[cell.places] < _TIGHT)

    def _around_tight(self, cell: GridCell) -> tuple[int, int] | None:
        """A cut that takes away a part without tight points."""
        for axis, indices in enumerate(np.nonzero(self._tight(cell))):
            first, last = cell.first[axis], cell.last[axis]
            for index in (first + int(indices.max()) + 1, first + int(indices.min()) - 1):
                if first < index < last:
                    return axis, index
        return None
