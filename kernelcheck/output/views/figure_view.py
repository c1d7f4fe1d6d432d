"""A figure: its kernels, what a sweep found, and the files that were written."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.blocks import Blocks, Data, Phrase, View, joined, remarks
from kernelcheck.output.plots.stretches import VERDICTS, Stretch, stretches
from kernelcheck.output.plots.style import Chart
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line


@dataclass(frozen=True)
class FigureView(View[Chart]):
    kernels: Sequence[Kernel]
    files: Sequence[Path]

    def blocks(self) -> Blocks:
        yield from map(kernel_line, self.kernels)
        if sweep := self.result.sweep:
            values = joined((name, f" = {float(value):.8g}") for name, value in sweep.least.values.items())
            yield f"least bound found: {sweep.least.total:,} at ", values
            yield from remarks(map(_shaded, stretches(sweep)))
        yield from remarks(self.result.notes)
        yield from (f"wrote {file}" for file in self.files)

    def data(self) -> Data:
        data: Data = {
            "kernels": list(map(kernel_data, self.kernels)),
            "files": self.files,
            "notes": self.result.notes,
        }
        if sweep := self.result.sweep:
            data["minimiser"] = {
                "at": sweep.least.values,
                "inner": sweep.least.inner,
                "total": sweep.least.total,
            }
            data["shaded"] = list(map(_shaded_data, stretches(sweep)))
        return data


def _shaded(stretch: Stretch) -> Phrase:
    extent = joined(
        (name, f" = {float(low):.6g}" if low == high else f" from {float(low):.6g} to {float(high):.6g}")
        for name, (low, high) in stretch.extent.items()
    )
    outcome = "the bound holds all the same" if stretch.has_bound else "there is no bound"
    return f"{stretch.fault} at {len(stretch.places)} of the points, with ", extent, f"; {outcome}"


def _shaded_data(stretch: Stretch) -> Data:
    return {
        "verdict": VERDICTS[stretch.status],
        "condition": stretch.condition,
        "has_bound": stretch.has_bound,
        "points": len(stretch.places),
        "extent": stretch.extent,
    }
