"""How many eligible kernels have proofs by hand, and how many export to Coq.

python benchmarks/hand_proofs.py                   # the kernels of tests/cases/kernels.json
python benchmarks/hand_proofs.py --composed 1 40   # kernels composed at random, from these seeds
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from composed_kernels import composed

from kernelcheck import Kernel, check, export, read_kernel
from kernelcheck.studies.hand_proofs import proof_kinds

WANTED = {"convex", "a", "c", "d", "e"}


def kernels(seeds: list[int] | None) -> Iterator[tuple[str, Kernel]]:
    if seeds:
        yield from ((f"seed {seed}", composed(seed)) for seed in range(seeds[0], seeds[1] + 1))
        return
    for case in json.loads((Path(__file__).parents[1] / "tests/cases/kernels.json").read_text()):
        if case["verdict"] == "eligible":
            yield case["name"], read_kernel(case["psi"], case["where"])


def compiled(path: Path) -> bool:
    command = ["timeout", "120", "coqc", "-w", "none", path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--composed", nargs=2, type=int, metavar="SEED")
    parser.add_argument("--timeout", type=float, default=60)
    parser.add_argument("--folder", type=Path, help="keep the Coq files here")
    options, totals = parser.parse_args(), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for name, kernel in kernels(options.composed):
            if (checked := check(kernel, options.timeout)).verdict != "eligible":
                continue
            start = time.process_time()
            assisted = WANTED & {own for own, kind in proof_kinds(checked).items() if kind != "by-hand"}
            seconds = time.process_time() - start
            path = Path(options.folder or scratch) / f"{name.replace('-', '_').replace(' ', '_')}.v"
            omitted = WANTED - set(export(kernel, path, timeout=options.timeout).theorems)
            coq = ("accepted" if compiled(path) else "REJECTED") if shutil.which("coqc") else "not compiled"
            print(
                f"{name:26}{seconds:5.1f} s  assisted {sorted(assisted)}  omitted {sorted(omitted)}  {coq}",
                flush=True,
            )
            totals.update({"eligible": 1, "by hand": not assisted, "exported whole": not omitted, coq: 1})
    print(", ".join(f"{name}: {count}" for name, count in totals.items()))


if __name__ == "__main__":
    main()
