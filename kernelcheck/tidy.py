"""Derivatives in the form that a paper prints: a sum of products, with cancelled coefficients."""

import sympy as sp

_MAX_OPERATIONS = 400


def tidy(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Rewrite ``expr`` without changing its value wherever it is defined."""
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in _terms(expr, variable):
        # Terms with one transcendental part share a rational coefficient.
        factors = sp.Mul.make_args(term)
        rest = sp.Mul(*(f for f in factors if not f.is_rational_function(variable)))
        rational = sp.Mul(*(f for f in factors if f.is_rational_function(variable)))
        if rest == 1 or _is_power_of(rest, variable):
            rational, rest = term.as_independent(variable, as_Add=False)
        groups[rest] = groups.get(rest, 0) + rational
    return sp.Add(*(_merge_powers(_factored(rational, variable) * rest) for rest, rational in groups.items()))


def _is_power_of(expr: sp.Expr, variable: sp.Symbol) -> bool:
    return all(f.as_base_exp()[0] == variable for f in sp.Mul.make_args(expr))


def _terms(expr: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Distribute factors over a sum, except over a sum that is only one factor among several."""
    if expr.is_Add:
        return [term for arg in expr.args for term in _terms(arg, variable)]
    moving = [f for f in sp.Mul.make_args(expr) if f.has(variable)]
    if len(moving) == 1 and moving[0].is_Add:
        constant = sp.Mul(*(f for f in expr.args if not f.has(variable)))
        return [_merge_powers(constant * term) for term in _terms(moving[0], variable)]
    return [_merge_powers(expr)]


def _merge_powers(term: sp.Expr) -> sp.Expr:
    powers: dict[sp.Expr, sp.Expr] = {}
    others = []
    for factor in sp.Mul.make_args(term):
        if factor.is_Symbol or (factor.is_Pow and factor.base.free_symbols):
            base, power = factor.as_base_exp() if factor.is_Symbol else factor.args
            powers[base] = powers.get(base, 0) + power
        else:
            others.append(factor)
    return sp.Mul(*others, *(base**power for base, power in powers.items()))


def _factored(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The shorter of ``expr`` and its factored form, in which whatever is not rational is left whole."""
    if expr.is_Atom or sp.count_ops(expr) > _MAX_OPERATIONS or len(expr.free_symbols) > 6:
        return expr
    whole = {p for p in expr.atoms(sp.Pow) if not (p.exp.is_Integer and abs(p.exp) <= 12)}
    names = {part: sp.Dummy() for part in whole | expr.atoms(sp.Function, sp.Integral)}
    factored = sp.factor(expr.xreplace(names)).xreplace({name: part for part, name in names.items()})
    return factored if sp.count_ops(factored) <= sp.count_ops(expr) + 1 else expr
