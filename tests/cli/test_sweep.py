"""--sweep and --start."""

import csv
import io
import json
from pathlib import Path

import pytest
from program import SUPPLY, TARIFF, lines, result, run, write
from test_report import Page
from test_tables import rows, sheets

# With the cost c and room enough, the price is 10 + c/2 and the profit (20 - c)^2/8.
PRICING = "param cost := 2;" + SUPPLY.replace("price - 2", "price - cost")


@pytest.fixture(autouse=True)
def model(folder):
    write("m.blp", PRICING)


def sweep(*words, status=0):
    output = run("solve", "m.blp", *words, "--json", status=status).stdout
    return [json.loads(line) for line in output.splitlines()]


def test_a_range_is_exact_and_a_grid_runs_last_axis_fastest():
    found = sweep("--sweep", "capacity=1,6", "--sweep", "cost=0.1:0.7:0.1")
    costs = [f"0.{k}" for k in range(1, 8)]
    assert [line["set"] for line in found] == [
        {"capacity": capacity, "cost": cost} for capacity in "16" for cost in costs
    ]
    profits = [18 - float(c) for c in costs] + [(20 - float(c)) ** 2 / 8 for c in costs]
    assert [line["F"] for line in found] == pytest.approx(profits, rel=1e-14)
    assert [line["set"]["cost"] for line in sweep("--sweep", "cost=1:0:-1/3")] == [
        "1",
        "2/3",
        "1/3",
        "0",
    ]


def test_the_results_are_the_same_for_any_jobs():
    one, two = (sweep("--sweep", "cost=1:12:1", "--jobs", jobs) for jobs in (1, 2))
    assert [{**line, "seconds": 0} for line in one] == [{**line, "seconds": 0} for line in two]


def test_csv_has_a_row_for_each_value_and_a_failure_costs_only_its_own():
    done = run("solve", "m.blp", "--sweep", "capacity=4,=oops,-1,6", "--csv", status=2)
    table = list(csv.DictReader(io.StringIO(done.stdout)))
    assert list(table[0])[:4] == ["capacity", "F", "bound", "gap"]
    assert [row["capacity"] for row in table] == ["4", "'=oops", "-1", "6"]
    assert [row["F"] for row in table] == ["40", "", "", "40.5"]
    assert [row["status"] for row in table] == ["converged", "error", "no_point_found", "converged"]
    assert table[2]["proved"] == "infeasible" and table[3]["price"] == "11"
    assert float(table[3]["bound"]) >= 40.5 and "oops" in done.stderr


def test_the_swept_param_needs_no_value_of_its_own_and_may_change_the_size():
    text = "param n; leader: var x {1..n} >= 1; minimize F: sum {i in 1..n} x[i];"
    write("m.blp", text + "follower: var y; minimize f: y^2;")
    assert [line["F"] for line in sweep("--sweep", "n=1,3,2")] == [1, 3, 2]


def test_a_sweep_resumes_as_a_batch_does():
    words = ["solve", "m.blp", "--out", "s.jsonl", "--jobs", 1, "--sweep"]
    run(*words, "cost=2,4")
    before = Path("s.jsonl").read_text()
    assert "--resume" in run(*words, "cost=2,4,6", status=2).stderr
    write("s.jsonl", before + '{"format":1,"name":"m","sta')
    assert len(run(*words, "cost=2,4,6", "--resume", "--csv").stdout.splitlines()) == 4
    assert Path("s.jsonl").read_text().startswith(before) and len(lines("s.jsonl")) == 3
    for other in (["--gap", 0.1], ["--set", "capacity=1"], ["--lambda", 2]):
        assert "cannot resume" in run(*words, "cost=2,4", "--resume", *other, status=2).stderr
    write("m.blp", PRICING.replace(":= 6", ":= 1"))
    assert "changed" in run(*words, "cost=2,4", "--resume").stderr
    assert [line["F"] for line in lines("s.jsonl")] == [16, 14]


def test_each_value_gets_its_certificate_and_its_rows_in_the_tables():
    write("m.blp", TARIFF)
    words = ["--sweep", "cap=15/2,9", "--certificate", "proofs", "--require", "global_within_gap"]
    run("solve", "m.blp", *words, "--tables", "t.xlsx", "--out", "s.jsonl")
    assert result("check", "proofs/m.cap=15%2F2.json")["set"] == {"cap": "15/2"}
    assert result("check", "proofs/m.cap=9.json")["set"] == {"cap": "9"}
    book = sheets("t.xlsx")
    assert book["price"][0] == ["cap", "HOURS", "price"] and len(book["sweep"]) == 3
    assert [7.5, 6, 7.5] in book["price"] and [9, 2, 8] in book["price"]

    run("report", "s.jsonl", "--html", "page.html", "--tables", "t")
    assert "profit and its proved bound against cap" in Page("page.html").text
    assert rows("t/load.csv")[0] == ["cap", "GROUPS", "HOURS", "load"]
    assert "2 values of cap" in run("report", "s.jsonl").stdout


@pytest.mark.parametrize(
    "words, cause",
    [
        (["--sweep", "cost"], "NAME=A,B,C"),
        (["--sweep", "cost=1,,2"], "empty"),
        (["--sweep", "cost=1:5"], "FROM:TO:STEP"),
        (["--sweep", "cost=1:5:0"], "step"),
        (["--sweep", "cost=5:1:1"], "step"),
        (["--sweep", "cost=0:1:1e-9"], "100,000"),
        (["--sweep", "cost=1", "--sweep", "cost=2"], "twice"),
        (["--sweep", "cost=1", "--set", "cost=2"], "--set"),
        (["--sweep", "cots=1,2"], "cost"),
        (["--sweep", "cost=1", "--resume"], "--out"),
        (["--sweep", "cost=1", "--out", "m.blp", "--overwrite"], "destroy"),
        (["--out", "s.jsonl"], "--sweep"),
        (["--start", "m.blp"], "m.blp:1"),
    ],
)
def test_bad_usage(words, cause):
    assert cause in run("solve", "m.blp", *words, status=2).stderr


def test_a_start_chooses_the_zero_and_a_result_is_a_start():
    write(
        "m.blp", "leader: var x; minimize F: (x^2 - 1)^2 + y^2; follower: var y; minimize f: y^2;"
    )
    words = ["solve", "m.blp", "--lambda", 2]
    assert result(*words)["x"] == [1]
    other = result(*words, "--start", write("p.json", '{"x": -1.2, "y": 0.3}'))
    assert other["x"] == [-1] and other["iterations"] > 0
    again = result(*words, "--start", write("r.json", json.dumps(other)), "--precision", 50)
    assert again["x"] == [-1] and again["iterations"] == 0


def test_a_start_leads_the_search_to_a_narrow_optimum():
    well = "x^2/1e8 - 5*exp(-1e4*(x - 1234.5)^2) + y^2"
    write("m.blp", f"leader: var x; minimize F: {well}; follower: var y; minimize f: y^2;")
    start = write("p.json", '{"x": 1234.499, "y": 0}')
    assert result("solve", "m.blp", "--local", "--start", start)["F"] < -4.9
