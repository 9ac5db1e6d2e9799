"""The usual way to solve a bilevel problem: Ipopt on the follower's KKT conditions.

    ipopt_baseline.py PROBLEMS.json RESULTS.jsonl

Complementarity is relaxed to -w g <= t (Scholtes), and t falls from 1 to 1e-10, each solve starting
from the one before. The start is the problem's own, with w = |g|. CasADi gives exact derivatives.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import casadi

RELAXATIONS = [1.0, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10]
NAMES = {
    **{name: getattr(casadi, name) for name in ("exp", "log", "sqrt", "sin", "cos", "pi")},
    **{"abs": casadi.fabs, "max": casadi.fmax, "min": casadi.fmin, "__builtins__": {}},
}
OPTIONS: dict[str, Any] = {
    "print_time": False,
    "show_eval_warnings": False,
    # By default Ipopt widens every bound by 1e-8, which would undo the last relaxations.
    "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 500, "bound_relax_factor": 0},
}


def solve(problem: dict[str, Any]) -> dict[str, Any]:
    """One result line: the point of the smallest t that Ipopt solved, or else its last point."""
    n, m, q = problem["n"], problem["m"], len(problem["g"])
    x, y, w, t = (casadi.SX.sym("v", size) for size in (n, m, q, 1))
    names = NAMES | {f"x{i + 1}": x[i] for i in range(n)} | {f"y{i + 1}": y[i] for i in range(m)}

    def column(formulas: list[str]) -> Any:
        rows = [eval(formula.replace("^", "**"), names) for formula in formulas]
        return casadi.vertcat(casadi.SX(0, 1), *rows)

    f, g = column([problem["f"]]), column(problem["g"])
    inequalities = casadi.vertcat(column(problem["G"]), g, -w * g - t)
    program = {
        "x": casadi.vertcat(x, y, w),
        "p": t,
        "f": column([problem["F"]]),
        "g": casadi.densify(casadi.vertcat(casadi.gradient(f + casadi.dot(w, g), y), inequalities)),
    }
    ipopt: Any = casadi.nlpsol("kkt", "ipopt", program, OPTIONS)
    bounds: dict[str, Any] = {
        "lbx": [-casadi.inf] * (n + m) + [0] * q,
        "lbg": [0] * m + [-casadi.inf] * inequalities.numel(),
        "ubg": 0,
    }
    multipliers = casadi.Function("w", [x, y], [casadi.fabs(g)])(problem["x0"], problem["y0"])
    point = casadi.vertcat(problem["x0"], problem["y0"], multipliers)
    solved = None
    for relaxation in RELAXATIONS if q else RELAXATIONS[:1]:
        point = ipopt(x0=point, p=relaxation, **bounds)["x"]
        if ipopt.stats()["success"]:
            solved = point
    values = (point if solved is None else solved).elements()
    return {"name": problem["name"], "x": values[:n], "y": values[n : n + m]}


def main() -> None:
    with open(sys.argv[2], "w") as results:
        for problem in json.loads(Path(sys.argv[1]).read_text()):
            start = time.process_time()
            result = solve(problem)
            print(json.dumps(result | {"seconds": time.process_time() - start}), file=results)


if __name__ == "__main__":
    main()
