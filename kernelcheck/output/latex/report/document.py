"""The sections of a paper, and the certificates and figures that go beside them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any

import sympy as sp
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from kernelcheck.kernels.kernel import Kernel, n, t
from kernelcheck.output.latex import layout, values
from kernelcheck.output.latex.assisted_proofs import METHOD, assisted_proof
from kernelcheck.output.latex.elementary_proofs import elementary_proof
from kernelcheck.output.latex.formulas import SIGNS, tex
from kernelcheck.output.latex.layout import Row
from kernelcheck.output.latex.prose import prose
from kernelcheck.output.latex.report import findings, references
from kernelcheck.output.latex.report.lemmas import LemmaLine, Lemmas, Shorthand
from kernelcheck.output.latex.report.templating import hatted, templates
from kernelcheck.output.latex.text import TeX, escape, listed
from kernelcheck.output.latex.typed import typed_tex
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.confirmation import proof_by_hand
from kernelcheck.prover.readable.wording import LETTERS, HandProof
from kernelcheck.studies.hand_proofs import SEARCH
from kernelcheck.studies.means import Mean
from kernelcheck.studies.paper import Paper, as_claim, subject
from kernelcheck.theory.bounds.orders import Order
from kernelcheck.theory.certificates.writing import certificate
from kernelcheck.theory.claims.proving import ClaimResult
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.conditions import CONDITIONS, REQUIRED
from kernelcheck.theory.growth.scope import Scope
from kernelcheck.theory.growth.setting import RESERVED, Psi, delta, eps, kappa, tau

#: For each class: its problem in words, its point, the entries of the scaled point, and mu times their squared norm.
_CLASSES = {
    "lo": ("a linear optimization problem with $n$ variables", "(x, y, s)", "v_i", r"x^\top s"),
    "qp": ("a convex quadratic program with $n$ variables", "(x, y, s)", "v_i", r"x^\top s"),
    "lcp": ("a monotone linear complementarity problem of size $n$", "(x, s)", "v_i", r"x^\top s"),
    "hlcp": (r"a $P_*(\kappa)$ horizontal linear complementarity problem of size $n$", "(x, s)", "v_i", r"x^\top s"),
    "sdo": ("a semidefinite optimization problem with matrices of order $n$", "(X, y, S)", r"\lambda_i(V)",
            r"\operatorname{tr}(XS)"),
    "soco": ("a second-order cone optimization problem with $n/2$ cones", "(x, y, s)", r"\lambda_i(v)", r"2 x^\top s"),
}  # fmt: skip
_TERMS = (r"\varphi", r"\chi", r"\zeta")
#: What is assumed of these throughout the analysis is not repeated beside each formula.
_STANDING = {"theta > 0", "theta < 1", "tau > 0", "tau >= 1", "eps > 0", "kappa >= 0", "n >= 1", "n > eps"}


class Document:
    """Renders the sections on one kernel, and leaves in ``files`` each text file that it mentions.

    The methods below ``render`` are what the templates call.
    """

    def __init__(self, paper: Paper, prefix: str, figures: Iterable[str]) -> None:
        self.paper, self.prefix, self.figures = paper, prefix, tuple(figures)
        self.kernel, self.handicap = paper.check.kernel, paper.problem_class == "hlcp"
        self.files: dict[str, str] = {}
        #: How to read a computer-assisted proof, until the first one has said it.
        self._method = METHOD
        # A fragment is rendered twice, and has to say the same as its PDF.
        self.lemma_proofs, self._step_proofs = cache(self._lemma_proofs), dict[str, TeX]()
        self.short, self.lemmas = Shorthand.of(paper.rising, self.handicap), Lemmas(paper.steps)
        self.lemmas.add("regularity", paper.growth.regularity.steps)
        self.lemmas.add("corollary", paper.corollary.steps if paper.corollary else ())
        names = {*self.kernel.parameters, *self.kernel.values, *self.kernel.formula.free_symbols} - {t, n}
        self._taken = frozenset(map(tex, names))
        self._reserved = self._taken & frozenset(map(tex, RESERVED))

    def render(self, template: str, **more: object) -> TeX:
        paper, (problem, point, entry, gap) = self.paper, _CLASSES[self.paper.problem_class]
        notation = {
            "point": point,
            "direction": re.sub(r"\w", r"\\Delta \g<0>", point),
            "entry": entry,
            "gap": gap,
        }
        context: dict[str, Any] = {
            "doc": self, "paper": paper, "kernel": self.kernel, "check": paper.check, "bound": paper.bound,
            "topics": self.lemmas.topics, "ranges": findings.kernel_ranges(self.kernel), "required": REQUIRED,
            "label": self.label, "ref": self.ref, "eq": self.eq, "formula": self.formula, "sp": sp, "t": t,
            "findings": findings, "kind": paper.problem_class, "problem": TeX(hatted(problem, self._taken)),
        }  # fmt: skip
        context |= {symbol.name: symbol for symbol in (n, kappa, tau, eps, delta, Psi)}
        context |= {name: TeX(hatted(source, self._taken, True)) for name, source in notation.items()}
        text = templates(self._taken).get_template(f"{template}.tex").render(context | more)
        text = re.sub(r"(\n\\end\{equation\*\}|\s*\\\])(\s*\\end\{proof\})", r" \\qedhere\1\2", text)
        return TeX(re.sub(r"\n{3,}", "\n\n", re.sub(r"(?<!\\) +\n", "\n", text)))

    # Labels and files

    def key(self, name: str) -> TeX:
        return TeX(f"{self.prefix}:{name}")

    def label(self, name: str) -> TeX:
        return TeX(f"\\label{{{self.key(name)}}}")

    def ref(self, name: str) -> TeX:
        return TeX(f"\\ref{{{self.key(name)}}}")

    def eq(self, name: str) -> TeX:
        """The number of a formula, or the name of a condition."""
        if name in CONDITIONS:
            return TeX(f"({name})" if len(name) == 1 else f"Lemma~{self.ref('lem-basics')}")
        return TeX(f"\\eqref{{{self.key('eq-' + name)}}}")

    def eqs(self, names: Iterable[str]) -> TeX:
        return listed([self.eq(name) for name in names])

    def figure(self, name: str) -> TeX:
        return TeX(f"{self.prefix}-{name}.pdf")

    def file(self, name: str) -> TeX:
        return TeX(f"\\path{{{self.prefix}-{name}}}")

    def certificate(self, name: str, result: Check | ClaimResult) -> TeX:
        if (path := f"{self.prefix}-{name}.json") not in self.files:
            self.files[path] = certificate(result)
        return self.file(f"{name}.json")

    # The kernel and its conditions

    @property
    def psi(self) -> str:
        return rf"\psi(t) = {typed_tex(self.kernel.typed_case)}"

    @property
    def angles(self) -> dict[sp.Expr, sp.Symbol]:
        """The letter that the proofs by hand give to the argument of the circular functions, if that is long."""
        calls = self.kernel.formula.atoms(TrigonometricFunction) if not self.kernel.lengths else ()
        long = {x.args[0] for x in calls if sp.count_ops(x.args[0]) > 1 and x.free_symbols == {t}}
        free = (sp.Symbol(letter) for letter in LETTERS["angle"] if letter not in self._taken)
        return dict(zip(long, free, strict=False)) if len(long) == 1 else {}

    @property
    def derivatives(self) -> list[Row]:
        formulas = enumerate((tex(own.xreplace(self.angles)) for own in self.paper.derivatives), 1)
        return [Row(r"\psi" + "'" * k + f"(t) = {x}", mark=self.label(f"eq-psi{k}")) for k, x in formulas]

    def source(self, cite: bool) -> TeX:
        """Where the kernel is from. The title of a work in the bibliography becomes a citation."""
        text = self.paper.spec.source.rstrip(".")
        if not (cite and (found := references.with_title(text))):
            return escape(text)
        authors, work, place = found
        return TeX(f"{escape(authors)} \\cite{{{work.key}}}" + (f", {prose(place)}" if place else ""))

    def statement(self, *names: str) -> TeX:
        return listed([findings.condition_statement(name, self.kernel) for name in names])

    def _lemma_proofs(self, name: str) -> TeX:
        """The proof of each lemma in the argument for a condition."""
        own = self.paper.by_hand(name)
        if name == "defined" and own.definedness is not None:
            parts = [layout.inline(f"{tex(part, 12)} > 0") for part in own.definedness if not part.is_Symbol]
            since = f", since {listed(parts)}" if parts else ""
            text = rf"For $t > 0$ the formula of $\psi$ is composed of analytic functions{since}."
        else:
            cited = partial(self.certificate, "conditions", self.paper.check)
            text = "\n".join(self._proof(*lemma, cited) for lemma in own.proofs(name))
        return self._about_term(text, self.paper.mean(name))

    def _proof(
        self, subject: sp.Expr, outcome: Outcome, hand: HandProof | None, cited: Callable[[], str]
    ) -> str:
        """Why ``subject``, the outcome's formula as the reader knows it, has its sign."""
        if hand:
            new = tuple(pair for pair in hand.letters if pair[::-1] not in self.angles.items())
            return elementary_proof(replace(hand, letters=new), subject, outcome.proposition.relation == ">")
        work = partial(assisted_proof, outcome, subject, self.angles)
        boxes = self.paper.writing.run("the writing of the boxes", work)
        method, self._method = (self._method, "") if boxes else ("", self._method)
        opening = f"This part is computer-assisted, with the certificate {cited()}."
        return "\n".join(filter(None, [opening, method, boxes]))

    def term(self, mean: Mean) -> TeX:
        """The letter of a mean's general term."""
        return TeX(f"{_TERMS[self.paper.means.index(mean) % len(_TERMS)]}_{{{tex(mean.limits[0])}}}")

    def _about_term(self, text: str, mean: Mean | None) -> TeX:
        return TeX(text.replace(r"\psi", self.term(mean)) if mean else text)

    # The derivation

    def formula(self, expr: sp.Basic) -> TeX:
        """A formula of the derivation. A parameter with the name of one of its symbols is not in it."""
        if isinstance(expr, sp.Rel):
            return TeX(f"{self.formula(expr.lhs)} {SIGNS[expr.rel_op]} {self.formula(expr.rhs)}")
        return TeX(hatted(tex(self.short(expr)), self._reserved, in_formula=True))

    def scope(self, scope: Scope) -> list[str]:
        return findings.scope_ranges(scope, self.kernel)

    @property
    def values(self) -> list[str]:
        """Those at which the numbers hold."""
        return [*self.lengths(self.paper.bound.kernel), *values.point_tex(self.paper.bound.values)]

    def lengths(self, part: Kernel) -> list[str]:
        return findings.fixed_lengths(part, self.kernel)

    def assumed(self, line: LemmaLine) -> list[str]:
        """The ranges of the variables of a line."""
        ranges = values.ranges_tex(r for r in line.step.where if str(r) not in _STANDING)
        return [hatted(source, self._reserved, in_formula=True) for source in ranges]

    def defined(self, letter: str, expr: sp.Expr, label: str) -> Row:
        return Row(f"{letter} = {self.formula(expr)}", mark=self.label(f"eq-{label}"))

    def statements(self, lines: Sequence[LemmaLine], lead: str = "We have") -> TeX:
        """The lines in one display for each range of the parameters."""
        parts: list[str] = []
        for scope, group in groupby(lines, key=lambda line: self.scope(line.step.scope)):
            if scope:
                parts.append(f"For {listed([layout.inline(span) for span in scope])},")
            else:
                parts.append("For all values of the parameters," if parts else lead)
            parts.append(self.rows(group))
        return TeX("\n".join(parts))

    def rows(self, lines: Iterable[LemmaLine], ranges: bool = True) -> TeX:
        parts = ((self.formula(x.step.relation), ",\\ ".join(self.assumed(x)), x.label) for x in lines)
        return layout.displays([Row(x, spans * ranges, self.label(f"eq-{key}")) for x, spans, key in parts])

    def cite(self, line: LemmaLine, *keys: str) -> TeX:
        """The numbers of what the proof of a line rests on."""
        return self.eqs(line.earlier[key].label if key in line.earlier else key for key in keys)

    def step_proof(self, line: LemmaLine) -> TeX:
        step, paper = line.step, self.paper
        assert step.outcome is not None

        def cited() -> str:
            claim = as_claim(step, paper.writing)
            return self.certificate(line.label, claim) if claim is not None else "not written"

        if line.label not in self._step_proofs:
            hand = paper.searching.run(SEARCH, partial(proof_by_hand, step.outcome.statement))
            text = self._proof(self.short(subject(step)), step.outcome, hand, cited)
            self._step_proofs[line.label] = self._about_term(text, paper.mean_of(step))
        return self._step_proofs[line.label]

    def argument(self, line: LemmaLine) -> TeX:
        """The variable z of rho(z) or psi''(rho(z)), or the s of varrho(s)."""
        (symbol,) = line.step.relation.lhs.free_symbols
        return TeX(tex(symbol))

    def right_side(self, key: str, argument: sp.Expr | None = None) -> sp.Expr:
        """That of a lemma, at another argument of the function on its left."""
        relation = self.lemmas.main[key].step.relation
        return relation.rhs if argument is None else relation.rhs.xreplace({relation.lhs.args[0]: argument})

    def reason(self, line: LemmaLine) -> TeX:
        """A step's own argument as sentences, with the number of each formula that it names in braces."""
        step = line.step
        starts_with_word = step.reason[0].isalpha() and not prose(step.reason).startswith("$")
        sentence = step.reason[0].upper() + step.reason[1:] if starts_with_word else step.reason
        parts = re.split(r"\{([a-z0-9-]+)\}", sentence)
        texts = [
            self.cite(line, part)
            if i % 2
            else re.sub(r"\S.*\S|\S", lambda words: hatted(prose(words[0]), self._reserved), part)
            for i, part in enumerate(parts)
        ]
        unnamed = [key for key in step.uses if key not in parts[1::2]]
        return TeX("".join(texts) + (f"; see {self.cite(line, *unnamed)}." if unnamed else "."))

    def order(self, order: Order) -> str:
        factor = hatted(r"(1 + 2 \kappa) ", self._reserved, in_formula=True) * self.handicap
        return rf"O\Bigl({factor}{self.formula(order.expression)}\Bigr)"

    def setting(self) -> dict[sp.Symbol, sp.Expr]:
        return {k: v for k, v in self.paper.bound.setting.point.items() if k != kappa or self.handicap}
