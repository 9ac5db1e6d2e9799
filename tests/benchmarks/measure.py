"""Time whole commands, and print the tables of docs/performance.md.

    python3 tests/benchmarks/measure.py [--repeat N] [PART...]

Run it from the root of a built checkout, on a machine that is otherwise idle. Each time is the
least of N runs. The part `baseline` needs casadi, numpy and scipy; without them it is skipped.
The other scripts of this folder time the larger problems.
"""

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import Timing, row, timed

HERE = Path(__file__).parent
LIBRARY = "problems/bolib"
SWEEP = ("--lambda", "0.5,1,2,4,8,16,32,64,128", "--no-verify")
PARTS = ["sweep", "library", "chain", "jobs", "baseline"]


def lines_of(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


class Measurements:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments = arguments
        self.folder = folder
        self.out = folder / "results.jsonl"

    def best(self, *command: object) -> Timing:
        runs = [timed(*command) for _ in range(self.arguments.repeat)]
        least = min(runs, key=lambda run: run.cpu)
        least.wall = min(run.wall for run in runs)
        return least

    def bicert(self, *words: object) -> Timing:
        return self.best(self.arguments.program, *words)

    def batch(self, *words: object) -> Timing:
        return self.bicert("batch", LIBRARY, "--out", self.out, "--overwrite", *words)

    def sweep(self) -> None:
        run = self.batch(*SWEEP, "--jobs", 1)
        results = lines_of(self.out)
        failures = sum(result["status"] != "converged" for result in results)
        row(f"the {len(results)} runs, one job", f"{run.cpu:.2f} s; {failures} fail")
        run = self.bicert("solve", "problems/paper/example-5-5.blp", "--lambda", 4, "--no-verify")
        row("start-up and one small run", f"{1000 * run.cpu:.0f} ms")

    def library(self) -> None:
        folder = self.folder / "certificates"
        run = self.batch("--jobs", 1, "--certificate", folder)
        median = 1000 * statistics.median(result["seconds"] for result in lines_of(self.out))
        figures = f"{run.cpu:.1f} s; median {median:.0f} ms"
        row("`solve` with proofs on the library", figures)
        certificates = sorted(folder.iterdir())
        run = self.bicert("check", *certificates)
        row(f"`check` on their {len(certificates)} certificates", f"{run.cpu:.1f} s")

    def solve_chain(self, length: int, *words: object) -> tuple[Timing, dict[str, Any]]:
        run = self.bicert("solve", HERE / "chain.blp", "--set", f"K={length}", "--json", *words)
        return run, json.loads(run.output)

    def chain(self) -> None:
        def outcome(run: Timing, result: dict[str, Any]) -> str:
            steps = f"{result['status']} in {result['iterations']} steps"
            return f"{run.cpu:.2f} s, {run.megabytes:.0f} MB; {steps}"

        short, _ = self.solve_chain(2000, "--lambda", 1, "--no-verify")
        long, result = self.solve_chain(20000, "--lambda", 1, "--no-verify")
        row("chain, K = 20,000, λ = 1", outcome(long, result))
        row("the same against K = 2,000", f"{long.cpu / short.cpu:.1f} times")
        run, result = self.solve_chain(2000, "--lambda", 16, "--no-verify")
        row("chain, K = 2,000, λ = 16", outcome(run, result))
        run, result = self.solve_chain(200, "--local")
        verdict = result.get("verdicts", {}).get("strict_local_minimum", {}).get("status")
        work = "chain, K = 200, `--local`: `strict_local_minimum`"
        row(work, f"{verdict} in {run.cpu:.1f} s")

    def jobs(self) -> None:
        for work, words in (("`solve` on the library", ()), ("the sweep", SWEEP)):
            one, two = (self.batch(*words, "--jobs", jobs).wall for jobs in (1, 2))
            figures = f"{one / two:.2f} times ({one:.2f} s, {two:.2f} s)"
            row(f"two jobs against one, {work}, wall time", figures)

    def baseline(self) -> None:
        problems, judge = self.arguments.problems, self.arguments.judge
        missing = [str(path) for path in (problems, judge) if not path.exists()]
        missing += [name for name in ("casadi", "scipy") if not importlib.util.find_spec(name)]
        if missing:
            print(f"\nThe baseline is skipped for want of {', '.join(missing)}.")
            return
        keys = ["feasible", "best", "proved_feasible", "proved_local", "false_claims"]
        print()
        row("solver", "CPU", *(key.replace("_", " ") for key in keys))
        row(*["---"] * (2 + len(keys)))

        def score(name: str, run: Timing) -> None:
            # The judge's exit status is 1 after a false claim, which the table has to show.
            command = [sys.executable, judge, problems, self.out]
            report = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
            counts = json.loads(report.stdout.splitlines()[-1])
            row(name, f"{run.cpu:.1f} s", *(counts[key] for key in keys))

        ipopt = self.best(sys.executable, HERE / "ipopt_baseline.py", problems, self.out)
        score("Ipopt on the KKT conditions", ipopt)
        score("bicert `--no-verify`", self.batch("--jobs", 1, "--no-verify"))
        score("bicert `--local`", self.batch("--jobs", 1, "--local"))
        score("bicert", self.batch("--jobs", 1))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time whole commands of bicert.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {PARTS}; all by default")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--program", default="build/bicert")
    parser.add_argument("--problems", type=Path, default=HERE / "bolib.json")
    parser.add_argument("--judge", type=Path, default=HERE / "judge.py")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(PARTS) or arguments.repeat < 1:
        parser.error(f"a PART is one of {PARTS}, and --repeat is at least 1")
    # Threads of a BLAS that wait for work would count as the baseline's CPU time.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    row("work", "measured")
    row("---", "---")
    with tempfile.TemporaryDirectory() as folder:
        measurements = Measurements(arguments, Path(folder))
        for part in PARTS:
            if part in (arguments.parts or PARTS):
                getattr(measurements, part)()


if __name__ == "__main__":
    main()
