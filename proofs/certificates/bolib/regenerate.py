#!/usr/bin/env python3
"""Solve every BOLIB problem again, and rewrite the certificates here and the tables of the audit.

    proofs/certificates/bolib/regenerate.py [PROGRAM]

PROGRAM is build/bicert by default. Nothing is replaced until every new certificate has passed
`bicert check`. In docs/bolib.md only the text between the `generated` marks changes.
"""

from __future__ import annotations

import csv
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
PROBLEMS = ROOT / "problems" / "bolib"
PAGE = ROOT / "docs" / "bolib.md"
COUNTED = (
    "bilevel_feasible",
    "local_minimum",
    "strict_local_minimum",
    "global_within_gap",
    "global_minimum",
    "infeasible",
)


@dataclass
class Entry:
    """One problem: its row of the published table, and our result."""

    published: dict[str, str]
    result: dict[str, Any]
    has_certificate: bool

    @property
    def name(self) -> str:
        return self.published["name"]

    def verdict(self, key: str) -> dict[str, str]:
        verdicts: dict[str, dict[str, str]] = self.result.get("verdicts") or {}
        return verdicts.get(key, {"status": "undecided", "reason": "no proof was tried"})

    def proved(self, key: str) -> bool:
        return self.verdict(key)["status"] == "proved"

    def comparison(self) -> str:
        """Our F against the published one, which most sources round to two decimals."""
        if self.result["F"] is None or not self.published["F_known"]:
            return ""
        known = float(self.published["F_known"])
        difference = self.result["F"] - known
        if abs(difference) <= max(0.01, 1e-3 * abs(known)):
            return "same"
        return "lower" if difference < 0 else "higher"

    def strongest_proof(self) -> str:
        if self.proved("infeasible"):
            return "infeasible"
        for key, words in (
            ("global_minimum", "global minimum"),
            ("global_within_gap", "global within 1e-6"),
            ("strict_local_minimum", "strict local minimum"),
            ("local_minimum", "local minimum"),
            ("bilevel_feasible", "feasible"),
        ):
            if self.proved(key):
                return words
        return "no point" if self.result["F"] is None else "undecided"

    def gap(self) -> float:
        known = self.result["gap"] is not None and self.proved("bilevel_feasible")
        return float(self.result["gap"]) if known else math.inf

    def bound(self) -> str:
        """For the eye only: the certificate has the exact one."""
        text = self.result["bound"]
        return text if text.endswith("inf") else number(float(Fraction(text)))

    def link(self) -> str:
        path = f"../proofs/certificates/bolib/{self.name}.json"
        return f"[{self.name}]({path})" if self.has_certificate else self.name

    def point(self, key: str) -> str:
        """The exact entries when they are short fractions, else rounded ones."""
        exact = (self.result.get("exact") or {}).get(key)
        if exact is not None and all(len(entry) <= 12 for entry in exact):
            return "(" + ", ".join(exact) + ")"
        return "≈ (" + ", ".join(number(entry) for entry in self.result[key]) + ")"


def number(value: float | None) -> str:
    return "" if value is None else f"{value + 0.0:.7g}"


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in lines)


def solve(program: str, published: dict[str, str], folder: Path) -> Entry:
    certificate = folder / f"{published['name']}.json"
    model = PROBLEMS / f"{published['name']}.blp"
    command = [program, "solve", str(model), "--json", "--jobs", "1"]
    run = subprocess.run([*command, "--certificate", str(certificate)], capture_output=True)
    if run.returncode not in (0, 1) or not run.stdout:
        sys.exit(f"{model.name}: exit status {run.returncode}\n{run.stderr.decode()}")
    entry = Entry(published, json.loads(run.stdout), certificate.exists())
    if entry.has_certificate and not (
        entry.proved("bilevel_feasible") or entry.proved("infeasible")
    ):
        certificate.unlink()
        entry.has_certificate = False
    return entry


def counts(entries: list[Entry]) -> str:
    comparisons = [entry.comparison() for entry in entries]
    confirmed = sum(e.comparison() == "same" and e.proved("global_within_gap") for e in entries)
    rows = [
        ["a point is returned", str(sum(e.result["F"] is not None for e in entries))],
        *([f"`{key}` is proved", str(sum(e.proved(key) for e in entries))] for key in COUNTED),
        ["the proved gap is at most 1e-4", str(sum(e.gap() <= 1e-4 for e in entries))],
        ["F is the published value", str(comparisons.count("same"))],
        ["… and that is proved optimal within 1e-6", str(confirmed)],
        ["F is lower", str(comparisons.count("lower"))],
        ["F is higher", str(comparisons.count("higher"))],
        ["no F is published, or none was found", str(comparisons.count(""))],
    ]
    return table([f"of {len(entries)} problems", ""], rows)


def differences(entries: list[Entry], comparison: str, statuses: set[str]) -> str:
    rows = [
        [
            *(e.published["number"], e.link(), e.published["F_known"], number(e.result["F"])),
            *(e.point("x"), e.point("y"), e.strongest_proof()),
        ]
        for e in entries
        if e.comparison() == comparison and e.published["status"] in statuses
    ]
    return table(["no.", "problem", "published F", "our F", "x", "y", "proved"], rows)


def still_open(entries: list[Entry]) -> str:
    causes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for entry in entries:
        if entry.result["F"] is None:
            if not entry.proved("infeasible"):
                causes["a point, or `infeasible`", entry.result["message"]].append(entry.name)
            continue
        if entry.proved("bilevel_feasible") and not entry.proved("global_within_gap"):
            cause = "no finite bound" if entry.gap() == math.inf else "the gap stays above 1e-6"
            causes["`global_within_gap`", cause].append(entry.name)
        for key in ("bilevel_feasible", "local_minimum"):
            if not entry.proved(key):
                # What follows a colon or a semicolon is particular to the problem.
                cause = re.split("[:;]", entry.verdict(key)["reason"])[0]
                causes[f"`{key}`", cause].append(entry.name)
                break
    rows = [[missing, cause, ", ".join(names)] for (missing, cause), names in causes.items()]
    return table(["missing", "cause", "problems"], sorted(rows))


def all_values(entries: list[Entry]) -> str:
    rows = [
        [
            *(e.published["number"], e.link(), e.published["status"], e.published["F_known"]),
            *(number(e.result["F"]), e.bound(), e.published["f_known"], number(e.result["f"])),
            e.strongest_proof(),
        ]
        for e in entries
    ]
    header = ["no.", "problem", "label", "published F", "our F", "bound", "published f", "our f"]
    return table([*header, "proved"], rows)


def rewritten_page(entries: list[Entry]) -> str:
    tables = {
        "counts": counts(entries),
        "beaten optima": differences(entries, "lower", {"optimal"}),
        "beaten records": differences(entries, "lower", {"known"}),
        "higher": differences(entries, "higher", {"optimal", "known"}),
        "open": still_open(entries),
        "all": all_values(entries),
    }
    return re.sub(
        r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)",
        lambda match: f"{match[1]}{tables[match[2]]}\n{match[3]}",
        PAGE.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "build" / "bicert")
    with (PROBLEMS / "published.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    with tempfile.TemporaryDirectory() as folder:
        entries = [solve(program, row, Path(folder)) for row in published]
        certificates = sorted(Path(folder).iterdir())
        check = subprocess.run([program, "check", *certificates], capture_output=True, text=True)
        if check.returncode != 0:
            sys.exit(f"the new certificates do not pass:\n{check.stdout}{check.stderr}")
        page = rewritten_page(entries)
        for old in HERE.glob("*.json"):
            old.unlink()
        for certificate in certificates:
            shutil.copy(certificate, HERE)
    PAGE.write_text(page, encoding="utf-8")
    print(counts(entries))


if __name__ == "__main__":
    main()
