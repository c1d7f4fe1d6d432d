"""The order in which the field writes the terms of a sum and the factors of a product."""

import sympy as sp

from kernelcheck.kernels.kernel import PSI, RHO, VARRHO, t

_METHOD = {"kappa", "theta", "tau", "delta", "s", "z"}


def is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def terms_of(total: sp.Expr) -> list[sp.Expr]:
    """The growth term first and the barrier last, but never a minus sign in front if that can be helped."""
    terms = sorted(_regrouped(list(total.args)), key=sp.default_sort_key)
    if total.has(*PSI, RHO, VARRHO):
        terms.sort(key=lambda term: -max((PSI.index(c.func) for c in term.atoms(*PSI)), default=-1))
    elif total.has(t):
        terms.sort(key=lambda term: -_growth(term))
        if terms[0].is_number and is_negative(terms[0]):
            terms.append(terms.pop(0))
    else:
        plain = total.is_polynomial() and not {s.name for s in total.free_symbols} & _METHOD
        terms.sort(key=lambda term: (term != 1 or plain, term.is_number, -_degree(term)))
    first = next((term for term in terms if not is_negative(term)), terms[0])
    terms.remove(first)
    return [first, *terms]


def _regrouped(terms: list[sp.Expr]) -> list[sp.Expr]:
    """SymPy spreads a number over a sum. This makes (t^2 - 1)/2 of t^2/2 - 1/2 again."""
    constant = next((term for term in terms if term.is_Rational and not term.is_Integer), None)
    for term in terms if constant is not None else ():
        factor, power = term.as_coeff_Mul()
        if factor + constant == 0 and power.as_base_exp()[0] == t:
            rest = [other for other in terms if other not in (term, constant)]
            return [sp.Mul(factor, power - 1, evaluate=False), *rest]
    return terms


def _degree(expr: sp.Expr) -> float:
    """The total degree in all symbols, roughly."""
    if expr.is_Add or expr.is_Mul:
        return (max if expr.is_Add else sum)(map(_degree, expr.args))
    if expr.is_Pow and expr.exp.is_Rational:
        return _degree(expr.base) * float(expr.exp) * (1 if expr.exp.is_Integer else 0.4)
    return 1.0 if expr.is_Symbol else 0.1 * bool(expr.free_symbols)


def _growth(expr: sp.Expr) -> float:
    """A rank that follows the power of t, with each parameter taken as large. Other functions come last."""
    if not expr.has(t):
        return -1e6 if is_negative(expr) and not expr.is_Rational and expr.has(sp.Function) else 0.0
    if expr == t:
        return 1.0
    if expr.is_Add or expr.is_Mul:
        ranks = [_growth(arg) for arg in expr.args if arg.has(t)]
        return max(ranks) if expr.is_Add else sum(ranks)
    if expr.is_Pow and not expr.exp.has(t) and expr.exp.is_rational_function():
        power = expr.exp.xreplace(dict.fromkeys(expr.exp.free_symbols, sp.Rational(73, 10)))
        if power.is_Rational and abs(power) < 10**9:
            rank = _growth(expr.base)
            return rank * float(power) if expr.base.is_polynomial(t) else rank
    return -0.01 if isinstance(expr, sp.log) else -100.0


def factor_rank(factor: sp.Expr) -> tuple[object, ...]:
    """Numbers, then parameters, then what depends on t. A function comes last, so its argument ends there."""
    base = factor.base if factor.is_Pow else factor
    if base.func in (*PSI, RHO, VARRHO):
        return 5, PSI.index(base.func) if base.func in PSI else 0, sp.default_sort_key(factor)
    if isinstance(base, sp.Integral | sp.Sum | sp.ceiling):
        return 7, 0, sp.default_sort_key(factor)
    if isinstance(base, sp.Function) and not isinstance(base, sp.exp):
        return 6, 2 * base.has(t) + (not base.args[0].is_Atom), sp.default_sort_key(factor)
    is_root = factor.is_Pow and factor.exp == sp.S.Half
    is_plain = not factor.is_Pow or factor.exp.is_Integer
    is_variable = factor.has(t) or (base.is_Symbol and base.name.partition("_")[0] in ("n", "Psi"))
    ranks = ((is_root, 4), (factor.is_number, 0), (is_variable, 3), (is_plain, 1))
    group = next((rank for applies, rank in ranks if applies), 2)
    is_long = base.is_Add and base.has(sp.log)
    return group, base.is_Add + is_long + 3 * isinstance(base, sp.exp), sp.default_sort_key(factor)
