"""An export: the theorems in the file, and what was left out."""

from kernelcheck.output.blocks import Blocks, Data, Gap, Table, Tone, Toned, View, remarks
from kernelcheck.output.coq.exporting import Export
from kernelcheck.output.views.check_view import CheckView
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line
from kernelcheck.theory.eligibility.conditions import label


class ExportView(View[Export]):
    def blocks(self) -> Blocks:
        export = self.result
        yield CheckView(export.check).verdict()
        yield kernel_line(export.check.kernel)
        yield Gap()
        written = [
            (label(name), Toned("exported", Tone.GOOD), f"condition_{name}") for name in export.theorems
        ]
        omitted = [(label(name), Toned("left out", Tone.OPEN), why) for name, why in export.omitted.items()]
        yield Table([*written, *omitted])
        yield Gap()
        yield f"wrote {export.file}"
        yield from remarks(export.notes)

    def data(self) -> Data:
        export = self.result
        return kernel_data(export.check.kernel) | {
            "verdict": export.check.verdict,
            "file": export.file,
            "theorems": export.theorems,
            "omitted": export.omitted,
            "notes": export.notes,
        }
