"""Time proofs of global optima beside SCIP, and print the tables of docs/global.md.

    python3 tests/benchmarks/global_optima.py [--seed N] [--seconds S] [closing] [open] [parallel]

The models come from families.py, which is not part of this project (--families); without it there
is nothing to do. SCIP needs pyscipopt.
"""

import argparse
import importlib.util
import json
import statistics
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from timing import Timing, row, timed

CLOSING = "linear:20 linear:30 quadratic:15 quadratic:20 toll:4 toll:5 market:6 market:12 market:30"
CLOSING += " linear_integer:15 linear_integer:25"
OPEN = "linear:50 quadratic:40 toll:7 interdiction:4 interdiction:8 interdiction_binary:4"
OPEN += " interdiction_binary:8 lasso:5 lasso:60 svm:90"
SECOND_CHECKER = Path(__file__).parents[2] / "verify" / "second_checker.py"


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments, self.folder = arguments, folder
        self.proof = folder / "proof.json"

    def family(self, job: str, name: str, *more: object) -> str:
        words = (job, *name.split(":"), self.arguments.seed, *more)
        return timed(sys.executable, self.arguments.families, *words).output

    def solve(self, name: str, *words: object) -> tuple[Timing, dict[str, Any]]:
        model = self.folder / "model.blp"
        model.write_text(self.family("model", name))
        run = timed(self.arguments.program, "solve", model, "--global", "--json", *words)
        return run, json.loads(run.output)

    def limited(self, name: str) -> tuple[Timing, dict[str, Any]]:
        limit = ("--time-limit", self.arguments.seconds)
        return self.solve(name, "--jobs", 1, *limit, "--certificate", self.proof)

    def closing(self) -> None:
        row("model", "proved", "bicert", "SCIP", "`check`", "second checker")
        row(*["---"] * 6)
        ratios = []
        for name in CLOSING.split():
            run, result = self.limited(name)
            keys = ("global_minimum", "global_within_gap")
            proved = [key for key in keys if result["verdicts"][key]["status"] == "proved"]
            check = timed(self.arguments.program, "check", self.proof, "--jobs", 1)
            second = timed(sys.executable, "-I", "-S", SECOND_CHECKER, self.proof)
            peer = ""
            if importlib.util.find_spec("pyscipopt"):
                scip = json.loads(self.family("peer", name, self.arguments.seconds))
                ratios.append(run.cpu / max(scip["cpu"], 0.01))
                peer = f"{scip['cpu']:.2f} s" + ("" if scip["closed"] else ", open")
            times = [f"{each.cpu:.2f} s" for each in (run, check, second)]
            row(
                name.replace(":", " "),
                f"`{proved[0]}`" if proved else "no",
                times[0],
                peer,
                *times[1:],
            )
        if ratios:
            print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.2f} of SCIP's time.\n")

    def open(self) -> None:
        row("model", "F", "proved gap", "CPU", "memory")
        row(*["---"] * 5)
        for name in OPEN.split():
            run, result = self.limited(name)
            gap = "none" if result["gap"] is None else f"{result['gap']:.2g}"
            row(
                name.replace(":", " "),
                f"{result['F']:.6g}",
                gap,
                f"{run.cpu:.0f} s",
                f"{run.megabytes:.0f} MB",
            )

    def parallel(self) -> None:
        name, shards = self.arguments.tree, 8
        (one, result), (two, _) = (self.solve(name, "--jobs", jobs) for jobs in (1, 2))
        print(f"\n{name}: {result['leaves']} leaves, {one.megabytes:.0f} MB, {one.cpu:.1f} s.")
        print(f"Two jobs are {one.wall / two.wall:.2f} times as fast as one.")
        start = ("--jobs", 1, "--time-limit", max(1, one.cpu / 10), "--certificate", self.proof)
        total, parts = self.solve(name, *start)[0].cpu, []
        for shard in range(1, shards + 1):
            part = self.folder / f"{shard}.json"
            share = ("--from", self.proof, "--shard", f"{shard}/{shards}", "--certificate", part)
            total += self.solve(name, "--jobs", 1, *share)[0].cpu
            parts += ["--from", part]
        total += self.solve(name, "--jobs", 1, *parts, "--require", "global_within_gap")[0].cpu
        print(
            f"A start, {shards} shards and their merging take {total / one.cpu:.2f} times the CPU."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time proofs of global optima.")
    parser.add_argument("parts", nargs="*", default=["closing", "open", "parallel"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--tree", default="linear:50", help="the model of the part `parallel`")
    parser.add_argument("--program", default="build/bicert")
    parser.add_argument("--families", type=Path, default="../shared/tools/families.py")
    arguments = parser.parse_args()
    if not arguments.families.exists():
        print(f"Skipped for want of {arguments.families}.")
        return
    with TemporaryDirectory() as folder:
        for part in arguments.parts:
            getattr(Benchmark(arguments, Path(folder)), part)()


if __name__ == "__main__":
    main()
