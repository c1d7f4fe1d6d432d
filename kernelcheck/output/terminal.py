"""What all terminal and JSON output shares: the console, formulas, points and the kernel's heading."""

import io
import os
import re
import sys
from collections.abc import Mapping
from typing import Any

import sympy as sp
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text
from sympy.printing.str import StrPrinter

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.ordering import factor_rank, terms_of
from kernelcheck.output.spelling import SPELL_OUT

PIPE_WIDTH = 110
_STATUS_STYLES = {"proved": "green", "eligible": "green", "refuted": "red", "not-eligible": "red"}


def console(stderr: bool = False) -> Console:
    """A console that reads no markup in users' text, and spells out what its encoding lacks."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=SPELL_OUT)
    width = None if stream.isatty() or "COLUMNS" in os.environ else PIPE_WIDTH
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


class FormulaPrinter(StrPrinter):
    """SymPy's text, with the terms of a sum in the order that the field uses."""

    def _as_ordered_terms(self, expr: sp.Add, order: object = None) -> list[sp.Expr]:
        return terms_of(expr)

    def _print_Mul(self, expr: sp.Mul) -> str:
        factors = sorted(expr.args, key=lambda factor: (not factor.is_Rational, factor_rank(factor)))
        return str(super()._print_Mul(sp.Mul(*factors, evaluate=False)))

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp.is_Integer and expr.exp < -1:
            return f"1/{self._print(sp.Pow(expr.base, -expr.exp, evaluate=False))}"
        return str(super()._print_Pow(expr, rational))


def formula(expr: object) -> str:
    """A formula as a user would type it."""
    return (
        FormulaPrinter({"order": "none"}).doprint(expr) if isinstance(expr, sp.Expr) else str(expr)
    ).replace("**", "^")


def rendered(renderable: RenderableType, out: Console) -> str:
    """What a console would print, without the blanks that pad the lines of a table."""
    with out.capture() as captured:
        out.print(renderable)
    return re.sub(r" +$", "", captured.get(), flags=re.MULTILINE)


def show(renderable: RenderableType) -> None:
    sys.stdout.write(rendered(renderable, console()))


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
