"""Points at which a printed formula is tried: of its variables, and of a method that runs with the printed psi."""

import random
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import mpmath as mp

from tests.output.latex.evaluator import UnreadableError


@dataclass(frozen=True)
class Scope:
    """What the text has assumed and defined so far."""

    #: For each letter its formula, or its two ends: (formula or None, whether the end is admitted).
    letters: dict = field(default_factory=dict)
    #: For each function the name of its argument, and its formula.
    functions: dict = field(default_factory=dict)
    #: Other hypotheses, each of which says whether it holds at a point.
    conditions: tuple = ()
    #: The letters of the method that wear a hat, since parameters have their names.
    hatted: frozenset = frozenset()
    #: The letters of the parameters, without their subscripts.
    parameters: frozenset = frozenset()
    #: The letters that stand for whole numbers.
    whole: frozenset = frozenset()


class OutsideError(Exception):
    """The ranges leave no value at this point."""


class Point(dict):
    """Sample number ``seed`` of a scope. A letter gets its value when a formula first asks for it."""

    def __init__(self, scope, seed, values=()):
        super().__init__(values)
        self.scope, self.seed = scope, seed

    def __missing__(self, name):
        own = self.scope.letters.get(name)
        base, _, index = name.rpartition("_")
        if index in self and name.replace(r"\hat ", "") == "v_i":
            return self.of("v")[int(self[index])]
        if (
            base
            and index.isalpha()
            and (index in self or index in self.scope.letters.keys() & self.scope.whole)
        ):  # An entry of a list of parameters.
            name = f"{base}_{int(self[index])}"
            return self[name] if name in self.scope.letters else self._between(name, *own)
        if own is None:
            method = name.replace(r"\hat ", "")
            if method not in METHOD:
                raise UnreadableError(f"{name} has neither a range nor a definition")
            self[name] = METHOD[method](self)
        elif callable(own):
            return own(self)
        else:
            self[name] = self._between(name, *own)
        return self[name]

    def of(self, name):
        """A letter of the method."""
        stem = name.partition("_")[0]
        return self[rf"\hat {name}" if stem in self.scope.hatted else name]

    def share(self, name):
        return mp.mpf(random.Random(f"{name} {self.seed}").random())

    def _between(self, name, lower, upper):
        low, high = (end(self) if end else sign * mp.inf for (end, _), sign in ((lower, -1), (upper, 1)))
        if low > high:
            raise OutsideError
        share = self.share(name)
        if lower[1] and share < 0.15:
            return low
        if upper[1] and share > 0.85:
            return high
        if mp.isfinite(high - low):
            value = low + (high - low) * (0.03 + 0.96 * share)
        else:
            reach = mp.mpf(10) ** (7 * share if name == "n" else 3 * share - 1.5)
            reach = min(reach, 3) if name in self.scope.whole - {"n"} else reach
            value = low + reach if mp.isfinite(low) else high - reach if mp.isfinite(high) else mp.log(reach)
        return mp.ceil(value) if name in self.scope.whole else value

    def at(self, name, value):
        return Point(self.scope, self.seed, {**self, name: value})

    def sum(self, index, low, high, body):
        if high.name == "n":  # The vector has three distinct entries.
            return sum(count * body(self.at(index, i)) for i, count in enumerate(_counts(self)))
        return sum(body(self.at(index, i)) for i in range(int(low), int(high(self)) + 1))

    def call(self, name, primes, argument):
        name = name.replace(r"\hat ", "") if name.endswith("rho") else name
        if name in (r"\psi", r"\rho", r"\varrho"):
            letters = (x for x in self.scope.letters if x.split("_")[0] in self.scope.parameters)
            values = tuple((x, self[x]) for x in letters if x.split("_")[-1] not in self.scope.whole - {x})
            return _kernel(_Kernel(self, values), name, primes, argument)
        if name not in self.scope.functions:
            raise UnreadableError(f"the function {name} has no definition")
        variable, formula = self.scope.functions[name]
        return mp.diff(lambda x: formula(self.at(variable, x)), argument, primes)

    def psi(self, primes, argument):
        return self.call(r"\psi", primes, argument)


class _Kernel:
    """The printed psi at the parameter values of a point. Equal ones share what was computed."""

    def __init__(self, point, values):
        self.point, self.key = point, (point.scope.functions[r"\psi"], values, point.seed, mp.mp.prec)

    def __hash__(self):
        return hash(self.key)

    def __eq__(self, other):
        return self.key == other.key


@lru_cache(maxsize=50_000)
def _kernel(kernel, name, primes, argument):
    point = kernel.point
    if name == r"\varrho":
        return _root(lambda x: point.psi(0, x), argument, 2)
    if name == r"\rho":
        return _root(lambda x: -point.psi(1, x) / 2, argument, 0.5)
    return point.scope.functions[r"\psi" + "'" * primes][1](point.at("t", argument))


def _root(function, level, step):
    """Where a function that rises from 0 at 1, in the direction of ``step``, reaches the level."""
    if level == 0:
        return mp.mpf(1)
    near, far = mp.mpf(1), mp.mpf(step)
    while function(far) < level:
        near, far = far, far * far
    if near == 1:
        while function(near := (1 + far) / 2) > level:
            far = near

    def gap(x):
        return mp.asinh(mp.log(function(mp.exp(x)) / level))

    ends = mp.log(near), mp.log(far)
    return mp.exp(mp.findroot(gap, ends, solver="illinois", tol=1e-16, maxsteps=200, verify=False))


def _counts(point):
    return 1, 1, point["n"] - 2


def _vector(point):
    """Entries whose Psi is that of the point, the first below 1 and the last above."""
    weights = [point.share(f"entry {i}") ** 4 for i in range(3)]
    levels = [point.of(r"\Psi") * w / sum(weights) / k for w, k in zip(weights, _counts(point), strict=True)]
    below = _root(lambda x: point.psi(0, x), levels[0], 0.5)
    return below, *(point.call(r"\varrho", 0, level) for level in levels[1:])


def _dot(point, first, second):
    return sum(k * a * b for k, a, b in zip(_counts(point), first, second, strict=True))


def _slopes(point):
    return [point.psi(1, entry) for entry in point.of("v")]


def _after_step(point):
    """Psi after a step along scaled directions that are orthogonal, as in linear optimization."""
    slopes, alpha = _slopes(point), point.of(r"\alpha")
    line = [point.share(f"line {i}") - 0.3 for i in range(3)]
    d_x = [-r * _dot(point, line, slopes) / _dot(point, line, line) for r in line]
    rows = zip(point.of("v"), d_x, slopes, strict=True)
    values = [point.psi(0, mp.sqrt((v + alpha * d) * (v - alpha * (slope + d)))) for v, d, slope in rows]
    return _dot(point, values, (1, 1, 1))


def _updated(point):
    """Psi after an update."""
    scale = mp.sqrt(1 - point.of(r"\theta"))
    return _dot(point, [point.psi(0, entry / scale) for entry in point.of("v")], (1, 1, 1))


def _most_after_update(point):
    entry = point.call(r"\varrho", 0, point.of(r"\tau") / point["n"])
    return point["n"] * point.psi(0, entry / mp.sqrt(1 - point.of(r"\theta")))


def _inner(point):
    """A lower sum of the integral of dPsi/D, which no count that follows from (F1) to (F3) can be below."""
    tau, after = point.of(r"\tau"), _most_after_update(point)
    levels, total = [tau + (after - tau) * (mp.mpf(k) / 3) ** 2 for k in range(4)], 0
    for low, high in pairwise(levels):
        delta = point.psi(1, point.call(r"\varrho", 0, high)) / 2
        name = r"\hat \delta" if r"\delta" in point.scope.hatted else r"\delta"
        default = r"\bar \hat \alpha" if r"\alpha" in point.scope.hatted else r"\bar \alpha"
        total += (high - low) / (point.at(name, delta)[default] * delta**2)
    return total


def _outer(point):
    return mp.floor(mp.log(point.of(r"\varepsilon") / point["n"], 1 - point.of(r"\theta"))) + 1


METHOD = {
    "e": lambda point: +mp.e,
    r"\pi": lambda point: +mp.pi,
    r"\infty": lambda point: mp.inf,
    "n": lambda point: mp.ceil(2 + 10 ** (5 * point.share("n"))),
    r"\Psi": lambda point: 10 ** (4 * point.share("Psi") - 1),
    r"\mu": lambda point: point.of(r"\varepsilon") / point["n"] * point.share("mu"),
    "v": _vector,
    r"\delta": lambda point: mp.sqrt(_dot(point, _slopes(point), _slopes(point))) / 2,
    r"\mathit{gap}": lambda point: point.of(r"\mu") * _dot(point, point.of("v"), point.of("v")),
    r"\mathit{updated}": _updated,
    r"\mathit{after}": _most_after_update,
    r"\Psi_+": _after_step,
    r"K_\mathrm{inner}": _inner,
    r"K_\mathrm{outer}": _outer,
    r"K_\mathrm{total}": lambda point: _inner(point) * _outer(point),
}
