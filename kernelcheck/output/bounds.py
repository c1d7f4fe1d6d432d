"""The iteration bound as text and as JSON."""

from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import sympy as sp
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from kernelcheck.output.bounds_steps import math_text, scope_json, scope_text, step_json, steps_table
from kernelcheck.output.terminal import grid, heading, kernel_json, kernel_text, point_json, point_text
from kernelcheck.theory.bounds.closed_form import Formula
from kernelcheck.theory.bounds.iteration_bound import Bound
from kernelcheck.theory.bounds.orders import Basis, Order
from kernelcheck.theory.growth.setting import Psi

_SETTING = {"theta": "θ", "tau": "τ", "eps": "ε", "kappa": "κ"}


def bound_json(result: Bound, minimise: bool = True) -> dict[str, Any]:
    """``minimise=False`` leaves out the search for the best values, which takes a second or more."""
    theorem, choice, formula = result.theorem, result.best_choice, result.formula
    best = result.minimiser if minimise else None
    return kernel_json(result.kernel) | {
        "status": str(result.status),
        "reason": result.reason,
        "at": point_json(result.values),
        "n": result.setting.n,
        **{name: str(getattr(result.setting, name)) for name in _SETTING},
        "psi0": result.psi0,
        "inner": result.inner,
        "outer": result.outer,
        "total": result.total,
        "paper_total": result.paper_total,
        "large_update": _order_json(result.large_update),
        "small_update": _order_json(result.small_update),
        "proved_large_update": _order_json(
            theorem.proved_large_update or theorem.large_update if theorem else None
        ),
        "formula": None if formula is None or result.formula_fault else str(formula.total),
        "formula_total": result.constants and _finite(result.constants.total),
        "formula_fault": result.formula_fault or None,
        "derivation": formula and _formula_json(formula),
        "best_choice": choice
        and {
            "values": point_json(choice.values),
            "least_n": choice.least_n,
            "order": _order_json(choice.order),
        },
        "minimiser": best and {"at": point_json(best.values), "inner": best.inner, "total": best.total},
    }


def _finite(number: float) -> float | None:
    return number if number < float("inf") else None


def _order_json(order: Order | None) -> dict[str, Any] | None:
    if order is None:
        return None
    data = {"n_exponent": str(order.n_exponent), "log_power": str(order.log_power)}
    return data | {"order": str(order.expression), "basis": str(order.basis)} | scope_json(order.scope)


def _formula_json(formula: Formula) -> dict[str, Any]:
    parts = ("step", "decrease", "gamma", "psi0_large", "psi0_small", "inner", "outer")
    data = {name: str(getattr(formula, name)) for name in parts} | scope_json(formula.scope)
    return data | {"steps": [step_json(step) for step in formula.steps]}


def bound_text(result: Bound, steps: bool = False) -> RenderableType:
    parts: list[RenderableType] = [kernel_text(result.kernel)]
    if result.status != "proved":
        return Group(*parts, _no_bound(result))
    parts += [heading(f"Bound for {_setting_text(result)}"), _number_table(result)]
    parts += [heading("Order"), _order_table(result, grid("", ""), short=False)]
    if formula := result.formula:
        parts.append(heading(f"Formula for τ ≥ 1, proved {scope_text(formula.scope)}".strip()))
        parts.append(steps_table(formula.steps, reasons=True) if steps else _formula_table(formula))
    return Group(*parts)


def bound_summary(result: Bound) -> RenderableType:
    """The number and the orders, in a few lines and without a heading."""
    if result.status != "proved":
        return _no_bound(result, "  ")
    table = grid("", "")
    table.add_row("setting", _setting_text(result))
    counts = (
        f"{result.total:,} = {result.inner:,} inner × {result.outer:,} outer, Ψ₀ ≤ {_upwards(result.psi0)}"
    )
    table.add_row("iterations", f"at most {counts}")
    if result.reason:
        table.add_row("", result.reason)
    if result.paper_total:
        table.add_row("paper's formula", _beside(result.paper_total, result))
    return _order_table(result, table, short=True)


def _no_bound(result: Bound, indent: str = "") -> Text:
    return Text(f"{indent}no bound: {result.reason}", style="red" if result.status == "refuted" else "yellow")


def _setting_text(result: Bound) -> str:
    setting = result.setting
    values = [f"{letter} = {_short(getattr(setting, name))}" for name, letter in _SETTING.items()]
    picked = f", at {point_text(result.values)} (picked from the range)" if result.values else ""
    return ", ".join([f"n = {setting.n}", *values]) + picked


def _short(value: sp.Expr) -> str:
    decimal = f"{float(value):.10g}"
    return decimal if sp.Rational(decimal) == value else math_text(value)


def _upwards(bound: float | None) -> str:
    """Seven digits of an upper bound, which rounding must not lower."""
    return f"{Context(prec=7, rounding=ROUND_CEILING).create_decimal(Decimal(bound or 0)):g}"


def _beside(total: float, result: Bound) -> str:
    count = f"{total:,.0f}" if total < 1e15 else f"{total:.4g}"
    return count + (f"  ({total / result.total:,.1f} times the number)" if result.total else "")


def _number_table(result: Bound) -> Table:
    table = grid("", "")
    table.add_row("Ψ₀", f"at most {_upwards(result.psi0)} after an update")
    table.add_row("inner", f"at most {result.inner:,} steps after one update")
    table.add_row("outer", f"at most {result.outer:,} updates")
    table.add_row("total", Text(f"at most {result.total:,}", style="bold"))
    if result.reason:
        table.add_row("", result.reason)
    if result.constants:
        table.add_row("our formula", _beside(result.constants.total, result))
    else:
        table.add_row("our formula", Text(result.formula_fault, style="yellow"))
    if result.paper_total:
        table.add_row("paper's formula", _beside(result.paper_total, result))
    if best := result.minimiser:
        values = ", ".join(f"{name} = {_short(value)}" for name, value in best.values.items())
        table.add_row("least bound found", f"{best.total:,} at {values}")
    return table


def _order_text(order: Order, result: Bound) -> str:
    handicap = "" if result.setting.kappa == 0 else "(1 + 2*κ)*"
    basis = "" if order.basis == Basis.PROVED else f"({order.basis})"
    return " ".join(
        filter(None, [f"O({handicap}{math_text(order.expression)})", scope_text(order.scope), basis])
    )


def _order_table(result: Bound, table: Table, short: bool) -> Table:
    theorem = result.theorem
    assert theorem is not None
    rows = [
        ("large updates", theorem.large_update),
        ("  proved", theorem.proved_large_update if theorem.large_update.basis != Basis.HELD else None),
        ("  suggested", None if short else theorem.suggested_large_update),
        ("small updates", theorem.small_update),
        ("best parameter", theorem.best_choice.order if theorem.best_choice else None),
    ]
    for label, order in rows:
        if order:
            table.add_row(label, _order_text(order, result))
    if theorem.best_choice and theorem.best_choice.least_n > 2 and not short:
        table.add_row("", f"which is in the range for n ≥ {theorem.best_choice.least_n}")
    if not short and theorem.large_update.expression.has(*result.kernel.parameters):
        table.add_row("", "each at fixed parameters; a factor in them shows the growth for large values")
    return table


def _formula_table(formula: Formula) -> Table:
    table = grid("", "")
    table.add_row("step", f"α = {math_text(formula.step)}")
    table.add_row(
        "decrease", f"{math_text(formula.decrease)} times {math_text(Psi ** sp.factor(1 - formula.gamma))}"
    )
    table.add_row("Ψ₀, large updates", math_text(formula.psi0_large))
    table.add_row("Ψ₀, small updates", math_text(formula.psi0_small))
    table.add_row("total", math_text(formula.inner * formula.outer))
    return table
