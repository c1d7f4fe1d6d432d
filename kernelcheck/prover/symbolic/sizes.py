"""Building SymPy expressions within the size limits."""

import math
from fractions import Fraction

import sympy as sp

from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.expressions import TooLargeError, UndefinedError, build
from kernelcheck.prover.symbolic.known_functions import unknown_part

MAX_DIGITS = 1000
MAX_EXPONENT = 100_000
_LARGEST = 10**MAX_DIGITS
_NUMBER_LIMIT = f"a number is past the size limit of {MAX_DIGITS:,} digits"
_EXPONENT_LIMIT = f"an exponent is past the size limit of {MAX_EXPONENT:,}"
# SymPy factors a number to take its root.
_ROOT_DIGITS = 200


def number(text: str) -> Fraction:
    """A decimal, exactly."""
    digits, _, power = text.lower().replace("*^", "e").partition("e")
    whole, _, fraction = digits.partition(".")
    if len(digits) > MAX_DIGITS or len(power) > 8 or abs(int(power or 0)) > MAX_DIGITS:
        raise TooLargeError(_NUMBER_LIMIT)
    value = int(whole + fraction) * Fraction(10) ** (int(power or 0) - len(fraction))
    if max(value.numerator, value.denominator) > _LARGEST:
        raise TooLargeError(_NUMBER_LIMIT)
    return value


def apply(function: type, *args: sp.Expr) -> sp.Expr:
    """``function(*args)``; raises UndefinedError or TooLargeError before SymPy can start on a huge value."""
    if function is sp.Pow and args[0] == sp.E:
        function, args = sp.exp, args[1:]
    if function is sp.Pow:
        _check_power(*args)
    elif function is sp.exp:
        # SymPy turns exp(c*log(x)) into x^c.
        for term in sp.Add.make_args(args[0]):
            coefficient, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log):
                _check_power(rest.args[0], coefficient)
    try:
        result = _bounded(build(function, *args))
    except TooLargeError:
        raise TooLargeError(_NUMBER_LIMIT) from None
    if function not in (sp.Add, sp.Mul) and result.is_number and not result.has(sp.Integral, sp.Sum):
        _check_constant(result)
    return result


def check_sizes(expr: sp.Expr) -> None:
    """Hold an expression that was built elsewhere, with values put in, to the same limits."""
    for node in dict.fromkeys(sp.postorder_traversal(expr)):
        if isinstance(node, sp.Expr) and not (node.is_Add or node.is_Mul):
            _bounded(node)
            if node.is_number and not node.has(sp.Integral):
                _check_constant(node)


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if any(abs(term.as_coeff_Mul()[0]) > MAX_EXPONENT for term in sp.Add.make_args(exponent)):
        raise TooLargeError(_EXPONENT_LIMIT)
    coefficient = base.as_coeff_Mul()[0]
    if exponent.is_Rational and coefficient.is_Rational:
        digits = (max(abs(coefficient.p), coefficient.q).bit_length() - 1) * 0.301
        if digits * abs(exponent) > MAX_DIGITS:
            raise TooLargeError(_NUMBER_LIMIT)
        if not exponent.is_Integer and digits > _ROOT_DIGITS:
            raise TooLargeError(f"a number under a root is past the size limit of {_ROOT_DIGITS} digits")
    if base == 0 and exponent == 0:
        raise UndefinedError("0^0")
    if base.is_Rational and base < 0 and exponent.is_Rational and not exponent.is_Integer:
        raise UndefinedError("a root of a negative number")


def _bounded(result: sp.Expr) -> sp.Expr:
    for term in sp.Add.make_args(result):
        for factor in sp.Mul.make_args(term):
            if factor.is_Rational and max(abs(factor.p), factor.q) > _LARGEST:
                raise TooLargeError(_NUMBER_LIMIT)
            if factor.is_Pow and factor.exp.is_Rational and abs(factor.exp) > MAX_EXPONENT:
                raise TooLargeError(_EXPONENT_LIMIT)
    return result


def _check_constant(constant: sp.Expr) -> None:
    """Refuse asin(2), and towers such as exp(exp(exp(9))), whose mere sign SymPy would compute for ever."""
    if constant.is_Rational or unknown_part(constant) is not None:
        return
    if isinstance(constant, sp.exp | sp.sinh | sp.cosh) or constant.is_Pow:
        size = constant.exp * sp.log(constant.base, evaluate=False) if constant.is_Pow else constant.args[0]
        if abs(value_at(size, bits=1)) > math.log(10) * MAX_DIGITS:
            raise TooLargeError(_NUMBER_LIMIT)
    has_period = constant.has(sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)  # Costly at huge arguments.
    if not has_period and not value_at(constant, bits=1).is_finite():
        raise UndefinedError(str(constant))
