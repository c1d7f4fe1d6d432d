"""Kernels in the order of their bounds, beside the floor of the analysis."""

from collections.abc import Mapping

import sympy as sp

from kernelcheck.kernels.kernel import n
from kernelcheck.output.blocks import (
    Blocks,
    Data,
    Gap,
    Math,
    Phrase,
    Table,
    Tone,
    Toned,
    View,
    joined,
    status,
)
from kernelcheck.output.views.bound_view import exact_text, order_data
from kernelcheck.studies.ranking import Ranking, Standing
from kernelcheck.theory.bounds.orders import Basis, Order
from kernelcheck.theory.growth.setting import eps, kappa, tau

_LONGEST_NAME = 28


class RankingView(View[Ranking]):
    def blocks(self) -> Blocks:
        ranking = self.result
        setting = joined(
            Math(name, " = ", exact_text(x), greek=True) for name, x in shared_values(ranking).items()
        )
        yield (
            "Bounds for ",
            setting,
            ", at each kernel's best parameters",
            not ranking.is_tau_fixed and " and τ",
        )
        yield Gap()
        bounded = [row for row in ranking.rows if row.inner is not None]
        floor = ("", "the floor", "", "", f"{ranking.floor:,.0f}", "1.00", "")
        header = ("", "kernel", "parameters", "τ", "inner", "÷ floor", "large updates")
        yield bounded and Table([floor, *(_line(k, row) for k, row in enumerate(bounded, 1))], header)
        yield Gap()
        yield Table(list(self._notes()))

    def _notes(self) -> Blocks:
        rows = self.result.rows
        for place, row in enumerate(rows, 1):
            if row.inner is None:
                yield row.kernel, Toned(f"no bound: {row.reason}", status(row.status).tone)
                continue
            yield len(row.kernel) > _LONGEST_NAME and (f"{place}", row.kernel)
            yield row.reason and (f"{place}", row.reason)
        if rows[0].inner is None or rows[0].total is None:
            return
        yield any(row.is_own for row in rows) and ("*", "your kernel")
        yield "inner", f"steps after one update, of which there are {rows[0].total // rows[0].inner:,}"
        yield (
            "large updates",
            "the order without its factor log(n/ε), where the parameters grow with n as is best",
        )
        yield (
            "the floor",
            "no eligible kernel gets a lower bound by this analysis; the method may do far better",
        )

    def data(self) -> Data:
        ranking = self.result
        setting: Data = {name.name: exact_text(value) for name, value in ranking.setting.point.items()}
        setting |= {"n": ranking.setting.n, "tau": setting["tau"] if ranking.is_tau_fixed else None}
        return setting | {"floor": ranking.floor, "rows": list(map(standing_data, ranking.rows))}


def shared_values(ranking: Ranking) -> dict[sp.Symbol, sp.Expr]:
    """What the inner bounds of all rows are for."""
    unsaid = {eps, None if ranking.is_tau_fixed else tau, None if ranking.setting.kappa else kappa}
    return {name: value for name, value in ranking.setting.point.items() if name not in unsaid}


def standing_data(row: Standing) -> Data:
    return {
        "kernel": row.kernel,
        "own": row.is_own,
        "status": row.status,
        "reason": row.reason,
        "values": {name: exact_text(value) for name, value in row.values.items()},
        "psi": row.psi,
        "tau": None if row.tau is None else exact_text(row.tau),
        "inner": row.inner,
        "total": row.total,
        "ratio": row.ratio,
        "large_update": order_data(row.large_update),
    }


def values_text(values: Mapping[sp.Symbol, sp.Expr]) -> str:
    return ", ".join(f"{name} = {exact_text(value)}" for name, value in values.items())


def inner_order(order: Order) -> sp.Expr:
    """The order without the factor that all kernels share."""
    return order.expression / sp.log(n / eps)


def _line(place: int, row: Standing) -> Phrase:
    name = row.kernel if len(row.kernel) <= _LONGEST_NAME else f"{row.kernel[: _LONGEST_NAME - 1]}…"
    order = row.large_update and (
        Math(inner_order(row.large_update), greek=True),
        row.large_update.basis != Basis.PROVED and " (not proved)",
    )
    return (
        f"{place}",
        Toned(f"{name} *", Tone.STRONG) if row.is_own else name,
        values_text(row.values),
        exact_text(row.tau),
        f"{row.inner:,}",
        f"{row.ratio:,.2f}",
        order,
    )
