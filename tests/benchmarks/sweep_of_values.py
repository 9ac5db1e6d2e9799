"""Time a sweep of 20 values beside 20 solves, on one job.

    python3 tests/benchmarks/sweep_of_values.py [--case 'MODEL NAME FROM STEP [OPTION...]']...

Without --case it takes models of problems/applications.
"""

import json
import shlex
from decimal import Decimal
from pathlib import Path

from harness import ROOT, WITHIN, Answer, Harness, options, run_parts, yes
from timing import attempt, header, row

VALUES = 20
CASES = [
    ("power_bid.blp", "own_cost", "1", "1"),
    ("stackelberg_market.blp", "rival_capacity", "20", "1"),
    ("time_of_use.blp", "cap", "60", "1"),
    ("one_price.blp", "unit_cost", "1", "0.5"),
]


def agree(alone: Answer, swept: Answer) -> bool:
    return swept.value is None if alone.value is None else abs(swept.excess(alone.value)) <= WITHIN


class Sweeps(Harness):
    def compare(self, model: str, name: str, first: str, step: str, *more: str) -> None:
        def solve(*words: str) -> tuple[float, list[Answer]]:
            command = (self.arguments.program, "solve", model, "--json", "--jobs", 1, *more)
            run = attempt(*command, *words)
            return run.cpu, [Answer(run, json.loads(line)) for line in run.output.splitlines()]

        values = [str(Decimal(first) + k * Decimal(step)) for k in range(VALUES)]
        runs = [solve("--set", f"{name}={value}") for value in values]
        alone, expected = sum(cpu for cpu, _ in runs), [a for _, answers in runs for a in answers]
        swept, found = solve("--sweep", f"{name}={','.join(values)}")
        same = sum(map(agree, expected, found))
        times = (f"{alone:.2f} s", f"{swept:.2f} s", f"{swept / alone:.2f}")
        row(Path(model).stem, name, *times, same, yes(swept < alone and same == VALUES))

    def sweeps(self) -> None:
        header("model", "param", f"{VALUES} solves", "the sweep", "ratio", "the same F", "met")
        own = [[str(ROOT / "problems" / "applications" / model), *rest] for model, *rest in CASES]
        for case in self.arguments.case or own:
            if self.wanted(Path(case[0]).stem):
                self.compare(*case)


def main() -> None:
    parser = options(__doc__, ["sweeps"])
    parser.add_argument("--case", type=shlex.split, action="append", help="may be repeated")
    run_parts(Sweeps, parser)


if __name__ == "__main__":
    main()
