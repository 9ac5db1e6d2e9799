"""The CPU time of a sweep of 20 values, beside that of 20 solves.

usage: python3 tests/benchmarks/sweep_of_values.py BICERT MODEL NAME FROM STEP [OPTION...]
"""

import json
import resource
import subprocess
import sys
from decimal import Decimal

VALUES = 20


def cpu_and_results(commands: list[list[str]]) -> tuple[float, list[float]]:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    outputs = [subprocess.run(command, capture_output=True).stdout for command in commands]
    return used() - before, [json.loads(line)["F"] for line in b"".join(outputs).splitlines()]


def main(program: str, model: str, name: str, first: str, step: str, *options: str) -> None:
    values = [str(Decimal(first) + k * Decimal(step)) for k in range(VALUES)]
    solve = [program, "solve", model, "--json", "--jobs", "1", *options]
    alone, expected = cpu_and_results([[*solve, "--set", f"{name}={value}"] for value in values])
    swept, found = cpu_and_results([[*solve, "--sweep", f"{name}={','.join(values)}"]])
    same = sum(
        a == b or (a is not None and b is not None and abs(a - b) <= 2e-6 * max(1, abs(a)))
        for a, b in zip(expected, found, strict=True)
    )
    print(f"{VALUES} solves {alone:.2f} s, the sweep {swept:.2f} s; the same F in {same}")


if __name__ == "__main__":
    main(*sys.argv[1:])
