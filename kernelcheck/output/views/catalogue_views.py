"""The catalogue and its entries. Formulas appear as the spec writes them."""

from collections.abc import Sequence
from dataclasses import asdict

from kernelcheck.output.blocks import Blocks, Data, Gap, Heading, LineBreak, Phrase, Table, Tone, Toned, View
from kernelcheck.output.views.kernel_views import ranges
from kernelcheck.reading.specs.spec_files import SpecText


class CatalogueView(View[Sequence[SpecText]]):
    def blocks(self) -> Blocks:
        def row(spec: SpecText) -> Phrase:
            defined = [f"{name} = {text}" for name, text in spec.define.items() if name in spec.abbreviations]
            claims = spec.claims and _aside(f"  {len(spec.claims)} claims")
            return (spec.name, claims), (spec.psi, ranges([*spec.where, *defined]))

        yield Table(map(row, self.result), ("name", "ψ(t)"))
        yield Gap()
        yield "kernelcheck list NAME shows a kernel's source, notes and claims."

    def data(self) -> Data:
        return {"kernels": [EntryView(spec).data() for spec in self.result]}


class EntryView(View[SpecText]):
    def blocks(self) -> Blocks:
        spec = self.result
        facts = [
            ("ψ(t)", spec.psi),
            ("range", ", ".join(spec.where)),
            ("default", ", ".join(spec.defaults)),
            ("recommended", ", ".join(spec.recommended)),
            ("source", spec.source),
            ("note", spec.note),
            *(("with", f"{name} = {formula}") for name, formula in spec.define.items()),
        ]
        if spec.bound:
            facts += [("iteration bound", f"{spec.bound.total}   {spec.bound.label}"), ("", spec.bound.note)]
        yield Toned(spec.name, Tone.STRONG)
        yield Table((title, text) for title, text in facts if text)
        yield spec.claims and Heading("What the paper claims (kernelcheck audit decides each)")
        yield Table(
            (c.label, (c.statement, c.note and _aside(c.note)), ", ".join(c.where)) for c in spec.claims
        )

    def data(self) -> Data:
        """The keys of a spec file."""
        return {"name": self.result.name} | {k: v for k, v in asdict(self.result).items() if k != "place"}


def _aside(text: str) -> Phrase:
    return LineBreak(), Toned(text, Tone.ASIDE)
