"""Derivatives in the form that a paper prints: a short sum of products, with factored coefficients."""

import sympy as sp

from kernelcheck.prover.algebra import is_zero
from kernelcheck.prover.symbolic.expressions import derivative
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit

_MAX_OPERATIONS = 1500
_MAX_SYMBOLS = 12
_MAX_SECONDS = 3  # What is not tidy by then stays as the chain rule left it.
#: For each T: S with S^2 = a + b T^2, and the two functions that are 1/S and T/S.
_FAMILIES = {
    sp.tan: (sp.sec, 1, 1, sp.cos, sp.sin),
    sp.cot: (sp.csc, 1, 1, sp.sin, sp.cos),
    sp.coth: (sp.csch, -1, 1, sp.sinh, sp.cosh),
    sp.tanh: (sp.sech, 1, -1, sp.cosh, sp.sinh),
}


def tidy_derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative. Its tidy form is used only if the prover's algebra shows it equal to the plain one."""
    plain, brackets = derivative(expr, x), expr.atoms(sp.Add)
    groups = _groups(plain, x)
    try:
        with time_limit(_MAX_SECONDS):
            for i, group in enumerate(groups):
                groups[i] = tidy if is_zero((tidy := _tidy_group(group, x, brackets)) - group) else group
    except OutOfTime:
        if remaining() <= 0:  # It was an enclosing limit.
            raise
    return sp.Add(*groups)


def _groups(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Each power of x alone, and together the terms that share their transcendental pieces."""
    groups: dict[object, sp.Expr] = {}
    for term in sp.Add.make_args(expr):
        moving = _merged(term.as_independent(x, as_Add=False)[1])
        key: object = moving
        if any(factor.as_base_exp()[0] != x for factor in sp.Mul.make_args(moving)):
            pieces = (node for node in _outermost(moving) if node.has(x))
            key = (
                frozenset(_family(node, x) for node in pieces) or moving.as_numer_denom()[1].as_base_exp()[0]
            )
        groups[key] = groups.get(key, sp.S.Zero) + term
    return list(groups.values())


def _outermost(expr: sp.Expr) -> set[sp.Expr]:
    """The pieces in which ``expr`` is a rational function, apart from symbols."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 20):
        return set().union(*map(_outermost, expr.args))
    return set() if expr.is_Atom else {expr}


def _family(piece: sp.Expr, x: sp.Symbol) -> object:
    if any(isinstance(piece, (tangent, family[0], *family[3:])) for tangent, family in _FAMILIES.items()):
        return piece.args[0]
    if piece.is_Pow:
        return piece.base, piece.exp - sp.floor(piece.exp.as_coeff_Add()[0])
    return piece.exp.as_coeff_Mul()[1] if isinstance(piece, sp.exp) and piece.exp.is_Mul else piece.args[0]


def _tidy_group(group: sp.Expr, x: sp.Symbol, brackets: set[sp.Expr]) -> sp.Expr:
    """The shorter of the terms as they are and their factored sum."""
    as_is = sp.Add(*(_signed(_merged(term), brackets) for term in sp.Add.make_args(group)))
    if sp.count_ops(group) > _MAX_OPERATIONS or len(group.free_symbols) > _MAX_SYMBOLS:
        return as_is
    names: dict[sp.Expr, sp.Expr] = {}
    relations: dict[sp.Expr, sp.Expr] = {}

    def name(piece: sp.Expr) -> sp.Expr:
        return names.setdefault(piece, sp.Dummy())

    def rational(node: sp.Expr) -> sp.Expr:
        if node.is_Atom:
            return node
        if not node.has(x) and node.atoms(sp.Function):
            return (
                name(node)
                if node.is_Add or _outermost(node) == {node}
                else node.func(*map(rational, node.args))
            )
        if _outermost(node) != {node}:
            return node.func(*map(rational, node.args))
        for tangent, (secant, a, b, inverse, quotient) in _FAMILIES.items():
            if isinstance(node, (tangent, secant, inverse, quotient)) and group.has(
                tangent(*node.args), secant(*node.args)
            ):
                big, small = name(secant(*node.args)), name(tangent(*node.args))
                relations[big] = a + b * small**2
                return {tangent: small, secant: big, inverse: 1 / big, quotient: small / big}[type(node)]
        if (
            node.is_Pow
            and node.base.has(x)
            and (whole := sp.floor(node.exp.as_coeff_Add()[0]))
            and abs(whole) <= 20
        ):
            return name(node.base ** (node.exp - whole)) * rational(node.base) ** whole
        if (
            isinstance(node, sp.exp)
            and (multiple := node.exp.as_coeff_Mul()[0]).is_Integer
            and group.has(sp.exp(node.exp / multiple))
            and 1 < multiple < 9
        ):
            return name(sp.exp(node.exp / multiple)) ** multiple
        return name(node)

    top, bottom = sp.fraction(sp.cancel(rational(group)))
    factored = sp.factor(_in_secants(top, relations) / _in_secants(bottom, relations))
    keys = [sp.pi, *(symbol for square in relations.values() for symbol in square.free_symbols)]
    parts = (_collected(factor, keys) for factor in sp.Mul.make_args(_signed(factored, set())))
    result = _signed(
        _merged(sp.Mul(*parts).xreplace({symbol: piece for piece, symbol in names.items()})), brackets
    )
    slack = 0 if as_is.is_Add or relations else 1  # A lone product that is as short stays as it was typed.
    return result if sp.count_ops(result) + slack <= sp.count_ops(as_is) + 2 * bool(relations) else as_is


def _in_secants(poly: sp.Expr, relations: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """Write 1 + tan^2 as sec^2 where it is a factor, and sec^2 as 1 + tan^2 elsewhere."""
    outside = sp.S.One
    for secant, square in relations.items():
        terms = sp.Poly(poly, secant).terms()
        least = min(k for (k,), _ in terms)
        poly = sp.expand(
            sp.Add(*(c * secant ** ((k - least) % 2) * square ** ((k - least) // 2) for (k,), c in terms))
        )
        while poly != 0 and (parts := sp.div(poly, square, *square.free_symbols))[1] == 0:
            poly, least = parts[0], least + 2
        outside *= secant**least
    return outside * poly


def _collected(factor: sp.Expr, keys: list[sp.Expr]) -> sp.Expr:
    """A long bracket, collected by the powers of whichever key makes it shortest."""
    if not factor.is_Add or len(factor.args) < 4:
        return factor
    return min(
        [factor, *(sp.collect(factor, key, sp.factor) for key in keys if factor.has(key))], key=sp.count_ops
    )


def _signed(product: sp.Expr, brackets: set[sp.Expr]) -> sp.Expr:
    """Turn round each bracket that is mostly minus signs, or that was typed the other way round."""
    factors = []
    for factor in sp.Mul.make_args(product):
        excess = factor.is_Add and 2 * sum(a.could_extract_minus_sign() for a in factor.args) - len(
            factor.args
        )
        turn = factor.is_Add and (
            excess > 0 or (excess == 0 and -factor in brackets and factor not in brackets)
        )
        factors += [-1, -factor] if turn else [factor]
    return sp.Mul(*factors)


def _merged(term: sp.Expr) -> sp.Expr:
    """One power for each base."""
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(term):
        base, power = factor.args if factor.is_Pow and factor.base.free_symbols else (factor, sp.S.One)
        powers[base] = powers.get(base, 0) + power
    return sp.Mul(*(base**power for base, power in powers.items()))
