"""How many eligible kernels have proofs by hand, how many of them within half a page, and how many export to Coq.

python benchmarks/hand_proofs.py                   # the kernels of tests/cases/kernels.json
python benchmarks/hand_proofs.py --composed 1 40   # kernels composed at random, from these seeds
"""

import argparse
import json
import math
import re
import shutil
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from composed_kernels import composed

from kernelcheck import Kernel, check, read_kernel
from kernelcheck.output.coq.theorems import CoqFile
from kernelcheck.output.latex.elementary_proofs import elementary_proof
from kernelcheck.studies.hand_proofs import KernelByHand
from kernelcheck.support.time_limits import Countdown

WANTED = ("convex", "a", "c", "d", "e")
#: In points, in amsart.
HALF_A_PAGE = 292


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


def tallest(own: KernelByHand, folder: str) -> float:
    """The height in points of the longest proof by hand in amsart."""
    proofs = [
        elementary_proof(hand, lemma, True) for name in WANTED for lemma, _, hand in own.proofs(name) if hand
    ]
    boxes = (rf"\setbox0\vbox{{(d) {text}\par}}\typeout{{height \the\ht0}}" for text in proofs)
    source = (
        r"\documentclass{amsart}\usepackage{amssymb}\begin{document}\sloppy "
        + "".join(boxes)
        + r"\end{document}"
    )
    Path(folder, "heights.tex").write_text(source)
    log = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "heights"], cwd=folder, capture_output=True
    ).stdout
    return max(map(float, re.findall(rb"height ([\d.]+)pt", log)), default=0)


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
            start, own = time.process_time(), KernelByHand(checked, Countdown(math.inf))
            assisted = [condition for condition in WANTED if not own.is_by_hand(condition)]
            seconds = time.process_time() - start
            path = Path(options.folder or scratch) / f"{name.replace('-', '_').replace(' ', '_')}.v"
            height = tallest(own, scratch) if shutil.which("pdflatex") else math.nan
            path.write_text((written := CoqFile(checked, own.time)).text)
            omitted = [condition for condition in WANTED if condition not in written.theorems]
            coq = ("accepted" if compiled(path) else "REJECTED") if shutil.which("coqc") else "not compiled"
            print(
                f"{name:26}{seconds:5.1f} s {height:4.0f} pt  assisted {assisted}  omitted {omitted}  {coq}",
                flush=True,
            )
            counts = {"by hand": not assisted, "within half a page": not assisted and height <= HALF_A_PAGE}
            totals.update({"eligible": 1, **counts, "exported whole": not omitted, coq: 1})
    print(", ".join(f"{name}: {count}" for name, count in totals.items()))


if __name__ == "__main__":
    main()
