"""Views as Markdown with typeset mathematics, which Jupyter displays."""

import re
from collections.abc import Iterable

import sympy as sp

from kernelcheck.checker.statements import Link, Span
from kernelcheck.checker.trees import Tree
from kernelcheck.output.blocks import Gap, Heading, LineBreak, Math, Phrase, Table, Tone, Toned, is_silent
from kernelcheck.output.latex.formulas import name_tex, tex
from kernelcheck.output.latex.text import GREEK
from kernelcheck.output.latex.typed import comparison_tex, typed_tex
from kernelcheck.output.latex.values import number_tex, range_tex, value_tex
from kernelcheck.prover.symbolic.domain import Range, range_text
from kernelcheck.reading.syntax.source import printable

_TAGS = {Tone.BAD: "b", Tone.STRONG: "b", Tone.ASIDE: "i"}
_SIGNS = str.maketrans(
    {letter: f"{command} " for letter, command in GREEK.items()}
    | {"′": "'", "″": "''", "‴": "'''", "²": "{}^2", "₀": "_0", "−": "-", "×": r"\times ", "≈": r"\approx "}
    | {"≤": r"\le ", "≥": r"\ge ", "→": r"\to ", "∞": r"\infty "}
)
#: The width, in ems, from which a fraction or a root is written in a form that can break.
_ROOM = 40


def markdown(blocks: Iterable[object]) -> str:
    return "\n\n".join(filter(None, map(_block, blocks)))


def _block(block: object) -> str:
    match block:
        case Gap():
            return ""
        case Heading(title):
            return f"#### {_inline(title)}"
        case Table(rows, header):
            cells = [list(map(_inline, row)) for row in rows if row]
            titles = list(map(_inline, header)) or [""] * max(map(len, cells), default=0)
            lines = (f"| {' | '.join(row)} |" for row in (titles, [":--"] * len(titles), *cells))
            return "\n".join(lines) if cells else ""
    # A user's text may begin as a list or a rule would.
    return re.sub(r"^\d*[-+.)=]", lambda start: _entities(start[0]), _inline(block).strip())


def _inline(phrase: Phrase) -> str:
    match phrase:
        case _ if is_silent(phrase):
            return ""
        case str():
            return _inert(phrase).replace("   ", "&emsp;")
        case tuple() | list():
            return "".join(map(_inline, phrase))
        case Toned(inner, tone):
            return f"<{_TAGS[tone]}>{_inline(inner)}</{_TAGS[tone]}>" if tone in _TAGS else _inline(inner)
        case LineBreak():
            return "<br>"
    parts = phrase.parts if isinstance(phrase, Math) else [phrase]
    source = "".join(map(_source, parts)).replace("|", r"\vert ").strip()
    return "$" + r"\displaystyle " * (r"\frac" in source) + source + "$"


def _source(part: object) -> str:
    match part:
        case str():
            return part.replace("<=", "≤").replace(">=", "≥").translate(_SIGNS)
        case Range():
            return range_tex(part)
        case Tree():
            return typed_tex(part)
        case Span():
            return _span_tex(part)
        case Link():
            return comparison_tex(part)
        case sp.Rational():
            return value_tex(part)
    assert isinstance(part, sp.Basic)
    return tex(part, _ROOM, {x: number_tex(float(x), 6) for x in part.atoms(sp.Float)})


def _span_tex(span: Span) -> str:
    low, high = (typed_tex(end) if end else None for end in (span.low, span.high))
    text = range_text(span, name_tex(span.name), low, high, real=r"\in \mathbb{R}")
    return text.replace("<=", r"\le").replace(">=", r"\ge")


def _entities(text: str) -> str:
    return "".join(f"&#{ord(character)};" for character in text)


def _inert(text: str) -> str:
    """Text that is neither Markdown, HTML nor mathematics."""
    inert = re.sub(
        r"[\\`*_\[\]<>&|~#$!@]|:(?=/)|(?<=www)\.", lambda found: _entities(found[0]), printable(text)
    )
    return f'<span class="tex2jax_ignore mathjax_ignore">{inert}</span>' if set(text) & set("$\\") else inert
