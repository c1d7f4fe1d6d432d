"""Values of formulas by Python's own parser and mpmath. Nothing here comes from kernelcheck.

A sum that cancels in three fifths of the working digits counts as zero. Where a very large or very small number took
part, such a zero may be an accident of rounding, and ``Evaluation.lossy`` says so.
"""

import ast
import re
from functools import lru_cache

from mpmath import mp, mpf

#: psi and three derivatives, worked out by hand, and the range of any parameter. Each psi'' is at least 1.
KERNELS = {
    "(t^2-1)/2 - log(t)": (("t - 1/t", "1 + 1/t^2", "-2/t^3"), ()),
    "(t - 1/t)^2/2": (("t - 1/t^3", "1 + 3/t^4", "-12/t^5"), ()),
    "(t^2-1)/2 + (t^(-q) - 1)/q": (
        ("t - t^(-q-1)", "1 + (q+1)*t^(-q-2)", "-(q+1)*(q+2)*t^(-q-3)"),
        ("1/2 <= q <= 3",),
    ),
}
#: Integrands in x, each with an antiderivative and the point, if any, that a path must not reach.
INTEGRANDS = {
    "x^3": ("x^4/4", None),
    "cos(x)": ("sin(x)", None),
    "exp(-x^2)": ("sqrt(pi)*erf(x)/2", None),
    "1/(1 + x^2)": ("atan(x)", None),
    "atan(x)": ("x*atan(x) - log(1 + x^2)/2", None),
    "1/x": ("log(x^2)/2", 0),
    "1/(x - 2)^2": ("1/(2 - x)", 2),
    "exp(x)/x": ("ei(x)", 0),
}
_PSI = ("psi", "dpsi", "d2psi", "d3psi")
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "sec": (None, "cos"), "csc": (None, "sin")}
_QUOTIENTS |= {"coth": ("cosh", "sinh"), "csch": (None, "sinh")}
_TOTAL = ("exp", "sin", "cos", "atan", "acot", "sinh", "cosh", "tanh", "sech", "asinh", "erf", "ei")
Point = dict[str, mpf]


class NotRealError(Exception):
    """The formula has no real value here."""


class UnknownError(Exception):
    """The value is beyond this evaluator."""


@lru_cache(maxsize=4096)
def parsed(formula: str) -> ast.expr:
    plain = re.sub(r"psi('+)", lambda primes: _PSI[len(primes[1])], formula)
    return ast.parse(plain.replace("^", "**").strip(), mode="eval").body


_PRIMITIVES = {ast.dump(parsed(integrand)): row for integrand, row in INTEGRANDS.items()}


class Evaluation:
    """Evaluates at mpmath's working precision, and notes the sign of each divisor that it meets."""

    def __init__(self, psi: str = "") -> None:
        self._is_extreme = self._has_cancelled = self._has_jumped = False
        self.divisors: list[bool] = []
        self._kernel = (psi, *KERNELS[psi][0]) if psi else ()
        self._cancels = mp.prec * 3 // 5

    def __call__(self, formula: str, at: Point) -> mpf:
        return self._value(parsed(formula), at)

    @property
    def lossy(self) -> bool:
        return self._is_extreme and self._has_cancelled

    def minus(self, a: mpf, b: mpf) -> mpf:
        return self._snapped(a - b, a)

    def _snapped(self, value: mpf, scale: mpf) -> mpf:
        if scale and mp.mag(value) < mp.mag(scale) - self._cancels:
            self._has_cancelled = True
            return mpf(0)
        return value

    def _value(self, node: ast.expr, at: Point) -> mpf:
        match node:
            case ast.Constant(int(whole)):
                value = mpf(whole)
            case ast.Name(name):
                value = at[name] if name in at else +{"pi": mp.pi, "e": mp.e, "E": mp.e}[name]
            case ast.UnaryOp(ast.USub(), operand):
                value = -self._value(operand, at)
            case ast.BinOp(left, operator, right):
                value = self._operation(operator, self._value(left, at), self._value(right, at))
            case ast.Call(ast.Name("Integral"), [integrand, ast.Tuple([_, low, high])]):
                value = self._integral(integrand, self._value(low, at), self._value(high, at))
            case ast.Call(ast.Name(name), [argument]):
                value = self._function(name, self._value(argument, at), at)
            case _:
                raise ValueError(f"cannot evaluate {ast.unparse(node)}")
        self._is_extreme |= bool(value) and abs(mp.mag(value)) > mp.prec // 15
        return value

    def _operation(self, operator: ast.operator, a: mpf, b: mpf) -> mpf:
        match operator:
            case ast.Add():
                return self.minus(a, -b)
            case ast.Sub():
                return self.minus(a, b)
            case ast.Mult():
                return a * b
            case ast.Div():
                return a / self._divisor(b)
        return self._power(a, b)

    def _divisor(self, value: mpf) -> mpf:
        _require_real(value != 0)
        if not self._has_jumped:  # acot is the only function that changes sign without a zero or a pole.
            self.divisors.append(value > 0)
        return value

    def _power(self, base: mpf, exponent: mpf) -> mpf:
        _require_moderate(exponent * mp.mag(base or 1))
        if Evaluation().minus(exponent, mp.nint(exponent)) == 0:
            exponent = mp.nint(exponent)
        else:
            _require_real(base >= 0)
        self._divisor(base if exponent <= 0 else mpf(1))
        return base**exponent

    def _function(self, name: str, x: mpf, at: Point) -> mpf:
        if x and mp.mag(x) < -10_000:  # mpmath would raise its precision by as many bits.
            raise UnknownError
        if name in _QUOTIENTS:
            top, bottom = (self._function(part, x, at) if part else mpf(1) for part in _QUOTIENTS[name])
            return top / self._divisor(bottom)
        if name in _PSI:
            _require_real(x > 0)
            return self(self._kernel[_PSI.index(name)], at | {"t": x})
        if name in ("rho", "varrho"):
            return self._inverse(name, x, at)
        if name not in _TOTAL:
            return self._partial(name, x)
        if not name.startswith("a"):
            _require_moderate(x)
            self._is_extreme |= abs(x) > mp.prec // 40
        self._has_jumped |= name == "acot"
        value = getattr(mp, name)(x)
        return self._snapped(value, x) if name in ("sin", "cos") else value

    def _partial(self, name: str, x: mpf) -> mpf:
        """A function whose domain has an end."""
        x = mp.sign(x) if self.minus(abs(x), mpf(1)) == 0 else x
        domains = {"log": x > 0, "sqrt": x >= 0, "acosh": x >= 1, "atanh": abs(x) < 1}
        _require_real((domains | dict.fromkeys(("asin", "acos"), abs(x) <= 1))[name])
        return getattr(mp, name)(x)

    def _integral(self, integrand: ast.expr, low: mpf, high: mpf) -> mpf:
        primitive, pole = _PRIMITIVES[ast.dump(integrand)]
        _require_real(pole is None or self.minus(low, mpf(pole)) * self.minus(high, mpf(pole)) > 0)
        return self.minus(self(primitive, {"x": high}), self(primitive, {"x": low}))

    def _inverse(self, name: str, s: mpf, at: Point) -> mpf:
        """Newton's method on a convex function, from the side on which it converges monotonically."""
        _require_real(s >= 0)
        if s == 0:
            return mpf(1)
        exact = Evaluation(self._kernel[0])
        exact._cancels = 10 * mp.prec
        function, slope = ("psi(t)", "psi'(t)") if name == "varrho" else ("-psi'(t)/2", "-psi''(t)/2")
        t = 1 + mp.sqrt(2 * s) if name == "varrho" else mpf(1)
        while name == "rho" and exact(function, at | {"t": t}) < s:
            t /= 2
        for _ in range(60):
            step = (exact(function, at | {"t": t}) - s) / exact(slope, at | {"t": t})
            t -= step
            if abs(step) <= mp.ldexp(t, -self._cancels):
                return t
        raise UnknownError


def _require_real(condition: bool) -> None:
    if not condition:
        raise NotRealError


def _require_moderate(x: mpf) -> None:
    if abs(x) > 1e40:
        raise UnknownError
