"""``report``: from a kernel to the files of a paper's analysis sections."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kernelcheck.ipm.solver import Run
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.report.assembly import assembled, prefix_for
from kernelcheck.output.latex.report.compiling import compiled
from kernelcheck.output.latex.report.document import Document
from kernelcheck.reading import Spec, as_spec
from kernelcheck.studies.paper import PROBLEM_CLASSES, Figures, among_catalogue, study
from kernelcheck.studies.ranking import Ranking
from kernelcheck.support.arguments import choice
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import check_writable, inputs_kept, write_files
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, check
from kernelcheck.theory.growth.setting import read_size


@dataclass(frozen=True)
class Report(Displayed):
    check: Check
    #: Every file that was written, the LaTeX source first.
    files: tuple[Path, ...]
    #: None unless it was asked for and pdflatex is installed.
    pdf: Path | None
    notes: tuple[str, ...]
    #: For each proved condition, "by-hand" or "computer-assisted".
    proofs: Mapping[str, str] = field(default_factory=dict)


@inputs_kept()
def report(
    kernel: Kernel | Spec | str | Path,
    path: str | Path,
    *,
    where: Iterable[object] = (),
    problem_class: str = "lo",
    n: Any = 1000,
    theta: Any = 0.5,
    tau: Any = None,
    eps: Any = 1e-8,
    kappa: Any = 0,
    fragment: bool = False,
    figures: bool = True,
    pdf: bool = False,
    rank: bool | Ranking = False,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[str], None] | None = None,
) -> Report:
    """Write the analysis of a kernel as LaTeX, with its figures and certificates beside it: all or nothing.

    ``problem_class`` is "lo", "qp", "lcp", "hlcp", "sdo" or "soco". The numeric bound is for n, theta, tau, eps
    and kappa. A ``fragment`` is for \\input, and has the general part in a file of its own. ``rank`` adds the
    comparison with the catalogue's kernels, or that of a given result of ``rank``. Each stage has ``timeout``
    seconds, and tells ``progress``.
    """
    check_writable(path)
    source, stage = Path(path).expanduser(), progress or (lambda _: None)
    if source.suffix.lower() != ".tex":
        raise InputError(
            f"the report is LaTeX, so its name must end in .tex, not {source.name}; --pdf adds a PDF"
        )
    if pdf:
        check_writable(source.with_suffix(".pdf"))
    problem_class = choice("problem class", problem_class, PROBLEM_CLASSES)
    method = {"n": n, "theta": theta, "tau": "n" if tau is None else tau, "eps": eps, "kappa": kappa}
    if not isinstance(rank, bool | Ranking):
        raise InputError(f"rank must be True, False or a result of rank, not {type(rank).__name__}")
    spec = as_spec(kernel, where)
    size = read_size(n)
    cases = [spec.with_kernel(case) for case in spec.for_size(size).kernel.cases] or [spec]
    papers = [study(case, problem_class, method, figures, timeout, stage) for case in cases]
    if rank:
        stage("Ranking the kernels")
        papers[-1] = replace(
            papers[-1], ranking=among_catalogue(spec, method, timeout) if rank is True else rank
        )
    stage("Writing")
    prefix, documents, named = prefix_for(source.stem), list[Document](), dict[str, bytes]()
    for number, paper in enumerate(papers, 1):
        images = _images(paper.figures, paper.runs) if paper.figures else {}
        documents.append(Document(paper, f"{prefix}-case-{number}" if papers[1:] else prefix, images))
        named |= {str(documents[-1].figure(name)): image for name, image in images.items()}
    whole, text, beside = assembled(documents, prefix, fragment)
    contents: dict[Path, str | bytes] = {source: text}
    contents |= {source.parent / name: content for name, content in (named | beside).items()}
    printed = compiled(whole, named) if pdf else None
    if printed:
        contents[source.with_suffix(".pdf")] = printed
    _write(contents)
    proofs = {
        name: "by-hand" if all(own.by_hand(name).is_by_hand(name) for own in papers) else "computer-assisted"
        for name in papers[0].check.conditions
        if all(own.check.proved(name) for own in papers)
    }
    notes = tuple(dict.fromkeys(note for paper in papers for note in paper.notes))
    notes += ("pdflatex is not installed, so no PDF was made",) if pdf and not printed else ()
    checked = check(spec.for_size(size).kernel, timeout) if papers[1:] else papers[0].given
    return Report(checked, tuple(contents), source.with_suffix(".pdf") if printed else None, notes, proofs)


def _images(data: Figures, done: Sequence[Run]) -> dict[str, bytes]:
    from kernelcheck.output.plots import constants, kernel_curves, runs
    from kernelcheck.output.plots.style import rendered

    charts = {
        "psi": data.profile and kernel_curves.profile_chart(data.profile),
        "margins": kernel_curves.margins_chart(data.margins) if data.margins else None,
        "constants": data.sweep and constants.sweep_chart(data.sweep),
        "run": runs.run_chart(done[0]) if done else None,
    }
    return {name: rendered(chart, "pdf") for name, chart in charts.items() if chart}


def _write(contents: dict[Path, str | bytes]) -> None:
    """Write the files, and the folder of the audit's certificates, or leave no trace."""
    made = []
    try:
        for folder in {path.parent for path in contents if not path.parent.is_dir()}:
            folder.mkdir()
            made.append(folder)
        write_files(contents)
    except BaseException as error:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise InputError(f"cannot make the folder {error.filename}: {error.strerror}") from None
        raise
