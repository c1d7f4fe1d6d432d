"""``report``: from a kernel to the files of a paper's analysis sections."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.report.assembly import Assembly, prefix_for
from kernelcheck.output.latex.report.compiling import compiled
from kernelcheck.output.latex.report.document import Document
from kernelcheck.output.one_of import choice
from kernelcheck.reading import Spec, as_spec
from kernelcheck.studies.paper import PROBLEM_CLASSES, Paper, among_catalogue, study
from kernelcheck.studies.ranking import Ranking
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
    seconds for its proofs, and tells ``progress``.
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
    assembly, named = _assembled(papers, prefix_for(source.stem), timeout)
    whole = assembly.standalone() if pdf or not fragment else ""
    contents: dict[Path, str | bytes] = {source: assembly.fragment() if fragment else whole}
    contents |= {source.parent / name: content for name, content in (named | assembly.files).items()}
    printed = compiled(whole, named) if pdf else None
    if printed:
        contents[source.with_suffix(".pdf")] = printed
    _write(contents)
    notes = tuple(dict.fromkeys(note for paper in papers for note in paper.notes))
    notes += ("pdflatex is not installed, so no PDF was made",) if pdf and not printed else ()
    checked = check(spec.for_size(size).kernel, timeout) if papers[1:] else papers[0].given
    return Report(
        checked, tuple(contents), source.with_suffix(".pdf") if printed else None, notes, _proofs(papers)
    )


def _proofs(papers: list[Paper]) -> dict[str, str]:
    """A condition is proved by hand if it is so in each case."""
    cases = [paper.proofs for paper in papers]
    kinds = {name: {case.get(name) for case in cases} for name in cases[0]}
    return {
        name: cases[0][name] if len(own) == 1 else "computer-assisted"
        for name, own in kinds.items()
        if None not in own
    }


def _assembled(papers: list[Paper], prefix: str, timeout: float) -> tuple[Assembly, dict[str, bytes]]:
    """The report, and its figures by file name."""
    documents, named = [], dict[str, bytes]()
    for number, paper in enumerate(papers, 1):
        images = _images(paper) if paper.figures else {}
        documents.append(
            Document(paper, f"{prefix}-case-{number}" if papers[1:] else prefix, images, timeout)
        )
        named |= {str(documents[-1].figure(name)): image for name, image in images.items()}
    return Assembly(documents, prefix), named


def _images(paper: Paper) -> dict[str, bytes]:
    from kernelcheck.output.plots import constants, kernel_curves, runs
    from kernelcheck.output.plots.style import rendered

    assert paper.figures is not None
    data = paper.figures
    charts = {
        "psi": data.profile and kernel_curves.profile_chart(data.profile),
        "margins": kernel_curves.margins_chart(data.margins) if data.margins else None,
        "constants": data.sweep and constants.sweep_chart(data.sweep),
        "run": runs.run_chart(paper.runs[0]) if paper.runs else None,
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
