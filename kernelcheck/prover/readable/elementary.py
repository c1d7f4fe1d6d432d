"""The stock of elementary inequalities. A new one is an entry here and a lemma of that key in ``library.v``."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import asinh, atan, cos, cosh, cot, coth, exp, log, pi, sin, sinh, tan, tanh

from kernelcheck.prover.symbolic.domain import Domain, Range

x, r = sp.symbols("x r")


@dataclass(frozen=True)
class Fact:
    """``large`` is at least ``small``, or greater if ``strict``, on a domain of x, or of r and x."""

    key: str
    large: sp.Expr
    small: sp.Expr
    strict: bool
    domain: Domain
    #: What the literature calls it, or where it comes from.
    name: str = ""
    #: Whether the checker should measure x from the upper end of its range, where the fact is sharp.
    from_above: bool = False

    @property
    def slack(self) -> sp.Expr:
        return self.large - self.small

    @property
    def call(self) -> sp.Expr:
        """The function that the fact is about, at x, or the power x^r."""
        return x**r if r in self.domain.symbols else next(iter(self.slack.atoms(sp.Function)))

    @property
    def is_plain(self) -> bool:
        """Whether it only compares the function with a number."""
        return self.call in (self.large, self.small) and (self.large.is_number or self.small.is_number)

    @property
    def is_by_sign(self) -> bool:
        """Whether it compares a power with 1 for an exponent of either sign."""
        return r in sp.Mul.make_args(self.slack)


def _on(ends: str, low: object = -sp.oo, high: object = sp.oo, symbol: sp.Symbol = x) -> Range:
    return Range(symbol, sp.S(low), sp.S(high), ends[0] == "(", ends[1] == ")")


def _fact(key: str, large: object, sign: str, small: object, *ranges: Range, **options: Any) -> Fact:
    return Fact(key, sp.S(large), sp.S(small), sign == ">", Domain(ranges), **options)


_REAL, _POSITIVE, _ACUTE = _on("()"), _on("()", 0), _on("()", 0, pi / 2)
_SMALL, _LARGE = _on("(]", 0, 1), _on("[)", 1)
_ANY, _RISING, _FALLING = _on("()", symbol=r), _on("[)", 0, symbol=r), _on("(]", high=0, symbol=r)
_BERNOULLI, _JORDAN = "Bernoulli's inequality", "Jordan's inequality"

#: Of two facts with the same sides, the strict one comes first.
FACTS = (
    _fact("exp_positive", exp(x), ">", 0, _REAL),
    _fact("exp_above_one", exp(x), ">", 1, _POSITIVE),
    _fact("exp_at_least_one", exp(x), ">=", 1, _on("[)", 0)),
    _fact("exp_at_most_one", 1, ">=", exp(x), _on("(]", high=0)),
    _fact("exp_tangent", exp(x), ">=", 1 + x, _REAL),
    _fact("exp_tangent_inverted", 1, ">=", (1 - x) * exp(x), _REAL),
    _fact("exp_tangent_shifted", 3, ">", (2 - x) * exp(x), _REAL),
    _fact("power_positive", x**r, ">", 0, _ANY, _POSITIVE),
    _fact("power_large_rising", x**r, ">=", 1, _RISING, _LARGE),
    _fact("power_small_falling", x**r, ">=", 1, _FALLING, _SMALL),
    _fact("power_large_falling", 1, ">=", x**r, _FALLING, _LARGE),
    _fact("power_small_rising", 1, ">=", x**r, _RISING, _SMALL),
    _fact("power_small_by_sign", r * (1 - x**r), ">=", 0, _ANY, _SMALL),
    _fact("power_large_by_sign", r * (x**r - 1), ">=", 0, _ANY, _LARGE),
    _fact("bernoulli_above", x**r, ">=", 1 + r * (x - 1), _on("[)", 1, symbol=r), _POSITIVE, name=_BERNOULLI),
    _fact("bernoulli_negative", x**r, ">=", 1 + r * (x - 1), _FALLING, _POSITIVE, name=_BERNOULLI),
    _fact("bernoulli_between", 1 + r * (x - 1), ">=", x**r, _on("[]", 0, 1, r), _POSITIVE, name=_BERNOULLI),
    _fact("power_tangent", x**r, ">=", 1 + r * log(x), _ANY, _POSITIVE),
    _fact("power_tangent_inverted", 1, ">=", (1 - r * log(x)) * x**r, _ANY, _POSITIVE),
    _fact("log_positive", log(x), ">", 0, _on("()", 1)),
    _fact("log_nonnegative", log(x), ">=", 0, _LARGE),
    _fact("log_negative", 0, ">", log(x), _on("()", 0, 1)),
    _fact("log_nonpositive", 0, ">=", log(x), _SMALL),
    _fact("log_at_least_one", log(x), ">=", 1, _on("[)", sp.E)),
    _fact("log_tangent", x - 1, ">=", log(x), _POSITIVE),
    _fact("log_tangent_inverted", x * log(x), ">=", x - 1, _POSITIVE),
    _fact("sin_positive", sin(x), ">", 0, _on("()", 0, pi)),
    _fact("sin_at_most_one", 1, ">=", sin(x), _REAL),
    _fact("sin_below_argument", x, ">", sin(x), _POSITIVE),
    _fact("jordan", sin(x), ">=", 2 * x / pi, _on("[]", 0, pi / 2), name=_JORDAN),
    _fact("cos_positive", cos(x), ">", 0, _on("()", -pi / 2, pi / 2)),
    _fact("cos_at_most_one", 1, ">=", cos(x), _REAL),
    _fact("tan_positive", tan(x), ">", 0, _ACUTE),
    _fact("tan_nonnegative", tan(x), ">=", 0, _on("[)", 0, pi / 2)),
    _fact("tan_negative", 0, ">", tan(x), _on("()", -pi / 2, 0)),
    _fact("tan_at_least_one", tan(x), ">=", 1, _on("[)", pi / 4, pi / 2)),
    _fact("tan_at_most_one", 1, ">=", tan(x), _on("(]", -pi / 2, pi / 4)),
    _fact("tan_at_least_minus_one", tan(x), ">=", -1, _on("[)", -pi / 4, pi / 2)),
    _fact("tan_above_argument", tan(x), ">", x, _ACUTE),
    _fact("tan_below_pole", 2, ">", (pi - 2 * x) * tan(x), _on("()", -pi / 2, pi / 2), from_above=True),
    _fact("tan_jordan", (pi - 2 * x) * tan(x), ">=", 4 * x / pi, _on("[)", 0, pi / 2), name=f"a form of {_JORDAN}"),
    _fact("cot_positive", cot(x), ">", 0, _ACUTE),
    _fact("cot_nonnegative", cot(x), ">=", 0, _on("(]", 0, pi / 2)),
    _fact("cot_negative", 0, ">", cot(x), _on("()", pi / 2, pi)),
    _fact("cot_at_least_one", cot(x), ">=", 1, _on("(]", 0, pi / 4)),
    _fact("cot_below_pole", 1, ">", x * cot(x), _on("()", 0, pi)),
    _fact("cot_above_pole", (pi - x) * cot(x), ">", -1, _on("()", 0, pi), from_above=True),
    _fact("cot_jordan", x * cot(x), ">=", 1 - 2 * x / pi, _on("(]", 0, pi / 2), name=f"a form of {_JORDAN}"),
    _fact("sinh_positive", sinh(x), ">", 0, _POSITIVE),
    _fact("sinh_above_argument", sinh(x), ">", x, _POSITIVE),
    _fact("cosh_positive", cosh(x), ">", 0, _REAL),
    _fact("cosh_at_least_one", cosh(x), ">=", 1, _REAL),
    _fact("coth_positive", coth(x), ">", 0, _POSITIVE),
    _fact("coth_above_one", coth(x), ">", 1, _POSITIVE),
    _fact("coth_above_pole", x * coth(x), ">", 1, _POSITIVE),
    _fact("coth_below_pole", 1 + x, ">=", x * coth(x), _POSITIVE),
    _fact("tanh_positive", tanh(x), ">", 0, _POSITIVE),
    _fact("tanh_below_one", 1, ">", tanh(x), _POSITIVE),
    _fact("tanh_below_argument", x, ">", tanh(x), _POSITIVE),
    _fact("tanh_above_quotient", (1 + x) * tanh(x), ">=", x, _POSITIVE),
    _fact("atan_positive", atan(x), ">", 0, _POSITIVE),
    _fact("atan_below_argument", x, ">", atan(x), _POSITIVE),
    _fact("atan_above_quotient", (1 + x**2) * atan(x), ">", x, _POSITIVE),
    _fact("asinh_positive", asinh(x), ">", 0, _POSITIVE),
    _fact("asinh_below_argument", x, ">", asinh(x), _POSITIVE),
    _fact("asinh_above_quotient", (2 + x**2) * asinh(x), ">", 2 * x, _POSITIVE),
)  # fmt: skip
