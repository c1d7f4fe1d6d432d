import mpmath
import pytest
import sympy as sp


@pytest.fixture(scope="session")
def true_value():
    """A formula's value by mpmath at 120 digits, which shares no code with Arb or the prover."""

    def value(expr, point):
        with mpmath.workdps(120):
            arguments = [mpmath.mpf(sp.Rational(x).p) / sp.Rational(x).q for x in point.values()]
            return sp.lambdify(list(point), expr, "mpmath")(*arguments)

    return value
