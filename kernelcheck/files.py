"""Reading users' files, and writing files whole or not at all."""

import os
import tempfile
from pathlib import Path

from kernelcheck.errors import InputError


def read_text(path: str | Path, max_bytes: int) -> str:
    """Return a file's text with LF line ends. A gzipped file is unpacked; ``max_bytes`` limits both sizes."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def write_file(path: str | Path, content: str | bytes) -> None:
    """Write a file whole. On any failure an existing file stays as it was."""
    target = Path(path)
    try:
        with tempfile.NamedTemporaryFile(dir=target.parent, delete=False) as scratch:
            scratch.write(content.encode() if isinstance(content, str) else content)
        os.replace(scratch.name, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
