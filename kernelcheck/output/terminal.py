"""Views as text, for a terminal, a pipe or ``print``."""

import io
import os
import re
import sys
from collections.abc import Iterable
from typing import Any

from rich import table as tables
from rich.console import Console, RenderableType
from rich.text import Text

from kernelcheck.output.ascii_fallback import SPELL_OUT
from kernelcheck.output.blocks import Gap, Heading, LineBreak, Math, Phrase, Table, Tone, Toned, is_silent
from kernelcheck.output.formula_text import formula
from kernelcheck.reading.syntax.source import printable

PIPE_WIDTH = 110
_STYLES = {
    Tone.GOOD: "green",
    Tone.BAD: "red",
    Tone.OPEN: "yellow",
    Tone.STRONG: "bold",
    Tone.ASIDE: "italic",
}
#: Users' text is never markup.
_LITERAL: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False, "force_jupyter": False}


def console(stderr: bool = False) -> Console:
    """A console that spells out what its encoding lacks."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=SPELL_OUT)
    width = None if stream.isatty() or "COLUMNS" in os.environ else PIPE_WIDTH
    return Console(file=stream, width=width, **_LITERAL)


def terminal_text(blocks: Iterable[object], out: Console | None = None) -> str:
    """What a console would print, without the blanks that pad the lines of a table. By default it has no colour."""
    out = out or Console(file=io.StringIO(), width=PIPE_WIDTH, color_system=None, **_LITERAL)
    shown = [_block(block) for block in blocks if not is_silent(block)]
    with out.capture() as captured:
        for block in shown:
            if (
                block is not None
            ):  # A paragraph is left for the terminal to wrap, so that a formula copies whole.
                out.print(block, soft_wrap=isinstance(block, Text))
    return re.sub(r" +$", "", captured.get(), flags=re.MULTILINE)


def plain_text(phrase: Phrase) -> str:
    return _text(phrase).plain


def _block(block: object) -> RenderableType | None:
    match block:
        case Gap():
            return ""
        case Heading(title):
            return _text((LineBreak(), Toned(title, Tone.STRONG)))
        case Table(rows, header):
            table = tables.Table(
                box=None, show_header=bool(header), header_style="italic", padding=(0, 0, 0, 2)
            )
            cells = [list(map(_text, row)) for row in rows if row]
            for title in header or [""] * max(map(len, cells), default=0):
                table.add_column(_text(title), overflow="fold")
            for row in cells:
                table.add_row(*row)
            return table if cells else None
    return _text(block)


def _text(phrase: Phrase) -> Text:
    match phrase:
        case _ if is_silent(phrase):
            return Text()
        case str():
            return Text(printable(phrase))
        case tuple() | list():
            return Text.assemble(*map(_text, phrase))
        case Toned(inner, tone):
            return Text.assemble(_text(inner), style=_STYLES[tone])
        case LineBreak():
            return Text("\n")
        case Math():
            return Text("".join(formula(part, phrase.greek) for part in phrase.parts))
    return Text(formula(phrase))
