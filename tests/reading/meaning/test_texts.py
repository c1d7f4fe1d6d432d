import json
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck.reading import read_expression, read_kernel
from kernelcheck.support.errors import InputError
from kernelcheck.theory.eligibility.checking import establish

CASES = Path(__file__).parents[2] / "cases"
TYPED = json.loads((CASES / "typed.json").read_text(encoding="utf-8"))
KERNELS = json.loads((CASES / "kernels.json").read_text(encoding="utf-8"))
REASONS = {
    "a trailing operator": "trailing operator",
    "an open bracket": "never closed",
    "q has no range: say how to give one": 'q has no range.*--where "q > 1"',
    "unknown function: suggest log": "did you mean log",
    "a decimal comma": "decimal comma",
    "not mathematics: nothing typed is ever run as Python": "never run as code",
    "past the size limit: refused at once": "size limit",
}


def same(expr, text):
    """SymPy's own reading of a test's text is the reference."""
    return sp.expand(expr - sp.sympify(text, {"beta": sp.Symbol("beta")})) == 0


@pytest.mark.parametrize("case", TYPED, ids=lambda case: case["typed"])
def test_typed_formulas_are_read_as_meant_or_refused_for_their_reason(case):
    if "means" in case:
        assert same(read_kernel(case["typed"], case["where"]).formula, case["means"])
    else:
        with pytest.raises(InputError, match=REASONS[case["refuse"]]):
            read_kernel(case["typed"])


@pytest.mark.parametrize("case", KERNELS, ids=lambda case: case["name"])
def test_a_kernel_is_read_as_sympy_reads_it_and_its_printed_forms_read_back(case):
    psi = read_kernel(case["psi"], case["where"]).psi
    assert same(psi, case["psi"])
    assert read_expression(str(psi)) == read_expression(str(psi).replace("**", "^")) == psi
    assert sp.expand(read_expression(sp.latex(psi)) - psi) == 0


READINGS = r"""
1/2 (t^2-1)                        => (t**2-1)/2
6/pi tan(t)                        => 6*tan(t)/pi
4/(pi p) (t-1)                     => 4*(t-1)/(pi*p)
a/b/c                              => a/(b*c)
-t^2                               => -(t**2)
2^-t^2                             => 2**(-(t**2))
t^2^3                              => t**8
t^3/2                              => t**3/2
t^-p log t                         => log(t)/t**p
t^2(t-1)                           => t**2*(t-1)
p(t-1)                             => p*(t-1)
p[t-1]                             => p*(t-1)
2pi t                              => 2*pi*t
tlnt                               => t*log(t)
te^t                               => t*exp(t)
e^log(2t)                          => 2*t
log(t)^2                           => log(t)**2
\log t^2                           => log(t**2)
ln t²                              => log(t**2)
ln²t                               => log(t)**2
log 2t                             => log(2*t)
log log n                          => log(log(n))
log t/log 2                        => log(t)/log(2)
\ln t \cdot p                      => p*log(t)
\sin \pi t                         => sin(pi*t)
\sin t\cos t                       => sin(t)*cos(t)
\sin^2 2t                          => sin(2*t)**2
\sinh^{-2}(t)                      => 1/sinh(t)**2
\tan\frac{\pi}{2t+2}               => tan(pi/(2*t+2))
\log_{10}(t) + log_2 t             => log(t)/log(10) + log(t)/log(2)
log10(t) + log2(t)                 => log(t)/log(10) + log(t)/log(2)
Log[2, t] + log(t, 3)              => log(t)/log(2) + log(t)/log(3)
\operatorname{arcsinh} t + tg(t)   => asinh(t) + tan(t)
\frac1t + \frac pq + \frac\pi2     => 1/t + p/q + pi/2
{t^2-1 \over 2}                    => (t**2-1)/2
\sqrt2t + \sqrt[3]{t}              => sqrt(2)*t + t**Rational(1,3)
2/√t + √(t+1)                      => 2/sqrt(t) + sqrt(t+1)
½(t²−1) + t¹⁻ᵖ                     => (t**2-1)/2 + t**(1-p)
𝜓(𝑡) = 𝑡² − 𝛽 ln 𝑡                 => t**2 - beta*log(t)
ψc(t) = t·π                        => pi*t
\mathrm{e}^2t                      => exp(2)*t
\exp\left\{\frac1t-1\right\}       => exp(1/t-1)
\Big(t\!-\!1\Big)^2\,              => (t-1)**2
β₁t + p_{\max} + p_\mathrm{min}    => beta_1*t + p_max + p_min
t^p_1                              => t**p_1
\int_1^txdx                        => Integral(x, (x,1,t))
\int_1^t \ln x \, dx               => Integral(log(x), (x,1,t))
\int_1^t \frac{dx}{x} + 1          => Integral(1/x, (x,1,t)) + 1
\int_1^t \frac{e^x dx}{x}          => Integral(exp(x)/x, (x,1,t))
\int\limits_1^t \xi\,\mathrm{d}\xi => Integral(xi, (xi,1,t))
\int_1^t \int_1^x y\,dy\,dx        => Integral(y, (y,1,x), (x,1,t))
∫₁ᵗ a^(1/x−1) dx                   => Integral(a**(1/x-1), (x,1,t))
Integrate[y, {x,1,t}, {y,1,x}]     => Integral(y, (y,1,x), (x,1,t))
int(exp(1/x), x, 1, t)             => Integral(exp(1/x), (x,1,t))
integral(@(x) exp(1./x), 1, t)     => Integral(exp(1/x), (x,1,t))
\sum_{i=1}^3 it^i + 1              => Sum(i*t**i, (i,1,3)) + 1
Sum[t^i, {i, 1, 3}]                => Sum(t**i, (i,1,3))
psi = @(t) 2.^t + 1./t;            => 2**t + 1/t
\[Psi][t_] := \[Beta] t^2/2 q      => beta*q*t**2/2
f(x) = x^2 - log x                 => t**2 - log(t)
lambda t: t**2 - np.log(t)         => t**2 - log(t)
psi := t -> t^2                    => t**2
0.1 + 1e-3 t + 1.5*^-3             => Rational(1015, 10000) + t/1000
Rational(1,2)*E                    => E/2
\[ \psi_{p,q}(t) &= t^2 \tag{3} \] => t**2
t^2 - \log t \quad (3.2)           => t**2 - log(t)
\begin{align} \psi(t) &:= t^2 \\ &- \ln t. \end{align} => t**2 - log(t)
1/(t(t-3))^p                       => (t*(t-3))**(-p)
t^2/t + (t+1)/(t+1) + coth(1-t)    => t + 1 - coth(t-1)
"""


def rows(table):
    return [[cell.strip() for cell in line.split(" => ")] for line in table.strip().split("\n")]


@pytest.mark.parametrize(("typed", "means"), rows(READINGS))
def test_a_form_with_one_conventional_meaning_is_read(typed, means):
    assert same(read_expression(typed), means)


AMBIGUOUS = r"""
1/2t           => (1/2)*t => 1/(2*t)
1/2 t          => (1/2)*t => 1/(2*t)
pi/2(t+1)      => (pi/2)*(t+1) => pi/(2*(t+1))
t/2 log(t)     => (t/2)*log(t) => t/(2*log(t))
t^{1/2p}       => (1/2)*p => 1/(2*p)
log t^2        => log(t^2) => (log(t))^2
log (t+1)^2    => (log(t+1))^2 => log((t+1)^2)
log n/2        => log(n)/2 => log(n/2)
sin pi*t       => sin(pi)*t => sin(pi*t)
\log a (2t+1)  => \log(a)*(2t+1) => \log(a*(2t+1))
sin^-1 t       => asin(...) => 1/sin(...)
\tan^{-1}(t)   => atan(...) => 1/tan(...)
e^2t           => e^(2*t) => e^2*t
e^p(t-1)       => e^(p*(t-1)) => e^p*(t-1)
t^-p q         => t^(-p*q) => t^-p*q
t^1/2          => t^(1/2) => (t^1)/2
t^1-q          => t^(1-q) => (t^1)-q
t2             => t^2 => t*2
tp             => t^p => t*p
(t-1)2         => (t-1)^2 => (t-1)*2
coth2(t)       => coth^2 (t) => coth(2*(t))
√2t            => √(2)*t => √(2*t)
2\frac12       => 2*\frac12 => (2 + \frac12)
1 000          => 1*000 => 1000
t^10 - \ln t   => ^{10} => ^1 \cdot 0
2{t+1} - \ln t => (t+1) => without the braces
t.^2.^3        => (t^2).^3 => t^(2.^3)
(2e-1)/e       => 2*10^(-1) => 2*e-1
lg(t)          => log10(...) => log2(...)
"""


@pytest.mark.parametrize(("typed", "one", "other"), rows(AMBIGUOUS))
def test_an_ambiguous_form_is_refused_with_both_readings(typed, one, other):
    with pytest.raises(InputError, match="ambiguous") as caught:
        read_expression(typed)
    assert one in str(caught.value)
    assert other in str(caught.value)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("", "empty"),
        ("|t-1|", "absolute values"),
        ("__import__('os').system('true')", "cannot read|unexpected|unknown"),
        ("log(0,5)", "decimal comma"),
        (r"0{,}5 \ln t", "decimal comma"),
        ("(t]", "does not match"),
        (r"\int_1^t x", "differential"),
        (r"\int x dx", "lower and an upper limit"),
        (r"\foo t", "unknown LaTeX command"),
        ("\frac{1}{t}", "control character"),
        ("t^2 - log(t) (3.2)", "equation's number"),
        ("t^2 - 1\nq", "ambiguous"),
        ("t^2 -\n- t", "both sides of a line break"),
        (r"\psi'(t) = t - 1/t", "not a relation"),
        ("1/(t-t)", "division by zero"),
        ("t/(log(4) - 2*log(2))", "division by zero"),
        ("log(0)", "no real value"),
        ("(-8)^(1/3)", "no real value"),
        ("asin(2)", "no real value"),
        ("oo", "infinity"),
    ],
)
def test_a_bad_formula_is_refused_for_its_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        read_expression(typed)


def test_an_error_points_at_the_place_in_the_text_as_it_was_typed():
    with pytest.raises(InputError) as caught:
        read_expression(r"\left(t² − ½\right) + lgo(t)")
    _, line, carets = str(caught.value).split("\n")
    assert line[carets.index("^") : len(carets)] == "lgo"


def test_an_error_shows_no_control_character():
    with pytest.raises(InputError) as caught:
        read_expression("t + \x1b[2J")
    assert "\x1b" not in str(caught.value)


@pytest.mark.parametrize(
    "typed",
    [
        "(t-2)/(t-2)",
        "exp(log(t-2))",
        "sqrt(t-2)^2",
        "1/(1/(t-2))",
        "0*log(t-2)",
        "tan(t) - tan(t)",
    ],
)
def test_a_singularity_that_sympy_would_erase_is_found_by_the_checker(typed):
    assert establish(read_kernel(f"t^2 + {typed}"), ["defined"], 60).conditions["defined"].status == "refuted"


def test_a_cancelled_denominator_is_harmless_only_where_the_range_keeps_it_from_zero():
    for where, status in (("q > 1", "proved"), ("q >= 1", "refuted")):
        kernel = read_kernel("q + t*(q-1)/(q-1)", [where])
        assert establish(kernel, ["defined"], 60).conditions["defined"].status == status
    with pytest.raises(InputError, match=r"1/\(q - 1\) has no real value at q = 1"):
        read_kernel("q + t*(q-1)/(q-1)", ["q = 1"])


@pytest.mark.parametrize(
    "typed",
    [
        "t+" * 6000 + "t",
        "(" * 31 + "t" + ")" * 31,
        "t^" * 2000 + "t",
        "log " * 2000 + "t",
        r"\sqrt" * 1500 + " t",
        r"\frac" * 1000 + "{1}" * 1001,
        r"\sum_{i=1}^2" * 500 + "t",
        "h0(t)" + "".join(f", h{k}(t) = h{k + 1}(t) + h{k + 1}(t)" for k in range(20)) + ", h20(t) = t",
        "9" * 1001,
        "1e1001",
        "2^99999",
        "t^100001",
        "(t^1000)^1000",
        "10^999*10^999",
        "sqrt(10^900+7)",
        "exp(10^9*log(10))",
        "exp(exp(exp(exp(9))))",
        "pi^pi^pi^pi^pi",
    ],
    ids=lambda text: text[:25],
)
def test_a_formula_past_a_limit_is_refused(typed):
    with pytest.raises(InputError, match=r"past the (size )?limit of [\d,]+(?! s|\.)"):
        read_expression(typed)


@pytest.mark.parametrize(("psi", "value"), [("t + exp(exp(exp(p)))", "p = 100"), ("t^p", "p = 10^9")])
def test_the_limits_hold_with_the_values_put_in(psi, value):
    with pytest.raises(InputError, match="size limit"):
        read_kernel(psi, [value])


def test_a_formula_on_which_sympy_stalls_is_refused():
    with pytest.raises(InputError, match="1 s to read"):
        read_expression("sinh(1+2*" * 28 + "t" + ")" * 28)


def test_a_formula_at_the_limits_is_read():
    assert same(read_expression("(" * 29 + "t^100000" + ")" * 29 + "+1e999"), "t**100000 + 10**999")


def test_only_the_given_variables_may_occur():
    assert same(read_expression(r"\alpha = \frac{1}{2+\delta} + ε", ["delta", "eps"]), "1/(2+delta) + eps")
    with pytest.raises(InputError, match=r"unknown name m.*only n"):
        read_expression("5m", ["n"])


def test_a_long_name_is_a_parameter_once_it_has_a_range():
    assert same(read_kernel("rate(t-1)", ["rate > 0"]).psi, "rate*(t-1)")
    assert same(read_kernel("pq(t-1)", ["p, q > 0"]).psi, "p*q*(t-1)")
    with pytest.raises(InputError, match="unknown name rate"):
        read_kernel("rate*t")


def test_ranges_pasted_after_a_formula_count():
    kernel = read_kernel(r"\frac{t^2-1}{2} - \int_1^t a^{\frac1x - 1} dx \quad a \ge e, \ t > 0.")
    assert str(kernel.domain) == "a >= E"
