"""What the benchmarks of global proofs share: their options, a solve, its checks, and a cache.

A run that fails costs only its own row. The other programs are slow, so each runs only on request,
and `--cache` keeps what they did. A cache is good for one machine.
"""

import argparse
import fcntl
import hashlib
import json
import math
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from timing import Timing, attempt, note

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SECOND_CHECKER = ROOT / "verify" / "second_checker.py"
# Twice the default gap, since a reference value has its own error.
WITHIN = 2e-6
# A run is killed at this multiple of its time limit, and these seconds more.
OVERRUN, GRACE = 2, 20

Record = dict[str, Any]


def digest(*paths: Path) -> str:
    state = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                state.update(block)
    return state.hexdigest()[:16]


def number(value: float | None, digits: int = 8) -> str:
    return "none" if value is None or not math.isfinite(value) else f"{value:.{digits}g}"


def yes(holds: bool) -> str:
    return "yes" if holds else "**no**"


def settings(values: Record) -> list[str]:
    return [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


@dataclass
class Answer:
    """A run of `solve`. Its result is empty if it printed none."""

    run: Timing
    result: Record

    def proved(self, verdict: str) -> bool:
        return bool(self.result.get("verdicts", {}).get(verdict, {}).get("status") == "proved")

    @property
    def closed(self) -> bool:
        return self.proved("global_within_gap")

    @property
    def value(self) -> float | None:
        """F, if the point is proved feasible."""
        return self.result["F"] if self.proved("bilevel_feasible") else None

    @property
    def gap(self) -> float:
        gap = self.result.get("gap")
        return math.inf if gap is None or self.value is None else float(gap)

    @property
    def leaves(self) -> int:
        return int(self.result.get("leaves") or 0)

    def excess(self, reference: float | str) -> float:
        """How much worse than the reference F is, relatively; negative if it is better."""
        if self.value is None:
            return math.inf
        known, sign = float(Fraction(reference)), -1 if self.result["maximize"] else 1
        return sign * (self.value - known) / max(1, abs(known))

    def cells(self) -> list[str]:
        """Under the headings ANSWER."""
        value = number(self.value) if self.result else f"**exit status {self.run.status}**"
        gap = "closed" if self.closed else number(self.gap, 2)
        return [value, gap, f"{self.run.cpu:.2f} s", f"{self.run.megabytes:.0f} MB"]


ANSWER = ("F", "proved gap", "CPU", "memory")
CHECKS = ("`check`", "second checker")


class Harness:
    """A benchmark has one method for each of its parts."""

    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments, self.folder = arguments, folder
        self.proof = folder / "proof.json"

    def wanted(self, name: str) -> bool:
        return re.search(self.arguments.only, name) is not None

    def listed(self, name: str) -> list[Record]:
        """A list of models that are not part of this project."""
        path = self.arguments.shared / "data" / name
        if not path.exists():
            note(f"Skipped for want of {path}.")
            return []
        return list(json.loads(path.read_text()))

    def model(self, text: str) -> Path:
        path = self.folder / "model.blp"
        path.write_text(text)
        return path

    def solve(self, model: Path, seconds: float, *words: object, jobs: int = 1) -> Answer:
        seconds = min(seconds, self.arguments.at_most)
        options = ("--json", "--jobs", jobs, "--time-limit", f"{seconds:g}", *words)
        limit = jobs * (OVERRUN * seconds + GRACE)
        run = attempt(self.arguments.program, "solve", model, *options, cpu_limit=limit)
        return Answer(run, json.loads(run.output) if run.output and run.status >= 0 else {})

    def prove(self, model: Path, seconds: float, *words: object) -> Answer:
        """On one job, with the certificate that the checks below read."""
        self.proof.unlink(missing_ok=True)
        return self.solve(model, seconds, "--global", "--certificate", self.proof, *words)

    def check(self, answer: Answer) -> Timing | None:
        if not self.proof.exists():
            return None
        required = ("--require", "global_within_gap") if answer.closed else ()
        return attempt(self.arguments.program, "check", self.proof, "--jobs", 1, *required)

    def second_check(self) -> str:
        if not self.arguments.second_checker or not self.proof.exists():
            return ""
        limit = self.arguments.second_seconds

        def measure() -> Record:
            run = attempt(sys.executable, "-I", "-S", SECOND_CHECKER, self.proof, cpu_limit=limit)
            return {"cpu": run.cpu, "status": run.status, "killed": run.killed}

        done = self.cached(f"second checker {digest(SECOND_CHECKER, self.proof)} {limit}", measure)
        if done["killed"]:
            return f"over {limit} s"
        outcomes = {0: f"{done['cpu']:.2f} s", 2: "**refused**", 3: "not covered"}
        return outcomes.get(done["status"], "**rejected**")

    def checks(self, check: Timing | None) -> list[str]:
        """Under the headings CHECKS."""
        if check is None:
            return ["no certificate", ""]
        return [f"{check.cpu:.2f} s" if check.status == 0 else "**rejected**", self.second_check()]

    def cached(self, key: str, measure: Callable[[], Record]) -> Record:
        entries = self.stored({})
        return (entries if key in entries else self.stored({key: measure()}))[key]

    def stored(self, news: dict[str, Record]) -> dict[str, Record]:
        """The cache with these entries added. Several benchmarks may share it."""
        path: Path = self.arguments.cache or self.folder / "cache.json"
        with path.open("a+") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.seek(0)
            entries: dict[str, Record] = json.loads(file.read() or "{}") | news
            if news:
                file.truncate(0)
                json.dump(entries, file, indent=1)
        return entries


def options(description: str | None, parts: Sequence[str]) -> argparse.ArgumentParser:
    """`parts` are those that run by default."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=description, formatter_class=layout)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", default=list(parts), help=f"default: {' '.join(parts)}")
    add("--program", default="build/bicert")
    add("--only", default="", metavar="REGEX", help="of a part's models, those with such a name")
    add("--at-most", type=float, default=math.inf, metavar="S", help="cap the program's limits")
    add("--shared", type=Path, default="../shared", help="holds the models of others, in data/")
    add("--second-checker", action="store_true", help="run it on each certificate")
    add("--second-seconds", type=int, default=60, metavar="S", help="its limit on CPU time")
    add("--cache", type=Path, metavar="FILE", help="keeps the results of the other programs")
    return parser


def run_parts(benchmark: type[Harness], parser: argparse.ArgumentParser, *more: str) -> None:
    """`more` are the parts that run only when they are named."""
    arguments = parser.parse_intermixed_args()
    known = [*parser.get_default("parts"), *more]
    if set(arguments.parts) - set(known):
        parser.error(f"a PART is one of {', '.join(known)}")
    # Threads of a BLAS that wait for work would count as a peer's CPU time.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    with TemporaryDirectory() as folder:
        instance = benchmark(arguments, Path(folder))
        for part in arguments.parts:
            getattr(instance, part)()
