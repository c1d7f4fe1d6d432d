"""The whole report, as an article or as fragments: the general part, each analysis, the references, the audit."""

import hashlib
import re
from collections.abc import Sequence

from kernelcheck import __version__
from kernelcheck.output.latex.report.document import Document
from kernelcheck.output.latex.report.references import Reference, cited_in
from kernelcheck.output.latex.text import TeX


def prefix_for(stem: str) -> str:
    """A name that is safe in labels and file names. Two stems never share one."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", stem).strip("-_")[:60]
    digest = hashlib.sha256(stem.encode(errors="replace")).hexdigest()[:6]
    return stem if safe == stem else f"{safe or 'report'}-{digest}"


class Assembly:
    """``parts`` has a document for each case of the kernel's formula."""

    def __init__(self, parts: Sequence[Document], prefix: str) -> None:
        self._parts, self._prefix = parts, prefix
        self._files: dict[str, str] = {}

    @property
    def files(self) -> dict[str, str]:
        """The text files that go beside what has been rendered."""
        return self._files | {name: text for part in self._parts for name, text in part.files.items()}

    def standalone(self) -> str:
        """The audit follows the references, on pages of its own."""
        body = TeX(f"{self._parts[0].render('method')}\n{self._analysis(fragment=False)}")
        return self._wrapped("standalone", body, self._cite(body), audit=self._audit())

    def fragment(self) -> str:
        """The sections on the kernel, for \\input. The general part goes into a file of its own."""
        method, body = (
            self._parts[0].render("method"),
            TeX(f"{self._analysis(fragment=True)}\n{self._audit()}"),
        )
        self._cite(method + body)
        self._files[f"{self._prefix}-method.tex"] = self._wrapped("fragment", method, cited_in(method))
        return self._wrapped("fragment", body, cited_in(body))

    def _analysis(self, fragment: bool) -> str:
        cases = [part.kernel for part in self._parts]
        return "\n".join(part.render("analysis", fragment=fragment, cases=cases) for part in self._parts)

    def _audit(self) -> TeX:
        return TeX("\n".join(part.render("audit") for part in self._parts if part.paper.audit is not None))

    def _cite(self, source: str) -> list[Reference]:
        works = cited_in(source)
        self._files[f"{self._prefix}-references.bib"] = "\n".join(work.bibtex for work in works)
        return works

    def _wrapped(self, template: str, body: TeX, works: list[Reference], **more: object) -> str:
        facts = {"version": __version__, "bibliography": TeX(f"{self._prefix}-references.bib")}
        return self._parts[0].render(template, body=body, references=works, **facts, **more)
