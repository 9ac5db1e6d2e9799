"""Small linear models whose numbers span 1e6 to 1e24: none may end the process, or go unanswered.

BICERT_SCALED_MODELS sets their number, and BICERT_SCALED_FIRST the seed of the first.
"""

import os
import random

import pytest
from program import ROOT, lines, result, run, status_of, write

COUNT = int(os.environ.get("BICERT_SCALED_MODELS", "200"))
FIRST = int(os.environ.get("BICERT_SCALED_FIRST", "0"))
FAULTS = ROOT.parent / "shared" / "data" / "faults"
# Some have no solution, or none that can be proved, and would search on.
SECONDS_EACH = 0.1
MODELS_IN_A_BATCH = 500


def badly_scaled(seed):
    draw = random.Random(seed)
    span = draw.randint(6, 24)
    least = -draw.randint(0, span)
    x = [f"x{i}" for i in range(draw.randint(1, 3))]
    y = [f"y{i}" for i in range(draw.randint(1, 3))]

    def size():
        exponent = draw.choice([least, least + span, draw.randint(least, least + span), 0])
        return f"{draw.randint(1, 9)}e{exponent}"

    def form(names):
        chosen = draw.sample(names, draw.randint(1, min(3, len(names))))
        return " + ".join(f"{draw.choice('+-')}{size()}*{name}" for name in chosen)

    def variables(names):
        ends = ["", ">= 0", ">= 0, <= {1}", ">= -{0}, <= {1}", ">= -{0}, <= {1}", "<= {1}"]
        return "".join(f"var {v} {draw.choice(ends).format(size(), size())};\n" for v in names)

    def rows(letter, count):
        senses = ["<=", "<=", ">= -", "="]
        return "".join(
            f"{letter}{j}: {form(x + y)} {draw.choice(senses)} {size()};\n" for j in range(count)
        )

    product = draw.choice(["", "", "", f" + {x[0]}*{y[0]}", f" + {y[-1]}^2"])
    return (
        f"leader:\n{variables(x)}minimize F: {form(x + y)}{product};\n"
        f"{rows('G', draw.randint(0, 1))}"
        f"follower:\n{variables(y)}minimize f: {form(y)};\n{rows('g', draw.randint(1, 3))}"
    )


@pytest.mark.parametrize("first", range(FIRST, FIRST + COUNT, MODELS_IN_A_BATCH))
def test_each_model_gets_an_answer(first):
    seeds = range(first, min(first + MODELS_IN_A_BATCH, FIRST + COUNT))
    for seed in seeds:
        write(f"models/{seed}.blp", badly_scaled(seed))
    options = ["--global", "--jobs", 1, "--time-limit", SECONDS_EACH]
    run("batch", "models", "--out", "out.jsonl", *options)
    answers = lines("out.jsonl")
    assert len(answers) == len(seeds)
    assert [answer for answer in answers if answer.get("error")] == []


def test_a_zero_that_gets_no_verdict_on_stationarity():
    # The follower takes y = -1, which the leader's row rules out.
    model = write(
        "m.blp",
        "leader: var x >= -6e2, <= 1; minimize F: 6*x + 1e4*y; G: 1e4*y + 8e-9*x >= -1e-9;"
        "follower: var y <= 5e4; minimize f: 9e-3*y; g: -4e-9*y <= 4e-9;",
    )
    run("batch", model, "--out", "out.jsonl")
    assert status_of(lines("out.jsonl")[0], "infeasible") == "proved"


@pytest.mark.skipif(not FAULTS.exists(), reason="../shared is not there")
def test_two_models_whose_relaxations_are_nearly_singular():
    unbounded = result("solve", FAULTS / "badly_scaled_1.blp")
    assert status_of(unbounded, "bilevel_feasible") == "proved"
    assert unbounded["bound"] in (None, "-inf")
    bounded = result("solve", FAULTS / "badly_scaled_2.blp")
    assert status_of(bounded, "bilevel_feasible") == "proved"
    assert bounded["F"] == pytest.approx(0, abs=1e-6)
