"""A figure: its kernels, and the files that were written."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.blocks import Blocks, Data, View
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line


@dataclass(frozen=True)
class FigureView(View[Sequence[Kernel]]):
    files: Sequence[Path]

    def blocks(self) -> Blocks:
        yield from map(kernel_line, self.result)
        yield from (f"wrote {file}" for file in self.files)

    def data(self) -> Data:
        return {"kernels": list(map(kernel_data, self.result)), "files": self.files}
