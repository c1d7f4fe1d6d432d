"""Families of random statements, as text. Each aims at one way in which a proof could go wrong."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle
from random import Random

from mpmath import mp

from benchmarks.soundness.judge import SEARCH_DIGITS, Range, Statement, explored, lowest
from benchmarks.soundness.reference import INTEGRANDS, KERNELS

#: Each function, with its poles, jumps and ends of domain, or else its zeros and peaks.
LANDMARKS = {
    **dict.fromkeys(("exp", "atan", "sinh", "cosh", "tanh", "sech", "asinh"), ("0", "1")),
    **dict.fromkeys(("log", "sqrt", "coth", "csch", "acot"), ("0",)),
    **dict.fromkeys(("sin", "cos"), ("0", "pi/2", "pi", "-3*pi/2")),
    **dict.fromkeys(("tan", "sec"), ("pi/2", "-pi/2", "3*pi/2")),
    **dict.fromkeys(("cot", "csc"), ("0", "pi", "-pi")),
    **dict.fromkeys(("asin", "acos", "atanh", "acosh"), ("1", "-1")),
}
#: Laws in U and V. Each is true on a part of the plane at most, or is a plausible mistake.
LAWS = """
log(U*V) = log(U) + log(V); log(U/V) = log(U) - log(V); log(U^2) = 2*log(U); log(U^2) = 2*log(-U); exp(log(U)) = U
log(exp(U)) = U; exp(U + V) = exp(U)*exp(V); exp(U*V) = exp(U)^V; log(U + V) = log(U)*log(V); exp(U/2)^2 = exp(U)
sqrt(U^2) = U; sqrt(U^2) = -U; sqrt(U)^2 = U; sqrt(U*V) = sqrt(U)*sqrt(V); sqrt(U^2*V) = U*sqrt(V); sqrt(U^4) = U^2
(U^2)^(3/2) = U^3; (U^3)^(1/3) = U; (U^2)^V = U^(2*V); U^V*U^(-V) = 1; U^(V + 1) = U*U^V; (U^V)^(1/V) = U; U^0 = 1
U^(1/2)*U^(1/3) = U^(5/6); (U^2)^(1/4) = sqrt(U); (U^(1/13))^13 = U; sqrt(U/V) = sqrt(-U)/sqrt(-V); 0^U = 0; U/U = 1
U^101 = U*U^100; U^100*U^(-100) = 1; (U^100)^(1/100) = U; U^131 = U^65*U^66; (1/U)^70*U^71 = U; (-U)^101 = U^101
sqrt(U^130) = U^65; (-U)^100 = U^100; log(U^100) = 100*log(U); (U^2 - V^2)/(U - V) = U + V; 1/(1/U) = U
sin(U)^2 + cos(U)^2 = 1; sec(U)^2 - tan(U)^2 = 1; csc(U)^2 - cot(U)^2 = 1; tan(U)*cot(U) = 1; tan(U)*cos(U) = sin(U)
sqrt(1 - sin(U)^2) = cos(U); sqrt(1 + tan(U)^2) = sec(U); sin(2*U) = 2*sin(U)*cos(U); sin(-U) = sin(U); cos(-U) = cos(U)
atan(tan(U)) = U; tan(atan(U)) = U; asin(sin(U)) = U; acos(cos(U)) = U; atan(U) + atan(1/U) = pi/2; atan(-U) = -atan(U)
acot(U) = pi/2 - atan(U); acot(U) = atan(1/U); acot(-U) = -acot(U); asin(U) + acos(U) = pi/2; acos(-U) = pi - acos(U)
cosh(U)^2 - sinh(U)^2 = 1; tanh(U)*coth(U) = 1; coth(U)^2 - csch(U)^2 = 1; sech(U)^2 + tanh(U)^2 = 1; sinh(asinh(U)) = U
acosh(cosh(U)) = U; cosh(acosh(U)) = U; atanh(tanh(U)) = U; tanh(atanh(U)) = U; asinh(-U) = -asinh(U)
sqrt(cosh(U)^2 - 1) = sinh(U); atanh(U) = (log(1 + U) - log(1 - U))/2; sinh(2*U) = 2*sinh(U)*cosh(U)
"""
#: Inequalities that touch at U = 0 or towards an end, where a lemma is needed.
TOUCHING = """
exp(U) >= 1 + U; exp(U) >= 1 + U + U^2/2; log(1 + U) <= U; log(1 + U) >= U/(1 + U); log(1 + U) >= U - U^2/2
sin(U) <= U; sin(U) >= U - U^3/6; cos(U) >= 1 - U^2/2; tan(U) >= U + U^3/3; atan(U) <= U; atan(U) >= U - U^3/3
tanh(U) <= U; sinh(U) >= U; cosh(U) >= 1 + U^2/2; coth(U) >= 1/U; csch(U) <= 1/U; cot(U) <= 1/U; csc(U) >= 1/U
sec(U) >= 1 + U^2/2; sech(U) <= 1; asin(U) >= U; acos(U) <= pi/2 - U; asinh(U) <= U; atanh(U) >= U; acot(U) <= 1/U
acosh(1 + U) <= sqrt(2*U); sqrt(1 + U) <= 1 + U/2; (1 + U)^p >= 1 + p*U; (1 + U)^(-p) >= 1 - p*U; exp(U) >= e*U
atan(U) >= pi/2 - 1/U; exp(U) >= e^2*U^2/4; log(U) <= U/e; U^p >= 1 + p*log(U); 2^U >= 1 + U*log(2); U^101 <= U^100
"""
ON_PSI = """
psi(U) >= (U - 1)^2/2; psi(U) <= psi'(U)^2/2; psi(U) >= 0; psi''(U) >= 1; psi'''(U) <= 0; psi'(U)*(U - 1) >= 0
psi(U) <= psi''(1)*(U - 1)^2/2; psi(U) <= psi(1/U); psi(U) - psi(U) = 0; psi'(U) <= U; U*psi''(U) + psi'(U) >= 0
psi(sqrt(U*V)) <= (psi(U) + psi(V))/2; psi((U + V)/2) <= (psi(U) + psi(V))/2; psi(V) >= psi(U) + psi'(U)*(V - U)
varrho(U) <= 1 + sqrt(2*U); varrho(U) >= sqrt(1 + 2*U); varrho(U) >= 1; rho(U) <= 1; rho(U) >= 1/(1 + 2*U); rho(U) >= 0
psi(varrho(U)) = U; psi'(rho(U)) = -2*U; varrho(psi(U)) = U; rho(-psi'(U)/2) = U; rho(U)*varrho(U) >= 1
"""
_ENDS = ("-3", "-1", "-1/2", "0", "0", "1/4", "1/2", "1", "1", "3/2", "2", "pi", "5")
_ARGUMENTS = ("t", "t", "t", "2*t", "t/3", "t - 1", "1 - t", "-t", "1/t", "t^2", "t/(1 + t)", "pi*t/2")
_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")


def _one_of(choose: Random, table: str) -> str:
    return choose.choice(re.split(r"; |\n", table.strip()))


def _hair(choose: Random) -> str:
    return f"1/10^{choose.choice((3, 3, 5, 8, 12, 20, 30))}"


def _closure(choose: Random) -> str:
    return choose.choice(("<", "<="))


def _range(choose: Random, name: str = "t", least: int = 0) -> str:
    low, high = sorted(choose.sample(list(dict.fromkeys(_ENDS[least:])), 2), key=_ENDS.index)
    above = f" {_closure(choose)} {high}" if choose.random() < 0.8 else ""
    return f"{low} {_closure(choose)} {name}{above}"


def _formula(choose: Random, depth: int, leaves: tuple[str, ...] = _ARGUMENTS) -> str:
    if depth == 0:
        return choose.choice(leaves)
    a, b = _formula(choose, depth - 1, leaves), _formula(choose, choose.randrange(depth), leaves)
    if choose.random() < 0.65:
        return f"{choose.choice(list(LANDMARKS))}({a})"
    power = choose.choice(("2", "3", "-1", "-2", "1/3", "-3/2", "70", b))
    return choose.choice((f"{a} + {b}", f"{a} - ({b})", f"({a})*({b})", f"({a})/({b})", f"({a})^({power})"))


def _filled(choose: Random, pattern: str, psi: str = Statement.psi, least: int = 0) -> Statement:
    """A pattern with arguments for U and V, and a range for each name."""
    u = choose.choice(_ARGUMENTS[: choose.choice((3, len(_ARGUMENTS)))])
    claim = pattern.replace("U", f"({u})").replace("V", f"({choose.choice(('y', 'y', 't + 1', '-y', '3'))})")
    names = [name for name in "pyt" if re.search(rf"\b{name}\b", claim)]
    return Statement.read(claim, *(_range(choose, name, least) for name in names), psi=psi)


def _nudged(choose: Random, statement: Statement) -> Statement:
    """The statement as it is, or made strict, or moved by a hair."""
    hair, sign, right = _hair(choose), choose.choice("+-"), statement.right
    return choose.choice(
        (
            statement,
            statement,
            replace(statement, relation=statement.relation.replace("=", "") or ">="),
            replace(statement, right=f"{right} {sign} {hair}"),
            replace(statement, right=f"({right})*(1 {sign} {hair})"),
        )
    )


def _bounded(choose: Random, formula: str, *ranges: str) -> Statement:
    """A bound on a formula that misses its least or greatest value by a hair, on either side."""
    relation = choose.choice((">", ">=", "<", "<="))
    statement, side = Statement.read(f"{formula} {relation} 0", *ranges), 1 if ">" in relation else -1
    digits = choose.choice((0, 0, 1, 1, 3, 3, 6, 12, 30))
    seen = explored(statement, steps=10 + 2 * digits)
    if (place := lowest(seen)) is None or abs(seen[place].margin) > 1e40:
        return statement
    with mp.workdps(SEARCH_DIGITS):
        bound = side * (int(mp.nint(seen[place].margin * 10**digits)) + choose.choice((-1, -1, -1, 0, 1)))
    return replace(statement, right=f"{bound}/10^{digits}")


def near_misses(choose: Random) -> Statement:
    formula = _formula(choose, choose.choice((1, 1, 2)))
    return _bounded(choose, formula, _range(choose, least=choose.choice((0, 5, 5))))


def landmarks(choose: Random) -> Statement:
    """A function on a range that stops short of a landmark, ends at it or just passes it."""
    function = choose.choice(list(LANDMARKS))
    mark, (out, back) = choose.choice(LANDMARKS[function]), choose.choice(("+-", "-+"))
    near = choose.choice((mark, mark, f"{mark} {out} {_hair(choose)}", f"{mark} {back} {_hair(choose)}"))
    low, high = (near, f"{mark} + 1/2") if out == "+" else (f"{mark} - 1/2", near)
    formula = choose.choice(("F", "F", "F^2", "1/F", "atan(F)", "exp(-F^2)", "F*(t - M)", "sqrt(F^2)"))
    formula = formula.replace("F", f"{function}(t)").replace("M", f"({mark})")
    span = f"{low} {_closure(choose)} t {_closure(choose)} {high}"
    if choose.random() < 0.5:
        return _bounded(choose, formula, span)
    return Statement.read(f"{formula} {choose.choice(('>', '>=', '<', '<='))} 0", span)


def constants(choose: Random) -> Statement:
    """A value next to a landmark, where the sign of a rounded constant would be wrong."""
    function = choose.choice(list(LANDMARKS))
    x = f"{choose.choice(LANDMARKS[function])} {choose.choice('+-')} {_hair(choose)}"
    outer = choose.choice(("{}", "exp({})", "sqrt({}^2)", "log({}^2)", "atan({})", "1/{}"))
    if choose.random() < 0.5:
        return _bounded(choose, outer.format(f"{function}({x})"))
    return _bounded(choose, outer.format(f"{function}(t)"), f"t = {x}")


def parameters(choose: Random) -> Statement:
    """Closed ends, ranges of one point, and ranges that depend on a parameter."""
    leaves = ("p*t", "t - p", "t + p", "t^p", "p^t", "t/p", "p", "(p*t)^(3/2)", "sqrt(p)*t", "(t - p)^2")
    formula, end = _formula(choose, choose.choice((0, 1, 1)), leaves), choose.choice(("0", "1", "2", "-1"))
    first = choose.choice(
        (f"{end} <= p <= {end} + 1", f"{end} <= p", f"p = {end}", f"{end} <= p <= 2*({end})/2")
    )
    below, above = _closure(choose), _closure(choose)
    dependent = (f"p {below} t", f"p {below} t {above} p + 1", f"p - 1 {below} t {above} p", "t = p")
    second = choose.choice((*dependent, _range(choose, least=3), _range(choose, least=3)))
    if choose.random() < 0.5:
        return _bounded(choose, formula, first, second)
    return Statement.read(f"{formula} {choose.choice(('>', '>='))} 0", first, second)


def erasures(choose: Random) -> Statement:
    """A part that may have no value, which a parameter's value or a cancellation would hide."""
    part = _formula(choose, choose.choice((1, 1, 2)))
    hidden = ("a*F", "F - F", "F/F - 1", "F^a - 1", "0*F", "sqrt(F)^2 - F", "exp(log(F)) - F", "sqrt(a*F)")
    hidden += ("(t - 1)/(t - 1 - a) - 1", "a/F", "a^(F^2)", "log(exp(F)) - F", "1/(1/F) - F")
    claim = choose.choice(hidden).replace("F", f"({part})") + choose.choice((" = 0", " >= 0", " < 1"))
    value = choose.choice(("a = 0", "0 <= a <= 0", "0 <= a <= 1 - 1"))
    return Statement.read(claim, value, _range(choose, least=choose.choice((0, 5))))


def laws(choose: Random) -> Statement:
    statement = _filled(choose, _one_of(choose, LAWS), least=choose.choice((0, 0, 3)))
    return _nudged(choose, statement) if choose.random() < 0.3 else statement


def angles(choose: Random) -> Statement:
    """Quarter turns, and the values at special angles."""
    f, g = choose.choice(_CIRCULAR), choose.choice(_CIRCULAR)
    if choose.random() < 0.5:
        k, pair = choose.randint(-5, 5), {"sin": "cos", "tan": "cot", "sec": "csc"}
        g = (pair | {b: a for a, b in pair.items()})[f] if k % 2 else f
        claim = f"{f}({k}*pi/2 {choose.choice('+-')} U) = {choose.choice(('', '-'))}{g}(U)"
        return _filled(choose, claim, least=choose.choice((0, 5)))
    turn = choose.choice((3, 4, 5, 6, 8, 10, 12, 20, 24))
    a, b = (f"{choose.randint(-2 * turn, 2 * turn)}*pi/{turn}" for _ in range(2))
    root = choose.choice(("0", "1", "-1", "sqrt(3)", "-sqrt(3)", "1/sqrt(3)", "1/2", "-sqrt(2)/2", "2"))
    inverse = f"{choose.choice(('atan', 'acot', 'asin', 'acos'))}({root})"
    formula = choose.choice((f"{f}({a})", f"{f}({a}) - {g}({b})", f"{f}({a})*{g}({a})", f"{inverse}/pi"))
    return _bounded(
        choose, f"({formula})*t", "1 <= t <= 2"
    )  # With t, it takes the algebra and not only a ball.


def touching(choose: Random) -> Statement:
    return _nudged(choose, _filled(choose, _one_of(choose, TOUCHING), least=choose.choice((0, 3, 3, 3))))


def integrals(choose: Random) -> Statement:
    integrand = choose.choice(list(INTEGRANDS))
    low, high = choose.choice(("0", "1", "1", "3", "-1", "t/2")), choose.choice(_ARGUMENTS[:8])
    integral, primitive = f"Integral({integrand}, (x, {low}, {high}))", INTEGRANDS[integrand][0]
    span = _range(choose, least=choose.choice((0, 5)))
    if re.search("erf|ei", primitive) or choose.random() < 0.5:
        return _bounded(choose, integral, span)
    upper, lower = (re.sub(r"\bx\b", f"({end})", primitive) for end in (high, low))
    return _nudged(choose, Statement.read(f"{integral} = {upper} - ({lower})", span))


def kernel_claims(choose: Random) -> Statement:
    psi = choose.choice(list(KERNELS))
    return _nudged(choose, _filled(choose, _one_of(choose, ON_PSI), psi, least=choose.choice((2, 3, 3, 5))))


#: One round. The families whose statements take longest come least often.
FAMILIES: tuple[Callable[[Random], Statement], ...] = (
    *(near_misses, landmarks, constants, parameters, erasures, laws, angles, touching, integrals),
    *(near_misses, landmarks, constants, parameters, erasures, laws, angles, touching, kernel_claims),
    *(near_misses, landmarks, erasures, laws),
)


def generated(seed: int) -> Iterator[tuple[str, Statement]]:
    """Distinct statements without end, from each family in turn."""
    choose, seen = random.Random(seed), set[Statement]()
    for family in cycle(FAMILIES):
        if (statement := family(choose)) not in seen:
            seen.add(statement)
            yield family.__name__.replace("_", " "), statement


def variants(choose: Random, statement: Statement) -> Iterator[Statement]:
    """Statements that differ a little from this one: in the relation, a side, a function, a range or an open end."""
    yield replace(statement, relation=statement.relation.replace("=", "") or ">")
    yield replace(statement, relation=choose.choice(("<", "<=", ">", ">=", "=")))
    for shift in (_hair(choose), "1/4"):
        yield replace(
            statement, right=f"{statement.right} {'-' if '<' in statement.relation else '+'} {shift}"
        )
    yield replace(
        statement, left=f"{statement.left} + 0*{choose.choice(('log(-1)', '1/sin(pi)', 'tan(pi/2)'))}"
    )
    if "Integral" not in statement.left and (
        called := set(re.findall(r"\w+", statement.left)) & set(LANDMARKS)
    ):
        old, new = choose.choice(sorted(called)), choose.choice(list(LANDMARKS))
        yield replace(statement, left=re.sub(rf"\b{old}\b", new, statement.left))
    for k in range(len(KERNELS[statement.psi][1]), len(statement.ranges)):
        for span in _wider(choose, statement.ranges[k]):
            yield replace(statement, ranges=(*statement.ranges[:k], span, *statement.ranges[k + 1 :]))


def _wider(choose: Random, span: Range) -> Iterator[Range]:
    yield span._replace(low_open=False, high_open=span.high is None)
    yield span._replace(low=f"{span.low} - {choose.choice((_hair(choose), '1', '3'))}")
    yield span._replace(
        high=span.high and choose.choice((f"{span.high} + {_hair(choose)}", f"{span.high} + 2", None))
    )
