"""A report: the verdict, and the files that were written."""

from collections.abc import Sequence
from pathlib import Path

from kernelcheck.output.blocks import Blocks, Data, View, remarks
from kernelcheck.output.reporting import Report
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line


class ReportView(View[Report]):
    def blocks(self) -> Blocks:
        report = self.result
        yield CheckView(report.check).verdict()
        yield kernel_line(report.check.kernel)
        yield from _written(report.files)
        yield from remarks(report.notes)

    def data(self) -> Data:
        report = self.result
        written = {"files": report.files, "pdf": report.pdf, "notes": report.notes, "proofs": report.proofs}
        return kernel_data(report.check.kernel) | {"verdict": report.check.verdict} | written


def _written(files: Sequence[Path]) -> Blocks:
    """The files beside the first one by name, and those in a folder by their number."""
    folders = [file.parent for file in files if file.parent.parent == files[0].parent != file.parent]
    yield from (f"wrote {file}" for file in files if len(folders) < 2 or file.parent not in folders)
    yield len(folders) > 1 and f"wrote {len(folders)} certificates in {folders[0]}"
