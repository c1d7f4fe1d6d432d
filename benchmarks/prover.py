"""The prover's reach and speed.

python benchmarks/prover.py cases             # the labelled kernels: whole `check` processes, and plain SymPy
python benchmarks/prover.py composed 1000 100 # 100 composed kernels from seed 1000 on, each with 60 s
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import sympy as sp
from composed_kernels import composed

from kernelcheck import Kernel, read_kernel
from kernelcheck.kernels.kernel import t
from kernelcheck.support.time_limits import OutOfTime, time_limit
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, establish
from kernelcheck.theory.eligibility.conditions import REQUIRED

CASES = json.loads((Path(__file__).parents[1] / "tests" / "cases" / "kernels.json").read_text())
INEQUALITIES = ("convex", "a", "b", "c", "d")
SYMPY_SECONDS = 5


def whole_process(case: dict) -> tuple[dict, float, float]:
    """The JSON of one `check`, with the CPU seconds and the peak megabytes of its process."""
    where = [word for text in case["where"] for word in ("--where", text)]
    command = [sys.executable, "-m", "kernelcheck", "check", case["psi"], *where, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        data, usage = json.load(child.stdout), os.wait4(child.pid, 0)[2]
        child.returncode = 0
    return data, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def sympy_decides(kernel: Kernel, name: str) -> bool:
    """Assumptions on shifted variables, then `simplify`, then `solveset`. Its answers are taken on trust."""
    d1, d2, d3 = (sp.diff(kernel.psi, t, k) for k in (1, 2, 3))
    expr = {"convex": d2, "a": t * d2 + d1, "b": t * d2 - d1, "c": -d3, "d": 2 * d2**2 - d1 * d3}[name]
    u = sp.Dummy(positive=True)
    span = {"a": (0, 1), "d": (0, 1), "b": (1, sp.oo)}.get(name, (0, sp.oo))
    change = {t: 1 / (1 + u) if span[1] == 1 else span[0] + u}
    for r in kernel.domain:
        above = sp.Dummy(positive=True) if r.low_open else sp.Dummy(nonnegative=True)
        change[r.symbol] = r.low + (above if r.high == sp.oo else (r.high - r.low) * above / (1 + above))
    shifted = expr.subs(change)
    if shifted.is_positive is not None or sp.simplify(shifted).is_positive is not None:
        return True
    if kernel.parameters:
        return False
    return not sp.solveset(expr <= 0, t, sp.Interval.open(*span)).has(sp.ConditionSet)


def plain_sympy(case: dict) -> tuple[int, float]:
    kernel, decided, started = read_kernel(case["psi"], case["where"]), 0, time.process_time()
    for name in INEQUALITIES:
        with suppress(OutOfTime, Exception), time_limit(SYMPY_SECONDS):
            decided += sympy_decides(kernel, name)
    return decided, time.process_time() - started


def cases() -> None:
    rows = []
    for case in CASES:
        data, seconds, megabytes = whole_process(case)
        ours = sum(data["conditions"][name]["status"] != "undecided" for name in INEQUALITIES)
        right = data["verdict"] == case["verdict"] and all(
            data["conditions"][n]["status"] == "refuted" for n in case["fails"]
        )
        mark = "right" if right else "undecided" if data["verdict"] == "undecided" else "WRONG"
        rows.append((mark, ours, seconds, megabytes, *plain_sympy(case), case.get("hard", False)))
        print(
            "{:26} {:10} {}/5 {:5.1f} s {:4.0f} MB   SymPy {}/5 {:5.1f} s".format(case["name"], *rows[-1]),
            flush=True,
        )
    marks, ours, seconds, megabytes, theirs, their_seconds, hard = zip(*rows, strict=True)
    print(dict(Counter(marks)))
    for name, decided, times in (("kernelcheck", ours, seconds), ("SymPy", theirs, their_seconds)):
        print(
            f"{name}: {sum(decided)} of {5 * len(CASES)} inequalities, all five for {decided.count(5)} kernels; "
            f"median {statistics.median(times):.1f} s, total {sum(times):.0f} s"
        )
    slowest = max(s for s, is_hard in zip(seconds, hard, strict=True) if not is_hard)
    print(
        f"time against SymPy's {sum(seconds) / sum(their_seconds):.2f}; slowest not hard {slowest:.1f} s; "
        f"peak {max(megabytes):.0f} MB"
    )


def composed_kernels(first: int, count: int) -> None:
    verdicts, times = Counter[str](), []
    for seed in range(first, first + count):
        kernel, started = composed(seed), time.process_time()
        verdict = establish(kernel, REQUIRED, DEFAULT_TIMEOUT, until_verdict=True).verdict
        verdicts[str(verdict)] += 1
        times.append(time.process_time() - started)
        print(seed, verdict, f"{times[-1]:.1f} s", kernel if verdict == "undecided" else "", flush=True)
    print(dict(verdicts), f"median {statistics.median(times):.1f} s")


if __name__ == "__main__":
    if sys.argv[1:] == ["cases"]:
        cases()
    elif len(sys.argv) == 4 and sys.argv[1] == "composed":
        composed_kernels(int(sys.argv[2]), int(sys.argv[3]))
    else:
        sys.exit(__doc__)
