"""JSON and keyed tables from users' files, as data that is safe to walk."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from kernelcheck.support.arguments import nearest
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import read_text

MAX_DEPTH = 100
MAX_NUMBER_LENGTH = 1000

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def known_keys(
    table: object, known: Sequence[str], place: str, required: Iterable[str] = ()
) -> dict[str, Any]:
    """Return a table with its keys spelled as in ``known``. Letter case counts only where it must (q, Q)."""
    if not isinstance(table, dict):
        raise InputError(f"{place} must be a table of keys and values")
    result = {}
    for key, value in table.items():
        matches = [key] if key in known else [name for name in known if _folded(name) == _folded(key)]
        if len(matches) != 1:
            near = nearest(key, known)
            hint = f'did you mean "{near}"?' if near else f"the keys are {', '.join(known)}"
            raise InputError(f"{place}: unknown key {json.dumps(key[:60])}; {hint}")
        if matches[0] in result:
            raise InputError(f'{place}: the key "{matches[0]}" is given twice')
        result[matches[0]] = value
    for key in required:
        if key not in result:
            raise InputError(f'{place}: the key "{key}" is missing')
    return result


def _folded(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def read_json(path: str | Path, max_bytes: int, max_containers: int = 2_000_000) -> Any:
    """Read a JSON file, refusing deep nesting, huge numbers, NaN, infinities and repeated keys."""
    return parse_json(read_text(path, max_bytes), str(path), max_containers)


def parse_json(text: str, place: str, max_containers: int = 2_000_000) -> Any:
    """``read_json`` for text that is already read; ``place`` names it in messages."""
    if not text.strip():
        raise InputError(f"{place} is empty")
    brackets = _STRING.sub("", text).encode(errors="ignore").translate(None, _NOT_BRACKETS)
    # An empty list takes three bytes of the file and seventy of memory.
    if len(brackets) > 2 * max_containers:
        raise InputError(f"{place} is past the size limit of {max_containers:,} lists and objects")
    if max(accumulate(1 if bracket in b"[{" else -1 for bracket in brackets), default=0) > MAX_DEPTH:
        raise InputError(f"{place}: the nesting is past the limit of {MAX_DEPTH} levels")
    try:
        return json.loads(
            text, object_pairs_hook=_object, parse_int=_integer, parse_float=_real, parse_constant=_real
        )
    except json.JSONDecodeError as error:
        fault, position = _fault(text, error)
        line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
        raise InputError(f"{place} is not JSON: {fault} (line {line}, column {column})") from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _fault(text: str, error: json.JSONDecodeError) -> tuple[str, int]:
    """What is wrong with a text that is nearly JSON, and where."""
    before, rest = text[: error.pos].rstrip(), text[error.pos :].lstrip()
    if fence := re.search(r"(?m)^[ \t]*(?:```|~~~)", text):
        return "it has a Markdown fence: keep only what stands between the fences", fence.start()
    if rest.startswith(("//", "/*", "#")):
        return "it has a comment, which JSON does not allow", error.pos
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "it has a trailing comma, which JSON does not allow", len(before) - 1
    if re.match(r",\s*[\]}]", rest):  # Python 3.13 points at the comma itself.
        return "it has a trailing comma, which JSON does not allow", error.pos
    if rest.startswith(("'", "“", "”", "‘")):
        return 'JSON needs straight double quotes (")', error.pos
    is_cut = not rest or error.msg.startswith("Unterminated")
    return "the file is cut off" if is_cut else error.msg, error.pos


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {json.dumps(key[:60])} is given twice")
        result[key] = value
    return result


def _integer(text: str) -> int:
    if len(text) > MAX_NUMBER_LENGTH:
        raise InputError(f"a number is past the size limit of {MAX_NUMBER_LENGTH:,} digits")
    return int(text)


def _real(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise InputError(f"{text[:30]} is not a finite number")
    return value
