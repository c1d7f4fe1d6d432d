"""The lines of an MPS file: section headers, and data split into fields in free or fixed format."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from kernelcheck.support.arguments import nearest
from kernelcheck.support.errors import InputError

_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJNAME", "QSECTION")
SECTIONS = (*_WITH_ARGUMENT, "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA")
_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise linear objectives",
}
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_NAME_FIELDS = ((4, 12), (14, 22), (39, 47))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 72))


def header(line: str, section: str) -> tuple[str, str] | None:
    """The section that a line opens, and the rest of the line; None for a line of data."""
    word, *rest = line.split(None, 1)
    keyword, flush_left = word.upper(), not line[0].isspace()
    if keyword in _UNSUPPORTED and flush_left and len(line.split()) != 3:
        raise InputError(f"{_UNSUPPORTED[keyword]} ({keyword}) are not supported")
    if keyword in SECTIONS and not rest:
        return keyword, ""
    if keyword in _WITH_ARGUMENT and (not section or (flush_left and len(line.split()) == 2)):
        return keyword, rest[0].strip()
    if not section or (flush_left and not rest and section not in ("OBJSENSE", "OBJNAME")):
        raise InputError(f"{word[:40]!r} is not a section of an MPS file{suggestion(keyword, SECTIONS)}")
    return None


def fixed_fields(line: str) -> list[str]:
    """The fields that are not blank. Names may hold spaces, so nothing may stand between the fields."""
    if any(line[a:b].strip() for a, b in _FIXED_GAPS):
        raise InputError("the line does not keep to the columns of the fixed format")
    return [field for a, b in _FIXED_FIELDS if (field := line[a:b].strip())]


def without_fixed_comment(line: str, is_name: Callable[[str], bool]) -> str:
    """In the fixed format, a $ opens a comment unless it lies in a name."""
    for sign in re.finditer(r"(?<!\S)\$", line):
        at = sign.start()
        start, end = next((field for field in _NAME_FIELDS if field[0] <= at < field[1]), (at, at))
        if not (line[start:at].strip() or start == _NAME_FIELDS[0][0] or is_name(line[start:end].strip())):
            return line[:at]
    return line


def numbered(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, with their numbers."""
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), 1):
        if (line := match[0]) and line[0] != "*" and not line.isspace():
            yield number, line


def value_of(field: str) -> float:
    """A number, which may have Fortran's D for E."""
    try:
        value = float(field.replace("D", "E").replace("d", "e"))
    except ValueError:
        value = float("nan")
    if value != value or "_" in field:
        hint = " (the decimal sign is a point)" if "," in field else ""
        raise InputError(f"{field[:40]!r} is not a number{hint}")
    return value


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that names the nearest known word, if one is near."""
    near = nearest(word, islice(known, 5000))
    return f"; did you mean {near!r}?" if near else ""
