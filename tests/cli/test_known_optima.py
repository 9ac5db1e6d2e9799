"""Models with a value on record reach it, with a certificate that `check` accepts."""

import json

import pytest
from program import ROOT, result, run, status_of, write

DATA = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not DATA.exists(), reason="../shared is not there")

MOORE_BARD = """leader: var u integer, >= 0, <= 10; minimize F: -u - 10*v;
follower: var v {kind} >= 0, <= 5; minimize f: v;
a: 20*v - 25*u <= 30; b: u + 2*v <= 10; c: 2*u - v <= 15; d: 2*u + 10*v >= 15;
"""


def closed_value(model, *options):
    answer = result("solve", model, "--global", "--jobs", 1, "--certificate", "c.json", *options)
    assert status_of(answer, "global_within_gap") == "proved"
    run("check", "c.json", "--require", "global_within_gap")
    return answer["F"]


def recorded(file, **wanted):
    entries = json.loads((DATA / file).read_text(encoding="utf-8"))
    return next(entry for entry in entries if wanted.items() <= entry.items())


@pytest.mark.parametrize("kind, optimum", [("integer,", -22), ("", -18)])
def test_the_continuous_follower_gives_no_bound_on_moore_and_bards_example(kind, optimum):
    assert closed_value(write("m.blp", MOORE_BARD.format(kind=kind))) == optimum


def test_a_row_that_cannot_hold_once_the_box_is_narrowed_has_no_cover():
    model = write(
        "m.blp",
        "leader: var x1 integer, >= -1, <= 3; var x2 integer, >= -1, <= 2;"
        "minimize F: 3*x1 + 3*y1 + x1*y1 - 2*x2*y2;"
        "follower: var y1 integer, >= -1, <= 1; var y2 integer, >= -1, <= 1;"
        "minimize f: 3*y1 - 2*x2*y1; a: 3*x1 + x2 + 3*y1 - 3*y2 <= 6; b: 3*y1 - 2*y2 <= 6;",
    )
    assert closed_value(model) == -7


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "moore90",
        "linderoth",
        "milp_4_20_10_0110",
        "miblp_20_20_50_0110_15_9",
        "p0033-0.100000",
        "bmilplib_10_1",
        "int0sum_i0_10",
        "K5010W01.KNP",
        "2AP05-20",
        "miblp_10_10_50_0110_0_1-symmetric",
    ],
)
def test_an_instance_with_an_integer_follower(name):
    entry = recorded("mibs.json", name=name)
    value = closed_value(DATA / "mibs" / entry["mps"], "--aux", DATA / "mibs" / entry["aux"])
    assert value == pytest.approx(entry["F"], rel=2e-6, abs=2e-6)


@needs_shared
@pytest.mark.parametrize(
    "model, values",
    [
        ("hours", {"T": 48}),
        ("tolls", {"groups": 3}),
        ("security_game", {}),
        ("tariff", {}),
        ("cross_validation", {"folds": 7}),
    ],
)
def test_a_model_from_the_field(model, values):
    entry = recorded("field.json", model=model, set=values)
    options = [word for name, value in values.items() for word in ("--set", f"{name}={value}")]
    value = closed_value(DATA / "field" / f"{model}.blp", *options)
    assert value == pytest.approx(entry["F"], rel=2e-6)
