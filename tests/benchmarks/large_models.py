"""Time large models on one job, and print the table of docs/performance.md.

    python3 tests/benchmarks/large_models.py [--ipopt]

A model that is not part of this project is read from --shared, and skipped if it is absent.
--ipopt adds Ipopt on Sioux Falls, which needs casadi.
"""

import argparse
import json
import re
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import families
from timing import row, timed

CHAIN = Path(__file__).parent / "chain.blp"
CONDITIONS = ["stationary", "ulicq", "llicq", "lscc", "condition_5_6", "cd_regular", "robinson"]


def measure(program: str, label: str, model: Path, *words: object) -> None:
    if not model.exists():
        row(label, "skipped", "", "", "")
        return
    run = timed(program, "solve", model, "--jobs", 1, "--json", *words)
    result = json.loads(run.output)
    status = {key: verdict["status"] for key, verdict in result["verdicts"].items()}
    if "--lambda" in words:
        outcome = f"{sum(status[key] != 'undecided' for key in CONDITIONS)} of 7 conditions decided"
    else:
        outcome = f"`local_minimum` {status['local_minimum']}" if status else "no proof asked"
    row(label, f"{result['F']:.8g}", outcome, f"{run.cpu:.1f} s", f"{run.megabytes:.0f} MB")


def ipopt_on_roads(model: Path) -> None:
    """The drivers' KKT conditions, with complementarity relaxed from 1 down to 1e-8."""
    import casadi

    def block(heading: str, width: int) -> list[list[float]]:
        body = re.split(heading + r"[^;]*?:=", model.read_text().split("data;")[1])[1].split(";")[0]
        numbers = list(map(float, body.split()))
        return [numbers[k : k + width] for k in range(0, len(numbers), width)]

    works, links, trips = block("CANDIDATES", 3), block("LINKS", 4), block("param trips", 25)
    start = time.process_time()
    added = casadi.SX.sym("x", len(works))
    flow, potential = casadi.SX.sym("y", len(links), 24), casadi.SX.sym("p", 24, 24)
    total = sum(price * added[k] ** 2 / 10 for k, (_, _, price) in enumerate(works))
    loads, slack = casadi.SX.sym("l", len(links)), casadi.SX.sym("s", len(links), 24)
    balance, equations = -casadi.SX(casadi.DM([t[1:] for t in trips])).T, []
    for a, (i, j, capacity, free) in enumerate(links):
        room = capacity + sum(added[k] for k, work in enumerate(works) if work[:2] == [i, j])
        cost = free * (1 + 0.15 * (loads[a] / room) ** 4)
        total += loads[a] * cost
        rise = potential[int(j) - 1, :] - potential[int(i) - 1, :]
        equations += [loads[a] - casadi.sum2(flow[a, :]), (cost - rise - slack[a, :]).T]
        balance[int(j) - 1, :] += flow[a, :]
        balance[int(i) - 1, :] -= flow[a, :]
    for origin in range(24):
        balance[origin, origin] = potential[origin, origin]
    relaxed = casadi.SX.sym("t")
    zeros = casadi.vertcat(casadi.vec(balance), *equations)
    signed = casadi.vertcat(added, casadi.vec(flow), casadi.vec(slack), loads)
    unknowns = casadi.vertcat(signed, casadi.vec(potential))
    rows = casadi.vertcat(zeros, casadi.vec(slack * flow) - relaxed)
    quiet = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "bound_relax_factor": 0}}
    ipopt = casadi.nlpsol(
        "kkt", "ipopt", {"x": unknowns, "p": relaxed, "f": total, "g": rows}, quiet
    )
    bounds = {
        "lbx": [0] * signed.numel() + [-casadi.inf] * potential.numel(),
        "ubx": [25] * len(works) + [casadi.inf] * (unknowns.numel() - len(works)),
        "lbg": [0] * zeros.numel() + [-casadi.inf] * flow.numel(),
        "ubg": 0,
    }
    answer = {"x": 1}
    for t in (1, 1e-2, 1e-4, 1e-6, 1e-8):
        answer = ipopt(x0=answer["x"], p=t, **bounds)
    seconds = time.process_time() - start
    row("Sioux Falls, by Ipopt", f"{float(answer['f']):.8g}", "no proof", f"{seconds:.1f} s", "")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time large models.")
    parser.add_argument("--ipopt", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--program", default="build/bicert")
    parser.add_argument("--shared", type=Path, default="../shared")
    arguments = parser.parse_args()
    program, roads = arguments.program, arguments.shared / "data" / "sioux_falls.blp"
    row("model", "F", "outcome", "CPU", "memory")
    row(*["---"] * 5)
    measure(program, "Sioux Falls, `--no-verify`", roads, "--local", "--no-verify")
    measure(program, "Sioux Falls", roads, "--local")
    if arguments.ipopt and roads.exists():
        ipopt_on_roads(roads)
    for size in (2000, 20000):
        measure(program, f"chain, K = {size:,}, λ = 2", CHAIN, "--set", f"K={size}", "--lambda", 2)
    measure(program, "chain, K = 5,000", CHAIN, "--set", "K=5000", "--local")
    measure(program, "dense, n = 300", arguments.shared / "data" / "dense.blp", "--local")
    with TemporaryDirectory() as folder:
        for family, size in (("svm", 300), ("lasso", 100), ("toll", 7)):
            model = Path(folder, "model.blp")
            model.write_text(families.text(family, size, arguments.seed))
            measure(program, f"{family} {size}", model, "--local")


if __name__ == "__main__":
    main()
