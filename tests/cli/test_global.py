"""Bounds, and runs that stop, go on and are shared out."""

import json
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest
from program import PROGRAM, ROOT, linear, result, run, status_of, write

CASES = ROOT.parent / "shared" / "data" / "cases.json"


def both_accept(certificate, *required):
    run("check", certificate, *(word for key in required for word in ("--require", key)))
    checker = [sys.executable, "-I", "-S", ROOT / "verify" / "second_checker.py", certificate]
    assert subprocess.run(checker, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "leader, follower, optimum",
    [
        # No KKT point at the optimum, which is a Fritz John point.
        ("var x >= 0, <= 1; minimize F: x + y^2;", "var y; minimize f: y; c: y^2 <= x;", 0),
        # The slopes 1 and -1 alone would call these infeasible.
        ("minimize F: y;", "var y; minimize f: abs(y);", 0),
        ("minimize F: y;", "var y <= 1; minimize f: sqrt(y);", 0),
        # A multiplier that no usual big-M admits.
        (
            "var x >= 0, <= 2; minimize F: -x - y;",
            "var y >= 0; minimize f: 1e9*y; c: x - y/100 <= 1;",
            -102,
        ),
        # One of two equal rows may have no dual.
        ("minimize F: a.dual;", "var y; minimize f: y; a: y >= 0; b: y >= 0;", 0),
        # A stationary point of the follower that is no best reply.
        ("var x >= 0, <= 1; minimize F: x + y^2;", "var y >= -1, <= 2; minimize f: -y^2;", 4),
    ],
)
def test_the_bound_is_never_above_the_optimum(leader, follower, optimum):
    answer = result(
        "solve", write("m.blp", f"leader: {leader} follower: {follower}"), "--certificate", "c.json"
    )
    assert answer["F"] == optimum and Fraction(answer["bound"]) <= optimum
    assert status_of(answer, "global_within_gap") == "proved"
    run("check", "c.json", "--require", "global_within_gap")


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("row", ["y <= b", "y >= b + 4", "y = b", "b >= y", "b - 1 <= y <= b"])
def test_a_dual_is_the_rate_of_the_followers_value(sense, row):
    sign = "" if sense == "minimize" else "-"
    model = write(
        "m.blp",
        "param b := 1; leader: minimize F: c.dual;"
        f"follower: var y; {sense} f: {sign}(y - 3)^2; c: {row};",
    )
    answer, below, above = (result("solve", model, "--set", f"b={b}") for b in (1, 0.5, 1.5))
    rate = (above["f"] - below["f"]) * (-1 if row == "b >= y" else 1)
    assert answer["duals"]["c"] == answer["F"] == rate != 0


def test_verify_shows_a_better_point():
    point = write("p.json", '{"price": 12, "order": 4}')
    answer = result("verify", "supply.blp", "--point", point, "--global", "--certificate", "c.json")
    assert status_of(answer, "bilevel_feasible") == "proved"
    assert (
        status_of(answer, "global_minimum") == status_of(answer, "global_within_gap") == "refuted"
    )
    assert answer["better"]["F"] == 40.5 <= Fraction(answer["bound"]) < 40.5 * (1 + 1e-6)
    run("check", "c.json")


def test_the_answer_is_the_same_for_any_jobs():
    one, three = ({**result("solve", linear(14), "--jobs", jobs), "seconds": 0} for jobs in (1, 3))
    assert one == three and status_of(one, "global_minimum") == "proved"


def test_shards_are_merged_whether_lost_repeated_or_stale():
    model = linear(18)
    whole = result("solve", model, "--global")
    first = result("solve", model, "--global", "--gap", 0.3, "--certificate", "0.json")
    assert first["gap"] > 1e-3
    for shard in (1, 2):
        share = ("--from", "0.json", "--shard", f"{shard}/2")
        part = result("solve", model, "--global", *share, "--certificate", f"{shard}.json")
        assert Fraction(first["bound"]) <= Fraction(part["bound"]) <= Fraction(whole["bound"])
    for files in ("12", "1", "0221"):
        sources = [word for name in files for word in ("--from", f"{name}.json")]
        assert (
            result("solve", model, "--global", *sources, "--certificate", "all.json")["F"]
            == whole["F"]
        )
        both_accept("all.json", "global_within_gap")


def test_from_trusts_nothing():
    result("solve", linear(8), "--certificate", "c.json")
    assert "another model" in run("solve", "supply.blp", "--from", "c.json", status=2).stderr
    forged = json.loads(Path("c.json").read_text())
    forged["tree"][-1:] = ["empty", "leaf"]
    forged["tree"].insert(2, "empty")
    run("solve", linear(8), "--from", write("f.json", json.dumps(forged)), status=2)


def long_run(*more):
    command = [PROGRAM, "solve", linear(45), "--global", "--json", "--certificate", "c.json", *more]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_ctrl_c_keeps_the_work():
    with long_run("--progress") as process:
        while "gap" not in (line := process.stderr.readline()):
            assert line
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate()[0])
    assert process.returncode == 130 and answer["interrupted"]
    assert Fraction(answer["bound"]) < answer["F"]
    assert result("check", "c.json")["accepted"]


def test_a_killed_run_leaves_a_checkpoint():
    with long_run() as process:
        while not Path("c.json").exists():
            assert process.poll() is None
            time.sleep(0.1)
        process.kill()
        assert process.communicate()[1] == ""  # a pipe gets no progress
    checked = result("check", "c.json")
    assert checked["accepted"] and checked["bound"] != "-inf"


def test_the_report_of_a_large_model_is_short():
    model = ROOT / "tests" / "benchmarks" / "chain.blp"
    text = run("solve", model, "--set", "K=300", "--local", "--require", "local_minimum").stdout
    assert len(text.splitlines()) <= 25 and "--csv" in text


def test_a_tie_is_named_in_the_first_lines():
    model = write("m.blp", "leader: minimize F: y; follower: var y >= 0, <= 1; minimize f: 0;")
    assert "not unique" in " ".join(run("solve", model).stdout.splitlines()[:3])


@pytest.mark.skipif(not CASES.exists(), reason="the users' cases in ../shared are absent")
def test_the_cases_of_users():
    for case in json.loads(CASES.read_text()):
        required = [word for key in case["proved"] for word in ("--require", key)]
        answer = result("solve", write("m.blp", case["model"]), *required)
        assert answer["F"] == pytest.approx(case["F"]), case["name"]
        assert case.get("duals", {}).items() <= answer["duals"].items()
