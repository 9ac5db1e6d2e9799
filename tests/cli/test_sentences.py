"""A report states as fact only what is proved, and shows the answer."""

import json
from pathlib import Path

import pytest
from program import TARIFF, result, run, status_of, write
from test_report import Page


def report(text, *words, status=0):
    output = run("solve", write("m.blp", text), *words, status=status).stdout
    return " ".join(output.split())


def test_a_far_optimum_is_not_denied():
    text = "leader: var x >= 0; maximize F: x - x^2/1e14 + y; follower: var y; minimize f: (y-1)^2;"
    for more in ([], ["--local"], ["--verbose"]):
        shown = report(text, *more)
        assert "no optimum" not in shown and "proved unbounded" not in shown


def test_a_gap_below_one_is_called_absolute():
    text = (
        "leader: var x >= 0, <= 1; maximize F: 1e-7*(x + y); follower: var y; minimize f: (y-x)^2;"
    )
    point = write("p.json", '{"x": 0, "y": 0}')
    shown = run("verify", write("m.blp", text), "--point", point, "--global").stdout
    assert "relative" not in shown and "an absolute gap" in shown
    assert "is the global optimum" not in " ".join(shown.split())


def test_a_proof_of_infeasibility_does_not_blame_the_clock():
    text = "leader: var x {1..24} >= 20; minimize F: y; c: sum {t in 1..24} x[t] <= 2;"
    write("m.blp", text + "follower: var y; minimize f: (y - x[1])^2;")
    answer = result("solve", "m.blp", "--time-limit", 600, status=1)
    assert status_of(answer, "infeasible") == "proved" and "time" not in answer["message"]
    assert len(answer["conflict"]) == 25 and "c, 24 of x[...].lower" in answer["message"]


def test_only_a_proved_zero_is_called_a_zero():
    assert "converged to a zero" in run("solve", "penalty.blp", "--lambda", 2).stdout
    text = "leader: var x; minimize F: exp(-x); follower: var y; minimize f: y^2;"
    assert "converged to an approximate zero" in report(text, "--lambda", 2)


def test_a_number_is_not_rounded_to_one_that_looks_exact():
    text = "leader: var x <= 3 - 1e-13; maximize F: x; follower: var y; minimize f: y^2;"
    assert "x = 2.9999999999999 " in report(text)


def test_a_leader_with_few_variables_has_them_printed():
    text = "leader: var toll >= 0; var fee >= 2; minimize F: toll + fee;"
    text += "follower: var y {1..300}; minimize f: sum {i in 1..300} (y[i] - i)^2;"
    shown = run("solve", write("m.blp", text)).stdout
    assert "toll = 0" in shown and "fee  = 2" in shown and len(shown.splitlines()) <= 25


def test_a_refutation_shows_the_better_reply():
    point = write("p.json", '{"price": 11, "order": 1}')
    shown = " ".join(run("verify", "supply.blp", "--point", point).stdout.split())
    assert "The better reply: order = 9/2." in shown


@pytest.mark.parametrize("more", [[], ["--lambda", 2]])
def test_the_page_opens_with_the_answer(more):
    answer = result("solve", write("m.blp", TARIFF), *more)
    run("report", write("r.json", json.dumps(answer)), "--html", "page.html")
    html = Path("page.html").read_text(encoding="utf-8")
    top = html[: html.index("<details>")]
    assert (
        top.index('class="answer')
        < top.index("price (the leader")
        < top.index("load (the follower")
    )
    assert "<title>=shops, inc, 6: " in top  # a cell of the heat map
    assert ("against λ" in top) == bool(more) and "against λ" in Page("page.html").text


@pytest.mark.parametrize(
    "leader, follower, conflict, no_reply, sentence",
    [
        ("var t >= 5, <= 3;", "", {"t.lower", "t.upper"}, False, "bounds cross: t >= 5 and t <= 3"),
        ("", "a: y >= x + 1; b: y <= x;", {"a", "b"}, True, "the follower has no feasible reply"),
        ("cap: x <= 1/2;", "a: y >= 1; b: y <= x;", {"cap", "a", "b"}, True, "that satisfies cap"),
        ("var t integer >= 0.2, <= 0.8;", "", {"t.lower", "t.upper"}, False, "are whole"),
        ("high: y >= 2;", "", {"high", "x.upper"}, False, "no best reply of the follower"),
    ],
)
def test_an_infeasible_model_names_its_conflict(leader, follower, conflict, no_reply, sentence):
    text = f"leader: var x >= 0, <= 1; minimize F: x; {leader}"
    text += f"follower: var y; minimize f: (y - x)^2; {follower}"
    assert sentence in report(text, status=1)
    answer = result("solve", "m.blp", status=1)
    assert (set(answer["conflict"]), answer["no_reply"]) == (conflict, no_reply)


def test_an_unbounded_model_names_its_ray():
    text = "leader: var x >= 0; maximize F: x + y; follower: var y; minimize f: (y - 2*x)^2;"
    assert "proved unbounded" in report(text) and "F rises without bound" in report(text)
    answer = result("solve", "m.blp", "--require", "unbounded")
    assert answer["status"] == "unbounded" and answer["ray"]["y"] == 2 * answer["ray"]["x"] > 0


def test_a_missing_multiplier_is_not_blamed_on_a_row():
    text = "leader: var x >= 0, <= 1; minimize F: x + y; cap: c.dual >= -5;"
    assert "multiplier" in report(text + "follower: var y; minimize f: y; c: y^2 <= 0;", status=1)


def test_the_long_report_has_the_work_of_each_part():
    answer = result("solve", "supply.blp", "--verbose")
    parts = {part["name"]: part for part in answer["statistics"]}
    assert answer["end"] == "closed" and parts["linear programs"]["calls"] > 0
    assert "linear programs" in run("solve", "supply.blp", "--verbose").stdout
    assert "statistics" not in result("solve", "supply.blp")  # whose times would differ in each run


def test_the_page_draws_only_the_nonzero_ones_of_many_values():
    members = ", ".join(f"'m{i}'" for i in range(30))
    text = f"set S := {{{members}}}; leader: var x {{s in S}} >= if s = 'm7' then 2 else 0;"
    text += "minimize F: sum {s in S} x[s]; follower: var y; minimize f: y^2;"
    run(
        "report",
        write("r.json", json.dumps(result("solve", write("m.blp", text)))),
        "--html",
        "p.html",
    )
    top = Path("p.html").read_text(encoding="utf-8").split("<details>")[0]
    assert ">m7<" in top and ">m8<" not in top and "The other 29 are 0." in top


def test_followers_without_an_equilibrium_are_not_said_to_have_no_reply():
    text = """leader: var x >= 0, <= 1; minimize F: x;
    follower A: var a; minimize fa: a; ahead: a >= b + 1;
    follower B: var b; minimize fb: b; further: b >= a + 1;"""
    assert "no feasible reply" not in report(text, status=1)
    answer = result("solve", "m.blp", status=1)
    assert set(answer["conflict"]) == {"ahead", "further"} and not answer["no_reply"]
