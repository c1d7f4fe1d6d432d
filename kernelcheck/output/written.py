"""What ``report`` and ``plot`` tell in the terminal: their progress, and the files that they wrote."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Group, RenderableType
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.claims import relation_text
from kernelcheck.output.reporting import Report
from kernelcheck.output.terminal import console, formula, kernel_json, kernel_text
from kernelcheck.output.verdicts import verdict_text
from kernelcheck.reading.syntax.source import printable


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, which appears with the first point."""
    bar = Progress(
        "points", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=console(stderr=True)
    )
    task = bar.add_task("")

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield advance
        bar.update(task, total=bar.tasks[0].completed)
    finally:
        if bar.live.is_started:
            bar.stop()


def _wrote(files: Sequence[Path]) -> list[Text]:
    """The files beside the first one by name, and those in a folder by their number."""
    folders = [file.parent for file in files if file.parent.parent == files[0].parent != file.parent]
    lines = [f"wrote {file}" for file in files if len(folders) < 2 or file.parent not in folders]
    lines += [f"wrote {len(folders)} certificates in {folders[0]}"] if len(folders) > 1 else []
    return [Text(printable(line)) for line in lines]


def report_text(result: Report) -> RenderableType:
    notes = [Text(note, style="yellow") for note in result.notes]
    return Group(verdict_text(result.check), kernel_text(result.check.kernel), *_wrote(result.files), *notes)


def report_json(result: Report) -> dict[str, Any]:
    return kernel_json(result.check.kernel) | {
        "verdict": result.check.verdict,
        "files": list(map(str, result.files)),
        "pdf": result.pdf and str(result.pdf),
        "notes": list(result.notes),
    }


def plot_text(kernels: Sequence[Kernel], files: Sequence[Path]) -> RenderableType:
    return Group(*(_as_given(k) if k.needs_size else kernel_text(k) for k in kernels), *_wrote(files))


def _as_given(kernel: Kernel) -> Text:
    """For a kernel whose values mention n."""
    return Text(f"ψ(t) = {formula(kernel.formula)}   for {', '.join(map(relation_text, kernel.where))}")


def plot_json(kernels: Sequence[Kernel], files: Sequence[Path]) -> dict[str, Any]:
    shown = [
        {"psi": str(k.formula), "where": list(map(str, k.where)), "values": {}}
        if k.needs_size
        else kernel_json(k)
        for k in kernels
    ]
    return {"kernels": shown, "files": list(map(str, files))}
