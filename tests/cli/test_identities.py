"""bicert identities. tests/unit/newton plants the errors that it must find."""

import pytest
from program import PAPER, TARIFF, result, run, write

AWKWARD = {
    "kinks": "var x >= 0; minimize F: abs(x) + max(x, y);"
    " follower: var y >= 0; minimize f: abs(y - x) + min(y, 1)^2;",
    "domains": "var x >= 0, <= 0.01; minimize F: log(x) + log(0.01 - x);"
    " follower: var y >= 0; minimize f: sqrt(y) + y^1.5/x; c: log(y) <= x;",
    "scales": "var x; minimize F: 1e40*x^4 + exp(50*x*y);"
    " follower: var y; minimize f: 1e-40*sin(1e15*y); c: (1e20 + y)^2 - 1e40 = x;",
    "constants": "minimize F: 1; follower: var y; minimize f: 0; c: y - y <= 0;",
}


@pytest.mark.parametrize("name", [*AWKWARD, "tariff", "paper"])
def test_they_hold(name):
    text = TARIFF if name == "tariff" else "leader: " + AWKWARD.get(name, "")
    model = PAPER / "example-6-3.blp" if name == "paper" else write("m.blp", text)
    found = result("identities", model, "--cases", 12, "--seed", 5)["identities"]
    assert {"jacobian", "merit_gradient", "scalar_types"} < {each["name"] for each in found}
    assert [(each["cases"], each["failures"]) for each in found] == [(12, 0)] * len(found)


def test_the_report_names_each():
    text = run("identities", "supply.blp", "--lambda", "1/3", "--set", "capacity=2").stdout
    assert "hold in every case" in text and text.count("passed 100") == 8


@pytest.mark.parametrize(
    "text, cause",
    [
        ("var k integer; minimize F: k; follower: var y; minimize f: y^2;", "integer variable k"),
        ("var x; minimize F: log(-1 - x^2); follower: var y; minimize f: y^2;", "no point"),
    ],
)
def test_what_cannot_be_tested_is_no_success(text, cause):
    assert (
        cause in run("identities", write("m.blp", "leader: " + text), "--cases", 2, status=2).stderr
    )
