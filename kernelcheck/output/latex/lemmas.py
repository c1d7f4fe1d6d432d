"""The steps of a derivation, gathered into the lemmas of a paper."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from kernelcheck.kernels.kernel import PSI
from kernelcheck.output.latex.formulas import SIGNS, tex
from kernelcheck.output.latex.layout import LINE, width
from kernelcheck.output.latex.values import ranges_tex
from kernelcheck.theory.growth.derivation import Step
from kernelcheck.theory.growth.right_side import Rising
from kernelcheck.theory.growth.setting import kappa

#: How the keys of each lemma begin. A step with another key joins the lemma before it.
_TOPICS = {
    "growth": ("curvature", "slope-", "psi-"),
    "inverse": ("varrho-",),
    "proximity": ("proximity",),
    "barrier": ("barrier-", "rho-", "curvature-at-"),
    "update": ("psi0-",),
    "step": ("step", "decrease"),
    "theorem": ("inner", "outer", "total"),
}
#: What is assumed of these throughout the report is not repeated beside each formula.
_STANDING = {"theta", "tau", "eps", "kappa", "n"}


def by_topic(steps: Sequence[Step]) -> dict[str, list[Step]]:
    topics: dict[str, list[Step]] = {topic: [] for topic in _TOPICS}
    topic = "growth"
    for step in steps:
        matches = [
            (len(s), name) for name, starts in _TOPICS.items() for s in starts if step.key.startswith(s)
        ]
        topic = max(matches)[1] if matches else topic
        topics[topic].append(step)
    return topics


@dataclass(frozen=True)
class Shorthand:
    """The letters for long constants, and kappa = 0 for a class without a handicap."""

    replacements: dict[sp.Expr, sp.Expr]
    definitions: tuple[str, ...]

    @classmethod
    def of(cls, rising: Rising | None, handicap: bool) -> "Shorthand":
        replacements: dict[sp.Expr, sp.Expr] = {}
        definitions = []
        if rising is not None and (m := rising.m) is not None and m.is_Add and sp.count_ops(m) > 4:
            letter = rising.scope.symbol("m")
            replacements |= {m * k: letter * k for k in (1, 2, sp.S.Half)}
            definitions.append(f"{tex(letter)} = {tex(m)}")
        if (
            rising is not None
            and (curvature := rising.scope.curvature).is_Add
            and sp.count_ops(curvature) > 6
        ):
            replacements |= {curvature * k: PSI[2](1) * k for k in (1, sp.S.Half)}
            definitions.append(rf"\psi''(1) = {tex(curvature)}")
        own = rising is not None and kappa in rising.scope.kernel.parameters and rising.scope.is_whole
        return cls(replacements | ({} if handicap or own else {kappa: sp.S.Zero}), tuple(definitions))

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        if expr in self.replacements:
            return self.replacements[expr]
        args = tuple(self(arg) for arg in expr.args)
        if args == expr.args:
            return expr
        if 0 not in args and (expr.is_Mul or isinstance(expr, sp.ceiling)):  # Spread no number over a sum.
            return expr.func(*args, evaluate=False)
        return expr.func(*args)

    def statement(self, step: Step) -> str:
        """The step's relation with the ranges of its own variables."""
        relation = step.relation
        source = f"{tex(self(relation.lhs))} {SIGNS[relation.rel_op]} {tex(self(relation.rhs))}"
        ranges = ",\\ ".join(ranges_tex(r for r in step.where if str(r.lhs) not in _STANDING))
        gap = r"\qquad" if width(source + ranges) < LINE - 4 else r"\quad"
        return f"{source}, {gap}{{{ranges}}}" if ranges else source
