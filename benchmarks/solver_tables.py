"""The five papers' tables of iteration counts, beside ours. Fails if one of the QP paper's 63 is missed.

python benchmarks/solver_tables.py
"""

import csv
import sys
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

from kernelcheck import read_kernel, solve

QP_TABLES = Path(__file__).parents[1] / "tests" / "cases" / "boudjellal-tables.csv"


def count(problem: str, kernel: Any, **method: Any) -> int | str:
    run = solve(problem, kernel, **method)
    return run.inner_iterations if run.status in ("optimal", "inexact") else str(run.status)


def qp_paper() -> bool:
    rows = list(csv.DictReader(QP_TABLES.read_text().splitlines()))
    methods = [{key: row[key] for key in ("theta", "tau", "eps", "step")} for row in rows]
    jobs = (
        delayed(count)(row["problem"], row["psi"], **method)
        for row, method in zip(rows, methods, strict=True)
    )
    misses = [
        abs(ours - int(row["printed_inner"])) for row, ours in zip(rows, Parallel(-1)(jobs), strict=True)
    ]
    print(f"Boudjellal, Roumili and Benterki: {misses.count(0)} of {len(rows)} exactly; the others:")
    for row, miss in zip(rows, misses, strict=True):
        if miss:
            print(f"  Table {row['table']}, {row['problem']}: off by {miss} from {row['printed_inner']}")
    return all(miss <= int(row["slack"]) for row, miss in zip(rows, misses, strict=True))


def other_papers() -> None:
    print("Touil and Chikouche, Table 2, their kernel, m = 5, 25, 50, 100, 200, 400, 1000")
    for theta in (0.9, 0.99):
        method = {"theta": theta, "eps": 1e-8, "step": "damped"}
        sizes = (5, 25, 50, 100, 200, 400, 1000)
        print(f"  theta = {theta}:", *(count(f"pairs-{m}", "hyperbolic-log", **method) for m in sizes))

    print("Bounibane and Chalekh, Table 2, case 1, their kernel, m = 5, 10, 15, 20, 25")
    for theta in (0.5, 0.9):
        method = {"theta": theta, "tau": "sqrt(n)", "eps": 1e-6, "step": "damped"}
        print(
            f"  theta = {theta}:",
            *(count(f"pairs-{m}", "base-a-integral", **method) for m in range(5, 26, 5)),
        )

    print("Bouafia and Yassine, Tables 1 to 4, n = 5, 10, 20, 50")
    for m, p in (("10", "1"), ("10", "1/i"), ("n", "sqrt(log(n))/m"), ("n", "log(n)/m")):
        kernel = read_kernel("multi-parametric", [f"m = {m}", f"p_i = {p}"])
        method = {"theta": 0.5, "tau": f"{m}^2*n", "eps": 1e-4, "step": "damped", "damping": 0.6}
        print(
            f"  m = {m}, p_i = {p}:",
            *(count(f"triangular-hlcp-{n}", kernel, **method) for n in (5, 10, 20, 50)),
        )

    print("The double-barrier paper, Tables 1 and 2, the logarithmic kernel, n = 8, 12")
    for theta in (0.3, 0.95):
        method = {"theta": theta, "eps": 1e-4, "step": "1/(2*(1 + 4*delta)^2)"}
        print(
            f"  theta = {theta}:", *(count(f"triangular-lcp-{n}", "logarithmic", **method) for n in (8, 12))
        )


if __name__ == "__main__":
    other_papers()
    sys.exit(0 if qp_paper() else 1)
