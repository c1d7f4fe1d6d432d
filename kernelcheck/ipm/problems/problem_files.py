"""Problems from a built-in name, a JSON file, an MPS or QPS file, or an SDPA file."""

import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kernelcheck.ipm.problems.builtin import NAMES, PRINTED, family_member
from kernelcheck.ipm.problems.classes import HLCP, LCP, LO, QP, Problem
from kernelcheck.ipm.problems.conic_classes import SDO, SOCO, Conic
from kernelcheck.ipm.problems.mps import read_mps
from kernelcheck.ipm.problems.mps_lines import suggestion
from kernelcheck.ipm.problems.sdpa import looks_like_sdpa, read_sdpa
from kernelcheck.reading import read_kernel
from kernelcheck.reading.syntax.source import printable, shortened
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import read_text
from kernelcheck.support.json_input import known_keys, parse_json

MAX_FILE_BYTES = 100_000_000
FORMAT_VERSION = 1

_COMMON = ("kind", "version", "name")
_PROGRAM_OPTIONS = ("b_upper", "lower", "upper", "constant", "maximize", "start")
#: For each kind: its class, the keys that it needs, and those that it allows.
_KINDS: dict[str, tuple[Any, tuple[str, ...], tuple[str, ...]]] = {
    "lo": (LO, ("A", "b", "c"), _PROGRAM_OPTIONS),
    "qp": (QP, ("Q", "A", "b", "c"), _PROGRAM_OPTIONS),
    "lcp": (LCP, ("M", "q"), ("kappa", "start")),
    "hlcp": (HLCP, ("M", "N", "q"), ("kappa", "start")),
    "sdo": (SDO, ("A", "b", "C"), ("start",)),
    "soco": (SOCO, ("A", "b", "c", "sizes"), ("start",)),
    "conic": (Conic, ("A", "b", "c", "cones"), ("inequality", "start")),
}
#: What null stands for in a list of bounds.
_NO_BOUND = {"b": -math.inf, "lower": -math.inf, "b_upper": math.inf, "upper": math.inf}


def read_problem(source: str | Path | Problem) -> Problem:
    """Return the problem that a built-in name or a JSON, MPS, QPS or SDPA file (gzipped or not) stands for."""
    if isinstance(source, Problem):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a problem is an LO, QP, LCP, HLCP, SDO, SOCO or Conic, a path or a name, not {type(source).__name__}"
        )
    if isinstance(source, str) and not os.path.isfile(source):
        name = source.strip().lower()
        if name in NAMES and name[-1].isdigit():
            return _from_json((PRINTED / f"{name}.json").read_text(encoding="utf-8"), name, name)
        if (problem := family_member(name)) is not None:
            return problem
        if not os.path.exists(source) and _is_kernel(source):
            raise InputError(
                f"{shortened(source)} is a kernel, where a problem belongs: "
                "give the problem first, as in solve pairs-10 --kernel KERNEL"
            )
        if not os.path.exists(source) and not re.search(r"[./\\]", source):
            raise InputError(
                f"{source[:80]!r} is neither a file nor a built-in problem ({', '.join(NAMES)})"
                + suggestion(source, NAMES)
            )
    return _from_file(source)


def _from_file(path: str | Path) -> Problem:
    text, endings = read_text(path, MAX_FILE_BYTES), [ending.lower() for ending in Path(path).suffixes[-2:]]
    name = printable(re.sub(r"(?i)(\.(json|mps|qps|sif|dat-s))?(\.gz)?$", "", Path(path).name, count=1))
    is_sdpa = ".dat-s" in endings
    if ".json" in endings or (not is_sdpa and text.lstrip()[:1] in ("{", "[")):
        return _from_json(text, name, str(path))
    with _naming(str(path)):
        return read_sdpa(text, name) if is_sdpa or looks_like_sdpa(text) else read_mps(text, name)


def _is_kernel(source: str) -> bool:
    try:
        return bool(read_kernel(source))
    except InputError as error:
        return "has no range" in str(error) and "^" in source


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _from_json(text: str, name: str, place: str) -> Problem:
    data = parse_json(text, place)
    if not isinstance(data, dict):
        raise InputError(
            f'{place}: a problem is a JSON object, such as {{"kind": "lo", "A": ..., "b": ..., "c": ...}}'
        )
    plain = {key.strip().lower(): value for key, value in data.items()}
    # The version comes first: a later format may have keys that this one lacks.
    if plain.get("version", FORMAT_VERSION) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(f"{place}: this kernelcheck reads problem files of version {FORMAT_VERSION} only")
    if "kind" not in plain:
        every_key = dict.fromkeys(key for _, needed, allowed in _KINDS.values() for key in needed + allowed)
        known_keys(data, (*_COMMON, *every_key), place)
        raise InputError(f'{place}: the key "kind" is missing: it is one of {", ".join(_KINDS)}')
    kind = str(plain["kind"]).strip().lower()
    if kind not in _KINDS:
        raise InputError(f'{place}: "kind" must be one of {", ".join(_KINDS)}{suggestion(kind, _KINDS)}')
    make, needed, allowed = _KINDS[kind]
    fields = known_keys(data, (*_COMMON, *needed, *allowed), place, required=needed)
    if fields.get("start") is not None:
        fields["start"] = known_keys(fields["start"], ("x", "y", "s"), f"{place}: start")
    with _naming(place):
        arguments = {
            key: _checked(key, value)
            for key, value in fields.items()
            if key not in _COMMON and (value is not None or key in needed or key in _NO_BOUND)
        }
        return make(**arguments, name=printable(str(fields.get("name", name))))


def _checked(key: str, value: Any, depth: int = 0) -> Any:
    """The value with nothing but numbers at its leaves: NumPy would take true for 1."""
    if key == "start":
        return {name: _checked(f"the start's {name}", part) for name, part in value.items()}
    if key in ("cones", "sizes"):  # The classes check these.
        return value
    if key in ("maximize", "inequality"):
        if not isinstance(value, bool):
            raise InputError(f'"{key}" must be true or false')
        return value
    if isinstance(value, list) and depth < 3:
        return [v if type(v) in (int, float) else _checked(key, v, depth + 1) for v in value]
    if value is None and key in _NO_BOUND:
        return _NO_BOUND[key]
    if type(value) not in (int, float):
        raise InputError(f"{key} has {json.dumps(value)[:40]} where a number belongs")
    return value
