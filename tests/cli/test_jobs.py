"""One seed gives one certificate on any number of threads, once tasks do run side by side."""

import json
import random
from pathlib import Path

import pytest
from program import linear, run, write


def knapsacks(size):
    """Integers on both levels, tied by a few rows."""
    draw = random.Random(1)

    def form(letters, low, high):
        terms = (f"{draw.randint(low, high)}*{v}[{i + 1}]" for v in letters for i in range(size))
        return " + ".join(terms)

    box = f"{{1..{size}}} integer, >= 0, <= 3"
    rows = "".join(f"g{j}: {form('xy', 1, 30)} <= {25 * size};\n" for j in range(3))
    text = f"leader: var x {box}; minimize F: {form('xy', -30, -1)};\n"
    text += f"follower: var y {box}; minimize f: {form('y', -30, -1)};\n"
    return write("knapsacks.blp", text + rows)


@pytest.mark.parametrize("make, size", [(linear, 24), (knapsacks, 13)])
def test_the_certificate_does_not_depend_on_the_jobs(make, size):
    model, texts = make(size), []
    for jobs in (1, 2, 3):
        file = Path(f"{jobs}.json")
        run("solve", model, "--global", "--seed", 5, "--jobs", jobs, "--certificate", file)
        texts.append(file.read_text(encoding="utf-8"))
    assert json.loads(texts[0])["tree"].count("leaf") >= 500
    assert len(set(texts)) == 1
    run("check", "3.json", "--require", "global_within_gap")
