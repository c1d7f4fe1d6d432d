"""Running pdflatex, away from the user's files."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from kernelcheck.support.errors import InputError

_SECONDS, _PASSES = 120, 4


def compiled(source: str, figures: Mapping[str, bytes]) -> bytes | None:
    """The PDF of a standalone document, or None if pdflatex is not installed."""
    if (program := shutil.which("pdflatex")) is None:
        return None
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in {**figures, "main.tex": source.encode()}.items():
            (folder / file).write_bytes(content)
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main.tex"]
        for _ in range(_PASSES):
            try:
                done = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
                )
            except (OSError, subprocess.TimeoutExpired) as error:
                raise InputError(
                    f"pdflatex did not run to its end ({error}), so nothing was written"
                ) from None
            log = done.stdout.decode(errors="replace")
            if done.returncode or not (folder / "main.pdf").is_file():
                faults = [line.lstrip("! ") for line in log.splitlines() if line.startswith("!")]
                cause = faults[0] if faults else f"exit status {done.returncode}"
                raise InputError(f"pdflatex failed, so nothing was written: {cause}")
            if "Rerun to get" not in log:
                break
        return (folder / "main.pdf").read_bytes()
