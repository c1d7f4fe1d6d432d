"""Reading users' files, and writing files whole or not at all."""

import codecs
import gzip
import io
import os
import re
import shutil
import stat
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from difflib import get_close_matches
from pathlib import Path

from kernelcheck.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or an Office file", b"\xfd7zXZ": "packed with xz", b"%PDF-": "a PDF file",
    b"BZh91AY": "packed with bzip2", b"{\\rtf": "rich text (RTF)",
}  # fmt: skip
_NOT_WESTERN = re.compile(r"\ufffd|[À-ÖØ-öø-ÿ]{4}|[¡-¨¬-¯´-¶¸¿][^\0-\x7f]|[^\0-\x7f][¡-¨¬-¯´-¶¸¿]")
#: Within ``inputs_kept``: for each file on disk, whether it is an input or an output.
_roles: ContextVar[dict[tuple[int, int], str] | None] = ContextVar("roles", default=None)


@contextmanager
def inputs_kept() -> Iterator[None]:
    """Within this block or decorated function, a file that is read cannot be written, under any of its names.

    Whichever of ``read_text`` and ``check_writable`` meets the file second raises, so their order is free.
    """
    outer = _roles.get()
    token = _roles.set({} if outer is None else outer)
    try:
        yield
    finally:
        _roles.reset(token)


def _assign(role: str, path: Path) -> None:
    if (roles := _roles.get()) is not None and path.is_file():
        status = path.stat()
        if roles.setdefault((status.st_dev, status.st_ino), role) != role:
            raise InputError(f"{path} is an input, and would be overwritten: give the output another name")


def _path(path: str | Path) -> Path:
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"{path!r} is not a file name")
    return Path(os.path.expanduser(path))


def read_text(path: str | Path, max_bytes: int) -> str:
    """Return a file's text with LF line ends. A gzipped file is unpacked; ``max_bytes`` limits both sizes.

    The text is UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
    """
    data = _read_bytes(_path(path), max_bytes + 1)
    if len(data) <= max_bytes and data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"cannot read {path}: the gzip file is damaged or cut off") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is past the size limit of {max_bytes:,} bytes")
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"cannot read {path}: it is {kind}; give plain or gzipped text")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        fault = f"line {line} is damaged or in an unknown encoding; save the file as UTF-8"
        raise InputError(f"cannot read {path}: {fault}") from None
    if "\0" in text:
        raise InputError(f"cannot read {path}: it is not a text file")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, count: int) -> bytes:
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
            raise InputError(f"cannot read {path}: it is a {'directory' if stat.S_ISDIR(mode) else 'device'}")
        _assign("input", path)
        # Opening a pipe that nobody writes to would wait for ever.
        without_waiting = os.O_NONBLOCK if stat.S_ISFIFO(mode) else 0
        with open(path, "rb", opener=lambda name, flags: os.open(name, flags | without_waiting)) as file:
            if without_waiting:
                os.set_blocking(file.fileno(), True)
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"cannot read {path}: no such file{_similar_file(path)}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _similar_file(path: Path) -> str:
    with suppress(OSError):
        if near := get_close_matches(path.name, os.listdir(path.parent)[:5000], 1, 0.75):
            return f"; did you mean {path.with_name(near[0])}?"
    return ""


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, wide encodings show by the zero bytes of their ASCII characters.
    for width, encoding in ((4, "utf-32"), (2, "utf-16")):
        zero = [2 * data[k:4096:width].count(0) > len(data[k:4096:width]) for k in range(width)]
        if sum(zero) == width - 1:
            return data.decode(encoding + ("-be" if zero[0] else "-le"))
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
        # Some valid UTF-8 beside the fault, or a row of signs that no Western text has, shows a wrong guess.
        if "\0" not in text and (not data.decode("utf-8", "ignore").isascii() or _NOT_WESTERN.search(text)):
            raise
        return text


def check_writable(path: str | Path) -> None:
    """Raise now what writing ``path`` would raise later, so that no long computation is lost."""
    target = _path(path)
    try:
        if target.is_dir() or str(path).endswith(("/", os.sep)):
            raise InputError(f"cannot write {path}: it names a directory")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if _is_stream(target):
            return
        _assign("output", target)
        folder = Path(os.path.realpath(target)).parent
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: the directory {target.parent} does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"cannot write {path}: the directory {folder} is read-only")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_stream(target: Path) -> bool:
    """Whether this is a device or a pipe, which must be written to and never replaced."""
    is_standard_stream = target.parent in (Path("/dev"), Path("/dev/fd"))
    return target.exists() and (is_standard_stream or not target.is_file())


def write_file(path: str | Path, content: str | bytes) -> None:
    """Write a file whole. On any failure an existing file stays as it was."""
    write_files({path: content})


def write_files(contents: Mapping[str | Path, str | bytes] | Mapping[Path, str | bytes]) -> None:
    """Write all the files, or leave all as they were. Text is written as UTF-8."""
    for path in contents:
        check_writable(path)
    if len({os.path.realpath(_path(path)) for path in contents}) < len(contents):
        raise InputError(f"two outputs would go to the same file: {', '.join(map(str, contents))}")
    scratch: list[Path] = []
    staged: list[tuple[Path, Path, Path | None]] = []
    replaced: list[tuple[Path, Path | None]] = []
    try:
        for path, content in contents.items():
            data = content.encode(errors="replace") if isinstance(content, str) else content
            if _is_stream(_path(path)):
                with _path(path).open("ab") as stream:
                    stream.write(data)
            else:
                target = Path(os.path.realpath(_path(path)))
                staged.append((target, *_stage(target, data, scratch, keep_old=len(contents) > 1)))
        for path, new, old in staged:
            existed = path.exists()
            os.replace(new, path)
            if old or not existed:
                replaced.append((path, old))
    except BaseException as error:
        for target, old in replaced:
            with suppress(OSError):
                os.replace(old, target) if old else target.unlink()
        if isinstance(error, OSError):
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        raise
    finally:
        for file in scratch:
            with suppress(OSError):
                file.unlink()


def _stage(target: Path, data: bytes, scratch: list[Path], keep_old: bool) -> tuple[Path, Path | None]:
    """Write the new file beside its target, and a copy of the old one to fall back on."""
    new, old = (target.with_name(f".kernelcheck-{os.urandom(8).hex()}") for _ in range(2))
    scratch += [new, old]
    with new.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if not target.exists():
        return new, None
    shutil.copymode(target, new)
    return new, Path(shutil.copy2(target, old)) if keep_old else None
