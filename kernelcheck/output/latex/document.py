"""The analysis sections of a paper, and the certificates and figures that go beside them."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import jinja2
import sympy as sp

from kernelcheck import __version__
from kernelcheck.output.latex import findings, formulas, layout, values
from kernelcheck.output.latex.lemmas import Shorthand, by_topic
from kernelcheck.output.latex.proofs import proof
from kernelcheck.output.latex.text import TeX, escape, listed
from kernelcheck.prover.readable.narrative import explain
from kernelcheck.studies.paper import Paper, as_claim, subject, tidied
from kernelcheck.theory.certificates.replay import certificate
from kernelcheck.theory.claims.audit import Finding
from kernelcheck.theory.claims.proving import ClaimResult
from kernelcheck.theory.eligibility.checking import Check, Condition
from kernelcheck.theory.eligibility.conditions import CONDITIONS, LIMITS, REQUIRED
from kernelcheck.theory.growth.derivation import Step
from kernelcheck.theory.growth.setting import kappa


def _printed(value: object) -> str:
    """Whatever a template prints is escaped, unless it was made as LaTeX."""
    if isinstance(value, sp.Basic):
        return layout.inline(formulas.tex(value, 12))
    return value if isinstance(value, TeX) else escape(value)


def _upper(value: float) -> TeX:
    return TeX(f"${values.number_tex(value, 6, upwards=True)}$")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("kernelcheck.output.latex"), undefined=jinja2.StrictUndefined,
        variable_start_string="<<", variable_end_string=">>", block_start_string="<%", block_end_string="%>",
        comment_start_string="<#", comment_end_string="#>", trim_blocks=True, lstrip_blocks=True,
        keep_trailing_newline=True, finalize=_printed,
    )  # fmt: skip
    environment.filters |= {
        "tex": formulas.tex,
        "inline": layout.inline,
        "display": layout.display,
        "listed": lambda sources: listed([layout.inline(source) for source in sources]),
        "point": values.point_tex,
        "ranges": values.ranges_tex,
        "range": values.range_tex,
        "scope": findings.scope_ranges,
        "number": lambda value, digits=4: TeX(f"${values.number_tex(value, digits)}$"),
        "upper": _upper,
        "count": lambda value: _upper(round(value) if value < 1e12 else value),
        "digits": lambda value: TeX(formulas.tex(sp.Integer(value))),
    }
    return environment


def prefix_for(stem: str) -> str:
    """A name that is safe in labels and file names. Two stems never share one."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", stem).strip("-_")[:60]
    digest = hashlib.sha256(stem.encode(errors="replace")).hexdigest()[:6]
    return stem if safe == stem else f"{safe or 'report'}-{digest}"


def wrapped(body: str) -> str:
    """A fragment as a standalone document."""
    return _templates().get_template("standalone.tex").render(body=TeX(body))


class Document:
    """``body`` renders the sections, and leaves in ``files`` each certificate that they mention."""

    def __init__(self, paper: Paper, prefix: str, figures: Iterable[str], timeout: float) -> None:
        self.paper, self.prefix, self.figures, self.timeout = paper, prefix, tuple(figures), timeout
        self.kernel, self.handicap = paper.check.kernel, paper.problem_class == "hlcp"
        self.files: dict[str, str] = {}
        self.short = Shorthand.of(paper.rising, self.handicap)

    def body(self) -> str:
        paper = self.paper
        context: dict[str, Any] = {
            "doc": self, "paper": paper, "kernel": self.kernel, "check": paper.check, "bound": paper.bound,
            "topics": by_topic(paper.steps), "steps": {step.key: step for step in paper.steps},
            "label": self.label, "ref": self.ref, "eq": self.eq, "version": __version__, "kappa": kappa,
            "required": REQUIRED,
            "ordered": [*(name for name in CONDITIONS if name not in LIMITS), *LIMITS],
            "ranges": findings.kernel_ranges(self.kernel),
        }  # fmt: skip
        text = _templates().get_template("body.tex").render(context)
        return re.sub(r"\n{3,}", "\n\n", re.sub(r"(?<!\\) +\n", "\n", text))

    def key(self, name: str) -> TeX:
        return TeX(f"{self.prefix}:{name}")

    def label(self, name: str) -> TeX:
        return TeX(f"\\label{{{self.key(name)}}}")

    def ref(self, name: str) -> TeX:
        return TeX(f"\\ref{{{self.key(name)}}}")

    def eq(self, name: str) -> TeX:
        """The number of a step's formula, or the name of a condition."""
        return self.name(name) if name in CONDITIONS else TeX(f"\\eqref{{{self.key('eq-' + name)}}}")

    def eqs(self, names: Iterable[str]) -> TeX:
        return listed([self.eq(name) for name in names])

    def name(self, condition: str) -> TeX:
        return TeX(f"({condition})" if len(condition) == 1 else condition)

    def title(self, condition: str) -> str:
        return f"condition ({condition})" if len(condition) == 1 else condition.replace("-", " ")

    def figure(self, name: str) -> TeX:
        return TeX(f"{self.prefix}-{name}.pdf")

    def file(self, name: str) -> TeX:
        return TeX(f"\\path{{{self.prefix}-{name}}}")

    def certificate(self, name: str, result: Check | ClaimResult) -> TeX:
        if (path := f"{self.prefix}-{name}.json") not in self.files:
            self.files[path] = certificate(result)
        return self.file(f"{name}.json")

    def statement(self, name: str) -> TeX:
        return TeX(findings.condition_statement(name, self.kernel, layout.inline))

    def failure(self, condition: Condition) -> TeX:
        return TeX(findings.condition_failure(condition, self.kernel, layout.inline))

    @property
    def factor(self) -> TeX:
        return TeX(findings.factor_of_e(self.kernel))

    def argument(self, step: Step) -> TeX:
        """The variable z of rho(z) or psi''(rho(z)), or the s of varrho(s)."""
        (symbol,) = step.relation.lhs.free_symbols
        return TeX(formulas.tex(symbol))

    def setting(self) -> dict[sp.Symbol, sp.Expr]:
        return {k: v for k, v in self.paper.bound.setting.point.items() if k != kappa or self.handicap}

    def is_immediate(self, condition: Condition) -> bool:
        return all(explain(outcome).identity for outcome in condition.outcomes)

    def lemma_proofs(self, condition: Condition) -> TeX:
        assert condition.argument is not None
        pairs = zip(condition.argument.lemmas, condition.outcomes, strict=True)
        cited = self.certificate("conditions", self.paper.check)
        accounts = ((explain(o, tidied(lemma.formula, self.kernel)), lemma.formula) for lemma, o in pairs)
        return TeX("\n".join(proof(account, formula, lambda: cited) for account, formula in accounts))

    def step_proof(self, step: Step) -> TeX:
        assert step.outcome is not None

        @cache
        def cited() -> str:
            claim = as_claim(step, self.timeout)
            return self.certificate(step.key, claim) if claim else "missing, because the time ran out"

        return proof(explain(step.outcome), self.short(subject(step)), cited)

    def order(self, order: Any) -> str:
        return findings.order_tex(order, self.handicap)

    def claim_ranges(self, finding: Finding) -> list[str]:
        """The ranges on which a claim was decided, but for those of the kernel."""
        if finding.result is None:
            return values.ranges_tex(finding.claim.where)
        spans = [span for span in finding.result.domain if span not in self.kernel.domain.ranges]
        equations = [relation for relation in finding.claim.where if isinstance(relation, sp.Eq)]
        return [*map(values.range_tex, reversed(spans)), *values.ranges_tex(equations)]

    def claim_failure(self, finding: Finding) -> TeX:
        """For the claim's first relation that fails: the point, and the difference of its sides there."""
        assert finding.result is not None
        relation, found = next(
            (p.relation, p.counterexample) for p in finding.result.parts if p.counterexample
        )
        difference = findings.difference(relation, alone=len(finding.result.parts) == 1)
        return TeX(findings.failure(found, difference, found.value, layout.inline))
