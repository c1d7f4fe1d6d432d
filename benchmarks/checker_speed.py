"""The CPU time of ``python -m kernelcheck.checker FILE``, against that of a process which only imports SymPy.

python benchmarks/checker_speed.py [ROUNDS]
"""

import statistics
import sys
import tempfile
from pathlib import Path

from start_up import cpu_seconds

from kernelcheck import check, save_certificate
from kernelcheck.reading.specs.catalogue import catalogue


def ratio(certificate: Path) -> float:
    """The two processes take turns, so that other load slows them alike."""
    return cpu_seconds(["-m", "kernelcheck.checker", str(certificate)]) / cpu_seconds(["-c", "import sympy"])


def main(rounds: int) -> None:
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for entry in catalogue():
            save_certificate(check(entry.name, timeout=600), path)
            if not ratios:
                ratio(path)  # Compiles the bytecode.
            ratios.append(statistics.median(ratio(path) for _ in range(rounds)))
            print(f"{entry.name:28} {ratios[-1]:.2f} times", flush=True)
    print(f"{f'median of {len(ratios)}':28} {statistics.median(ratios):.2f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
