"""Integer followers, games and the pessimistic leader, and what `check` says of them."""

import json
from fractions import Fraction

import pytest
from program import ROOT, SUPPLY, result, run, status_of, write

DISCRETE = ROOT.parent / "shared" / "data" / "discrete.json"
CASES = json.loads(DISCRETE.read_text(encoding="utf-8")) if DISCRETE.exists() else []

TOLL = """leader: var toll >= 0, <= 10; maximize revenue: toll*road;
follower: var road >= 0; var lane >= 0; minimize cost: (2 + toll)*road + 5*lane;
  trip: road + lane = 1;
"""

# The optimistic optimum is -2, and the pessimistic one -1.
SHARES = """leader: var x >= 0, <= 1; minimize F: -x - 2*a + b;
follower: var a >= 0; var b >= 0; maximize f: a + b; rest: a + b <= 1 - x;
"""

DUOPOLY = """leader: var x >= 0, <= 6; maximize F: (12 - x - a - b)*x;
follower east: var a >= 0; maximize sales_a: (12 - x - a - b)*a;
follower west: var b >= 0; maximize sales_b: (12 - x - a - b)*b;
"""

PRICED = """leader: var x >= 0, <= 1; minimize F: x + floor.dual;
follower: var y; minimize f: 3*y; floor: y >= x;
"""


def edited(file, **fields):
    """The certificate with these fields, without those that are None, and without its digest."""
    content = json.loads(file.read_text(encoding="utf-8")) | fields | {"digest": None}
    return write("edited.json", json.dumps({k: v for k, v in content.items() if v is not None}))


@pytest.mark.skipif(not CASES, reason="the shared models are not here")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_published_examples(case, folder):
    options = [*case.get("options", []), "--global" if case["close"] else "--local"]
    answer = result("solve", write("m.blp", case["model"]), *options, "--certificate", "c.json")
    assert status_of(answer, "bilevel_feasible") == "proved"
    assert answer["F"] == pytest.approx(float(Fraction(case["F"])), rel=2e-6, abs=2e-6)
    assert not case["close"] or status_of(answer, "global_within_gap") == "proved"
    assert case["attained"] or status_of(answer, "global_minimum") != "proved"
    run("check", "c.json")


def test_check_says_which_leader_it_is(folder):
    model = write("toll.blp", TOLL)
    run("solve", model, "--certificate", "hopeful.json")
    run("solve", model, "--pessimistic", "--slack", "1/3", "--certificate", "safe.json")
    assert "pessimistic" not in run("check", "hopeful.json").stdout
    assert "pessimistic leader with the slack 1/3" in run("check", "safe.json").stdout
    assert result("check", "safe.json")["slack"] == "1/3"

    hopeful, safe = folder / "hopeful.json", folder / "safe.json"
    run("check", edited(hopeful), status=0)
    run("check", edited(hopeful, pessimistic=True, slack="0"), status=1)
    run("check", edited(hopeful, slack="0"), status=1)
    run("check", edited(safe, pessimistic=False, slack=None), status=1)
    run("check", edited(safe, slack="1/2"), status=1)
    run("check", edited(safe, slack="-1"), status=1)
    run("check", edited(safe, format=2), status=1)


def test_a_pessimistic_run_goes_on_only_as_one(folder):
    model = write("shares.blp", SHARES)
    run("solve", model, "--pessimistic", "--global", "--certificate", "c.json")
    again = result("solve", model, "--pessimistic", "--global", "--from", "c.json")
    assert (again["F"], status_of(again, "global_within_gap")) == (pytest.approx(-1), "proved")
    for options in ([], ["--pessimistic", "--slack", "1"]):
        refusal = run("solve", model, "--global", "--from", "c.json", *options, status=2)
        assert "pessimistic leader with the slack 0" in refusal.stderr


@pytest.mark.parametrize("model, word", [(PRICED, "duals"), (DUOPOLY, "each other")])
def test_what_is_not_pessimistic_is_refused_by_name(model, word, folder):
    assert word in run("solve", write("m.blp", model), "--pessimistic", status=2).stderr


def test_verify_names_the_deviator(folder):
    point = write("p.json", '{"x": [6], "y": [3, 0]}')
    answer = result("verify", write("m.blp", DUOPOLY), "--point", point, "--certificate", "c.json")
    verdict = answer["verdicts"]["bilevel_feasible"]
    assert (verdict["status"], verdict["follower"]) == ("refuted", "west")
    assert verdict["reply"] == ["b = 3/2"]
    assert "refuted again: bilevel_feasible" in run("check", "c.json").stdout


def test_check_prints_duals_only_if_they_are_part_of_the_point(folder):
    run("solve", write("priced.blp", PRICED), "--certificate", "priced.json")
    assert "floor.dual = 3" in run("check", "priced.json").stdout
    run("solve", write("supply.blp", SUPPLY), "--certificate", "plain.json")
    assert "dual" not in run("check", "plain.json").stdout


def test_check_out_of_time_rejects_nothing(folder):
    run("solve", write("supply.blp", SUPPLY), "--certificate", "c.json")
    said = run("check", "c.json", "--time-limit", "1e-9", status=2).stdout
    assert "not checked to the end" in said and "REJECTED" not in said


def test_check_reads_a_large_file_in_pieces(folder):
    run("solve", write("supply.blp", SUPPLY), "--certificate", "c.json")
    text = (folder / "c.json").read_text(encoding="utf-8")
    padded = text.replace('"tree": [', '"tree": [' + "\r\n" * 1_000_000)
    for encoding in ("utf-8", "utf-8-sig", "utf-16-le"):
        (folder / "large.json").write_bytes(padded.encode(encoding))
        run("check", "large.json")
    assert "truncated" in run("check", write("cut.json", padded[:1_500_000]), status=1).stdout
