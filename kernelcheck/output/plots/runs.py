"""A run: Psi and the gap by iteration."""

from functools import partial

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from kernelcheck.ipm.solver import Run
from kernelcheck.output.plots.style import INK, Chart, finish, line, plain, values_label

PANELS = ("Psi", "gap")


def run_chart(run: Run) -> Chart:
    history = run.history
    columns = [history.iteration, history.mu, history.Psi, history.gap, history.alpha, history.delta]
    setting = {sp.Symbol(name): sp.Rational(getattr(run, name)) for name in ("n", "theta", "tau")}
    step = f"{run.step} step" if isinstance(run.step, str) else "step formula"
    values = values_label(setting | {k: v for k, v in run.kernel.values.items() if k not in setting})
    return Chart(
        {"Psi": partial(_proximity, run), "gap": partial(_gap, run)},
        ["iteration", "mu", "Psi", "gap", "alpha", "delta"],
        list(zip(*(column.tolist() for column in columns), strict=True)),
        ", ".join(filter(None, [plain(run.problem.name or ""), step, values])),
        height=1.1,
    )


def _positive(values: np.ndarray) -> np.ndarray:
    return np.where((values > 1e-200) & (values < 1e200), values, np.nan)


def _proximity(run: Run, ax: Axes) -> None:
    values = _positive(run.history.Psi)
    ax.plot(run.history.iteration, values, color=INK, linewidth=0.8, label=r"$\Psi$")
    levels = [(r"$\Psi_0$", run.psi0), (r"$\tau$", run.tau)]
    for k, (label, level) in enumerate(levels, 1):
        if 0 < level < 1e200:
            ax.axhline(level, label=label, **line(k))
    ax.set_yscale("log")
    # The first updates start from Psi = 0, far below everything of interest.
    first = np.argmax(run.history.is_step)
    seen = [x for x in (*values[first:], run.psi0, run.tau) if 0 < x < 1e200]
    ax.set_ylim(max(min(seen), run.tau * 1e-6) / 1.3, max(seen) * (max(seen) / min(seen)) ** 0.2 * 1.2)
    finish(ax, "inner iteration", r"barrier value $\Psi$", legend=False)
    ax.legend(ncols=3, loc="upper right")


def _gap(run: Run, ax: Axes) -> None:
    history = run.history
    ax.plot(history.iteration, _positive(history.gap), label="gap", **line(0))
    ax.plot(history.iteration, _positive(run.n * history.mu), label=r"$n\mu$", linewidth=1, **line(1))
    ax.axhline(run.eps, label=r"$\varepsilon$", **line(2))
    ax.set_yscale("log")
    finish(ax, "inner iteration", "duality gap")
