"""Sweeps, tables, starts, and Phi^lambda."""

import pickle
import re
import shutil
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest

import bicert

SHOPS = """
    param cost := 2; set SHOPS := {'north', 'east'}; set DAYS := {10, 9};
    var sold {d in DAYS} = sum {s in SHOPS} order[s,d];
    leader: var price >= 0, <= 30; maximize profit: (price - cost) * sum {d in DAYS} sold[d];
    follower: var order {SHOPS, DAYS};
      maximize gain: sum {s in SHOPS, d in DAYS} (2*d - price - order[s,d]/2) * order[s,d];
      subject to room {d in DAYS}: sold[d] <= 100;
"""
CUBIC = "leader: var x >= 0; minimize F: x^3 + y; follower: var y; minimize f: (y - x)^2;"
POINT = {"x": [2], "y": [1], "z": [3], "u": [0], "v": [], "w": []}


def test_a_name_gives_a_series_or_a_frame(tmp_path):
    pytest.importorskip("pandas")
    result = pickle.loads(pickle.dumps(bicert.solve(bicert.Model(SHOPS))))
    assert result["price"] == 10.5 and result["order[east,9]"] == 7.5 and result["profit"] == 289
    assert result["order"]["north", 10] == 9.5 and result["sold"].to_dict() == {10: 19, 9: 15}
    assert result["order"].index.names == ["SHOPS", "DAYS"] and result["room.dual"][9] == 0
    frame = result.frame("order")
    assert list(frame.index) == ["north", "east"] and list(frame.columns) == [10, 9]
    assert list(result.tables()["order"].columns) == ["SHOPS", "DAYS", "order"]
    with pytest.raises(KeyError, match="try order"):
        result["orders"]
    result.write_tables(tmp_path / "out")
    assert (tmp_path / "out" / "sold.csv").read_text() == "DAYS,sold\n10,19\n9,15\n"


def test_a_sweep_gives_a_frame(tmp_path):
    pytest.importorskip("pandas")
    model = bicert.Model(SHOPS)
    frame = bicert.sweep(model, {"cost": [1, "oops", 3]}, tables=tmp_path / "t.xlsx", jobs=1)
    assert list(frame.status) == ["converged", "error", "converged"]
    assert list(frame.F.dropna()) == [324, 256] and list(frame.price.dropna()) == [10, 11]
    assert frame.F.dtype == frame.bound.dtype == float and (tmp_path / "t.xlsx").exists()
    assert bicert.check(frame.attrs["results"][2].certificate).settings == {"cost": "3"}
    assert list(bicert.sweep(model, {"cost": "1:2:0.5"}).cost) == [1, 1.5, 2]
    assert bicert.sweep(model, {"cost": range(9)}, progress=lambda state: False).shape[0] < 9


def test_a_start_and_a_precision():
    text = "leader: var x; minimize F: (x^2 - 2)^2; follower: var y; minimize f: (y - x)^2;"
    result = bicert.solve(bicert.Model(text), lambda_=2, start={"x": -1.5, "y": -1}, precision=60)
    low, high = result.enclosure["x"][0]
    assert result.residual < 1e-55 and high < 0 and high - low < Decimal("1e-60")


def test_phi_and_its_jacobian():
    at = bicert.phi(bicert.Model(CUBIC), POINT, lambda_=5)
    assert at.names == ["x", "y", "z of y", "u of x.lower"]
    assert list(at.values) == [32, -9, -10, 0] and at.merit == pytest.approx(602.5)
    expected = [[12, -10, 10, -1], [-10, 10, 0, 0], [10, 0, -10, 0], [0, 0, 0, -1]]
    assert np.array_equal(at.jacobian, expected)
    assert np.array_equal(at.merit_gradient, at.jacobian.T @ at.values)


def test_phi_in_any_precision():
    model = bicert.Model(CUBIC.replace("x^3", "exp(x)"))
    at = bicert.phi(model, {**POINT, "lambda": 5}, precision=300)
    with localcontext() as context:
        context.prec = 320
        assert abs(at.jacobian[0, 0] - Decimal(2).exp()) < Decimal("1e-297")
    with pytest.raises(bicert.InputError, match="z, u, v and w"):
        bicert.phi(model, {"x": [1], "y": [1]})


def test_identities():
    found = bicert.identities(bicert.Model(CUBIC), cases=5)
    assert all(found) and [each.cases for each in found] == [5] * 8


def test_the_example_on_the_page_of_phi(tmp_path, monkeypatch):
    page = (Path(__file__).resolve().parents[2] / "docs" / "phi.md").read_text(encoding="utf-8")
    model, example = re.findall(r"^```(?:ampl|python)\n(.*?)^```", page, re.M | re.S)
    monkeypatch.chdir(tmp_path)
    Path("floor.blp").write_text(model)
    exec(example, {})


def test_tables_never_replace_the_workbook_that_the_data_came_from(tmp_path):
    book = Path(shutil.copy(Path(__file__).resolve().parents[2] / "docs" / "tariff.xlsx", tmp_path))
    result = bicert.solve(bicert.Model("set H; param spot {H};" + CUBIC, data=book))
    with pytest.raises(bicert.InputError, match="destroy"):
        result.write_tables(book)
