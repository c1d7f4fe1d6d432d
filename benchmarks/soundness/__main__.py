"""The soundness campaign. It prints its counts, and exits with 1 if any answer was wrong.

python -m benchmarks.soundness [STATEMENTS] [SEED]
"""

import sys
import time
from collections import Counter

from benchmarks.soundness.campaign import run

ANSWERS = ("proved", "refuted", "undecided", "refused")


def main(count: int = 10_000, seed: int = 0) -> int:
    report = run(count, seed)
    print(f"{'':16}" + "".join(f"{answer:>11}" for answer in ANSWERS))
    for family, answers in {**report.answers, "all": sum(report.answers.values(), Counter())}.items():
        print(f"{family:16}" + "".join(f"{answers[answer]:11}" for answer in ANSWERS))
    for attack, times in sorted(report.attacks.items()):
        print(f"{times} {attack}")
    print(*report.wrong, f"{len(report.wrong)} wrong, in {time.process_time():.0f} s of CPU time", sep="\n")
    return 1 if report.wrong else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
