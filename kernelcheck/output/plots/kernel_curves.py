"""psi and its derivatives with their envelopes, and the margins of the conditions."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from kernelcheck.kernels.kernel import PSI, Kernel, t
from kernelcheck.kernels.numeric import numeric
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.plots.style import (
    GREY,
    INK,
    RED,
    Chart,
    absent,
    finish,
    has_legend,
    kernel_legend,
    kernel_name,
    line,
    math,
    point_text,
    values_label,
)
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.eligibility.conditions import label
from kernelcheck.theory.growth.profiles import ConditionMargin, Profile

NAMES = tuple(f.__name__ for f in PSI)


def profile_chart(profile: Profile) -> Chart:
    columns = [profile.t, *profile.derivatives, *(envelope.values for envelope in profile.envelopes)]
    return Chart(
        {name: partial(_derivative, profile, order) for order, name in enumerate(NAMES)},
        ["t", *NAMES, *(envelope.step.key for envelope in profile.envelopes)],
        list(zip(*columns, strict=True)),
        values_label(profile.at),
    )


def _primed(source: str) -> str:
    """The font's primes are raised already, and Matplotlib would raise them again."""
    return source.replace("'''", "‴").replace("''", "″").replace("'", "′")


def _rounded(expr: sp.Expr) -> sp.Expr:
    """A formula short enough for a legend, with decimals for its irrational constants."""
    constant, rest = expr.as_independent(t, as_Add=False)
    is_kept = constant.is_Rational or not 1e-3 < abs(sp.N(constant)) < 999
    return expr if is_kept else sp.Mul(sp.N(constant), rest, evaluate=rest == 1)


def _drawable(values: np.ndarray) -> np.ndarray:
    return np.where(np.abs(values) < 1e100, values, np.nan)


def _signed(curves: Sequence[np.ndarray], order: int) -> tuple[np.ndarray, str]:
    """The curves of one derivative and their name. The third is negated where that allows a logarithmic scale."""
    values, name = _drawable(np.array(curves)), _primed(tex(PSI[order](t)))
    return (-values, f"-{name}") if order == 3 and not (values >= 0).any() else (values, name)


def _derivative(profile: Profile, order: int, ax: Axes) -> None:
    (values,), name = _signed([profile.derivatives[order]], order)
    ax.plot(profile.t, values, label=f"${name}$", color=INK, linewidth=1.8)
    envelopes = [envelope for envelope in profile.envelopes if envelope.order == order]
    for k, envelope in enumerate(envelopes, 1):
        side = tex(_rounded(substitute(envelope.step.relation.rhs, profile.at)))
        sign = r"\leq " if envelope.is_upper else r"\geq "
        ax.plot(
            profile.t, _drawable(envelope.values), label=math(sign + side, envelope.step.label), **line(k)
        )
    _frame(ax, profile.t, values, order)
    finish(ax, "$t$", f"${name}$", legend=bool(envelopes))


def overlay_chart(kernels: Sequence[Kernel], points: int) -> Chart:
    """Several kernels in each panel. One that has open parameters is drawn at simple admitted values."""
    grid = np.unique(np.r_[np.geomspace(0.002, 1, points // 2), np.linspace(1, 4, points // 2)])
    kernels = [kernel.at(kernel.domain.example()) for kernel in kernels]
    curves = [
        [np.broadcast_to(getattr(numeric(kernel), name)(grid), grid.shape) for name in NAMES]
        for kernel in kernels
    ]
    title, labels = kernel_legend(kernels, [kernel.values for kernel in kernels])

    def draw(order: int, ax: Axes) -> None:
        values, name = _signed([own[order] for own in curves], order)
        for k, (curve, entry) in enumerate(zip(values, labels, strict=True)):
            ax.plot(grid, curve, label=entry, **line(k))
        _frame(ax, grid, values, order)
        finish(ax, "$t$", f"${name}$", legend=not has_legend(ax, labels))

    rows = [
        (kernel_name(kernel), point_text(kernel.values), *row)
        for kernel, own in zip(kernels, curves, strict=True)
        for row in zip(grid, *own, strict=True)
    ]
    panels = {name: partial(draw, order) for order, name in enumerate(NAMES)}
    return Chart(panels, ["kernel", "at", "t", *NAMES], rows, title)


def _frame(ax: Axes, grid: np.ndarray, values: np.ndarray, order: int) -> None:
    """The scale and the limits for one curve or several. A barrier leaves the picture, so that t near 1 shows."""
    finite = values[np.isfinite(values)]
    if not len(finite):
        absent(ax, "no real value")
    elif order >= 2 and (finite > 0).all():
        ax.set_yscale("log")
        if finite.max() > 1e7 * finite.min() and len(near := values[np.isfinite(values) & (grid >= 0.5)]):
            ax.set_ylim(max(finite.min(), near.max() / 1e12) / 3, min(finite.max(), near.max() * 1e3))
    elif len(beyond := np.abs(values[np.isfinite(values) & (grid >= 1)])) and beyond.max() > 0:
        top = 1.5 * beyond.max()
        ax.set_ylim(max(finite.min() - 0.04 * top, -1.5 * top), min(top, max(finite.max(), 0) + top / 3))
    ax.set_xlim(0, grid[-1])


def margins_chart(margins: Sequence[ConditionMargin]) -> Chart:
    rows = [
        (m.name, m.status, point_text(m.at), m.is_relative, x, y, m.mark == (x, y))
        for m in margins
        for x, y in zip(m.t, m.values, strict=True)
    ]
    return Chart(
        {m.name: partial(_margin, m) for m in sorted(margins, key=lambda m: m.status != "refuted")},
        ["condition", "status", "at", "relative", "t", "margin", "counterexample"],
        rows,
        height=0.85,
    )


def _margin(margin: ConditionMargin, ax: Axes) -> None:
    values = _drawable(margin.values)
    finite = values[np.isfinite(values)]
    ax.set_xscale("log")
    ax.set_xlim(margin.t[0], margin.t[-1])
    ax.plot(margin.t, values, color=INK)
    if not len(finite):
        absent(ax, "no real value")
    elif margin.status != "refuted" and (finite >= 0).all() and finite.max() > 30 * finite.min():
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(max(finite[finite > 0].min() / 3, finite.max() * 1e-150), finite.max() * 3)
    else:
        ax.axhline(0, color=GREY, linewidth=0.9)
        depth, height = -finite.min(), np.abs(finite).max()
        if depth > 0 and height > 20 * min(depth, 1):  # A shallow dip would vanish on a linear scale.
            threshold = 10 ** np.floor(np.log10(min(depth, 1)))
            ax.set_yscale("symlog", linthresh=threshold, linscale=max(1, np.log10(height / threshold) / 5))
            ax.yaxis.get_major_locator().set_params(numticks=6)  # type: ignore[call-arg]
        ax.fill_between(margin.t, values, 0, where=list(values < 0), color=RED, alpha=0.25, linewidth=0)
    if margin.mark and abs(margin.mark[1]) < 1e100:
        ax.plot(*margin.mark, "X", color=RED, markersize=8, markeredgecolor="white", label="counterexample")
    elif margin.mark:
        ax.axvline(margin.mark[0], color=RED, linestyle="--", label="counterexample")
    side = _primed(tex(margin.formula).replace("(t)", "(t)" if margin.name == "e" else ""))
    ax.set_title(f"{label(margin.name)} {math(side)}: {margin.status}")
    at = f"   ({values_label(margin.at)})" if 0 < len(margin.at) <= 4 else ""
    finish(ax, f"$t${at}", "relative margin" if margin.is_relative else "margin")
