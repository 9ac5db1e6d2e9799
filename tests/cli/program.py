"""Runs the program under test, and holds the models that several test files use."""

import json
import os
import random
import resource
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("BICERT", ROOT / "build" / "bicert")).resolve()
PAPER = ROOT / "problems" / "paper"
BOLIB = ROOT / "problems" / "bolib"

# The solution is price = 11, order = 4.5; with capacity = 4 it is price = 12, order = 4.
SUPPLY = """param capacity := 6;
leader:
  var price >= 0, <= 20;
  maximize supplier: (price - 2) * order;
follower:
  var order >= 0;
  maximize retailer: (20 - order) * order - price * order;
  subject to shelf: order <= capacity;
"""

# The zero is x = y = lambda / (1 + 2 lambda), z = 1 - x, and the solution is x = y = 1/2.
PENALTY = """leader: var x; minimize F: x^2 + y^2;
follower: var y; minimize f: (x + y - 1)^2;
"""

# The solution is x = y = sqrt(2).
IRRATIONAL = """leader: var x >= 1, <= 2; minimize F: y^3 - 6*x;
follower: var y; minimize f: (y - x)^2;
"""

# A group buys base + hour - price, so the best price is (14 + hour)/2, or the cap.
TARIFF = """param cap default 100; set HOURS := 1..6; set GROUPS := {'homes', '=shops, inc'};
param base {g in GROUPS} := if g = 'homes' then 10 else 14;
var total {t in HOURS} = sum {g in GROUPS} load[g,t];
leader:
  var price {HOURS} >= 0, <= cap;
  maximize profit: sum {t in HOURS} (price[t] - 2) * total[t];
follower:
  var load {GROUPS, HOURS};
  maximize gain: sum {g in GROUPS, t in HOURS} (base[g] + t - price[t] - load[g,t]/2) * load[g,t];
  subject to line {t in HOURS}: total[t] <= 100;
"""

UNBOUNDED_FOLLOWER = """leader: var x >= 0, <= 1; minimize F: x^2 + y^2;
follower: var y; minimize f: y;
"""


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def linear(size, seed=1):
    """A dense linear problem, whose tree grows quickly with its size."""
    draw = random.Random(seed)

    def form():
        return " + ".join(f"{draw.randint(-9, 9)}*{v}[{i + 1}]" for v in "xy" for i in range(size))

    box = f"{{1..{size}}} >= 0, <= 10"
    rows = "".join(f"g{j}: {form()} <= {draw.randint(20, 90)};\n" for j in range(size))
    text = f"leader: var x {box}; minimize F: {form()};\n"
    text += f"follower: var y {box}; minimize f: {form()};\n"
    return write(f"linear{size}.blp", text + rows)


def run(*arguments, status=0, file_size=None):
    """Runs bicert and asserts its exit status. `file_size` stands in for a disk that fills up."""

    def limit():
        if file_size is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    done = subprocess.run(
        [PROGRAM, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=600,
        preexec_fn=limit,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "internal error" not in done.stderr
    return done


def result(*arguments, status=0):
    return json.loads(run(*arguments, "--json", status=status).stdout)


def lines(file):
    text = Path(file).read_text(encoding="utf-8")
    assert text == "" or text.endswith("\n")
    return [json.loads(line) for line in text.splitlines()]


def status_of(answer, key):
    return answer["verdicts"][key]["status"]
