"""The growth lemmas as text and as JSON."""

from typing import Any

import sympy as sp
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from kernelcheck.output.bounds_steps import (
    math_text,
    scope_json,
    scope_text,
    step_json,
    step_text,
    steps_table,
)
from kernelcheck.output.terminal import (
    grid,
    heading,
    kernel_json,
    kernel_text,
    point_json,
    point_text,
    status_text,
)
from kernelcheck.theory.growth.growth_lemmas import Degree, Growth
from kernelcheck.theory.growth.regularity import Regularity


def growth_json(result: Growth) -> dict[str, Any]:
    rise, regular = result.rising, result.regularity
    return kernel_json(result.kernel) | {
        "status": str(result.status),
        "notes": list(result.notes),
        "m": str(rise.m) if rise and rise.m is not None else None,
        "m_is_best": bool(rise and rise.m_is_best),
        "growth_degree": _degree_json(result.growth_degree),
        "barrier_degree": _degree_json(result.barrier_degree),
        "self_regular": {
            "status": str(regular.status),
            "reason": regular.reason,
            "witness": point_json(regular.witness),
            "bounds": [step_json(step) for step in regular.steps],
        },
        "bounds": [step_json(step) for step in result.steps],
    }


def growth_text(result: Growth) -> RenderableType:
    parts: list[RenderableType] = [kernel_text(result.kernel), *_notes(result)]
    for title, part in (("Growth", result.rising), ("Barrier", result.barrier)):
        if part:
            parts += [heading(f"{title}, proved {scope_text(part.scope)}".strip()), steps_table(part.steps)]
    table = _facts(result, grid("", ""))
    for step in result.regularity.steps:
        if step.key in ("sr-lower", "sr-upper"):
            table.add_row(step.label, f"{step_text(step)} {scope_text(step.scope)}".strip())
    return Group(*parts, heading("Constants and degrees"), table)


def growth_summary(result: Growth) -> RenderableType:
    """The quadratic bounds, the degrees and self-regularity, in a few lines and without a heading."""
    table = grid("", "")
    for step in filter(None, map(result.step, ("psi-lower", "psi-slope", "psi-taylor"))):
        table.add_row(step.label, f"{step_text(step)} {scope_text(step.scope)}".strip())
    return Group(*_notes(result, "  "), *([_facts(result, table)] if result.rising or result.barrier else []))


def _notes(result: Growth, indent: str = "") -> list[Text]:
    return [Text(indent + note, style="yellow") for note in result.notes]


def _facts(result: Growth, table: Table) -> Table:
    if (rise := result.rising) and rise.m is not None:
        value = math_text(rise.m) + ("" if rise.m.is_Rational or rise.m.free_symbols else f" ≈ {rise.m.n(6)}")
        table.add_row(
            "inf ψ″", f"{'' if rise.m_is_best else 'at least '}{value} {scope_text(rise.scope)}".strip()
        )
    for label, degree in (("growth degree", result.growth_degree), ("barrier degree", result.barrier_degree)):
        if degree:
            table.add_row(label, _degree_text(degree))
    table.add_row("self-regular", _regularity_text(result.regularity))
    return table


def _degree_text(degree: Degree) -> str:
    text = "∞ (exponential)" if degree.value == sp.oo else math_text(degree.value)
    text += f", with a factor |log t|^({math_text(degree.log_power)})" if degree.log_power != 0 else ""
    remark = "" if degree.proved else "(from the leading term, not proved)"
    return " ".join(filter(None, [text, scope_text(degree.scope), remark]))


def _degree_json(degree: Degree | None) -> dict[str, Any] | None:
    if degree is None:
        return None
    data = {"value": str(degree.value), "log_power": str(degree.log_power), "proved": degree.proved}
    return data | scope_json(degree.scope)


def _regularity_text(regular: Regularity) -> Text:
    place = f" at {point_text(regular.witness)}" if regular.witness else ""
    return Text.assemble(status_text(regular.status), f"{place}: {regular.reason}")
