"""Line breaks for formulas. Widths are estimates in ems, on the safe side, for Computer Modern."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from kernelcheck.output.latex.text import TeX

#: The text of amsart is 36 ems wide, and an equation may need room for its number.
LINE, _NUMBER = 32.0, 3.0
_NO_NUMBER = r"\notag"
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_SIGNS = {"+", "-", "=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx", r"\in", r"\to", r"\times"}
_RELATIONS = _SIGNS - {"+", "-", r"\times"}
_NAMED = re.compile(r"\\(log|exp|min|max|(arc)?(sin|cos|tan|cot|sec|csc)h?)$")
_WIDTHS = {
    " ": 0.0, r"\,": 0.17, "'": 0.3, "(": 0.4, ")": 0.4, "t": 0.4, ",": 0.45, "m": 0.9, "w": 0.75,
    r"\left": 0.35, r"\right": 0.35, r"\sqrt": 1.0, r"\int": 1.2, r"\sum": 1.7, r"\quad": 1.0,
    r"\qquad": 2.0, r"\text": 0.0, r"\mathit": 0.0, r"\mathrm": 0.0, r"\operatorname": 0.3, r"\bigl": 0.1,
    r"\bigr": 0.1, r"\Bigl": 0.25, r"\Bigr": 0.25, r"\Big": 0.3, r"\infty": 1.0, r"\hat": 0.0,
    r"\biggl": 0.35, r"\biggr": 0.35,
}  # fmt: skip


@lru_cache(maxsize=8192)
def width(source: str) -> float:
    return _group(iter(_TOKEN.findall(source)), script=False)


def _group(tokens: Iterator[str], script: bool) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _unit(token, tokens, script)
    return total


def _unit(token: str, tokens: Iterator[str], script: bool) -> float:
    if token == "{":
        return _group(tokens, script)
    if token in ("^", "_"):
        return (1.0 if script else 0.8) * _unit(next(tokens, " "), tokens, True) + 0.05
    if token == r"\frac":
        return 0.25 + max(_unit(next(tokens, " "), tokens, script) for _ in range(2))
    if token in _SIGNS:
        return 0.8 if script else 1.3
    if _NAMED.match(token):
        return 0.47 * len(token) - 0.2
    return _WIDTHS.get(token, 0.5 if token.isdigit() else 0.85 if token.lower() != token else 0.58)


def _is_coefficient(text: str) -> bool:
    """Whether a line had better not end with this, as with "+ 2" or "0.618"."""
    return (width(text) < 3 and text[:2] in ("+ ", "- ")) or bool(re.search(r"(^| )\d+\.\d+$", text))


def _pieces(source: str) -> list[tuple[int, str]]:
    """The source cut at each space outside braces and \\left, with how bad a break before each piece is."""
    texts, costs, closed, opened = [""], [0], 0, list[int]()
    tokens = _TOKEN.findall(source)
    for token, following in zip(tokens, [*tokens[1:], ""], strict=True):
        closed += (token in ("{", r"\left")) - (token in ("}", r"\right"))
        if token == " " and not closed and texts[-1] not in _SIGNS:
            kind = 0 if following in _RELATIONS or following == r"\quad" else 1 if following in _SIGNS else 3
            kind += 9 * (kind == 3 and _is_coefficient(texts[-1]))
            texts.append("")
            costs.append(kind + 3 * len(opened))
            continue
        texts[-1] += token
        if token in ("(", "["):
            opened.append(len(texts))
        elif token in (")", "]") and opened and width(" ".join(texts[(first := opened.pop()) - 1 :])) < 16:
            costs[first:] = [cost + 12 for cost in costs[first:]]  # A short bracket stays on one line.
    return list(zip(costs, texts, strict=True))


def lines(source: str, room: float = LINE) -> list[str]:
    """The formula in lines that fit, broken at the outermost signs that leave no line nearly empty."""
    pieces, result = _pieces(source), list[str]()
    while pieces:
        used, ends = 0.0, []
        for i, (badness, text) in enumerate(pieces):
            ends += [(badness + 6 * (used < room / 3), -i)] if i else []
            if (used := used + width(text) + 0.1) > room - 2 * bool(result) and i:
                cut = -min(ends)[1]
                break
        else:
            cut = len(pieces)
        line = " ".join(text for _, text in pieces[:cut])
        is_factor = result and not re.match(r"[-+=<>\d]|\\(le|ge|ne|approx|quad|cdot)(?![a-z])", line)
        result.append(r"\times " + line if is_factor else line)
        pieces = pieces[cut:]
    return result


def display(source: str, label: str = "", end: str = "", room: float = LINE) -> TeX:
    """A displayed formula, numbered if it has a label. ``end`` is its punctuation."""
    rows, mark = lines(source, room + _NUMBER * (not label)), f"\\label{{{label}}}" if label else ""
    if len(rows) == 1:
        name, body = "equation" if label else "equation*", source + end + mark
    else:
        name = "align" if label else "align*"
        rows = [f"& {rows[0]}", *(f"&\\quad {row}" for row in rows[1:])]
        page = r"\displaybreak[1]" * (len(rows) > 4)
        body = ((r" \notag" if label else "") + f" {page}\\\\\n").join(rows) + end + mark
    return TeX(f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}")


class Row(NamedTuple):
    """One of several formulas in a display, with its ranges and its \\label or \\tag."""

    source: str
    ranges: str = ""
    mark: str = ""


def displays(rows: Sequence[Row]) -> TeX:
    """Formulas under one another as the end of a sentence, aligned at their relations if they fit so."""
    ends = [","] * (len(rows) - 1) + ["."]
    sides = [_sides(row.source) for row in rows]
    columns = zip(*((*pair, row.ranges) for pair, row in zip(sides, rows, strict=True)), strict=True)
    needed = sum(max(map(width, column)) for column in columns) + 2 * any(row.ranges for row in rows)
    name, texts = "align" if len(rows) > 1 and needed < LINE else "gather", []
    for (left, right), row, end in zip(sides, rows, ends, strict=True):
        if name == "align":
            text = f"{left} &{right}" + (f", && {row.ranges}" if row.ranges else "") + end
        else:
            gap = r"\qquad" if width(row.source + row.ranges) < LINE - 4 else r"\quad"
            text = _broken(f"{row.source}, {gap}{{{row.ranges}}}" if row.ranges else row.source, end)
        texts.append(f"{text} {row.mark or _NO_NUMBER}")
    body = " \\\\\n".join(texts)
    return TeX(f"\\begin{{{name}}}\n{body}\n\\end{{{name}}}")


def _sides(source: str) -> tuple[str, str]:
    """A formula cut before its first relation."""
    pieces = _pieces(source)
    cut = next((i for i, (cost, _) in enumerate(pieces) if i and cost == 0), 0)
    return " ".join(text for _, text in pieces[:cut]), " ".join(text for _, text in pieces[cut:])


def _broken(source: str, end: str) -> str:
    """One formula of a gather. A very long one may go over pages, and the others are set as a block."""
    first, *rest = lines(source)
    if len(rest) > 8:
        return f" {_NO_NUMBER} \\\\\n".join([first, *rest]) + end
    rows = " \\\\\n&\\quad ".join([first, *rest])
    return f"\\begin{{aligned}}\n& {rows}{end}\n\\end{{aligned}}" if rest else first + end


def inline(source: str) -> TeX:
    """A formula in running text, where a long one may break between any two factors."""
    if width(source) > 20:
        source = "".join(
            (r" \allowbreak " if 1 < cost < 12 else " ") + text for cost, text in _pieces(source)
        )[1:]
    return TeX(f"${source}$")
