"""Kernels and results as Markdown with typeset mathematics, which Jupyter displays."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.claims import part_detail
from kernelcheck.output.latex import findings
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.lemmas import Shorthand
from kernelcheck.output.latex.values import number_tex, point_tex, range_tex, ranges_tex, value_tex
from kernelcheck.output.verdicts import condition_detail, label, verdict_text
from kernelcheck.reading.syntax.source import printable
from kernelcheck.support.displayed import Displayed

if TYPE_CHECKING:
    from kernelcheck.ipm.solver import Run
    from kernelcheck.output.reporting import Report
    from kernelcheck.reading import Spec
    from kernelcheck.studies.comparison import Comparison
    from kernelcheck.theory.bounds.iteration_bound import Bound
    from kernelcheck.theory.certificates.replay import Verification
    from kernelcheck.theory.claims.audit import Audit
    from kernelcheck.theory.claims.proving import ClaimResult, Part
    from kernelcheck.theory.eligibility.checking import Check
    from kernelcheck.theory.eligibility.region import Region
    from kernelcheck.theory.growth.growth_lemmas import Growth
    from kernelcheck.theory.growth.scope import Scope

Blocks = Iterator[str]


def markdown(item: Any) -> str:
    """A result that is made of other results shows each of them."""
    blocks = _BY_CLASS.get(type(item).__name__, _parts)(item)
    return "\n\n".join(dict.fromkeys(filter(None, blocks)))


def _text(text: object) -> str:
    """Text that is neither Markdown, HTML nor mathematics."""
    plain = " ".join(printable(str(text)).split())
    inert = re.sub(r"[\\`*_\[\]<>&|~#$!@]|:(?=/)|(?<=www)\.", lambda match: f"&#{ord(match[0])};", plain)
    return (
        f'<span class="tex2jax_ignore mathjax_ignore">{inert}</span>' if re.search(r"[$\\]", plain) else inert
    )


def _math(source: str) -> str:
    return f"${source}$".replace("|", r"\vert ")


def _listed(sources: Iterable[str], lead: str = "") -> str:
    return lead + joined if (joined := ", ".join(map(_math, sources))) else ""


def _number(value: float | None, digits: int = 6, upwards: bool = False) -> str:
    return "" if value is None else _math(number_tex(value, digits, upwards))


def _count(value: float | None) -> str:
    return _number(round(value) if value is not None and value < 1e12 else value, upwards=True)


def _status(status: str) -> str:
    return f"**{status}**" if status == "refuted" else str(status)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, [":--"] * len(header), *rows)]
    return "\n".join(lines) if len(lines) > 2 else ""


def _heading(kernel: Kernel) -> str:
    name = f"{_text(kernel.name)}: " if kernel.name else ""
    psi = kernel.formula if kernel.needs_size else kernel.psi
    ranges = ranges_tex(kernel.where) if kernel.needs_size else findings.kernel_ranges(kernel)
    return name + _math(rf"\displaystyle \psi(t) = {tex(psi, 60)}") + _listed(ranges, " for ")


def _kernel(kernel: Kernel) -> Blocks:
    yield _heading(kernel)
    for order, derivative in enumerate(() if kernel.needs_size else kernel.derivatives, 1):
        yield _math(r"\displaystyle \psi" + "'" * order + f"(t) = {tex(derivative, 60)}")


def _spec(spec: "Spec") -> Blocks:
    yield _heading(spec.kernel)
    yield _text(spec.source)
    rows = (
        (_text(c.label), _listed(map(tex, c.relations)), _listed(ranges_tex(c.where)))
        for c in spec.stated_claims
    )
    yield _table(("label", "claim", "range"), rows)


def _check(check: "Check") -> Blocks:
    def detail(name: str) -> str:
        condition = check.conditions[name]
        if condition.counterexample is None:
            return _text(condition_detail(condition))
        repair = f"; {_text(condition.note)}" if condition.note else ""
        return findings.condition_failure(condition, check.kernel, _math) + repair

    yield _heading(check.kernel)
    yield f"**{_text(verdict_text(check).plain)}**"
    rows = (
        (
            label(name),
            findings.condition_statement(name, check.kernel, _math),
            _status(c.status),
            detail(name),
        )
        for name, c in check.conditions.items()
    )
    yield _table(("condition", "statement", "outcome", "how"), rows)


def _part_detail(part: "Part") -> str:
    if (found := part.counterexample) is None:
        return _text(part_detail(part))
    return findings.failure(found, findings.difference(part.relation, alone=False), found.value, _math)


def _claim(result: "ClaimResult") -> Blocks:
    yield _heading(result.kernel)
    yield f"**{result.status.upper()}**" + _listed(map(range_tex, result.domain), " for ")
    rows = ((_math(tex(p.relation)), _status(p.status), _part_detail(p)) for p in result.parts)
    yield _table(("claim", "outcome", "how"), rows)


def _audit(audit: "Audit") -> Blocks:
    yield from _check(audit.check)
    yield _text(audit.spec.source)
    rows = []
    for f in audit.claims:
        stated = _listed(map(tex, f.claim.relations)) + _listed(ranges_tex(f.claim.where), " for ")
        parts = [p for p in f.result.parts if p.status == f.status] if f.result else []
        note = f". {_text(f.claim.note)}" if f.claim.note and f.status != "proved" else ""
        how = _part_detail(parts[0]) if parts else _text(f.fault)
        rows.append((_text(f.label), stated, _status(f.status), how + note))
    yield _table(("label", "claim", "outcome", "how"), rows)


def _verification(verification: "Verification") -> Blocks:
    yield "**VALID**" if verification.valid else f"**REJECTED**: {_text(verification.fault)}"
    yield markdown(verification.result) if verification.result else ""


def _region(region: "Region") -> Blocks:
    yield _heading(region.kernel)
    words = {"proved": "eligible", "refuted": "not eligible", "undecided": "undecided"}
    rows = ((_math(range_tex(p.span)), words[p.status], label(p.condition or "")) for p in region.intervals)
    yield _table(("range", "outcome", "fails"), rows)


def _scoped(source: str, scope: "Scope") -> str:
    return _math(source) + _listed(findings.scope_ranges(scope), " for ")


def _growth(growth: "Growth") -> Blocks:
    yield _heading(growth.kernel)
    yield from map(_text, growth.notes)
    short = Shorthand.of(growth.rising, handicap=True)
    yield _listed(short.definitions, "With ")
    yield _table(
        ("lemma", "proved"), ((_text(s.label), _scoped(short.statement(s), s.scope)) for s in growth.steps)
    )
    degrees = {"growth degree": growth.growth_degree, "barrier degree": growth.barrier_degree}
    rows = [
        (name, _scoped(tex(d.value), d.scope) + " (from the leading term, not proved)" * (not d.proved))
        for name, d in degrees.items()
        if d
    ]
    regular = growth.regularity
    at = _listed(point_tex(regular.witness), " at ")
    yield _table(
        ("property", "value"), [*rows, ("self-regular", f"{regular.status}{at}: {_text(regular.reason)}")]
    )


def _bound(bound: "Bound") -> Blocks:
    yield _heading(bound.kernel)
    if (theorem := bound.theorem) is None:
        yield f"**No bound**: {_text(bound.reason)}"
        return
    yield _listed(point_tex({**bound.setting.point, **bound.values}), "**Bound** for ")
    yield _text(bound.reason)
    rows = [
        (r"$\Psi_0$", _number(bound.psi0, upwards=True)),
        ("inner iterations", _number(bound.inner)),
        ("outer iterations", _number(bound.outer)),
        ("all iterations", _number(bound.total)),
        ("by the closed form", _count(bound.constants.total if bound.constants else None)),
        ("by the paper's formula", _count(bound.paper_total)),
    ]
    yield _table(("quantity", "at most"), (row for row in rows if row[1]))
    handicap = bound.setting.kappa != 0
    orders = {
        "large updates": theorem.large_update,
        "large updates, proved": theorem.proved_large_update,
        "small updates": theorem.small_update,
        "best parameter": theorem.best_choice and theorem.best_choice.order,
    }
    rows = [
        (name, _scoped(findings.order_tex(o, handicap), o.scope) + f" ({o.basis})" * (o.basis != "proved"))
        for name, o in orders.items()
        if o
    ]
    if formula := bound.formula:
        short = Shorthand({} if handicap else {sp.Symbol("kappa"): sp.S.Zero}, ())
        parts = {
            "step": formula.step,
            r"$\Psi_0$": formula.psi0_large,
            "all iterations": formula.inner * formula.outer,
        }
        rows += [
            (name, _scoped(rf"\displaystyle {tex(short(x), 60)}", formula.scope)) for name, x in parts.items()
        ]
    yield _table(("order or formula", r"for $\tau \ge 1$"), rows)


def _run(run: "Run") -> Blocks:
    yield _heading(run.kernel)
    yield f"**{run.status.upper()}** on {_text(run.problem.name)}" + (
        f": {_text(run.reason)}" if run.reason else ""
    )
    yield from map(_text, run.warnings)
    step = run.step if isinstance(run.step, str) else _math(tex(run.step))
    header = ("$n$", r"$\theta$", r"$\tau$", "step", "objective", "inner", "outer", "bound")
    counts = map(_number, (run.inner_iterations, run.outer_iterations, run.bound))
    yield _table(
        header, [(*map(_number, (run.n, run.theta, run.tau)), step, _number(run.objective, 10), *counts)]
    )
    monitor = run.monitor
    yield f"Theory: {monitor.status.replace('-', ' ')}. {_text('; '.join(monitor.unmet))}"
    rows = (
        (_text(m.statement), _number(m.smallest, 3), "yes" if m.holds else "**no**")
        for m in monitor.margins.values()
    )
    yield _table(("inequality", "smallest margin", "held"), rows)


def _comparison(comparison: "Comparison") -> Blocks:
    def entry(cell: Any) -> str:
        count = "" if cell.inner_iterations is None else f"{cell.inner_iterations:,} ({cell.seconds:.3f} s)"
        return count + f" {cell.status}" * (cell.status != "optimal")

    yield "**Inner iterations**" + ", interrupted" * comparison.interrupted
    rows = (
        (_math(value_tex(row[0].theta)), _text(row[0].problem), *map(entry, row)) for row in comparison.rows
    )
    yield _table((r"$\theta$", "problem", *map(_text, comparison.kernels)), rows)


def _report(report: "Report") -> Blocks:
    yield _heading(report.check.kernel)
    yield f"**{_text(verdict_text(report.check).plain)}**"
    yield from map(_text, report.notes)
    yield _table(("written",), ((_text(file),) for file in report.files))


def _parts(item: Any) -> Blocks:
    if isinstance(item, Kernel):  # A user's own subclass.
        yield from _kernel(item)
        return
    for part in (getattr(item, field.name) for field in fields(item)):
        if isinstance(part, Displayed):
            yield from markdown(part).split("\n\n")


_BY_CLASS: dict[str, Callable[[Any], Blocks]] = {
    "Kernel": _kernel, "Spec": _spec, "Check": _check, "ClaimResult": _claim, "Audit": _audit,
    "Verification": _verification, "Region": _region, "Growth": _growth, "Bound": _bound, "Run": _run,
    "Comparison": _comparison, "Report": _report,
}  # fmt: skip
