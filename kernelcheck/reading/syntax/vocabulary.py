"""The names that a formula may use, in each of their spellings."""

import unicodedata

from kernelcheck.kernels.copies import INTEGRAL_FORM
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS

#: Every spelling of a function of one argument, in lower case, with its name in ``FUNCTIONS``.
ELEMENTARY = (
    {name: name for name in (*FUNCTIONS, "sqrt", "cbrt")}
    | {prefix + name[1:]: name for name in FUNCTIONS if name[0] == "a" for prefix in ("arc", "ar", "arg")}
    | {"ln": "log", "tg": "tan", "ctg": "cot", "cotg": "cot", "cotan": "cot", "arctg": "atan"}
    | {"cosec": "csc", "cosech": "csch", "cotanh": "coth"}
)
#: Functions that computer algebra systems write, and that always have brackets.
CALLED = {
    **dict.fromkeys(("integral", "integrate", "nintegrate", "int"), "Integral"),
    **dict.fromkeys(("sum", "symsum", "summation"), "Sum"),
    **dict.fromkeys(("pow", "power"), "Pow"),
    **{name: name for name in ("log2", "log10", "log1p", "expm1", "nthroot")},
    "rational": "Rational",
    "eq": "Eq",
    "ne": "Ne",
    "piecewise": "Piecewise",
}

GREEK_LETTERS = {
    letter: (str.capitalize if letter.isupper() else str.lower)(unicodedata.name(letter).split()[-1])
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΦΨΩ"
} | {"λ": "lambda", "Λ": "Lambda", "ϱ": "varrho", "ϵ": "epsilon", "ϑ": "theta", "ϕ": "phi", "ϰ": "kappa"}
#: Names of more than one letter that need no range to be taken whole.
LONG_NAMES = {name: name for name in (*GREEK_LETTERS.values(), "eps")} | {
    "varepsilon": "epsilon", "vartheta": "theta", "varphi": "phi", "varkappa": "kappa", "ell": "ell",
    "Pi": "pi", "PI": "pi", **dict.fromkeys(("oo", "inf", "Inf", "infty", "infinity", "Infinity"), "oo"),
}  # fmt: skip

RELATIONS = {
    "<": "<", ">": ">", "<=": "<=", ">=": ">=", "=<": "<=", "=": "=", "==": "=", ":=": "=",
    "!=": "!=", "~=": "!=", "<>": "!=",
}  # fmt: skip

#: LaTeX commands as a token's type and value. Functions and Greek letters are found by their names.
COMMANDS = {
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"), ("FRAC", "frac")),
    **dict.fromkeys(("cdot", "times", "ast", "cdotp"), ("TIMES", "*")),
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), ("RELATION", "<=")),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ("RELATION", ">=")),
    **dict.fromkeys(("ne", "neq"), ("RELATION", "!=")),
    **dict.fromkeys(("coloneqq", "equiv", "triangleq"), ("RELATION", "=")),
    **dict.fromkeys(("land", "wedge", "forall"), ("COMMA", "and")),
    "lt": ("RELATION", "<"), "gt": ("RELATION", ">"), "div": ("TIMES", "/"), "in": ("IN", "in"),
    "over": ("OVER", "/"), "int": ("INT", "int"), "sum": ("SUM", "sum"), "sqrt": ("ROOT", "sqrt"),
    "prime": ("PRIME", "'"), "surd": ("FUNCTION", "radical"), "cases": ("FUNCTION", "cases"),
    "smallint": ("INT", "int"),
}  # fmt: skip
CONNECTIVES = ("and", "for", "all", "where", "here", "with", "if", "when", "else", "otherwise", "elsewhere")


NO_ROUNDING = "rounding is not supported: write plain brackets, which changes their value by less than 1"
NO_ABSOLUTE_VALUE = "absolute values are not supported"
_SPECIAL_FUNCTIONS = (
    "erf", "erfc", "erfi", "ei", "li", "si", "ci", "shi", "expint", "expintegralei", "expintegrale", "logintegral",
    "sinintegral", "gamma", "lgamma", "gammaln", "loggamma", "uppergamma", "lowergamma", "digamma", "polygamma",
    "zeta", "polylog", "dilog", "lambertw", "productlog", "besselj", "besseli", "besselk", "hyper",
)  # fmt: skip
#: Notation that papers use and that no formula may, by its names in lower case.
UNSUPPORTED = {
    **dict.fromkeys(("lceil", "rceil", "lfloor", "rfloor", "ceil", "ceiling", "floor"), NO_ROUNDING),
    **dict.fromkeys(("abs", "vert", "lvert", "rvert"), NO_ABSOLUTE_VALUE),
    **dict.fromkeys(("max", "min"), "max and min are not supported: state each case with its own range"),
    **dict.fromkeys(("heaviside", "sign", "sgn"), "a kernel is one smooth formula for all t > 0"),
    **dict.fromkeys(_SPECIAL_FUNCTIONS, f"special functions are not supported. {INTEGRAL_FORM}"),
}


def unknown_function(word: str) -> str:
    """The message for a function that is not known."""
    if word.lower() in UNSUPPORTED:
        return f"unknown function {word}: {UNSUPPORTED[word.lower()]}"
    if word.lower() == "lg":
        return "lg is ambiguous: write log10(...) or log2(...), or log(...) for the natural logarithm"
    if (typeset := word.replace("I", "l")) in ("ln", "log"):
        return f"unknown function {word}: did you mean {typeset}, with a small L?"
    from difflib import get_close_matches  # Only an error needs it.

    known = [*FUNCTIONS, "sqrt", "Integral", "Sum"]
    swapped = [name for name in known if sorted(name) == sorted(word.lower())]
    if near := swapped or get_close_matches(word[:30].lower(), known, 1, 0.7):
        return f"unknown function {word[:30]}: did you mean {near[0]}?"
    return (
        f"unknown function {word[:30]}: a formula is mathematics, never run as code, and may use "
        f"{', '.join(known)}. For a product, write *"
    )
