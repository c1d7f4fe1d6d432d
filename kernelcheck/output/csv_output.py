"""Tables as CSV, in which no spreadsheet takes text for a formula."""

import csv
import io
import math
from collections.abc import Iterable

from kernelcheck.reading.syntax.source import printable


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))
    return buffer.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    return value
