"""What the second release stored still opens, whole.

That release wrote the files in second-release/, and they are never written again. checked.jsonl is
what its `check --json` said of the certificates.
"""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from program import ROOT, lines, result, run, status_of

STORED = ROOT / "tests" / "cli" / "second-release"
OPTIMUM = Fraction(-2089360173, 3601876)  # of linear.blp


@pytest.fixture(autouse=True)
def stored(folder):
    shutil.copytree(STORED, folder, dirs_exist_ok=True)


@pytest.mark.parametrize("then", lines(STORED / "checked.jsonl"), ids=lambda line: line["file"])
def test_a_certificate_proves_what_it_proved(then):
    now = result("check", then["file"])
    assert now["accepted"] and then["verdicts"]
    for key in then["verdicts"]:
        assert status_of(now, key) == status_of(then, key)
    for key in ("name", "set", "data", "maximize", "bound", "gap", "lambda", "tolerance"):
        assert now.get(key) == then.get(key)
    assert then["names"].items() <= now["names"].items()
    if "F" in then:
        assert Fraction(now["F"][0]) <= Fraction(then["F"][1])
        assert Fraction(then["F"][0]) <= Fraction(now["F"][1])


@pytest.mark.parametrize("name", ["interrupted", "wide-gap"])
def test_a_checkpoint_is_continued(name):
    file = f"certificates/{name}.json"
    reached = Fraction(json.loads(Path(file).read_text())["bound"])
    assert reached < OPTIMUM
    # This gap asks for no new work, so the bound can only be that of the stored tree.
    kept = result("solve", "linear.blp", "--global", "--from", file, "--gap", 100)
    assert reached <= Fraction(kept["bound"]) <= OPTIMUM
    done = result("solve", "linear.blp", "--global", "--from", file, "--certificate", "c.json")
    assert done["F"] == pytest.approx(float(OPTIMUM)) and not done.get("notices")
    run("check", "c.json", "--require", "global_within_gap")


def test_a_result_is_reported_drawn_and_verified():
    assert "price          = 13" in run("report", "result.json").stdout
    run("report", "result.json", "--html", "page.html")
    assert "order[Market]" in Path("page.html").read_text()
    words = ("supply.blp", "shops.csv", "--point", "result.json", "--global")
    assert result("verify", *words, "--require", "global_minimum")["set"] == {"cost": "4"}


def test_a_batch_is_reported_and_resumed():
    before = lines("batch.jsonl")
    assert "broken" in run("report", "batch.jsonl", "--table", "errors").stdout
    shutil.copy("penalty.blp", "models")
    run("batch", "models", "--out", "batch.jsonl", "--resume", status=2)
    *kept, added = lines("batch.jsonl")
    assert kept == before and added["name"] == "penalty" and added["x"] == [0.5]

    before = lines("lambdas.jsonl")
    run("batch", "models/zero.blp", "--lambda", "1,2,4", "--out", "lambdas.jsonl", "--resume")
    *kept, added = lines("lambdas.jsonl")
    assert kept == before and added["lambda"] == 4
