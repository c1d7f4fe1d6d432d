"""The CPU time of whole small processes, against that of a process which only imports SymPy.

python benchmarks/start_up.py [ROUNDS]
"""

import os
import resource
import statistics
import subprocess
import sys

PROCESSES = {
    "import sympy": ["-c", "import sympy"],
    "check power-barrier": ["-m", "kernelcheck", "check", "power-barrier"],
    "--help": ["-m", "kernelcheck", "--help"],
}


def cpu_seconds(arguments: list[str]) -> float:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime - before.ru_utime + after.ru_stime - before.ru_stime


def main(count: int) -> None:
    # The processes take turns, so that other load slows them alike. The first round compiles the bytecode.
    rounds = [list(map(cpu_seconds, PROCESSES.values())) for _ in range(count + 1)][1:]
    for k, name in enumerate(PROCESSES):
        seconds = statistics.median(times[k] for times in rounds)
        ratio = statistics.median(times[k] / times[0] for times in rounds)
        print(f"{name:20} {seconds:.3f} s  {ratio:.2f} times")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 21)
