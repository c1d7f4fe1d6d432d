"""``export``: from a kernel to a Coq file."""

import re
from dataclasses import dataclass
from pathlib import Path

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.coq.theorems import CoqFile
from kernelcheck.reading import Spec, as_spec
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import check_writable, inputs_kept, write_file
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, check


@dataclass(frozen=True)
class Export(Displayed):
    check: Check
    file: Path
    #: The conditions that the file proves.
    theorems: tuple[str, ...]
    #: Each other condition, with the reason why it is left out.
    omitted: dict[str, str]
    notes: tuple[str, ...]


@inputs_kept()
def export(
    kernel: Kernel | Spec | str | Path, path: str | Path, *, timeout: float = DEFAULT_TIMEOUT
) -> Export:
    """Write psi and a theorem for each of its proved inequalities, as a file that Coq checks."""
    check_writable(path)
    target = Path(path).expanduser()
    if target.suffix != ".v":
        raise InputError(f"the export is for Coq, so its name must end in .v, not {target.name}")
    read = as_spec(kernel).kernel
    read.psi  # noqa: B018  (raises unless the kernel is one formula)
    checked = check(read, timeout)
    written = CoqFile(checked)
    write_file(target, written.text)
    is_module = re.fullmatch(r"[^\W\d][\w']*", target.stem)
    notes = (
        ()
        if is_module
        else ("coqc takes only letters, digits and _ in a file's name: rename it to compile it",)
    )
    return Export(checked, target, tuple(written.theorems), written.omitted, notes)
