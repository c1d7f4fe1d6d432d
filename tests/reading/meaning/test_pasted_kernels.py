# ruff: noqa: E501
import json
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck.reading import read_kernel, read_kernel_and_claim, read_spec
from kernelcheck.support.errors import InputError

REPORTED = json.loads(
    (Path(__file__).parents[2] / "cases" / "typed-reported.json").read_text(encoding="utf-8")
)


def rows(table):
    """Each row is a text, in which <n> is a line break, what it means, and its ranges."""
    cells = ([cell.strip() for cell in line.split(" => ")] for line in table.strip().split("\n"))
    return [(typed.replace("<n>", "\n"), means, where) for typed, means, *where in cells]


HELPERS = r"""
t^2 + tan(h(t)) where h(t) = pi/(2+2t)                                   => t**2 + tan(pi/(2+2*t))
t^2 + \frac{6}{\pi}\tan h(t), \text{ with } h(t) := \frac{\pi}{2+2t}.    => t**2 + 6/pi*tan(pi/(2+2*t))
t^2 + \tan^p h(t), \quad h(t) = \frac{1}{1+t}, \; p \geq 2               => t**2 + tan(1/(1+t))**p
t^2 + \tan^2\left(h\left(t\right)\right) \qquad h\left(t\right) = 1/t    => t**2 + tan(1/t)**2
t^2 + h^2(t) + h(t)^3 + h(1) + h, h(x) = 1/(1+x)                         => t**2 + (1+t)**-2 + (1+t)**-3 + 1/(1+t) + S(1)/2
t^2 - \int_1^t e^{p g(x)} dx, \ g(t) = 1/t - 1, \ p \ge 1                => t**2 - Integral(exp(p*(1/x-1)), (x,1,t))
t^2 + e^{g(t)}, g(t) = tan(h(t)) - 1 and h(t) = 1/t                      => t**2 + exp(tan(1/t) - 1)
g_1(t) + g_{2}(t); g₁(t) = t²; g_2(t) = 1/t                              => t**2 + 1/t
\psi(t) = t^2 + \psi_b(t), \quad \psi_b(t) = -\log t                     => t**2 - log(t)
\psi_b(t) = -\log t, \quad \psi(t) = t^2 + \psi_b(t)                     => t**2 - log(t)
ψ(t) = t² + cot φ(t), φ(t) = πt/(1 + t)                                  => t**2 + cot(pi*t/(1+t))
\begin{align} \psi(t) &= t^2 + u(t) \\ u(t) &= 1/t \end{align}           => t**2 + 1/t
t^2 + h(t)<n>h(t) = 1/t                                                  => t**2 + 1/t
$t^2 + \cot h(t)$, where $h(t) = 1/t$.                                   => t**2 + cot(1/t)
h = @(t) 1./t; % helper<n>f = @(x) x.^2 + h(x);                          => t**2 + 1/t
q = 2; psi = @(t) t.^q                                                   => t**2
h[t_] := 1/t; psi[t_] := t^2 + Tan[h[t]]                                 => t**2 + tan(1/t)
t^2 + h_{p,q}(t). Here h_{p,q}(t) = t^{-pq}, p = 1, q = 2                => t**2 + t**-2
t^2 + h(t) - h'(1)*t + h''(2t), h(x) = 1/x                               => t**2 + 1/t + t + 1/(4*t**3)
t^2 + h(t, 2), h(x, a) = x^(-a)                                          => t**2 + t**-2
t^2 + exp(u), u = 1/t - 1                                                => t**2 + exp(1/t - 1)
f(x) = x^2 + exp(u), u = 1/x - 1                                         => t**2 + exp(1/t - 1)
t^2 + ph(t)                                                              => t**2 + p/t => h(t) = 1/t => p > 0
t^2 + {{g}_{1}}\left( t \right),{{g}_{1}}\left( t \right)=\frac{1}{t}    => t**2 + 1/t
"""
CASES = r"""
\begin{cases} t^q & \text{if } q > 1 \\ \log t & \text{otherwise.} \end{cases}               => log(t) => q = 1
\begin{dcases} t^q, & q \neq 1, \\[2mm] \log t, & q = 1, \\ \end{dcases}, \quad q = 3         => t**3
t + \begin{cases} t^q & q \in (1, \infty) \\ -\ln t & \mbox{for } q = 1 \end{cases}          => t + t**q => q >= 2
\left\{\begin{array}{ll} t^q & p, q > 1 \\ t^p & \text{else} \end{array}\right.              => t => p = 1, q = 2
\left\{ {\begin{array}{*{20}{c}} {{t^q},}&{{\rm{if}}\;q > 1}\\ {\ln t,}&{q = 1.} \end{array}} \right. => t**2 => q = 2
{\displaystyle \psi (t)={\begin{cases}t^{q}&{\text{if }}q>1\\\ln t&{\text{if }}q=1\end{cases}}} => log(t) => q = 1
t^2 \begin{cases} p & q > 1 \\ q & q \le 1 \end{cases}                                       => 3*t**2 => p = 3, q = 2
Piecewise((t**q, (q > 1) & (q < 3)), (log(t), Eq(q, 1)), (t, True))                          => t => q = 3
sp.Piecewise((t**q, Ne(q, 1)), (log(t), True))                                               => log(t) => q = 1
Piecewise[{{t^q, q > 1}, {Log[t], q == 1}}]                                                  => t**2 => q = 2
Piecewise[{{t^q, q > 1}}, Log[t]]                                                            => log(t) => q = 1
piecewise(q > 1, t^q, q == 1, log(t), t)                                                     => t => 0 < q < 1
ψ(t) = { t^q, q > 1, t > 0; ln t, q = 1, t > 0 }                                             => log(t) => q = 1
\begin{cases} t^q \quad (q>1) \\ \ln t & \text{Otherwise} \end{cases}                        => t**2 => q = 2
t^q if q > 1, log(t) if q = 1                                                                => log(t) => q = 1
t**q if q != 1 else log(t)                                                                   => t**2 => q = 2
"""
MARKUP = r"""
{\psi _c}\left( t \right) = \frac{{{t^2} - 1}}{2} - {\log _2}t + {\tan ^p}\left( {\frac{\pi }{t}} \right) => (t**2-1)/2 - log(t,2) + tan(pi/t)**p => p > 0
{{\psi }_{c}}\left( {t} \right)={{t}^{2}}+{{\ln }^{2}}t+{{\text{e}}^{{{p}_{1}}t}}    => t**2 + log(t)**2 + exp(p_1*t) => p_1 > 0
t - \int\limits_1^t {\frac{{dx}}{x}} + \int_1^t {{{\rm{e}}^x}{\rm{d}}x}              => t - Integral(1/x,(x,1,t)) + Integral(exp(x),(x,1,t))
\mathop \smallint \nolimits_1^t {x + 1\,{dx}}                                        => Integral(x+1,(x,1,t))
{\int_1^t {\left( {x + 1} \right)} d\xi }^2                                          => Integral(x+1,(xi,1,t))**2 => x > 0
\sum\limits_{i = 1}^m {{t^{ - {p_i}}}}                                               => 1/t + t**-2 => p = [1, 2]
t + {\mathop{\rm csch}\nolimits} t + \ln^2{\left(t\right)} + \ln{t}(t+1)             => t + csch(t) + log(t)**2 + log(t)*(t+1)
{\displaystyle {\frac {t^{1-q}-1}{q-1}}.}                                            => (t**(1-q)-1)/(q-1) => q > 1
{{{t^2} - 1} \over 2} + {\textstyle{1 \over t}}                                      => (t**2-1)/2 + 1/t
\begin{array}{l} \psi (t) = {t^2}\\ - \ln t \end{array}                              => t**2 - log(t)
inline("x + 1/x - 2")                                                                => t + 1/t - 2
psi = inline('s.^q - log(s)', 's', 'q');                                             => t**q - log(t) => q > 1
f = str2func('@(x) x.^2')                                                            => t**2
t**2 - np.log(t)  # costs $5, see \cite                                              => t**2 - log(t)
t^2 % growth<n> - log(t) // barrier term                                             => t**2 - log(t)
\frac{t^2}{2}%<n> - \ln t % (3)                                                      => t**2/2 - log(t)
t^2 (* growth *) - Log[t] /* barrier */                                              => t**2 - log(t)
t.^2 ... % more<n> - log(t)                                                          => t**2 - log(t)
def psi(t):<n>    return t**2 \<n> - log(t)                                          => t**2 - log(t)
"""
DERIVATIVES = r"""
\psi^{\prime}(t) = t - e^{q(1/t - 1)}/t^2, \quad q \ge 1        => (t**2-1)/2 + (exp(q*(1/t-1))-1)/q
ψ″(t) = t^(p-1) + t^(-q-1), ψ(1) = ψ′(1) = 0, p ≥ 1, q > 1      => (t**(p+1)-1)/(p*(p+1)) + (t**(1-q)-1)/(q*(q-1)) + (p-q)/(p*q)*(t-1)
\psi_c''(t) = 1/t                                               => t*log(t) - t + 1
dpsi = @(t) t - 2./(t + t.^2)                                   => (t**2-1)/2 - 2*log(t) + 2*log(t+1) - 2*log(2)
\frac{d\psi}{dx} = x - \sinh^2(1) \operatorname{csch}^2 x       => (t**2-1)/2 + sinh(1)**2*(coth(t) - coth(1))
\frac{d^2}{dt^2}\psi(t) = 2                                     => (t-1)**2
diff(psi(t), t) = t - pi*sec(pi/(2+2t))^2/(1+t)^2               => (t**2-1)/2 + 2*(tan(pi/(2+2*t)) - 1)
psi''(t) = 1 + 2/t^3*exp(1/t - 1) + exp(1/t - 1)/t^4            => (t**2-1)/2 + exp(1/t-1) - 1
psi'(t) = t*exp(t - 1) - 1                                      => (t-1)*(exp(t-1) - 1)
psi'(t) = t^6*exp(t)*log(t)^2                                   => Integral(x**6*exp(x)*log(x)**2, (x,1,t))
f'(x) = x - exp(1/x - 1)                                        => (t**2-1)/2 - Integral(exp(1/x-1), (x,1,t))
psi'(t) = t*(t - 2)/(t - 2) - 1                                 => Integral(x - 1, (x,1,t))
psi'(t) = t - t^(-q), q >= 1                                    => Integral(x - x**-q, (x,1,t))
psi'(t) = t - Sum(t^(-p_i), (i, 1, 2))/2, p = [2, 3]            => (t**2-1)/2 + (1/t-1)/2 + (t**-2-1)/4
psi'(t) = t - h(t), h(t) = 1/t; psi(1) = 0                      => (t**2-1)/2 - log(t)
"""


def same(psi, means):
    gap = psi - sp.sympify(means)
    return sp.expand(gap) == 0 or sp.cancel(sp.expand(gap)) == 0


@pytest.mark.parametrize("case", REPORTED, ids=lambda case: case["typed"])
def test_a_reported_formula_is_read_as_it_means(case):
    assert same(read_kernel(case["typed"], case["where"]).psi.doit(conds="none"), case["means"])


@pytest.mark.parametrize(
    ("typed", "means", "where"),
    [row for table in (HELPERS, CASES, MARKUP, DERIVATIVES) for row in rows(table)],
)
def test_a_kernel_is_read_as_papers_and_programs_write_it(typed, means, where):
    psi = read_kernel(typed, where).psi
    assert same(psi, means), psi


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("t + h(t)", r"define it after the formula"),
        ("t + h(t), h(t) = g(t), g(t) = h(t)", "defined by itself"),
        ("t + h(t), h(t) = 1, h(t) = 2", "defined twice"),
        ("t + g(t), h(t) = 1/t", "does not use it"),
        ("t + h(t, 1), h(t) = 1/t", "takes the arguments"),
        ("t + u(t), u = 1/t", "ambiguous"),
        (r"\sum_{i=1}^2 h_i(t), h_i(t) = t^{p_i}, p_i > 0", "index of its sum"),
        (r"\begin{cases} t^2 & t \ge 1 \\ 1/t & t < 1 \end{cases}", "cases on t.*as an integral"),
        (r"\begin{cases} t^2 \\ 1/t & q < 1 \end{cases}", "needs a condition"),
        (r"\begin{cases} t^q & q > 1 \end{cases}, q = 1", "no case of the formula covers q = 1"),
        ("Piecewise((t, (q < 1) | (q > 1)))", "case of its own"),
        ("t + erf(t)", "special functions.*as an integral"),
        ("t + Ei(t)", "special functions.*as an integral"),
        (r"t + \Gamma(t)", "special functions.*as an integral"),
        ("psi'''(t) = -1/t^3", "first or second"),
        ("psi'(t) = t - 1/t, psi(1) = 2", "psi"),
        ("t^2 % 2", "cannot read %"),
        ("t^2 // 2", "unexpected"),
        ("5% * t", "percentage"),
    ],
)
def test_what_cannot_be_a_kernel_is_refused_for_its_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        read_kernel(typed)


def test_helper_functions_serve_the_claims_of_a_spec_too(tmp_path):
    path = tmp_path / "k.toml"
    path.write_text('psi = "t + h(t)"\n[define]\n"h(x)" = "1/x"\n[[claims]]\nstatement = "psi(t) > h(2t)"')
    assert str(read_spec(path).claims[0].relations) == "(psi(t) > 1/(2*t),)"
    _, claim = read_kernel_and_claim("t + h(t), h(t) = 1/t", "psi(t) > g(t), g(t) = h(t)^2")
    assert str(claim.relations) == "(psi(t) > t**(-2),)"


def test_a_range_that_is_cut_by_the_kernels_own_is_noted():
    (note,) = read_kernel("power-barrier", ["0 < q <= 3"]).notes
    assert note.startswith("0 < q is cut to q > 1, the range of power-barrier")
    assert len(read_kernel("multi-parametric", ["p_i >= 0"]).notes) == 1
    assert read_kernel("power-barrier", ["q > 1", "q >= 2", "q < 9"]).notes == ()


def test_a_spec_file_that_changes_is_read_again(tmp_path):
    for power in (2, 3):
        (tmp_path / "k.toml").write_text(f'psi = "t^{power}"')
        assert read_kernel(tmp_path / "k.toml").psi == sp.Symbol("t") ** power
