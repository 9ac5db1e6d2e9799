"""--certificate and check, and the promise that writing a file never costs another."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, SUPPLY, result, run, status_of, write


def certify(*more):
    run("solve", "supply.blp", "--certificate", "c.json", *more)
    return Path("c.json").read_text(encoding="utf-8")


def test_a_certificate_stands_alone_with_its_settings():
    certify("--set", "capacity=4")
    os.remove("supply.blp")
    assert run("check", "c.json").stdout.startswith("c.json: accepted\n")
    checked = result("check", "c.json", "--require", "bilevel_feasible")
    assert checked["accepted"] and status_of(checked, "local_minimum") == "proved"


def test_verify_writes_one_too():
    point = write("p.json", '{"x": [11], "y": [5]}')
    run("verify", "supply.blp", "--point", point, "--certificate", "c.json")
    assert "refuted again: bilevel_feasible" in run("check", "c.json").stdout
    run("check", "c.json", "--require", "bilevel_feasible", status=1)


def test_its_verdicts_are_those_of_the_result():
    answer = result("solve", "penalty.blp", "--lambda", 3, "--certificate", "c.json")
    certificate = json.loads(Path("c.json").read_text(encoding="utf-8"))
    assert certificate["verdicts"] == answer["verdicts"]
    assert certificate["enclosure"] == answer["enclosure"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace("(20 - order)", "(21 - order)"),
        lambda text: text[: len(text) // 2],
        lambda text: "",
        lambda text: json.dumps({**json.loads(text), "format": 99}),
    ],
)
def test_a_damaged_certificate_fails_and_the_others_are_still_checked(damage):
    write("bad.json", damage(certify()))
    report = run("check", "bad.json", "c.json", status=1).stdout
    assert report.startswith("bad.json: REJECTED\n  ")
    assert "c.json: accepted" in report


def test_a_missing_certificate_is_bad_input():
    certify()
    done = run("check", "missing.json", "c.json", status=2)
    assert "missing.json" in done.stderr and "c.json: accepted" in done.stdout


@pytest.mark.parametrize("output", ["supply.blp", "./supply.blp", "soft", "hard", "penalty.blp"])
def test_a_certificate_never_replaces_a_model(output):
    os.symlink("supply.blp", "soft")
    os.link("supply.blp", "hard")
    before = Path(output).read_bytes()
    assert "destroy" in run("solve", "supply.blp", "--certificate", output, status=2).stderr
    assert Path(output).read_bytes() == before and Path("supply.blp").read_text() == SUPPLY


def test_a_certificate_never_replaces_the_point():
    point = write("p.json", '{"x": [11], "y": [5]}')
    run("verify", "supply.blp", "--point", point, "--certificate", point, status=2)
    assert json.loads(point.read_text()) == {"x": [11], "y": [5]}


def test_a_certificate_never_replaces_the_result():
    with open("c.json", "w") as output:
        command = [PROGRAM, "solve", "supply.blp", "--certificate", "c.json"]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"different files" in done.stderr


@pytest.mark.parametrize(
    "old, new",
    [
        (":= 6", ":= 10^10^10"),
        (":= 6", ":= 1e999999"),
        (":= 6", ":= " + "(" * 600 + "6" + ")" * 600),
        (":= 6", ":= sum {i in 1..10^9} i"),
        ('"replies": 0', '"replies": 65'),
        ('"format": 3', '"format": 3, "deep": ' + "[" * 20 + "]" * 20),
    ],
    ids=["constant", "number", "nesting", "set", "replies", "depth"],
)
def test_one_past_a_limit_is_refused_not_rejected(old, new):
    write("huge.json", certify().replace(old, new))
    message = run("check", "huge.json", status=2).stderr
    assert "huge.json" in message and "limit" in message


def test_a_fault_that_mentions_a_limit_is_still_a_rejection():
    write("bad.json", certify().replace(":= 6", ":= ' limit '"))
    assert "REJECTED" in run("check", "bad.json", status=1).stdout


def test_a_missing_folder_is_refused_before_the_work():
    done = run("solve", "supply.blp", "--certificate", "nowhere/c.json", status=2)
    assert done.stdout == "" and "nowhere/c.json" in done.stderr


def test_a_full_disk_keeps_the_old_certificate_and_prints_the_result():
    before = certify()
    done = run("solve", "penalty.blp", "--certificate", "c.json", status=2, file_size=100)
    assert "c.json" in done.stderr and done.stdout.startswith("penalty:")
    assert Path("c.json").read_text(encoding="utf-8") == before
    assert sorted(os.listdir()) == ["c.json", "penalty.blp", "supply.blp"]


@pytest.mark.parametrize("kind", ["solution", "zero"])
def test_those_of_the_first_release_are_accepted_whole(kind):
    stored = Path(__file__).with_name(f"format-1-{kind}-certificate.json")
    claims = json.loads(stored.read_text(encoding="utf-8"))["verdicts"]
    decided = {key: one["status"] for key, one in claims.items() if one["status"] != "undecided"}
    checked = result("check", stored)
    assert len(decided) >= 6
    assert {key: status_of(checked, key) for key in decided} == decided
