"""The catalogue in the terminal and as JSON. Formulas appear as the spec writes them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.output.terminal import grid, heading
from kernelcheck.reading.specs.spec_files import SpecText
from kernelcheck.reading.syntax.source import printable


def _joined(texts: Sequence[str]) -> str:
    return printable(", ".join(texts))


def catalogue_text(specs: Sequence[SpecText]) -> RenderableType:
    table = grid("name", "ψ(t)")
    for spec in specs:
        defined = [f"{name} = {text}" for name, text in spec.define.items() if name in spec.abbreviations]
        ranges = _joined([*spec.where, *defined])
        name = Text(spec.name or "")
        if spec.claims:
            name.append(f"\n  {len(spec.claims)} claims", style="italic")
        table.add_row(name, spec.psi + (f"   for {ranges}" if ranges else ""))
    return Group(table, Text("\nkernelcheck list NAME shows a kernel's source, notes and claims."))


def entry_text(spec: SpecText) -> RenderableType:
    facts = grid("", "")
    rows = [
        ("ψ(t)", spec.psi),
        ("range", _joined(spec.where)),
        ("default", _joined(spec.defaults)),
        ("recommended", _joined(spec.recommended)),
        ("source", spec.source),
        ("note", spec.note),
        *(("with", f"{name} = {formula}") for name, formula in spec.define.items()),
    ]
    if spec.bound:
        rows += [("iteration bound", f"{spec.bound.total}   {spec.bound.label}"), ("", spec.bound.note)]
    for title, text in rows:
        if text:
            facts.add_row(title, printable(text))
    parts: list[RenderableType] = [Text(spec.name or "", style="bold"), facts]
    if spec.claims:
        claims = grid("", "", "")
        for claim in spec.claims:
            statement = Text(printable(claim.statement))
            if claim.note:
                statement.append(f"\n{claim.note}", style="italic")
            claims.add_row(claim.label, statement, _joined(claim.where))
        parts += [heading("What the paper claims (kernelcheck audit decides each)"), claims]
    return Group(*parts)


def entry_json(spec: SpecText) -> dict[str, Any]:
    """The keys of a spec file."""
    data = asdict(spec)
    del data["place"]
    return {"name": spec.name} | data
