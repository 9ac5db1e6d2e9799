#!/usr/bin/env python3
"""Score solver results against problem formulas, sharing no code with the solver.

    judge.py PROBLEMS.json RESULTS.jsonl [-v]

Each result line needs "name", "x" and "y" (numbers or decimal strings; null for no
point). A point counts as feasible when G and g hold to 1e-6 and a sampling search with
local polishing finds no better reply for the follower. The search can refute a point;
it cannot prove one. A result whose "verdicts" call a refuted point feasible is a false
claim, and the exit status is then 1. Needs numpy and scipy.
"""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

TOLERANCE = 1e-6
NAMES = {
    "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "sin": np.sin, "cos": np.cos,
    "abs": np.abs, "max": np.maximum, "min": np.minimum, "pi": np.pi, "__builtins__": {},
}  # fmt: skip


class Problem:
    """The formulas of one problem, evaluated at one point or at columns of points."""

    def __init__(self, record: dict[str, Any]) -> None:
        self.record = record
        self.F, self.f = self._compile([record["F"]]), self._compile([record["f"]])
        self.G, self.g = self._compile(record["G"]), self._compile(record["g"])

    def _compile(self, formulas: list[str]) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        names = [f"x{i + 1}" for i in range(self.record["n"])]
        names += [f"y{i + 1}" for i in range(self.record["m"])]
        rows = "".join(f"({text.replace('^', '**')}) + 0*y1," for text in formulas)
        function = eval(f"lambda {','.join(names)}: [{rows}]", dict(NAMES))
        return lambda x, y: np.array(function(*x, *y)).reshape(len(formulas), *y.shape[1:])

    def better_reply(self, x: np.ndarray, y: np.ndarray) -> np.ndarray | None:
        """A feasible z with f(x, z) clearly below f(x, y), if the search finds one."""
        value = self.f(x, y)[0]
        rng = np.random.default_rng(1)
        clouds = [
            centre[:, None] + scale * rng.uniform(-1, 1, (len(y), 400))
            for centre in (y, 0 * y)
            for scale in (0.01, 0.3, 1, 3, 20, 300)
        ]
        if len(y) == 1:
            clouds.append(np.linspace(-3, 3, 200_001)[None, :])
        starts = [y]
        for cloud in clouds:
            excess = np.maximum(self.g(x, cloud), 0).sum(axis=0)
            merit = np.nan_to_num(self.f(x, cloud)[0] + 1e6 * excess, nan=np.inf)
            starts.append(cloud[:, merit.argmin()])
        constraints = [{"type": "ineq", "fun": lambda z: -self.g(x, z)}] if self.record["g"] else []
        best, lowest = None, value
        for start in starts:
            polished = minimize(
                lambda z: self.f(x, z)[0], start, method="SLSQP", constraints=constraints,
                options={"maxiter": 60, "ftol": 1e-13},
            ).x  # fmt: skip
            for z in (start, polished):
                # A constraint like z^2 <= 0 lets z stray by the root of its violation.
                violation = self.g(x, z).max(initial=0)
                slack = (TOLERANCE + 10 * np.sqrt(violation)) * max(1, abs(value))
                reply = self.f(x, z)[0]
                if violation <= 1e-9 and reply < min(value - slack, lowest):
                    best, lowest = z, reply
        return best

    def fault(self, x: np.ndarray, y: np.ndarray) -> str | None:
        """Why (x, y) is not feasible for the bilevel problem, or None."""
        if not np.isfinite([self.F(x, y)[0], self.f(x, y)[0]]).all():
            return "an objective is undefined"
        for label, rows in (("G", self.G), ("g", self.g)):
            if not rows(x, y).max(initial=0) <= TOLERANCE:
                return f"{label} is violated by {rows(x, y).max():.2g}"
        z = self.better_reply(x, y)
        if z is None:
            return None
        return f"the follower gains {self.f(x, y)[0] - self.f(x, z)[0]:.2g} at z={z.round(4)}"

    def reaches_best(self, value: float) -> bool:
        """Whether a feasible point with this F is as good as the best one on record."""
        best = self.record.get("F_best")
        return best is not None and value <= best + 1e-3 * max(1, abs(best))


def main() -> int:
    warnings.simplefilter("ignore")
    with open(sys.argv[1]) as file:
        problems = {record["name"]: Problem(record) for record in json.load(file)}
    with open(sys.argv[2]) as file:
        results = {r["name"]: r for r in map(json.loads, filter(str.strip, file))}
    count = dict.fromkeys(
        ["feasible", "best", "proved_feasible", "proved_local", "false_claims"], 0
    )
    for name, problem in problems.items():
        result = results.get(name, {})
        fault: str | None
        if result.get("y") is None:
            fault, claims, value = "no point", {}, np.nan
        else:
            x, y = (np.array([float(v) for v in result[key]]) for key in "xy")
            fault, claims = problem.fault(x, y), result.get("verdicts", {})
            value = problem.F(x, y)[0]
        proved = {key for key, verdict in claims.items() if verdict["status"] == "proved"}
        local = bool(proved & {"local_minimum", "strict_local_minimum"})
        if fault:
            false_claim = local or "bilevel_feasible" in proved
            count["false_claims"] += false_claim
            remark = ("FALSE CLAIM: " if false_claim else "") + fault
        else:
            count["feasible"] += 1
            count["best"] += problem.reaches_best(value)
            count["proved_feasible"] += "bilevel_feasible" in proved
            count["proved_local"] += local
            best = problem.record.get("F_best")
            remark = "" if problem.reaches_best(value) else f"F={value:.6g}, on record {best}"
        if remark and ("-v" in sys.argv or remark.startswith("FALSE")):
            print(f"{name}: {remark}")
    print(json.dumps({"problems": len(problems), **{k: int(v) for k, v in count.items()}}))
    return 1 if count["false_claims"] else 0


if __name__ == "__main__":
    sys.exit(main())
