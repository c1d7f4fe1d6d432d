"""The kernels that ship with the package, and what a KERNEL argument names."""

import os
import re
from functools import cache
from pathlib import Path

from kernelcheck.reading.specs.spec_files import SpecText, load
from kernelcheck.reading.syntax.source import shortened
from kernelcheck.support.arguments import nearest
from kernelcheck.support.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
_FILE_NAME = r"(?i)(?:\.{1,2}[/\\]|~/|/|[A-Za-z]:[/\\]).*|.*\.(?:toml|txt|json|ya?ml|tex|spec|gz)"


@cache
def _files() -> dict[str, Path]:
    # A wheel has the folder inside the package, and a checkout beside it.
    inside = _PACKAGE / "kernels_spec"
    folder = inside if inside.is_dir() else _PACKAGE.parent / "kernels_spec"
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))


@cache
def _shipped(name: str) -> SpecText:
    return load(_files()[name], name)


def catalogue() -> tuple[SpecText, ...]:
    """Every kernel of the catalogue as it is written, by name."""
    return tuple(map(_shipped, _files()))


def _catalogue_spelling(source: str) -> str:
    return re.sub("[_ ]", "-", source.strip().lower())


def split_ranges(source: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], list[str]]:
    """Part a name or a file from the ranges that follow it, as in "power-barrier; q = 2".

    A formula stays whole: the grammar reads its ranges.
    """
    if not isinstance(source, str) or os.path.isfile(source):
        return source, []
    head, *rest = (part.strip() for part in re.split("[;,]", source, maxsplit=1))
    is_named = _catalogue_spelling(head) in _files() or head.lower().endswith(".toml") or os.path.isfile(head)
    if rest and (is_named or ("-" in head and nearest(head, _files()) and unknown_name(head))):
        return head, [text for text in rest if text]
    return source, []


def find(source: str | os.PathLike[str]) -> SpecText:
    """The catalogue's kernel of this name, else the spec file, else the bare formula."""
    if isinstance(source, os.PathLike):
        return load(Path(source), str(source))
    if not isinstance(source, str):
        raise InputError(f"expected a catalogue name, a spec file or a formula, not {type(source).__name__}")
    name, files = _catalogue_spelling(source), _files()
    if name in files:
        return _shipped(name)
    if os.path.isfile(source) or re.fullmatch(_FILE_NAME, source):
        if not os.path.exists(source) and (stem := Path(name).stem) in files:
            raise InputError(f"cannot read {source}: no such file; did you mean the catalogue's {stem}?")
        return load(Path(source), source)
    return SpecText(psi=source)


def entry(source: str) -> SpecText:
    """The catalogue's kernel of this name, or the spec file."""
    found = find(source)
    if not found.place:
        raise unknown_name(source) or InputError(
            f"{shortened(source)} is not a catalogue name or a spec file"
        )
    return found


def unknown_name(source: str) -> InputError | None:
    """The error for a text that failed as a formula, if it looks like a name instead."""
    name = source.strip()
    if len(name) > 100 or not re.fullmatch(r"[A-Za-z]{3}[\w-]*(?:[ /][A-Za-z]{3}[\w-]*)*/?", name):
        return None
    if os.path.isfile(f"{name}.toml"):
        hint = f"did you mean {name}.toml?"
    elif os.path.isdir(name):
        hint = "it is a directory."
    else:
        longer = [known for known in _files() if known.startswith(name.lower())]
        near = " or ".join(longer) or nearest(name, _files())
        hint = f"did you mean {near}?" if near else "check the spelling."
    return InputError(
        f"{name} is not a catalogue name, a spec file or a formula: {hint} See kernelcheck list."
    )
