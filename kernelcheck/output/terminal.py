"""What all terminal and JSON output shares: the console, formulas, points and the kernel's heading."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Mapping
from typing import Any

import sympy as sp
from rich.console import Console
from rich.table import Table
from rich.text import Text

from kernelcheck.kernel import Kernel

_ASCII = {
    "′": "'", "″": "''", "‴": "'''", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "·": "*", "×": "x",
    "√": "sqrt", "∞": "oo", "→": "->", "²": "^2", "³": "^3", "≈": "~", "∫": "int", "‖": "||", "…": "...",
    "ϱ": "varrho", "ε": "eps", "∈": "in", "±": "+-", "–": "-", "—": "-", "─": "-", "₀": "0",
}  # fmt: skip
_STATUS_STYLES = {"proved": "green", "eligible": "green", "refuted": "red", "not-eligible": "red"}


def _spell(character: str) -> str:
    words = unicodedata.name(character, "").split()
    if character not in _ASCII and words[:1] == ["GREEK"]:
        return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
    letters = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character, letters or "?")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


codecs.register_error("kernelcheck.spell", _spell_out)


def console(stderr: bool = False) -> Console:
    """A console that reads no markup in users' text, and spells out what its encoding lacks."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="kernelcheck.spell")
    width = None if stream.isatty() or "COLUMNS" in os.environ else 110
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def formula(expr: object) -> str:
    """A formula as a user would type it."""
    return str(expr).replace("**", "^")


def point_text(point: Mapping[sp.Symbol, sp.Expr]) -> str:
    return ", ".join(f"{name} = {formula(value)}" for name, value in point.items())


def point_json(point: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
    return {str(name): str(value) for name, value in point.items()}


def status_text(status: str) -> Text:
    return Text(str(status), style=_STATUS_STYLES.get(status, "yellow"))


def heading(title: str) -> Text:
    return Text(f"\n{title}", style="bold")


def grid(*headers: str) -> Table:
    """A borderless table whose cells fold instead of losing text. Empty headers are not shown."""
    table = Table(
        box=None, show_header=any(headers), header_style="italic", pad_edge=True, padding=(0, 0, 0, 2)
    )
    for header in headers:
        table.add_column(header, overflow="fold")
    return table


def kernel_text(kernel: Kernel) -> Text:
    """The kernel as it was read."""
    given = ", ".join(filter(None, [formula(kernel.domain), point_text(kernel.values)]))
    name = f"{kernel.name}: " if kernel.name else ""
    return Text(f"{name}ψ(t) = {formula(kernel.psi)}" + (f"   for {given}" if given else ""))


def kernel_json(kernel: Kernel) -> dict[str, Any]:
    return {
        "psi": str(kernel.psi),
        "where": [str(r) for r in kernel.domain],
        "values": point_json(kernel.values),
    }
