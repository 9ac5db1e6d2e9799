"""The published libraries as a whole: the counts stay near those that the manual reports."""

import re
from pathlib import Path

import pytest
from program import BOLIB, ROOT, lines, run, status_of

BASBLIB = ROOT.parent / "shared" / "data" / "basblib"


def proved(results, key):
    return [one for one in results if one["F"] is not None and status_of(one, key) == "proved"]


def test_most_of_bolib_is_proved_and_checked():
    run("batch", BOLIB, "--out", "all.jsonl", "--certificate", "proofs")
    results = lines("all.jsonl")
    assert len(results) == 124
    assert len(proved(results, "bilevel_feasible")) >= 119
    assert len(proved(results, "local_minimum")) >= 114
    assert len(proved(results, "global_within_gap")) >= 100
    assert len(proved(results, "global_minimum")) >= 70
    run("check", *Path("proofs").iterdir())


def test_most_zeros_of_the_printed_method_are_decided():
    run("batch", BOLIB, "--lambda", "1,16", "--method", "paper", "--out", "all.jsonl")
    zeros = [one for one in lines("all.jsonl") if one["status"] == "converged"]
    assert len(zeros) >= 150
    assert len(proved(zeros, "stationary")) >= 0.95 * len(zeros)
    assert sum(status_of(one, "cd_regular") != "undecided" for one in zeros) >= 0.95 * len(zeros)


@pytest.mark.skipif(not BASBLIB.is_dir(), reason="BASBLib's files in ../shared are absent")
def test_basblib_reaches_the_values_in_its_headers():
    run("batch", BASBLIB, "--out", "all.jsonl")
    results = {one["name"]: one for one in lines("all.jsonl")}
    assert results.pop("mb_2007_02")["status"] == "no_point_found"  # Its header says so too.
    compared = 0
    for name, one in results.items():
        assert status_of(one, "bilevel_feasible") == "proved", name
        text = (BASBLIB / f"{name}.mod").read_text(errors="replace")
        if header := re.search(r"^# +(?:F\*|xd\*?) *= *(-?[\d.]+)", text, re.MULTILINE):
            value = float(header[1])
            assert one["F"] <= value + max(0.005, 0.001 * abs(value)), name
            compared += 1
    assert compared >= 44
