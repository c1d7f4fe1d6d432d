"""The iteration bound: its number, its orders and its formula."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal

import sympy as sp

from kernelcheck.output.blocks import (
    Blocks,
    Data,
    Heading,
    LineBreak,
    Math,
    Phrase,
    Table,
    Tone,
    Toned,
    View,
    joined,
    remarks,
    status,
)
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, point
from kernelcheck.output.views.step_phrases import (
    decimals_below,
    greek,
    reason_text,
    scope_data,
    scope_phrase,
    step_data,
    step_phrase,
)
from kernelcheck.theory.bounds.closed_form import Formula
from kernelcheck.theory.bounds.iteration_bound import Bound
from kernelcheck.theory.bounds.orders import Basis, Order
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.setting import Psi

_SETTING = {"theta": "θ", "tau": "τ", "eps": "ε", "kappa": "κ"}


@dataclass(frozen=True)
class BoundView(View[Bound]):
    #: Show the derivation of the formula.
    steps: bool = False

    def blocks(self) -> Blocks:
        bound = self.result
        yield kernel_line(bound.kernel)
        if bound.status != "proved":
            yield self._refusal()
            return
        yield Heading(("Bound for ", self._setting()))
        yield Table(list(self._numbers()))
        yield Heading("Order")
        yield Table(list(self._orders(in_full=True)))
        if formula := bound.formula:
            yield Heading(("Formula for τ ≥ 1, proved", scope_phrase(formula.scope)))
            corollary = bound.corollary.steps if bound.corollary else ()
            yield _derivation(formula.steps) if self.steps else _formula(formula)
            if self.steps and corollary:
                yield Heading(("Order", scope_phrase(corollary[0].scope)))
                yield _derivation(corollary)
        yield from remarks([bound.timeout_note] if bound.timeout_note else [])

    def summary(self) -> Table:
        """The number and the orders, for a page that shows the kernel already."""
        bound = self.result
        if bound.status != "proved":
            return Table([(self._refusal(),)])
        counts = f"{bound.total:,} = {bound.inner:,} inner × {bound.outer:,} outer"
        rows: list[Phrase] = [
            ("setting", self._setting()),
            ("iterations", f"at most {counts}, Ψ₀ ≤ {_upwards(bound.psi0)}"),
            bound.reason and ("", bound.reason),
            bound.paper_total and ("paper's formula", self._beside(bound.paper_total)),
        ]
        rows += self._orders(in_full=False)
        return Table([*rows, bound.timeout_note and ("", Toned(bound.timeout_note, Tone.OPEN))])

    def _refusal(self) -> Phrase:
        return Toned(f"no bound: {self.result.reason}", status(self.result.status).tone)

    def _setting(self) -> Phrase:
        setting, picked = self.result.setting, self.result.values
        values = ((f"{letter} = ", _short(getattr(setting, name))) for name, letter in _SETTING.items())
        return joined(
            [f"n = {setting.n}", *values, picked and ("at ", point(picked), " (one point of the range)")]
        )

    def _beside(self, total: float) -> str:
        count = f"{total:,.0f}" if total < 1e15 else f"{total:.4g}"
        return count + (f"  ({total / self.result.total:,.1f} times the number)" if self.result.total else "")

    def _numbers(self) -> Blocks:
        bound = self.result
        yield "Ψ₀", f"at most {_upwards(bound.psi0)} after an update"
        yield "inner", f"at most {bound.inner:,} steps after one update"
        yield "outer", f"at most {bound.outer:,} updates"
        yield "total", Toned(f"at most {bound.total:,}", Tone.STRONG)
        yield bound.reason and ("", bound.reason)
        ours = (
            self._beside(bound.constants.total) if bound.constants else Toned(bound.formula_fault, Tone.OPEN)
        )
        yield "our formula", ours
        yield bound.paper_total and ("paper's formula", self._beside(bound.paper_total))
        if best := bound.minimiser:
            values = joined((name, " = ", _short(value)) for name, value in best.values.items())
            yield "least bound found", (f"{best.total:,} at ", values)

    def _orders(self, in_full: bool) -> Blocks:
        theorem = self.result.theorem
        assert theorem is not None
        choice, handicap = theorem.best_choice, "" if self.result.setting.kappa == 0 else "(1 + 2*κ)*"
        orders = {
            "large updates": theorem.large_update,
            "  proved": theorem.proved_large_update if theorem.large_update.basis != Basis.HELD else None,
            "  suggested": theorem.suggested_large_update if in_full else None,
            "small updates": theorem.small_update,
            "best parameter": choice.order if choice else None,
        }
        for title, order in orders.items():
            if order:
                hidden = order.hidden and (", with a constant that depends on ", joined(order.hidden))
                size = Math(f"O({handicap}", order.expression, ")", greek=True)
                yield (
                    title,
                    (
                        size,
                        scope_phrase(order.scope),
                        hidden,
                        order.basis != Basis.PROVED and f" ({order.basis})",
                    ),
                )
        if in_full and choice and choice.least_n > 2:
            yield "", f"which is in the range for n ≥ {choice.least_n}"
        if in_full and theorem.large_update.expression.has(*self.result.kernel.parameters):
            yield "", "each at fixed parameters; a factor in them shows the growth for large values"

    def data(self, minimise: bool = True) -> Data:
        """``minimise=False`` leaves out the search for the best values, which takes a second or more."""
        bound = self.result
        theorem, choice, formula = bound.theorem, bound.best_choice, bound.formula
        best = bound.minimiser if minimise else None
        return kernel_data(bound.kernel) | {
            "status": bound.status,
            "reason": bound.reason,
            "at": bound.values,
            **{name: getattr(bound.setting, name) for name in ("n", *_SETTING)},
            **{name: getattr(bound, name) for name in ("psi0", "inner", "outer", "total", "paper_total")},
            "large_update": order_data(bound.large_update),
            "small_update": order_data(bound.small_update),
            "proved_large_update": theorem
            and order_data(theorem.proved_large_update or theorem.large_update),
            "formula": None if formula is None or bound.formula_fault else formula.total,
            "formula_total": bound.constants and bound.constants.total,
            "formula_fault": bound.formula_fault or None,
            "derivation": formula and _formula_data(formula),
            "corollary": bound.corollary and list(map(step_data, bound.corollary.steps)),
            "best_choice": choice
            and {"values": choice.values, "least_n": choice.least_n, "order": order_data(choice.order)},
            "minimiser": best and {"at": best.values, "inner": best.inner, "total": best.total},
            "timeout_note": bound.timeout_note or None,
        }


def exact_text(value: sp.Expr) -> str:
    """An exact value as it would be typed, with decimals where they are exact."""
    decimal = f"{float(value):.15g}"
    return (
        decimal
        if value.is_Rational and "inf" not in decimal and sp.Rational(decimal) == value
        else str(value)
    )


def _short(value: sp.Expr) -> Phrase:
    return exact_text(value) if value.is_Rational else greek(value)


def _upwards(bound: float | None) -> str:
    """Seven digits of an upper bound, which rounding must not lower."""
    return f"{Context(prec=7, rounding=ROUND_CEILING).create_decimal(Decimal(bound or 0)):g}"


def _derivation(steps: Iterable[Deduction]) -> Table:
    return Table((step.label, (step_phrase(step), LineBreak(), f"  {reason_text(step)}")) for step in steps)


def _formula(formula: Formula) -> Table:
    def row(title: str, expr: sp.Expr, before: str = "", after: Phrase = None) -> Phrase:
        return title, (Math(before, expr, greek=True), after, decimals_below(expr))

    power = greek(Psi ** sp.factor(1 - formula.gamma))
    return Table(
        [
            row("step", formula.step, before="α = "),
            row("decrease", formula.decrease, after=(" times ", power)),
            row("Ψ₀, large updates", formula.psi0_large),
            row("Ψ₀, small updates", formula.psi0_small),
            row("total", formula.inner * formula.outer),
        ]
    )


def order_data(order: Order | None) -> Data | None:
    if order is None:
        return None
    powers = {"n_exponent": order.n_exponent, "log_power": order.log_power}
    hidden = {"constant_depends_on": order.hidden}
    return powers | {"order": order.expression, "basis": order.basis} | hidden | scope_data(order.scope)


def _formula_data(formula: Formula) -> Data:
    parts = ("step", "decrease", "gamma", "psi0_large", "psi0_small", "inner", "outer")
    data = {name: getattr(formula, name) for name in parts} | scope_data(formula.scope)
    return data | {"steps": list(map(step_data, formula.steps))}
