"""The theory's inequalities, checked in doubles on every iteration of a run."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from kernelcheck.ipm.attempts import LoopRun
from kernelcheck.ipm.routes import Route
from kernelcheck.ipm.run_log import History
from kernelcheck.kernels.numeric import Array, NumericKernel, numeric
from kernelcheck.prover.symbolic.expressions import exact

if TYPE_CHECKING:
    from kernelcheck.theory.bounds.iteration_bound import Bound

#: Several inequalities are tight, so a margin may be negative by this much.
_ROUNDING = 1e-8
_OUTSIDE = {
    Route.INFEASIBLE_START: "start: the given start is not feasible",
    Route.OWN_START: "start: none was given, and the solver's own is not feasible",
    Route.HOMOGENEOUS: "start: none was given, and the homogeneous embedding of this class is not linear",
}


@dataclass(frozen=True)
class Margin:
    """How much room one inequality had where it had least, as a part of the theory's side."""

    statement: str
    smallest: float
    #: The number of steps made at that place.
    iteration: int
    checked: int
    failures: int

    @property
    def holds(self) -> bool:
        return self.failures == 0


@dataclass(frozen=True)
class Monitor:
    """``status`` is "confirmed", "violated", or "not-applicable" where some hypothesis is ``unmet``."""

    status: str
    unmet: tuple[str, ...]
    #: By id: update, proximity, decrease, step (of a formula), inner, outer and total.
    margins: dict[str, Margin]
    #: The bound for the run's own n, theta, tau, eps and kappa, if the run meets its hypotheses.
    bound: "Bound | None"


def psi0_of(forms: NumericKernel, n: int, theta: float, tau: float) -> float:
    return n * float(forms.psi(forms.varrho(tau / n) / math.sqrt(1 - theta)))


def watch(
    attempt: LoopRun, history: History, step: object, eps: float, is_monotone: bool, timeout: float
) -> Monitor:
    setting, forms = attempt.setting, numeric(attempt.kernel)
    n, theta, tau, kappa = setting.n, float(setting.theta), float(setting.tau), float(setting.kappa)
    unmet = _unmet(attempt, history, step, is_monotone)
    bound = None
    if not unmet:  # Only now is a proof worth its time.
        from kernelcheck.theory.bounds.iteration_bound import bound as prove_bound

        values = {"theta": setting.theta, "tau": setting.tau, "eps": exact(eps), "kappa": setting.kappa}
        bound = prove_bound(attempt.given, n=n, at=attempt.picked, timeout=timeout, **values)
        if bound.total is None:
            unmet, bound = [f"kernel: {bound.reason}"], None

    steps, updates = np.flatnonzero(history.is_step), np.flatnonzero(~history.is_step)[1:]
    alpha, delta, before = history.alpha[steps], history.delta[steps], history.Psi[steps - 1]
    psi0 = bound.psi0 if bound and bound.psi0 else psi0_of(forms, n, theta, tau)
    with np.errstate(all="ignore"):
        default = 1 / ((1 + 2 * kappa) * forms.d2psi(forms.rho(2 * delta)))
        # A practical rule may go further than the theory knows of; it must gain what the default step would.
        is_practical = step in ("line-search", "damped")
        promised = (default if is_practical else alpha) * delta * delta
        decrease = before - history.Psi[steps] + 1e-14 * (before + n)
        found = {
            "update": ("Ψ ≤ Ψ0 after an update", 1 - history.Psi[updates] / psi0, updates),
            "proximity": ("δ ≥ ψ′(ϱ(Ψ))/2", 2 * delta / forms.dpsi(forms.varrho(before)) - 1, steps),
            "decrease": (
                "Ψ falls by αδ²" + is_practical * " of the default α",
                decrease / promised - 1,
                steps,
            ),
        }
        if not isinstance(step, str):
            found["step"] = ("α ≤ the default step", 1 - alpha / default, steps)
    if bound and bound.inner and bound.outer and bound.total:
        last = np.array([len(history.mu) - 1])
        found["inner"] = (
            f"at most {bound.inner:,} steps an update",
            1 - history.steps_per_update / bound.inner,
            updates,
        )
        found["outer"] = (
            f"at most {bound.outer:,} updates",
            _outer_margin(history, bound.outer, n, eps),
            last,
        )
        found["total"] = (f"at most {bound.total:,} steps", np.array([1 - len(steps) / bound.total]), last)
    margins = {
        name: _margin(statement, room, history.iteration[places])
        for name, (statement, room, places) in found.items()
        if len(room)
    }
    monitor = Monitor("not-applicable", tuple(unmet), margins, bound)
    if unmet:
        return monitor
    return replace(monitor, status="confirmed" if all(m.holds for m in margins.values()) else "violated")


def _unmet(attempt: LoopRun, history: History, step: object, is_monotone: bool) -> list[str]:
    unmet = [_OUTSIDE[attempt.route]] if attempt.route in _OUTSIDE else []
    tau, kappa = float(attempt.setting.tau), float(attempt.setting.kappa)
    if not history.Psi[0] <= tau:
        unmet.append(f"start: Ψ = {history.Psi[0]:.4g} at μ = 1 is above τ = {tau:.4g}")
    if step != "default":
        name = step if isinstance(step, str) else "a formula"
        unmet.append(f"step rule: the bound is for the default step, and this run takes {name}")
    if kappa == 0 and not is_monotone:
        unmet.append("κ: the problem is not monotone, so its handicap is not 0")
    elif attempt.log.handicap > kappa * (1 + 1e-6):
        unmet.append(f"κ: a direction of this run needs κ ≥ {attempt.log.handicap:.4g}, not {kappa:.4g}")
    if not attempt.reached_end:
        unmet.append("run: the loop did not reach its end")
    elif attempt.log.inner == 0:
        unmet.append("run: no step was needed, so there is nothing to confirm")
    return unmet


def _outer_margin(history: History, allowed: int, n: int, eps: float) -> Array:
    """Where n mu equals eps but for rounding, the test in doubles may ask for one update more."""
    mu = history.mu[~history.is_step]
    updates = len(mu) - 1
    is_tie = updates == allowed + 1 and math.isclose(n * mu[-2], eps, rel_tol=1e-9)
    return np.array([1 - (updates - is_tie) / allowed])


def _margin(statement: str, room: Array, iterations: Array) -> Margin:
    room = np.where(np.isnan(room), -np.inf, room)
    k = int(room.argmin())
    return Margin(statement, float(room[k]), int(iterations[k]), len(room), int((room < -_ROUNDING).sum()))
