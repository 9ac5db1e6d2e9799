"""solve and verify: their fields, their words and their exit statuses."""

import json
import math
import re
import subprocess
from fractions import Fraction

import pytest
from program import (
    BOLIB,
    IRRATIONAL,
    PAPER,
    PROGRAM,
    UNBOUNDED_FOLLOWER,
    result,
    run,
    status_of,
    write,
)


def test_help_and_version():
    assert re.fullmatch(r"bicert \d+\.\d+\.\d+\n", run("--version").stdout)
    for command in ("solve", "verify", "check", "batch", "report"):
        assert f"  bicert {command} " in run("--help").stdout
        assert f"Examples:\n  bicert {command} " in run(command, "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "a command is needed"),
        ("slove supply.blp", "'slove' is no command"),
        ("solve", "MODEL"),
        ("solve missing.blp", "missing.blp"),
        ("solve supply.blp penalty.blp", "penalty.blp"),
        ("solve supply.blp --frobnicate", "--frobnicate"),
        ("solve supply.blp --lambda 0", "--lambda is '0'"),
        ("solve supply.blp --lambda -1", "--lambda is '-1'"),
        ("solve supply.blp --lambda nan", "--lambda is 'nan'"),
        ("solve supply.blp --lambda 1e999", "1e100"),
        ("solve supply.blp --certificate --json", "--certificate needs a value"),
        ("solve supply.blp --lambda 0,5", "--lambda"),
        ("solve supply.blp --lambda 1,2", "bicert batch"),
        ("solve supply.blp --method newton", "safeguarded or paper"),
        ("solve supply.blp --precision single", "double, quad"),
        ("solve supply.blp --precision 10001", "10000"),
        ("solve supply.blp --digits 10001", "--digits is 10001"),
        ("solve supply.blp --digits 99999999999999", "10000"),
        ("solve supply.blp --digits 0", "--digits is 0"),
        ("solve supply.blp --tolerance 0", "--tolerance"),
        ("solve supply.blp --time-limit -1", "--time-limit is -1"),
        ("solve supply.blp --time-limit nan", "--time-limit"),
        ("solve supply.blp --jobs 0", "--jobs"),
        ("solve supply.blp --seed -1", "--seed"),
        ("solve supply.blp --set capacity", "NAME=VALUE"),
        ("solve supply.blp --set capacty=4", "capacty"),
        ("solve supply.blp --require optimal", "bilevel_feasible"),
        ("solve supply.blp --no-verify --require ulicq", "--no-verify"),
        ("solve supply.blp --no-verify --certificate c.json", "--no-verify"),
        ("verify supply.blp", "--point"),
        ("verify supply.blp --point p.json --radius -1", "--radius"),
    ],
)
def test_bad_usage_names_its_cause(arguments, cause):
    done = run(*arguments.split(), status=2)
    assert done.stdout == ""
    assert cause in done.stderr


def test_a_model_error_shows_its_place():
    write("bad.blp", "leader:\n  var x;\n  minimize F: 2x;\n")
    assert "bad.blp:3:" in run("solve", "bad.blp", status=2).stderr


def test_a_solution_has_names_and_objectives_in_the_sense_written():
    answer = result("solve", "supply.blp")
    assert (answer["format"], answer["name"], answer["status"]) == (1, "supply", "converged")
    assert (answer["x"], answer["y"], answer["F"], answer["f"]) == ([11], [4.5], 40.5, 20.25)
    assert (answer["names"]["x"], answer["names"]["y"]) == (["price"], ["order"])
    assert answer["names"]["g"][0] == "shelf"
    assert answer["exact"] == {"x": ["11"], "y": ["9/2"]}
    assert status_of(answer, "strict_local_minimum") == "proved"
    assert result("solve", "--set", "capacity=4", "supply.blp")["x"] == [12]


def test_the_text_answers_in_its_first_lines():
    first = run("solve", "supply.blp").stdout.splitlines()[:7]
    assert first[0] == "supply: the proved global optimum"
    assert [line.split()[:3] for line in first[1:5]] == [
        ["price", "=", "11"],
        ["order", "=", "4.5"],
        ["supplier", "=", "40.5"],
        ["retailer", "=", "20.25"],
    ]
    assert first[5].startswith("Proved: the point is feasible")


def test_the_verdicts_of_the_source_zero_stand_apart():
    answer = result("solve", "penalty.blp")
    assert answer["x"] == [0.5]
    assert "lambda" not in answer and "stationary" not in answer["verdicts"]
    zero = answer["source_zero"]
    assert zero["x"][0] == pytest.approx(zero["lambda"] / (1 + 2 * zero["lambda"]))
    assert status_of(zero, "stationary") == "proved"
    text = run("solve", "penalty.blp", "--verbose").stdout
    assert "NOT at the returned point" in text
    assert "Left out" in text


def test_a_zero_that_is_not_feasible_is_not_called_a_solution():
    answer = result("solve", "penalty.blp", "--lambda", 3)
    low, high = map(Fraction, answer["enclosure"]["x"][0])
    assert low <= Fraction(3, 7) <= high and high - low < Fraction(1, 10**30)
    assert answer["lambda"] == 3 and answer["z"] == [pytest.approx(4 / 7)]
    assert answer["residual"] <= 1e-8 and answer["iterations"] >= 1
    assert status_of(answer, "condition_5_6") == "refuted"
    assert "NOT feasible" in run("solve", "penalty.blp", "--lambda", 3).stdout


def test_a_solution_at_the_edge_of_a_domain_is_printed_inside_it():
    answer = result("solve", BOLIB / "LuDebSinha2016c.blp")
    point = write("p.json", json.dumps({"x": answer["x"], "y": answer["y"]}))
    again = result("verify", BOLIB / "LuDebSinha2016c.blp", "--point", point, "--radius", 0)
    assert math.isclose(again["F"], answer["F"], rel_tol=1e-3)


def test_digits():
    answer = result("solve", write("root.blp", IRRATIONAL), "--digits", 1000)
    low, high = map(Fraction, answer["enclosure"]["x"][0])
    assert low**2 <= 2 <= high**2 and high - low < Fraction(1, 10**999)


@pytest.mark.parametrize("more", [[], ["--no-verify"]])
def test_a_tiny_tolerance_prints_the_digits_that_meet_it(more):
    options = ["--lambda", 3, "--precision", 500, "--tolerance", "1e-400", "--json", *more]
    answer = json.loads(run("solve", "penalty.blp", *options).stdout, parse_float=Fraction)
    assert answer["status"] == "converged"
    assert abs(answer["x"][0] - Fraction(3, 7)) < Fraction(1, 10**400)
    assert answer["residual"] <= Fraction(1, 10**400)


def test_no_verify_claims_nothing():
    answer = result("solve", "supply.blp", "--no-verify")
    assert answer["F"] == pytest.approx(40.5) and answer["f"] == pytest.approx(20.25)
    assert answer["verdicts"] == {} and "enclosure" not in answer
    assert "Proved" not in run("solve", "supply.blp", "--no-verify").stdout


def test_trace():
    arguments = ["solve", PAPER / "example-5-5.blp", "--lambda", 4, "--trace"]
    answer = result(*arguments)
    assert [entry["iteration"] for entry in answer["trace"]] == [*range(answer["iterations"] + 1)]
    assert (answer["trace"][-1]["direction"], answer["trace"][-1]["step"]) == ("newton", 1)
    assert re.search(r"iteration +residual +step +direction", run(*arguments).stdout)


def test_no_point_gives_the_likely_cause(folder):
    model = write("hopeless.blp", UNBOUNDED_FOLLOWER)
    answer = result("solve", model, "--certificate", "c.json", status=1)
    assert answer["status"] == "no_point_found"
    assert [answer[key] for key in "xyFf"] == [None] * 4
    assert status_of(answer, "infeasible") == "proved"
    run("check", folder / "c.json", "--require", "infeasible")
    run("solve", model, "--require", "infeasible")
    assert "unbounded" in run("solve", model, status=1).stdout


def test_require():
    run("solve", "penalty.blp", "--lambda", 3, "--require", "stationary", "--require", "residual")
    done = run("solve", "penalty.blp", "--lambda", 3, "--require", "condition_5_6", status=1)
    assert "condition_5_6 is refuted" in done.stderr and "0.428571" in done.stdout
    assert "absent" in run("solve", "penalty.blp", "--require", "robinson", status=1).stderr


def test_a_time_limit_is_a_status():
    done = subprocess.run(
        [PROGRAM, "solve", "supply.blp", "--time-limit", "1e-9", "--json"], capture_output=True
    )
    answer = json.loads(done.stdout)
    assert answer["status"] == "time_limit"
    assert done.returncode == (answer["y"] is None)


def test_more_jobs_than_cores_is_quiet():
    assert run("solve", "supply.blp", "--jobs", 1000).stderr == ""


def test_any_file_name_gives_valid_json():
    name = 'q"\\\té\udcff'
    answer = result("solve", write(name + ".blp", IRRATIONAL), "--no-verify")
    assert answer["name"] == name[:-1] + "\ufffd"


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, "solve", "supply.blp"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"standard output" in done.stderr


@pytest.mark.parametrize("more", [[], ["--lambda", 3]])
def test_a_result_is_a_point_file(more):
    first = result("solve", "penalty.blp", *more)
    point = write("r.json", json.dumps(first))
    again = result("verify", "penalty.blp", "--point", point, *([] if more else ["--global"]))
    assert again["status"] == "judged" and again["x"] == first["x"]
    for key in first["verdicts"]:
        assert status_of(again, key) == status_of(first, key)


def test_verify_says_how_far_it_moved():
    exact = result("verify", "penalty.blp", "--point", write("p.json", '{"x":["1/3"],"y":["2/3"]}'))
    assert exact["moved"] == 0 and status_of(exact, "bilevel_feasible") == "proved"
    near = ["verify", "penalty.blp", "--point", write("p.json", '{"x":[0.5],"y":[0.5000001]}')]
    assert 0 < result(*near)["moved"] <= 1e-6
    assert "moved by up to" in " ".join(run(*near).stdout.split())
    fixed = result(*near, "--radius", 0, "--require", "bilevel_feasible", status=1)
    assert fixed["moved"] == 0 and status_of(fixed, "bilevel_feasible") == "refuted"


def test_a_point_of_the_wrong_size_is_bad_input():
    point = write("p.json", '{"x": [1, 2], "y": [1]}')
    assert "p.json" in run("verify", "penalty.blp", "--point", point, status=2).stderr
