"""Time users' models of real size, each against its target.

    python3 tests/benchmarks/field_models.py [--scip] [--second-checker] [PART...]

proofs  each run of field.json with --global, beside SCIP on its KKT conditions
plain   the same without --global, which has to come near the reference
hours   ten times as many independent blocks
peers   only fill --cache for `proofs`

The models, and the script that hands them to SCIP, are not part of this project. They are read
from --shared, and skipped if they are absent. SCIP needs pyscipopt. Its times leave out its start
and the building of its model.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import (
    ANSWER,
    CHECKS,
    GRACE,
    WITHIN,
    Answer,
    Harness,
    Record,
    digest,
    number,
    options,
    run_parts,
    settings,
    yes,
)
from timing import attempt, header, note, row

PLAIN_WITHIN = 0.1
HOURS = {1_000: 20, 10_000: 240}  # with their time limits
MAX_GROWTH = 12
# SCIP's script takes polynomial models only.
NOT_POLYNOMIAL = {"logistic"}
# What SCIP's script writes for no bound.
SCIP_INFINITY = 1e20


def target(line: Record) -> str:
    if line.get("close"):
        return "closed"
    near = f"F to {line.get('within', WITHIN):g}"
    return f"{near}, gap {line['gap']:g}" if "gap" in line else near


def meets(answer: Answer, line: Record) -> bool:
    return (
        answer.excess(line["F"]) <= line.get("within", WITHIN)
        and (answer.closed or not line.get("close"))
        and ("gap" not in line or answer.gap <= line["gap"])
    )


class FieldModels(Harness):
    def path(self, model: str) -> Path:
        return Path(self.arguments.shared, "data", "field", f"{model}.blp")

    def lines(self) -> Iterator[tuple[str, Record]]:
        for line in self.listed("field.json"):
            name = ", ".join([line["model"], *(f"{k} = {v}" for k, v in line["set"].items())])
            if self.wanted(name):
                yield name, line

    def scip(self, name: str, line: Record) -> str:
        if not self.arguments.scip:
            return ""
        if line["model"] in NOT_POLYNOMIAL:
            return "not polynomial"
        model, limit = self.path(line["model"]), self.arguments.peer_seconds

        def measure() -> Record:
            # The script reads the model from a certificate, and any one will do.
            self.prove(model, 1, *settings(line["set"]))
            if not self.proof.exists():
                self.prove(model, line["seconds"], *settings(line["set"]))
            script = self.arguments.shared / "tools" / "peer.py"
            run = attempt(sys.executable, script, self.proof, limit, cpu_limit=limit + GRACE)
            if run.killed:
                return {"F": None, "bound": SCIP_INFINITY, "closed": False, "cpu": run.cpu}
            return dict(json.loads(run.output.splitlines()[-1])) if run.status == 0 else {}

        found = self.cached(f"SCIP {name} {digest(model)} {limit}", measure)
        if not found:
            return "failed"
        bound = found["bound"] if abs(found["bound"]) < SCIP_INFINITY else None
        state = "closed" if found["closed"] else f"bound {number(bound)}"
        return f"{number(found['F'])}, {state}, {found['cpu']:.2f} s"

    def peers(self) -> None:
        header("model", "reference", "SCIP")
        for name, line in self.lines():
            row(name, number(line["F"]), self.scip(name, line))

    def proofs(self) -> None:
        header("model", "reference", "target", "limit", *ANSWER, *CHECKS, "met", "SCIP")
        outcomes = []
        for name, line in self.lines():
            peer = self.scip(name, line)
            answer = self.prove(self.path(line["model"]), line["seconds"], *settings(line["set"]))
            check = self.check(answer)
            outcomes.append(meets(answer, line) and check is not None and check.status == 0)
            asked = (name, number(line["F"]), target(line), f"{line['seconds']} s")
            row(*asked, *answer.cells(), *self.checks(check), yes(outcomes[-1]), peer)
        note(f"{sum(outcomes)} of {len(outcomes)} meet their targets.")

    def plain(self) -> None:
        header("model, without `--global`", "reference", *ANSWER, f"within {PLAIN_WITHIN:.0%}")
        outcomes = []
        for name, line in self.lines():
            answer = self.solve(self.path(line["model"]), line["seconds"], *settings(line["set"]))
            outcomes.append(answer.excess(line["F"]) <= PLAIN_WITHIN)
            row(name, number(line["F"]), *answer.cells(), yes(outcomes[-1]))
        note(f"{sum(outcomes)} of {len(outcomes)} are within {PLAIN_WITHIN:.0%} of the reference.")

    def hours(self) -> None:
        if not self.path("hours").exists():
            note(f"Skipped for want of {self.path('hours')}.")
            return
        header("hours", *ANSWER, "certificate", *CHECKS)
        runs, closed = [], True
        for count, seconds in HOURS.items():
            answer = self.prove(self.path("hours"), seconds, "--set", f"T={count}")
            size = f"{self.proof.stat().st_size / 2**20:.1f} MB" if self.proof.exists() else ""
            row(f"T = {count:,}", *answer.cells(), size, *self.checks(self.check(answer)))
            runs.append(answer.run)
            closed = closed and answer.closed
        cpu, memory = runs[1].cpu / runs[0].cpu, runs[1].megabytes / runs[0].megabytes
        if closed:
            note(f"That is {cpu:.1f} times the CPU, and {memory:.1f} times the memory.")
        met = closed and max(cpu, memory) <= MAX_GROWTH
        note(f"Both closed, in at most {MAX_GROWTH} times the CPU and the memory: {yes(met)}.")


def main() -> None:
    parser = options(__doc__, ["proofs", "plain", "hours"])
    parser.add_argument("--scip", action="store_true", help="run SCIP on the KKT conditions")
    parser.add_argument("--peer-seconds", type=int, default=10, metavar="S", help="its limit")
    run_parts(FieldModels, parser, "peers")


if __name__ == "__main__":
    main()
