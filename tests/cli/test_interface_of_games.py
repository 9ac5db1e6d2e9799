"""What the program says of several followers, ties, the pessimistic leader and MPS models."""

import csv
import gzip
import json
from fractions import Fraction
from pathlib import Path

import pytest
from program import lines, result, run, status_of, write

# Each firm sells (9 - own)/3, so own = 9/2 is best.
RIVALS = """leader: var own >= 0, <= 9; maximize profit: (9 - own - a - b)*own;
follower east: var a >= 0, <= 9; maximize gain: (9 - own - a - b)*a;
follower west: var b >= 0, <= 9; maximize gain: (9 - own - a - b)*b;
"""
# The follower is indifferent. The optimist has 3 at x = 1, and the pessimist 1 there.
TIE = """leader: var x >= 0, <= 1; maximize profit: x + 2*y;
follower: var y >= 0, <= 1; var t >= 0, <= 1; minimize f: t;
"""
# The driver takes the road below a toll of 3, and at 3 may leave it.
TOLL = """leader: var toll >= 0, <= 5; maximize revenue: toll*road;
follower: var road >= 0, <= 1; minimize cost: toll*road + 3*(1 - road);
"""


def words_of(*arguments, status=0):
    return " ".join(run(*arguments, status=status).stdout.split())


def test_each_follower_has_its_objective():
    words = ["verify", write("m.blp", RIVALS), "--point"]
    words.append(write("p.json", '{"own": 4.5, "a": 1.5, "b": 1.5}'))
    answer = result(*words, "--require", "bilevel_feasible")
    assert answer["f"] is None and answer["y"] == [1.5, 1.5]
    assert answer["followers"] == [{"name": "east", "f": 2.25}, {"name": "west", "f": 2.25}]
    shown = words_of(*words)
    assert (
        "west.gain = 2.25 (the objective of west)" in shown and "no follower has a better" in shown
    )
    assert ["east.gain", "follower's objective", "2.25"] in csv.reader(
        run(*words, "--csv").stdout.splitlines()
    )
    stored = write("r.json", json.dumps(answer))
    assert words_of("report", stored) == shown
    run("report", stored, "--html", "page.html")


def test_a_refutation_names_the_follower_and_its_better_reply():
    point = write("p.json", '{"own": 1, "a": 3, "b": 2}')
    shown = words_of("verify", write("m.blp", RIVALS), "--point", point)
    assert "NOT feasible" in shown and "of the follower west: b = " in shown
    reply = shown.split("west: b = ")[1].removeprefix("about ").split()[0].rstrip(".")
    assert 2 < Fraction(reply) < 3  # where (5 - b)*b exceeds 6


@pytest.mark.parametrize(
    "text, more, name",
    [
        (RIVALS, ["--lambda", 1], "east and west"),
        (TIE.replace("var t", "var t integer,"), ["--lambda", 1], "integer variable t"),
        (RIVALS, ["--pessimistic"], "follower"),
        (TIE, ["--pessimistic", "--lambda", 1], "optimistic"),
        (TIE, ["--slack", 1], "--pessimistic"),
        (TIE, ["--pessimistic", "--slack", -1], "at least 0"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(text, more, name):
    assert name in run("solve", write("m.blp", text), *more, status=2).stderr


def test_lambda_takes_followers_that_do_not_interact():
    text = """leader: var x; minimize F: (x - 1)^2;
        follower one: var a; minimize p: (a - x)^2;
        follower two: var b; maximize q: 3 - (b + x)^2;"""
    answer = result("solve", write("m.blp", text), "--lambda", 2, "--certificate", "c.json")
    assert answer["y"] == [1, -1] and [each["f"] for each in answer["followers"]] == [0, 3]
    run("check", "c.json", "--require", "stationary")


def test_a_tie_has_its_price_and_its_remedy():
    first, *_ = run("solve", write("m.blp", TIE)).stdout.splitlines()
    assert first.endswith("(optimistic)")
    assert "At the worst tied reply, profit = 1. --pessimistic" in words_of("solve", "m.blp")
    assert result("solve", "m.blp")["tie"] == {"F": 1, "is_worst": True, "breaks_rows": False}


def test_an_optimum_that_is_not_attained():
    shown = words_of("solve", write("m.blp", TOLL), "--pessimistic", "--global")
    assert "may not be attained" in shown and "toll = 2.99999" in shown
    assert "the global optimum" not in shown
    assert "attained" not in words_of("solve", "m.blp")


# The leader minimizes -x - 2y, and the follower y subject to x <= y. So x = y = 3.
MPS = """NAME small
ROWS
 N cost
 L follow
COLUMNS
 x cost -1 follow 1
 y cost -2 follow -1
RHS
 rhs follow 0
BOUNDS
 UP bound x 3
 UP bound y 10
ENDATA
"""
AUX = "N 1\nM 1\nLC 1\nLR 0\nLO 1\nOS 1\n"


def test_every_command_takes_an_mps_model():
    with gzip.open("small.mps.gz", "wt") as file:
        file.write(MPS)
    model = ["small.mps.gz", "--aux", write("elsewhere.aux", AUX)]
    answer = result("solve", *model, "--certificate", "c.json")
    assert (answer["name"], answer["F"]) == ("small", -9)
    stored = write("r.json", json.dumps(answer))
    run("verify", *model, "--point", stored, "--require", "bilevel_feasible")
    run("check", "c.json", "--model", *model)
    run("identities", *model, "--cases", 2)
    run("batch", *model, "--require", "global_minimum")
    run("report", stored, "--html", "page.html")
    assert "missing" not in Path("page.html").read_text(encoding="utf-8")
    assert "AUX" in run("solve", "small.mps.gz", status=2).stderr


def test_a_batch_finds_mps_models_and_minds_their_aux_files():
    write("models/small.mps", MPS)
    aux = write("models/small.aux", AUX)
    words = ["batch", "models", "--out", "b.jsonl", "--resume"]
    run(*words)
    assert "changed" not in run(*words).stderr
    aux.write_text(AUX.replace("OS 1", "OS -1"))
    assert "changed" in run(*words).stderr
    assert [line["F"] for line in lines("b.jsonl")] == [-23]
    run("batch", "--rerun", "b.jsonl", "--require", "infeasible", status=1)
    for command in (
        ["batch", "models", "--overwrite", "--out"],
        ["solve", "models/small.mps", "--certificate"],
    ):
        assert "destroy" in run(*command, aux, status=2).stderr


def test_every_output_says_which_problem_was_solved():
    words = [
        "solve",
        write("m.blp", TIE),
        "--pessimistic",
        "--slack",
        "0.5",
        "--certificate",
        "c.json",
    ]
    assert run(*words).stdout.startswith("m: pessimistic, with slack 1/2: ")
    answer = result(*words)
    assert (answer["F"], answer["pessimistic"], answer["slack"]) == (1, True, "1/2")
    assert result("check", "c.json")["pessimistic"] and not result("solve", "m.blp")["pessimistic"]
    assert "pessimistic" in run("solve", "m.blp", "--certificate", "c.json").stderr  # and is kept
    run("solve", "m.blp", "--pessimistic", "--from", "c.json", status=2)

    point = write("p.json", '{"x": 1, "y": 1, "t": 0}')
    judged = result("verify", "m.blp", "--point", point, "--pessimistic")
    assert status_of(judged, "bilevel_feasible") == "refuted"

    run("batch", "m.blp", "--pessimistic", "--out", "b.jsonl")
    assert [line["F"] for line in lines("b.jsonl")] == [1]
    assert "pessimistic" in run("batch", "m.blp", "--out", "b.jsonl", "--resume", status=2).stderr
    assert "--pessimistic" in run("batch", "--rerun", "b.jsonl", status=2).stderr
