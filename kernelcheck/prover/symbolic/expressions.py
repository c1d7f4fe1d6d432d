"""Exact handling of SymPy expressions: canonical symbols, and substitution that hides no singularity."""

from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral, Real

import sympy as sp

from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.support.errors import InputError

MAX_POWER_BITS = 200_000
_GROWING = (sp.exp, sp.sinh, sp.cosh)
#: What is positive outside the domain of a function.
_OUTSIDE = dict.fromkeys((sp.asin, sp.acos, sp.atanh), lambda x: x**2 - 1) | {sp.acosh: lambda x: 1 - x}


class UndefinedError(ArithmeticError):
    """A subexpression has no real value."""


class TooLargeError(ArithmeticError):
    """An exact value would have too many digits to write down."""


def exact(value: object) -> sp.Basic:
    """Return a number or SymPy object with plain symbols, and with each decimal as the fraction it shows.

    Symbols lose their assumptions, so that two symbols of one name are one variable. Text is refused.
    """
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, sp.Basic):
        plain = {s: sp.Symbol(s.name) for s in value.atoms(sp.Symbol) if s != sp.Symbol(s.name)}
        plain |= {f: _decimal(f) for f in value.atoms(sp.Float)}
        return value.xreplace(plain)
    if isinstance(value, Integral):
        return sp.Integer(int(value))
    if isinstance(value, Fraction):
        return sp.Rational(value.numerator, value.denominator)
    if isinstance(value, Real):
        number = sp.Float(float(value))
        return _decimal(number) if number.is_Float else number
    raise InputError(f"expected a number or a SymPy expression, not {type(value).__name__}")


def _decimal(number: sp.Float) -> sp.Rational:
    double = float(number)
    return sp.Rational(repr(double) if sp.Float(double) == number else str(number))


def build(function: type, *args: sp.Basic) -> sp.Expr:
    """Apply a SymPy constructor, raising where the result is not real or would be too large."""
    if function is sp.Pow and args[1].is_Rational:
        factors = [f.as_base_exp() for f in sp.Mul.make_args(args[0])]
        sizes = [(b.p.bit_length() + b.q.bit_length() - 2) * abs(e) for b, e in factors
                 if b.is_Rational and e.is_Rational]  # fmt: skip
        if sum(sizes) * abs(args[1]) > MAX_POWER_BITS:
            raise TooLargeError(f"({args[0]})^({args[1]})")
    is_tower = function in _GROWING and args[0].is_number and args[0].has(*_GROWING)
    if is_tower and (size := value_at(args[0], bits=1)).is_finite() and not abs(size) < 1e15:
        raise TooLargeError(f"{function.__name__}({args[0]})")  # SymPy would compute its sign for ever.
    if function in _OUTSIDE and args[0].is_number and value_at(_OUTSIDE[function](args[0]), bits=1) > 0:
        raise UndefinedError(f"{function.__name__}({args[0]})")  # SymPy would keep a complex number.
    result = function(*args)
    if result.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise UndefinedError(str(result))
    return result


def substitute(expr: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Substitute from the leaves up, so that 1/(1 + 1/x) at x = 0 raises instead of giving 0."""
    done = dict(values)

    def visit(node: sp.Expr) -> sp.Expr:
        if node not in done:
            if not node.args:
                return node
            if isinstance(node, sp.Integral):
                done[node] = _substitute_integral(node, values)
            else:
                args = tuple(visit(arg) for arg in node.args)
                try:
                    done[node] = node if args == node.args else build(node.func, *args)
                except UndefinedError:
                    raise UndefinedError(str(node)) from None
        return done[node]

    return visit(expr)


def integral_parts(node: sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Return the integrand, variable and limits of the outermost integration."""
    *inner, (variable, low, high) = node.limits
    return (sp.Integral(node.function, *inner) if inner else node.function), variable, low, high


def fresh_symbol(name: str, *taken: sp.Basic) -> sp.Symbol:
    """Return the symbol ``name``, or a numbered one if any of ``taken`` mentions that name."""
    used = {s.name for item in taken for s in item.atoms(sp.Symbol)}
    names = (name if k == 1 else f"{name}{k}" for k in range(1, len(used) + 2))
    return sp.Symbol(next(n for n in names if n not in used))


def _substitute_integral(node: sp.Integral, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    integrand, variable, low, high = integral_parts(node)
    low, high = substitute(low, values), substitute(high, values)
    if low == high:
        return sp.S.Zero
    inside = {key: value for key, value in values.items() if key != variable}
    # A value for psi(x) is meant to use the bound x; any other value must not be captured by it.
    captured = [key for key, value in inside.items() if variable in value.free_symbols and integrand.has(key)]
    if not all(key.has(variable) for key in captured):
        if any(key.has(variable) for key in inside):
            raise UndefinedError(f"{node}, in which {variable} has two meanings,")
        inside[variable] = variable = fresh_symbol(variable.name, node, *inside.values())
    return sp.Integral(substitute(integrand, inside), (variable, low, high))


def derivative(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Differentiate by the chain rule and Leibniz's rule alone, never attempting an integral."""
    if variable not in expr.free_symbols:
        return sp.S.Zero
    if expr == variable:
        return sp.S.One
    if isinstance(expr, sp.Integral):
        integrand, x, low, high = integral_parts(expr)
        ends = [
            sign * substitute(integrand, {x: end}) * derivative(end, variable)
            for sign, end in ((1, high), (-1, low))
            if variable in end.free_symbols
        ]
        inner = sp.S.Zero if x == variable else derivative(integrand, variable)
        return sp.Add(*ends, sp.Integral(inner, (x, low, high)) if inner != 0 else 0)
    args = expr.args
    slopes = [derivative(arg, variable) for arg in args]
    if expr.is_Add:
        return sp.Add(*slopes)
    if expr.is_Mul:
        moving = [i for i, slope in enumerate(slopes) if slope != 0]
        # A constant factor goes into each term, where it can meet its like: e^(-p) e^(p/t).
        terms = {i: sp.Add.make_args(slopes[i]) if len(moving) == 1 else [slopes[i]] for i in moving}
        return sp.Add(*(sp.Mul(*args[:i], term, *args[i + 1 :]) for i in moving for term in terms[i]))
    if expr.is_Pow:
        base, power = args
        by_base = power * base ** (power - 1) * slopes[0] if slopes[0] != 0 else 0
        return by_base + (expr * sp.log(base) * slopes[1] if slopes[1] != 0 else sp.S.Zero)
    return expr.fdiff(1) * slopes[0]
