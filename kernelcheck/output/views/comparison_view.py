"""A comparison of kernels: a table of their runs."""

import sympy as sp

from kernelcheck.output.blocks import Blocks, Data, Gap, Heading, Math, Phrase, Table, Tone, Toned, View
from kernelcheck.output.terminal import plain_text
from kernelcheck.output.views.kernel_views import kernel_data
from kernelcheck.studies.comparison import ComparedRun, Comparison

#: More kernels than this go into a further table, so that each fits a page or a screen.
_KERNELS_A_TABLE = 4
_SHOWN_NOTES = 12
MIXED_TAU = "n (1 over curved cones)"


class ComparisonView(View[Comparison]):
    def blocks(self) -> Blocks:
        comparison, options = self.result, self.result.options
        yield Table((f"ψ{k}", self._legend(label)) for k, label in enumerate(comparison.kernels, 1))
        eps = options.eps is not None and (", ε = ", decimal(options.eps))
        tau = MIXED_TAU if options.tau is None else options.tau
        yield Heading(("Inner iterations (CPU seconds) for τ = ", tau, eps, ", step ", options.step))
        for group in self.groups():
            rows = [
                (decimal(row[0].theta), row[0].problem, *(_entry(row[k], fewest(row)) for k in group))
                for row in comparison.rows
            ]
            yield group.start > 0 and Gap()
            yield Table(rows, ("θ", "problem", *(f"ψ{k + 1}" for k in group)))
        if notes := list(
            dict.fromkeys((cell.problem, note) for cell in comparison.cells for note in cell.notes)
        ):
            more = notes[_SHOWN_NOTES:] and ("…", "the CSV and JSON have each run's notes")
            yield from (Heading("Notes"), Table([*notes[:_SHOWN_NOTES], more]))
        if comparison.interrupted:
            finished = sum(cell.status != "not-run" for cell in comparison.cells)
            yield from (
                Gap(),
                Toned(f"interrupted after {finished} of {len(comparison.cells)} runs", Tone.OPEN),
            )

    def groups(self) -> list[range]:
        count = len(self.result.kernels)
        return [range(k, min(k + _KERNELS_A_TABLE, count)) for k in range(0, count, _KERNELS_A_TABLE)]

    def values(self, label: str) -> str:
        """The parameter values of a kernel's runs."""
        runs = (cell for cell in self.result.cells if cell.kernel == label and cell.seconds is not None)
        found = set(map(values_text, runs))
        return "values that depend on the problem (see the CSV or JSON)" if len(found) > 1 else "".join(found)

    def _legend(self, label: str) -> Phrase:
        kernel, values = self.result.kernels[label], self.values(label)
        name = kernel.name and f"{label.removesuffix(f' ({values})')}: "
        return name, Math("ψ(t) = ", kernel_data(kernel)["psi"]), values and f"   for {values}"

    def data(self) -> Data:
        comparison = self.result
        return {
            "kernels": {label: {"psi": kernel_data(k)["psi"]} for label, k in comparison.kernels.items()},
            **{name: getattr(comparison.options, name) for name in ("tau", "eps", "step")},
            "interrupted": comparison.interrupted,
            "cells": list(map(cell_data, comparison.cells)),
        }


def decimal(value: sp.Expr) -> Phrase:
    return f"{float(value):.10g}" if value.is_Rational else value


def values_text(cell: ComparedRun) -> str:
    return ", ".join(plain_text((name, " = ", value)) for name, value in cell.values.items())


def cell_data(cell: ComparedRun) -> Data:
    return vars(cell) | {"theta": float(cell.theta) if cell.theta.is_number else cell.theta}


def fewest(row: tuple[ComparedRun, ...]) -> int | None:
    return min((cell.inner_iterations or 0 for cell in row if cell.is_decided), default=None)


def _entry(cell: ComparedRun, least: int | None) -> Phrase:
    if cell.inner_iterations is None:
        return Toned(cell.status, Tone.OPEN)
    text = f"{cell.inner_iterations} ({cell.seconds:.3f})", cell.status != "optimal" and f" {cell.status}"
    if not cell.is_decided:
        return Toned(text, Tone.OPEN)
    return Toned(text, Tone.STRONG) if cell.inner_iterations == least else text
