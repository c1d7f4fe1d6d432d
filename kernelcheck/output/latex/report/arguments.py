"""The intermediate formulas of the longer proofs in the templates, by the names used there."""

import sympy as sp

from kernelcheck.kernels.kernel import n, t
from kernelcheck.studies.paper import Paper
from kernelcheck.theory.growth.setting import Psi, delta, eps, tau

Parts = dict[str, sp.Basic]


def _right_side(paper: Paper, key: str, argument: sp.Expr | None = None) -> sp.Expr:
    """That of a lemma, at another argument of the function on its left."""
    relation = next(step.relation for step in paper.steps if step.key == key)
    return relation.rhs if argument is None else relation.rhs.xreplace({relation.lhs.args[0]: argument})


def proximity(paper: Paper) -> Parts:
    """For less than quadratic growth, where psi' lies between multiples of t^p - 1/t and of t^big_p."""
    assert paper.rising is not None
    p, big_p = paper.rising.degrees
    return {
        "least": _right_side(paper, "varrho-lower", Psi),
        "slope": _right_side(paper, "slope-lower"),
        "k": sp.cancel((big_p + 1) / _right_side(paper, "slope-upper", sp.S.One)),
        "r": sp.cancel((p + 1) / (big_p + 1)),
        "sigma": sp.cancel(p / (big_p + 1)),
        "rise": t**p,
        "fall": t ** (-p - 1),
    }


def decrease(paper: Paper) -> Parts:
    """The step size is 1/(C (b + 4 delta) F(2 delta)), and delta is at least omega Psi^sigma."""
    formula = paper.bound.formula
    assert formula is not None and formula.rising.proximity is not None
    wall, (omega, sigma) = formula.barrier, formula.rising.proximity
    return {
        "gain": formula.step * delta**2,
        "factor": wall.factor,
        "offset": wall.offset,
        "linear": wall.offset + 4 * delta,
        "omega": omega,
        "sigma": sigma,
        "share": sp.factor(sigma / wall.q),
    }


def accuracy(paper: Paper) -> Parts:
    """The bound on the final gap, with the closed bound on varrho."""
    return {"gap": eps * (1 + (_right_side(paper, "varrho-upper", tau) - 1) / sp.sqrt(n)) ** 2}
