"""Time whole commands, and print the tables of docs/performance.md.

    python3 tests/benchmarks/measure.py [--repeat N] [PART...]

Run it from the root of a built checkout, on a machine that is otherwise idle. Each time is the
least of N runs. The part `baseline` needs casadi, numpy and scipy, and the problems' formulas with
an independent judge (--problems, --judge); without them it is skipped.
"""

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
LIBRARY = "problems/bolib"
SWEEP = ("--lambda", "0.5,1,2,4,8,16,32,64,128", "--no-verify")
PARTS = ["sweep", "library", "chain", "jobs", "baseline"]


@dataclass
class Timing:
    cpu: float
    wall: float
    megabytes: float
    output: str


def timed(*command: object) -> Timing:
    """Run a command that has to succeed."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"exit status {process.returncode} from: {' '.join(map(str, command))}")
    wall = time.perf_counter() - start
    return Timing(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, output)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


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
        row(f"the {len(results)} runs, one job", "0.75 s", f"{run.cpu:.2f} s; {failures} fail")
        run = self.bicert("solve", "problems/paper/example-5-5.blp", "--lambda", 4, "--no-verify")
        row("start-up and one small run", "milliseconds", f"{1000 * run.cpu:.0f} ms")

    def library(self) -> None:
        folder = self.folder / "certificates"
        run = self.batch("--jobs", 1, "--certificate", folder)
        median = 1000 * statistics.median(result["seconds"] for result in lines_of(self.out))
        figures = f"{run.cpu:.1f} s; median {median:.0f} ms"
        row("`solve` with proofs on the library", "45 s; median 50 ms", figures)
        certificates = sorted(folder.iterdir())
        run = self.bicert("check", *certificates)
        row(f"`check` on their {len(certificates)} certificates", "15 s", f"{run.cpu:.1f} s")

    def solve_chain(self, length: int, *words: object) -> tuple[Timing, dict[str, Any]]:
        run = self.bicert("solve", HERE / "chain.blp", "--set", f"K={length}", "--json", *words)
        return run, json.loads(run.output)

    def chain(self) -> None:
        def outcome(run: Timing, result: dict[str, Any]) -> str:
            steps = f"{result['status']} in {result['iterations']} steps"
            return f"{run.cpu:.2f} s, {run.megabytes:.0f} MB; {steps}"

        short, _ = self.solve_chain(2000, "--lambda", 1, "--no-verify")
        long, result = self.solve_chain(20000, "--lambda", 1, "--no-verify")
        row("chain, K = 20,000, λ = 1", "1.5 s, 1 GB", outcome(long, result))
        row("the same against K = 2,000", "15 times", f"{long.cpu / short.cpu:.1f} times")
        run, result = self.solve_chain(2000, "--lambda", 16, "--no-verify")
        row("chain, K = 2,000, λ = 16", "converges", outcome(run, result))
        run, result = self.solve_chain(200)
        verdict = result.get("verdicts", {}).get("strict_local_minimum", {}).get("status")
        work = "chain, K = 200, `solve`: `strict_local_minimum`"
        row(work, "proved in 60 s", f"{verdict} in {run.cpu:.1f} s")

    def jobs(self) -> None:
        for work, words in (("`solve` on the library", ()), ("the sweep", SWEEP)):
            one, two = (self.batch(*words, "--jobs", jobs).wall for jobs in (1, 2))
            figures = f"{one / two:.2f} times ({one:.2f} s, {two:.2f} s)"
            row(f"two jobs against one, {work}, wall time", "1.7 times", figures)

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
        score("bicert", self.batch("--jobs", 1))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time whole commands of bicert.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {PARTS}; all by default")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--program", default="build/bicert")
    parser.add_argument("--problems", type=Path, default="../shared/data/bolib.json")
    parser.add_argument("--judge", type=Path, default="../shared/tools/judge.py")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(PARTS) or arguments.repeat < 1:
        parser.error(f"a PART is one of {PARTS}, and --repeat is at least 1")
    # Threads of a BLAS that wait for work would count as the baseline's CPU time.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    row("work", "target", "measured")
    row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        measurements = Measurements(arguments, Path(folder))
        for part in PARTS:
            if part in (arguments.parts or PARTS):
                getattr(measurements, part)()


if __name__ == "__main__":
    main()
