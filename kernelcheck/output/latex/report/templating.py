"""The report's templates. Their own letters give way to the kernel's parameters."""

import math
import re
from functools import lru_cache
from importlib import resources

import jinja2
import sympy as sp

from kernelcheck.output.latex import formulas, layout, values
from kernelcheck.output.latex.prose import prose
from kernelcheck.output.latex.text import TeX, escape, listed
from kernelcheck.output.latex.typed import typed_tex
from kernelcheck.output.ranking_tables import ranking_caption, ranking_tabular

_DISPLAYS = r"\{(?:equation|align|alignat|gather)\*?\}"
_PIECE = re.compile(
    r"<<.*?>>|<%.*?%>|<#.*?#>"
    rf"|(?P<fence>\$|\\\[|\\\]|\\(?:begin|end){_DISPLAYS})"
    r"|\\(?:math[a-z]+|text|operatorname|tag|begin|end)\{[^{}]*\}|\\,d|[A-Z]_\{\\mathrm\{[a-z]+\}\}"
    r"|(?P<letter>\\[A-Za-z]+|[A-Za-z])|\\.",
    re.DOTALL,
)


def hatted(source: str, taken: frozenset[str], in_formula: bool = False) -> str:
    """The source with a hat on each letter of ``taken`` in its formulas. What a template inserts is kept."""

    def piece(match: re.Match[str]) -> str:
        nonlocal in_formula
        in_formula ^= bool(match["fence"])
        return f"{{\\hat{{{match[0]}}}}}" if in_formula and match["letter"] in taken else match[0]

    return _PIECE.sub(piece, source)


def _printed(value: object) -> str:
    """Whatever a template prints is escaped, unless it was made as LaTeX."""
    if isinstance(value, sp.Basic):
        return layout.inline(formulas.tex(value, 12))
    return value if isinstance(value, TeX) else escape(value)


def _upper(value: float, digits: int = 6) -> TeX:
    return TeX(f"${values.number_tex(value, digits, upwards=True)}$")


@lru_cache(maxsize=8)
def templates(taken: frozenset[str] = frozenset()) -> jinja2.Environment:
    """The templates for a kernel whose parameters are printed as the letters of ``taken``."""
    folder = resources.files(__package__) / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: hatted((folder / name).read_text("utf-8"), taken)),
        variable_start_string="<<", variable_end_string=">>", block_start_string="<%", block_end_string="%>",
        comment_start_string="<#", comment_end_string="#>", trim_blocks=True, lstrip_blocks=True,
        keep_trailing_newline=True, undefined=jinja2.StrictUndefined, finalize=_printed,
    )  # fmt: skip
    environment.filters |= {
        "tex": lambda expr: TeX(formulas.tex(expr)),
        "own": lambda source: TeX(hatted(source, taken, in_formula=True)),
        "raw": TeX,
        "typed": typed_tex,
        "ranking_caption": ranking_caption,
        "ranking_tabular": ranking_tabular,
        "prose": prose,
        "inline": layout.inline,
        "display": layout.display,
        "displays": layout.displays,
        "listed": lambda sources: listed([layout.inline(source) for source in sources]),
        "joined": listed,
        "point": values.point_tex,
        "range": values.range_tex,
        "number": lambda value: TeX(f"${values.number_tex(value)}$"),
        "upper": _upper,
        "count": lambda value: _upper(math.ceil(value) if value < 1e12 else value),
        "digits": lambda value: TeX(formulas.tex(sp.Integer(value))),
    }
    return environment
