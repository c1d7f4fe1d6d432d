"""The Coq file of a kernel: psi, the lemmas of the library that it needs, and a theorem for each condition."""

import re
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.resources import files

import sympy as sp

from kernelcheck import __version__
from kernelcheck.checker.verdicts import GENERAL
from kernelcheck.kernels.kernel import PSI, t
from kernelcheck.output.coq.notation import Notation, identifiers
from kernelcheck.output.coq.scripts import Script
from kernelcheck.output.coq.slope_at_one import SlopeAtOne
from kernelcheck.prover.readable.by_hand import Case
from kernelcheck.prover.readable.positive_forms import Cited, walk
from kernelcheck.prover.readable.quantities import NotByHandError
from kernelcheck.prover.statement import Statement, statement_of
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.studies.hand_proofs import POSITIVE, by_hand
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.conditions import in_psi

#: The range of t and the inequality of each condition, in the derivatives {1}, {2} and {3} of psi.
INEQUALITIES = {
    "convex": ("0 < t", "{2} t > 0"),
    "a": ("0 < t < 1", "t * {2} t + {1} t > 0"),
    "b": ("1 < t", "t * {2} t - {1} t > 0"),
    "c": ("0 < t", "{3} t < 0"),
    "d": ("0 < t < 1", "2 * {2} t ^ 2 - {1} t * {3} t > 0"),
    "e": ("1 < {b} -> 1 < t", "{2} t * {1} ({b} * t) - {b} * {1} t * {2} ({b} * t) > 0"),
}


class CoqFile:
    """``theorems`` names the conditions that ``text`` proves, and ``omitted`` gives the reason for each other one."""

    def __init__(self, check: Check) -> None:
        self.check, self.kernel, self.own = check, check.kernel, by_hand(check.kernel)
        self.names = identifiers(self.kernel.parameters)
        self.values = "".join(f" {name}" for name in self.names.values())
        derivatives = {f(t): f"psi{order or ''}{self.values} t" for order, f in enumerate(PSI)}
        self.notation = Notation(self.own.quantities, self.names | derivatives | {t: "t"})
        self._psi: list[str] = []
        self._lemmas: dict[str, str] = {}
        self.theorems: dict[str, str] = {}
        self.omitted: dict[str, str] = {}
        for name, condition in check.conditions.items():
            if name not in INEQUALITIES:
                self.omitted[name] = "only the inequalities are exported"
            elif not check.proved(name):
                self.omitted[name] = f"it is {condition.status}"
            else:
                self._try(name)

    def _try(self, name: str) -> None:
        kept = dict(self._lemmas)
        try:
            self._psi = [self._definition("psi", self.kernel.psi)]
            self._need("derivatives", self._derivatives)
            self.theorems[name] = self._theorem(name)
        except NotByHandError as error:
            self._lemmas, self.omitted[name] = kept, str(error)

    def _definition(self, name: str, formula: sp.Expr) -> str:
        return f"Definition {name} ({f'{self.values} t'.strip()} : R) : R := {self.notation.text(formula)}."

    def _need(self, key: str, write: Callable[[], str]) -> None:
        if key not in self._lemmas:
            self._lemmas[key] = write()

    @property
    def _ranges(self) -> list[str]:
        return [self._inequality(relation) for span in self.kernel.domain for relation in span.relations()]

    def _inequality(self, relation: sp.Basic) -> str:
        sign = " < " if relation.rel_op in "<>" else " <= "
        return sign.join(map(self.notation.text, (relation.lts, relation.gts)))

    def _use(self, lemma: str) -> str:
        return f"({lemma}{self.values}{''.join(f' range{k}' for k in range(len(self._ranges)))})"

    def _lemma(self, name: str, claim: str, tactics: Iterable[str]) -> str:
        binders = f" ({self.values.strip()} : R)" * bool(self.values)
        binders += "".join(f" (range{k} : {text})" for k, text in enumerate(self._ranges))
        return "\n".join(
            [f"Lemma {name}{binders} :", f"  {claim}.", "Proof.", *(f"  {line}" for line in tactics), "Qed."]
        )

    def _script(self, domain: Domain) -> Script:
        return Script(self.own.planner.on(domain), self.notation)

    def _derivatives(self) -> str:
        formulas = list(self.own.derivatives.values())
        parts = [self._definition(f"psi{k}", formulas[k]) for k in (1, 2, 3)]
        parts.append("Ltac algebra := unfold psi1, psi2, psi3; identity.")
        for k in (1, 2, 3):
            before, after = f"psi{k - 1 or ''}", f"psi{k}"
            script = self._script(self.kernel.domain.extended(POSITIVE))
            script.prepare_typed(self.kernel.psi)
            script.prepare_derivative(formulas[k - 1])
            script.prepare(formulas[k])
            tactics = ["intros t Ht.", *self._integrands(formulas[k - 1]), *script.lines]
            claim = f"forall t, 0 < t -> is_derive ({before}{self.values}) t ({after}{self.values} t)"
            parts.append(
                self._lemma(f"derive{k}", claim, [*tactics, f"unfold {before}, {after}. derivative."])
            )
            earlier = f"exact {self._use(f'order{k - 1}')}" if k > 1 else "reflexivity"
            step = f"apply (next_derivative _ ({before}{self.values})); [{earlier} | exact Ht | now apply derive{k}]."
            claim = f"forall t, 0 < t -> Derive_n (psi{self.values}) {k} t = {after}{self.values} t"
            parts.append(self._lemma(f"order{k}", claim, [f"intros t Ht. {step}"]))
        return "\n\n".join(parts)

    def _integrands(self, formula: sp.Expr) -> Iterable[str]:
        """An integral has its integrand as its derivative, since the integrand is itself differentiable."""
        for integral in sorted(self.own.quantities.meaning(formula).atoms(sp.Integral), key=str):
            script = self._script(self.kernel.domain.extended(POSITIVE))
            script.prepare_typed(integral)
            yield f"assert (forall t, 0 < t -> exists l, slope {self.notation.integrand(*integral.args)} t l). {{"
            tactics = ["clear t Ht. intros t Ht.", *script.lines, "eexists. differentiate. }"]
            yield from (f"  {line}" for line in tactics)

    def _slope_at_one(self) -> str:
        if not self.check.proved("slope-at-one"):
            raise NotByHandError("it needs ψ′(1) = 0")
        at_one = Notation(self.own.quantities, self.notation.names | {t: "1"})
        tactics = SlopeAtOne(self._script(self.kernel.domain), at_one).tactics(
            self.own.derivatives[PSI[1](t)]
        )
        return self._lemma("slope_at_one", f"psi1{self.values} 1 = 0", tactics)

    def _lemma_of(self, name: str) -> Statement:
        if name != "e":
            return in_psi(name, self.kernel)
        # Coq is not told that psi is analytic, so the ratio must be shown to decrease strictly.
        return replace(statement_of(GENERAL[name, "decreasing-ratio"].lemmas[0]), relation=">")

    def _need_sign(self, name: str) -> str:
        self._need(f"sign_{name}", lambda: self._sign(name))
        return self._use(f"sign_{name}")

    def _sign(self, name: str) -> str:
        lemma = self._lemma_of(name)
        if not (cases := self.own.cases(self.check, name, lemma)):
            raise NotByHandError(f"no proof from elementary inequalities was found for {_title(name)}")
        tactics = ["intros t Ht."]
        if len(cases) > 1:
            tactics.append("destruct (Rle_lt_dec t 1).")
        for case in cases:
            lines = self._case(case)
            tactics += lines if len(cases) == 1 else ["{", *(f"  {line}" for line in lines), "}"]
        claim = f"forall t, {_range(lemma.domain[t])} -> 0 < {self.notation.text(lemma.expr)}"
        return self._lemma(f"sign_{name}", claim, tactics)

    def _case(self, case: Case) -> list[str]:
        script = self._script(case.domain)
        cited = dict.fromkeys(
            node for node in walk(case.identity) if isinstance(node, Cited) and not node.form
        )
        for node in cited:
            if node.shown.has(PSI[1]) and node.source == "convex":
                self._need("slope_at_one", self._slope_at_one)
                facts = f"{self._use('derive2')} {self._need_sign('convex')} {self._use('slope_at_one')}"
                script.lines.append(f"pose proof (sign_of_slope _ _ {facts} t).")
            else:
                script.lines.append(f"pose proof ({self._need_sign(node.source)} t ltac:(lra)).")
        for formula in list(self.own.derivatives.values())[1:]:
            script.prepare(formula)
        last = script.by_form(case.identity.form, True)
        return [*script.lines, f"{last}."]

    def _theorem(self, name: str) -> str:
        factor = next(own for own in ("beta", "b", "factor") if own not in self.names.values())
        span, inequality = INEQUALITIES[name]
        claim = inequality.format(None, *(f"Derive_n (psi{self.values}) {k}" for k in (1, 2, 3)), b=factor)
        variables = f"{self.values} {factor} t" if name == "e" else f"{self.values} t"
        hypotheses = " -> ".join([*self._ranges, span.format(b=factor)])
        intros = "".join(f" range{k}" for k in range(len(self._ranges))) + (
            " Hb Ht" if name == "e" else " Ht"
        )
        source = f"{self._condition_e()} {factor} t Hb Ht" if name == "e" else f"{self._need_sign(name)} t Ht"
        orders = ", ".join(f"?{self._use(f'order{k}')}" for k in (1, 2, 3))
        head = f"Theorem condition_{name} ({variables.strip()} : R) :\n  {hypotheses} ->\n  {claim}."
        return (
            f"{head}\nProof.\n  intros{intros}. rewrite {orders} by nra.\n  pose proof ({source}). lra.\nQed."
        )

    def _condition_e(self) -> str:
        self._need("slope_at_one", self._slope_at_one)
        shared = [
            self._use("derive2"),
            self._use("derive3"),
            self._need_sign("convex"),
            self._use("slope_at_one"),
        ]
        if self.check.proved("b", "c"):
            return " ".join(["e_from_b_and_c _ _ _", *shared, self._need_sign("b"), self._need_sign("c")])
        self._need_sign("e")
        return " ".join(
            [
                "e_from_ratio _ _ _",
                *shared,
                f"ltac:(intros x Hx; pose proof ({self._use('sign_e')} x Hx); lra)",
            ]
        )

    @property
    def text(self) -> str:
        body = "\n\n".join([*self._lemmas.values(), *self.theorems.values()])
        library = "\n\n".join(_library_for(f"{' '.join(self._psi)} {body}"))
        definitions, _, library = library.partition("Lemma ")
        imports = ["From Coq Require Import Reals Lra.", "From Coquelicot Require Import Coquelicot."]
        imports += ["From Interval Require Import Tactic."] * ("interval" in library)
        left_out = [
            f"{_title(name)}: {reason}" for name, reason in self.omitted.items() if name in INEQUALITIES
        ]
        head = f"Written by kernelcheck {__version__}. Check it with coqc. The theorems are at the end."
        notes = "".join(f"\n   Left out is {_in_comment(line)}." for line in left_out)
        parts = [
            f"(* {head}{notes} *)",
            "\n".join([*imports, "Open Scope R_scope."]),
            definitions.strip(),
            *self._psi,
        ]
        parts += ["Lemma " + library if library else "", body]
        return "\n".join(map(_folded, "\n\n".join(filter(None, parts)).splitlines())) + "\n"


def _title(name: str) -> str:
    return "convexity" if name == "convex" else f"({name})"


def _range(span: Range) -> str:
    return f"{span.low} < t" + ("" if span.high == sp.oo else f" < {span.high}")


def _in_comment(text: str) -> str:
    return text.replace("**", "^").replace("*", " ").replace('"', "'")


def _folded(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(line, 120, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def _library_for(text: str) -> list[str]:
    """The paragraphs of the library that the text needs, directly or through each other."""
    paragraphs = files(__package__).joinpath("library.v").read_text("utf-8").strip().split("\n\n")
    words, needed = set(re.findall(r"\w+", text)), []
    for paragraph in reversed(paragraphs):
        code = re.sub(r"\(\*.*?\*\)", "", paragraph)
        if (name := re.search(r"(?:Lemma|Definition|Ltac) (\w+)", code)) and name[1] in words:
            needed.append(paragraph)
            words |= set(re.findall(r"\w+", code))
    return needed[::-1]
