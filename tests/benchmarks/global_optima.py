"""Time proofs of global optima on the models of families.py, and on BOLIB.

    python3 tests/benchmarks/global_optima.py [--scip] [--earlier PROGRAM] [PART...]

closing   the models that are to close, beside SCIP (which needs pyscipopt) and an earlier build
targets   two models at the edge of what closes
harder    those beyond it
parallel  two jobs against one; it needs two idle cores
shards    a start, eight shards and their merging against one run
library   BOLIB's counts and times, beside an earlier build
peers     only fill --cache for `closing`

bicert's times are those of the whole process, with its proof written. SCIP's leave out its start
and the building of its model. A run that does not close counts with the time at which it stopped.
"""

import json
import statistics
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import families
from harness import (
    ANSWER,
    CHECKS,
    HERE,
    ROOT,
    Answer,
    Harness,
    Record,
    digest,
    options,
    run_parts,
    yes,
)
from timing import attempt, header, note, row, timed

GAPS = {"toll:7": 1e-6, "quadratic:40": 0.1}
SHARDS = 8
# The start of a sharded run gets this share of one run's time.
START = 0.1
# Nothing here should take so long; it only ends a run that would not.
PATIENCE = 600
# SCIP's times are rounded to this.
TICK = 0.01
# SCIP works to tolerances, so only a larger difference in F is worth a look.
AGREEMENT = 1e-4


def label(name: str) -> str:
    return name.replace(":", " ")


class GlobalOptima(Harness):
    one_run: Answer | None = None

    def cases(self) -> Iterator[tuple[str, int]]:
        for name in filter(self.wanted, families.CLOSES.split()):
            for seed in map(int, self.arguments.seeds.split(",")):
                yield name, seed

    def others(self, name: str, seed: int) -> dict[str, Record]:
        """The `cpu`, `closed` and `F` of each peer that was asked for."""
        limit, earlier = self.arguments.peer_seconds, self.arguments.earlier
        model = self.model(families.named(name, seed))

        def scip() -> Record:
            words = ("peer", *name.split(":"), seed, limit)
            return dict(json.loads(timed(sys.executable, HERE / "families.py", *words).output))

        def build() -> Record:
            words = ("--global", "--json", "--jobs", 1, "--certificate", self.folder / "old.json")
            run = attempt(earlier, "solve", model, *words, cpu_limit=limit)
            answer = Answer(run, {} if run.killed else json.loads(run.output))
            return {"cpu": run.cpu, "closed": answer.closed, "F": answer.value}

        found, case = {}, f"{name} {seed} {digest(model)} {limit}"
        if earlier:
            found["earlier build"] = self.cached(f"build {digest(earlier)} {case}", build)
        if self.arguments.scip:
            found["SCIP"] = self.cached(f"SCIP {case}", scip)
        return found

    def peers(self) -> None:
        header("model", "seed", *self.peer_names())
        for name, seed in self.cases():
            row(label(name), seed, *map(self.peer_cell, self.others(name, seed).values()))

    def peer_names(self) -> list[str]:
        return ["earlier build"] * bool(self.arguments.earlier) + ["SCIP"] * self.arguments.scip

    @staticmethod
    def peer_cell(peer: Record, answer: Answer | None = None) -> str:
        cell = f"{peer['cpu']:.2f} s" + ("" if peer["closed"] else ", open")
        differs = answer and answer.closed and peer["closed"] and peer["F"] is not None
        if answer and differs and abs(answer.excess(peer["F"])) > AGREEMENT:
            cell += f", **F = {peer['F']:.8g}**"
        return cell

    def closing(self) -> None:
        header("model", "seed", *ANSWER, *CHECKS, *self.peer_names())
        runs: list[tuple[float, bool, dict[str, Record]]] = []
        for name, seed in self.cases():
            others = self.others(name, seed)
            answer = self.prove(self.model(families.named(name, seed)), self.arguments.peer_seconds)
            cells = [self.peer_cell(peer, answer) for peer in others.values()]
            row(label(name), seed, *answer.cells(), *self.checks(self.check(answer)), *cells)
            runs.append((answer.run.cpu, answer.closed, others))
        if not runs:
            return

        def ratio(peer: str, both: bool) -> str:
            ratios = [
                cpu / max(others[peer]["cpu"], TICK)
                for cpu, closed, others in runs
                if not both or (closed and others[peer]["closed"])
            ]
            return f"{statistics.geometric_mean(ratios):.3f} on {len(ratios)}" if ratios else ""

        note("Geometric means:")
        header("solver", "not closed", "CPU", "bicert's share of it", "the same where both close")
        mean = statistics.geometric_mean(cpu for cpu, _, _ in runs)
        row("bicert", f"{sum(not run[1] for run in runs)} of {len(runs)}", f"{mean:.3f} s", "", "")
        for peer in self.peer_names():
            theirs = [others[peer] for _, _, others in runs]
            mean = statistics.geometric_mean(max(each["cpu"], TICK) for each in theirs)
            left = f"{sum(not each['closed'] for each in theirs)} of {len(runs)}"
            row(peer, left, f"{mean:.3f} s", ratio(peer, False), ratio(peer, True))

    def family(self, name: str) -> Path:
        return self.model(families.named(name, self.arguments.seed))

    def targets(self) -> None:
        header("model", "gap asked for", *ANSWER, *CHECKS, "met")
        for name in filter(self.wanted, GAPS):
            answer = self.prove(self.family(name), self.arguments.seconds, "--gap", GAPS[name])
            checks = self.checks(self.check(answer))
            row(label(name), GAPS[name], *answer.cells(), *checks, yes(answer.closed))

    def harder(self) -> None:
        header("model", *ANSWER)
        for name in filter(self.wanted, families.HARDER.split()):
            row(label(name), *self.prove(self.family(name), self.arguments.seconds).cells())

    def whole(self, jobs: int) -> Answer:
        words = ("--global", "--certificate", self.proof)
        return self.solve(self.family(self.arguments.tree), PATIENCE, *words, jobs=jobs)

    def stage(self, work: str, answer: Answer) -> Answer:
        row(work, *answer.cells(), f"{answer.run.wall:.2f} s", f"{answer.leaves:,}")
        return answer

    def parallel(self) -> None:
        header(label(self.arguments.tree), *ANSWER, "wall time", "leaves")
        one, two = self.stage("one job", self.whole(1)), self.stage("two jobs", self.whole(2))
        if one.closed and two.closed:
            note(f"Two jobs are {one.run.wall / two.run.wall:.2f} times as fast as one.")
        self.one_run = one

    def shards(self) -> None:
        header(label(self.arguments.tree), *ANSWER, "wall time", "leaves")
        model = self.family(self.arguments.tree)
        one = self.stage("one run", self.one_run or self.whole(1))
        start = self.stage("the start", self.prove(model, START * one.run.cpu))
        total, parts = start.run.cpu, ["--from", self.proof]
        for shard in range(1, SHARDS + 1):
            part = self.folder / f"shard-{shard}.json"
            share = ("--from", self.proof, "--shard", f"{shard}/{SHARDS}", "--certificate", part)
            answer = self.solve(model, PATIENCE, "--global", *share)
            total += self.stage(f"shard {shard}", answer).run.cpu
            parts += ["--from", part]
        words = ("--global", *parts, "--certificate", self.folder / "merged.json")
        merged = self.stage("their merging", self.solve(model, PATIENCE, *words))
        if one.closed and merged.closed:
            times = (total + merged.run.cpu) / one.run.cpu
            note(
                f"A start, {SHARDS} shards and their merging take {times:.2f} times one run's CPU."
            )

    def library(self) -> None:
        verdicts = ["bilevel_feasible", "local_minimum", "global_within_gap", "global_minimum"]

        def measure(program: object) -> Record:
            out = self.folder / "results.jsonl"
            words = ("--out", out, "--overwrite", "--jobs", 1)
            run = attempt(program, "batch", ROOT / "problems" / "bolib", *words)
            proved: Counter[str] = Counter()
            with out.open() as lines:
                for answer in (Answer(run, json.loads(line)) for line in lines):
                    proved.update(filter(answer.proved, verdicts))
            # The judge's exit status is 1 after a false claim, which the table has to show.
            report = attempt(sys.executable, HERE / "judge.py", HERE / "bolib.json", out)
            judged = json.loads(report.output.splitlines()[-1])
            counts = [*(proved[key] for key in verdicts), judged["best"], judged["false_claims"]]
            return {"cpu": run.cpu, "counts": counts}

        header("BOLIB", "CPU", *(f"`{key}`" for key in verdicts), "best known F", "false claims")
        done = measure(self.arguments.program)
        row("bicert", f"{done['cpu']:.1f} s", *done["counts"])
        if earlier := self.arguments.earlier:
            done = self.cached(f"build {digest(earlier)} BOLIB", lambda: measure(earlier))
            row("earlier build", f"{done['cpu']:.1f} s", *done["counts"])


def main() -> None:
    parser = options(__doc__, ["closing", "targets", "harder", "parallel", "shards", "library"])
    add = parser.add_argument
    add("--scip", action="store_true", help="run SCIP on the KKT conditions")
    add("--earlier", type=Path, metavar="PROGRAM", help="run this build of bicert too")
    add("--seeds", default="1,2,3", help="of `closing`")
    add("--peer-seconds", type=int, default=20, metavar="S", help="each solver's limit there")
    add("--seed", type=int, default=1, help="of the other parts")
    add("--seconds", type=int, default=60, metavar="S", help="of `targets` and `harder`")
    add("--tree", default="linear:50", help="the model of `parallel` and `shards`")
    run_parts(GlobalOptima, parser, "peers")


if __name__ == "__main__":
    main()
