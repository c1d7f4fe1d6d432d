"""LaTeX formulas as functions of a point. Nothing here is shared with the code that prints them."""

import operator
import re

import mpmath as mp

RELATIONS = ("=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx")
_NOISE = re.compile(
    r"\\(?:left|right|[bB]igg?[lr]|allowbreak|displaybreak\[1\]|notag|qedhere|quad)(?![a-z])|\\[ ;!]|\\,(?!d)|&|\{\}"
)
_TOKEN = re.compile(r"\\,d|\\(?:operatorname|mathit|mathrm|text)\{[^{}]*\}|\\[A-Za-z]+|\d+(?:\.\d+)?|\S")
_ELEMENTARY = [
    "log",
    "exp",
    "sin",
    "cos",
    "tan",
    "cot",
    "sec",
    "csc",
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "sech",
    "csch",
]
_FUNCTIONS = {name: getattr(mp, name) for name in _ELEMENTARY} | {"min": min, "max": max}
_FUNCTIONS |= {f"arc{name}": getattr(mp, f"a{name}") for name in _ELEMENTARY[2:]}
_FENCES = {"(": (")", +1), "[": ("]", +1), "{": ("}", +1), "|": ("|", abs), r"\lceil": (r"\rceil", mp.ceil)}
_ENDS = {*RELATIONS, "+", "-", ",", ")", "]", "}", r"\rceil", r"\,d", r"\in", ""}


class UnreadableError(Exception):
    pass


class Formula:
    """Called with a point, which gives ``point[name]`` and ``point.call(name, primes, argument)``."""

    def __init__(self, value, name=None, argument=None):
        #: For a bare letter its name; for a call such as F(t), that and the name of its argument.
        self.value, self.name, self.argument = value, name, argument

    def __call__(self, point):
        return self.value(point)


def read(source, functions):
    """The sides of a chain of relations, and the signs between them. ``functions`` are the names that are called."""
    parser = _Parser(source, functions)
    sides, signs = [parser.sum()], []
    if parser.accept(r"\in"):
        opening, low, _, high, closing = (
            parser.take(),
            parser.sum(),
            parser.take(),
            parser.sum(),
            parser.take(),
        )
        sides, signs = [low, *sides, high], ["<" if fence in "()" else r"\le" for fence in (opening, closing)]
    while parser.next in RELATIONS:
        signs.append(parser.take())
        sides.append(parser.sum())
    parser.expect("")
    return sides, signs


def _applied(function, *parts):
    return Formula(lambda point: function(*(part(point) for part in parts)))


def _power(base, exponent):
    return (mp.powm if isinstance(base, mp.matrix) else mp.power)(base, exponent)


class _Parser:
    def __init__(self, source, functions):
        self.tokens = _TOKEN.findall(_NOISE.sub(" ", source.replace("{,}", "").replace(r"\tfrac", r"\frac")))
        self.functions, self.bars = functions, 0

    @property
    def next(self):
        return self.tokens[0] if self.tokens else ""

    def take(self):
        if not self.tokens:
            raise UnreadableError("the formula ends too soon")
        return self.tokens.pop(0)

    def accept(self, *tokens):
        return self.next in tokens and self.take()

    def expect(self, token):
        if self.next != token:
            raise UnreadableError(f"{self.next!r} in place of {token!r}")
        del self.tokens[:1]

    def sum(self):
        terms = [_applied(mp.fneg, self.product()) if self.accept("-") else self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else _applied(mp.fneg, self.product()))
        total = _applied(lambda *values: sum(values), *terms) if terms[1:] else terms[0]
        total.terms = terms
        return total

    def _goes_on(self):
        return self.next not in _ENDS and not (self.next == "|" and self.bars)

    def product(self):
        total = self.power()
        while self._goes_on():
            if self.accept("/"):
                total = _applied(operator.truediv, total, self.power())
                if self._goes_on():
                    raise UnreadableError("a/b c is ambiguous")
            else:
                self.accept(r"\cdot", r"\times")
                total = _applied(operator.mul, total, self.power())
        return total

    def power(self):
        base = self.atom()
        return _applied(_power, base, self.atom()) if self.accept("^") else base

    def atom(self):
        token = self.take()
        plain = re.sub(r"\\operatorname|[\\{}]", "", token) if token[0] == "\\" else ""
        if token[0].isdigit():
            return Formula(lambda point: mp.mpf(token))
        if token == "{" and self.next == r"\hat":
            self.take()
            token = rf"\hat {self._text()}"
            self.expect("}")
        elif token in _FENCES:
            return self._fenced(token)
        elif plain in _FUNCTIONS:
            return self._elementary(_FUNCTIONS[plain])
        elif plain in ("frac", "sqrt"):
            return (
                _applied(operator.truediv, self.atom(), self.atom())
                if plain == "frac"
                else _applied(mp.sqrt, self.atom())
            )
        elif plain in ("int", "sum", "partial"):
            return {"int": self._integral, "sum": self._series, "partial": self._derivative}[plain]()
        return self._named(token)

    def _fenced(self, opening):
        closing, function = _FENCES[opening]
        self.bars += opening == "|"
        inner = self.sum()
        self.bars -= opening == "|"
        self.expect(closing)
        return inner if function == 1 else _applied(function, inner)

    def _elementary(self, function):
        exponent = self.atom() if self.accept("^") else None
        if self.accept("("):
            arguments = [self.sum()]
            while self.accept(","):
                arguments.append(self.sum())
            self.expect(")")
        else:
            arguments = [self.atom()]
            if self.next == "/":
                raise UnreadableError("log x/2 is ambiguous")
        value = _applied(function, *arguments)
        return _applied(mp.power, value, exponent) if exponent else value

    def _text(self):
        """A subscript, or what stands under an accent."""
        if not self.accept("{"):
            return self.take()
        parts = []
        while not self.accept("}"):
            parts.append(self._text() if self.next == "{" else self.take())
        return " ".join(parts)

    def _named(self, name):
        if not (name[0].isalpha() or name[0] == "\\") or name in _ENDS:
            raise UnreadableError(f"{name!r} in place of a letter")
        name += f" {self._text()}" if name in (r"\bar", r"\tilde") else ""
        name += f"_{self._text()}" if self.accept("_") else ""
        primes = 0
        while self.accept("'"):
            primes += 1
        if self.next == "(" and (primes or name in self.functions):
            argument = self.atom()
            call = lambda point: point.call(name, primes, argument(point))  # noqa: E731
            return Formula(call, name + "'" * primes, argument.name or "")
        if primes or name in self.functions:
            return Formula(lambda point: point.call(name, primes, point["t"]))
        return Formula(lambda point: point[name], name)

    def _integral(self):
        self.expect("_")
        low, _, high, body = self.atom(), self.expect("^"), self.atom(), self.product()
        self.expect(r"\,d")
        variable = self.atom().name

        def integral(point):
            ends = low(point), high(point)
            with mp.workdps(18):
                if min(ends) > 0:  # A barrier is smoother against the logarithm.
                    logs = [mp.log(end) for end in ends]
                    return mp.quad(lambda u: mp.exp(u) * body(point.at(variable, mp.exp(u))), logs)
                return mp.quad(lambda x: body(point.at(variable, x)), ends)

        return Formula(integral)

    def _derivative(self):
        self.expect("_")
        variable, body = self.atom().name, self.atom()
        return Formula(lambda point: mp.diff(lambda x: body(point.at(variable, x)), point[variable]))

    def _series(self):
        self.expect("_")
        self.expect("{")
        index, _, low = self.atom().name, self.expect("="), self.sum()
        self.expect("}")
        self.expect("^")
        high, body = self.atom(), self.product()
        return Formula(lambda point: point.sum(index, low(point), high, body))
