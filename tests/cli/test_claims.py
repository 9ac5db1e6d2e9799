"""The words and numbers around a verdict are true too."""

import json
import resource
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, ROOT, SUPPLY, lines, result, run, status_of, write

CHAIN = ROOT / "tests" / "benchmarks" / "chain.blp"


def under_a_cap(cap):
    text = f"leader: minimize F: y; follower: var y; minimize f: (y - 1)^2; cap: y <= {cap};"
    return ["verify", write("m.blp", text), "--point", write("p.json", '{"y": [1]}')]


def test_moved_is_an_upper_bound_and_the_radius_holds():
    words = under_a_cap("1 - exp(-100)")  # which is 3.7e-44 below 1
    assert 3.7e-44 < result(*words)["moved"] < 1e-6
    assert "moved" in run(*words).stdout.splitlines()[0]
    answer = result(*words, "--radius", "1e-60")
    assert answer["moved"] == 0 and status_of(answer, "bilevel_feasible") == "refuted"


def test_a_row_that_is_almost_active_is_not_called_active():
    answer = result(*under_a_cap("1 + exp(-300)"))
    assert "cap" not in answer["verdicts"]["llicq"].get("active", [])


@pytest.mark.parametrize("more", [[], ["--lambda", 2]])
@pytest.mark.parametrize("formula, value", [("1e-50", 1e-50), ("sqrt(2)*1e-200", 2**0.5 * 1e-200)])
def test_a_tiny_value_keeps_its_digits(formula, value, more):
    text = f"leader: var x; minimize F: x^2; follower: var y; minimize f: (y - {formula})^2;"
    assert result("solve", write("m.blp", text), *more)["y"] == [
        pytest.approx(value, rel=1e-15, abs=0)
    ]


def test_check_states_what_it_proved():
    run("solve", "supply.blp", "--set", "capacity=4", "--certificate", "c.json")
    text = run("check", "c.json").stdout
    assert "capacity = 4" in text and "price = 12" in text and "40" in text
    run("check", "c.json", "--model", "supply.blp", status=1)
    run("check", "c.json", "--model", "supply.blp", "--set", "capacity=4")
    run("solve", "penalty.blp", "--lambda", 2, "--tolerance", 1000, "--certificate", "z.json")
    assert "tolerance of residual: 1000" in run("check", "z.json").stdout


def test_verify_takes_the_settings_of_a_result():
    point = write("r.json", json.dumps(result("solve", "supply.blp", "--set", "capacity=2")))
    answer = result("verify", "supply.blp", "--point", point, "--require", "local_minimum")
    assert answer["set"] == {"capacity": "2"}


def test_resume_notices_an_edited_model_and_changed_data():
    write("supply.blp", SUPPLY.replace(":= 6", ""))
    words = ["batch", "supply.blp", "--data", write("d.csv", "capacity\n6\n"), "--out", "o.jsonl"]
    run(*words)
    write("d.csv", "capacity\n4\n")
    run(*words, "--resume")
    assert [line["F"] for line in lines("o.jsonl")][-1] == 40
    write("supply.blp", Path("supply.blp").read_text().replace("price - 2", "price - 3"))
    run(*words, "--resume")
    assert [line["F"] for line in lines("o.jsonl")][-1] == 36


def test_a_time_limit_stops_one_pass_in_high_precision():
    answer = result(
        "solve", CHAIN, "--set", "K=600", "--lambda", 2, "--precision", 8000, "--time-limit", 0.5
    )
    assert answer["status"] == "time_limit" and answer["iterations"] == 0
    assert status_of(answer, "stationary") != "proved"


def test_running_out_of_memory():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))

    if subprocess.run([PROGRAM, "--version"], preexec_fn=limit, capture_output=True).returncode:
        pytest.skip("a sanitizer needs more address space than the limit")
    words = [
        "solve",
        CHAIN,
        "--set",
        "K=3000",
        "--lambda",
        "2",
        "--precision",
        "3000",
        "--jobs",
        "1",
    ]
    done = subprocess.run([PROGRAM, *words], preexec_fn=limit, capture_output=True, text=True)
    assert done.returncode == 2 and "out of memory" in done.stderr


def test_hidden_multipliers_of_opposite_bounds_prove_no_local_minimum():
    text = """leader: var x >= 0, <= 1; minimize F: -x + c.dual;
    follower: var y >= 0, <= x; minimize f: y; c: y <= 5;"""
    point = write("p.json", '{"x": 0, "y": 0, "duals": {"c": 0}}')
    run("verify", write("m.blp", text), "--point", point, "--certificate", "c.json")
    stored = json.loads(Path("c.json").read_text())
    assert stored["verdicts"]["local_minimum"]["status"] == "refuted"
    stored["witness"]["coordinates"] = ["0", "0", "0", "2", "1"]
    stored["enclosure"]["multipliers"] = [["0", "0"], ["2", "2"], ["1", "1"]]
    proved = {"status": "proved", "reason": ""}
    del stored["digest"]
    stored["verdicts"] = {"bilevel_feasible": proved}
    run("check", write("feasible.json", json.dumps(stored)))
    stored["verdicts"]["local_minimum"] = proved
    run("check", write("minimum.json", json.dumps(stored)), status=1)
