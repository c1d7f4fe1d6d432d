"""A run of the solver, and what the monitor saw."""

from kernelcheck.ipm.monitor import Margin
from kernelcheck.ipm.routes import Route
from kernelcheck.ipm.solver import Run
from kernelcheck.output.blocks import Blocks, Data, Heading, Phrase, Table, Tone, Toned, View, remarks, status
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, point

_STARTS = {
    Route.FEASIBLE_START: "the given feasible start",
    Route.INFEASIBLE_START: "the given start, which is not feasible",
    Route.SELF_DUAL: "the centre of the self-dual embedding",
    Route.HOMOGENEOUS: "the centre of the homogeneous embedding",
    Route.OWN_START: "a centred start that is not feasible",
}
_FINDINGS = {
    "confirmed": "the run meets every hypothesis of the theory, and every inequality held",
    "violated": "the run meets every hypothesis of the theory, and yet an inequality failed in doubles",
    "not-applicable": "no confirmation is claimed, as the run is outside the theory",
}
_SHOWN_ENTRIES, _SHOWN_WARNINGS = 10, 6


class RunView(View[Run]):
    def blocks(self) -> Blocks:
        """The answer first, then the run, then the monitor."""
        run = self.result
        yield Toned(status(run.status), Tone.STRONG), self._answer()
        yield from remarks(f"warning: {warning}" for warning in run.warnings[:_SHOWN_WARNINGS])
        if hidden := run.warnings[_SHOWN_WARNINGS:]:
            yield f"{len(hidden)} more warnings are in --json"
        yield Table(
            [
                ("problem", f"{self._problem()}, from {_STARTS[run.route]}"),
                ("kernel", kernel_line(run.kernel)),
                run.picked and ("picked", (point(run.picked), " (change with --where)")),
                ("method", self._method()),
                ("iterations", f"{self._counts()}, in {run.seconds:.3g} s"),
                run.residuals and ("errors", self._errors()),
                run.x is not None and ("x", self._solution()),
            ]
        )
        yield Heading("Monitor")
        yield from self._monitor()

    def summary(self) -> Blocks:
        """A confirmation run, for a page that shows the kernel already."""
        run = self.result
        ending = (
            f"{self._problem()} ends {run.status}",
            run.reason and f": {run.reason}",
            "; ",
            self._method(),
        )
        yield Table([(ending,), (self._counts(),)])
        yield from self._monitor()

    def _answer(self) -> Phrase:
        run = self.result
        value = run.objective is not None and f"objective {run.objective:.10g}"
        if run.reason:
            return f": {run.reason}", value and f" (best point: {value})"
        return value and f": {value}"

    def _problem(self) -> str:
        return f"{self.result.problem.name} ({self.result.problem.kind.upper()})"

    def _method(self) -> Phrase:
        run = self.result
        kappa = f", κ = {run.problem.kappa:g}" if run.problem.kappa else ""
        return f"n = {run.n}, θ = {run.theta:g}, τ = {run.tau:g}, ε = {run.eps:.3g}{kappa}, step ", run.step

    def _counts(self) -> str:
        run = self.result
        bound = "" if run.bound is None else f" against the bound of {run.bound:,}"
        return f"{run.inner_iterations:,} inner{bound}, {run.outer_iterations:,} outer"

    def _errors(self) -> str:
        run = self.result
        errors = vars(run.residuals).items()
        sizes = ", ".join(
            f"{name} {size:.1e}" for name, size in errors if name != "dual" or run.y is not None
        )
        return f"{sizes} (relative, in the original problem; tolerance {run.tolerance:.2g})"

    def _solution(self) -> str:
        x, names = self.result.x, self.result.problem.variables
        assert x is not None
        entries = [f"{value:.7g}" for value in x[:_SHOWN_ENTRIES]]
        if names:
            entries = [f"{name} = {entry}" for name, entry in zip(names, entries, strict=False)]
        return ", ".join(entries) + (f", … (all {len(x):,} with --json)" if len(x) > _SHOWN_ENTRIES else "")

    def _monitor(self) -> Blocks:
        monitor = self.result.monitor
        finding = status(monitor.status), f": {_FINDINGS[monitor.status]}"
        yield Table((line,) for line in (finding, *(f"- {hypothesis}" for hypothesis in monitor.unmet)))
        yield Table(map(_margin, monitor.margins.values()), ("inequality", "smallest margin", "at step", ""))

    def data(self) -> Data:
        run, monitor = self.result, self.result.monitor

        def own(*names: str) -> Data:
            return {name: getattr(run, name) for name in names}

        return {
            **own(
                "status", "reason", "objective", "inner_iterations", "outer_iterations", "bound", "seconds"
            ),
            "problem": run.problem.name,
            "kind": run.problem.kind,
            **kernel_data(run.kernel),
            **own("picked", "route", "n", "theta", "tau", "eps", "step", "tolerance", "warnings"),
            "kappa": run.problem.kappa,
            "residuals": run.residuals and vars(run.residuals),
            "monitor": {
                "status": monitor.status,
                "unmet": monitor.unmet,
                "psi0": run.psi0,
                "margins": {name: vars(margin) for name, margin in monitor.margins.items()},
            },
            "variables": list(run.problem.variables) or None,
            **own("x", "y", "s", "certificate"),
        }


def _margin(margin: Margin) -> Phrase:
    size = f"{100 * margin.smallest:.3g}%" if abs(margin.smallest) < 9.99 else f"{margin.smallest:.3g}-fold"
    fails = Toned(f"fails {margin.failures:,} of {margin.checked:,} times", Tone.BAD)
    return margin.statement, size, f"{margin.iteration:,}", "holds" if margin.holds else fails
