"""Several followers from the builder, MPS files and workbooks."""

import datetime
import gzip
import pickle

import pytest

import bicert

MPS = """NAME
ROWS
 N cost
 G link
COLUMNS
 x cost -1 link -1
 y cost 0.3 link 1
BOUNDS
 UP B x 10
ENDATA
"""
AUX = "N 1\nM 1\nLC 1\nLR 0\nLO 1\n"


def test_the_builder_states_several_followers():
    builder = bicert.ModelBuilder()
    builder.leader.minimize(0)
    for name in ("east", "west"):
        firm = builder.add_follower(name)
        made = firm.variable(f"{name}_made", integer=True)
        firm.maximize(made)
        firm.subject_to(made <= 2, "cap")
    assert builder.build().names.g == ["east.cap", "west.cap"]
    assert "follower west:\n  var west_made integer;" in str(builder)


def test_an_mps_file_finds_its_aux_file_or_is_given_it(tmp_path):
    file = tmp_path / "small.mps.gz"
    file.write_bytes(gzip.compress(MPS.encode()))
    with pytest.raises(bicert.InputError, match="needs an AUX file"):
        bicert.Model.load(file)
    (tmp_path / "small.txt").write_text(AUX)
    (tmp_path / "other").write_text(AUX.replace("LO 1", "LO -1\nOS -1"))
    for model in (bicert.Model.load(file), bicert.Model.load(file, aux=tmp_path / "other")):
        result = bicert.solve(pickle.loads(pickle.dumps(model)))
        assert (result.name, result.F) == ("small", -7)
        assert bicert.check(result.certificate, model=model)


def test_a_workbook_is_read_and_its_certificate_needs_none(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["Demand by day"])
    book.active.merge_cells("A1:B1")
    book.active.append(["day", "demand"])
    for day, demand in ((1, 20.125), (2, 23.875)):
        book.active.append([datetime.date(2024, 3, day), demand])
    book.active.append(["Total", "=SUM(B3:B4)"])
    book.create_sheet("Settings").append(["cost", 2])
    file = tmp_path / "shop.xlsx"
    book.save(file)
    text = """set DAYS; param demand {DAYS}; param cost default 0;
        leader: var price >= 0, <= 30; maximize F: (price - cost) * sum {d in DAYS} order[d];
        follower: var order {DAYS} >= 0;
          maximize f: sum {d in DAYS} (demand[d] - order[d] - price) * order[d];"""
    model = pickle.loads(pickle.dumps(bicert.Model(text, data=file)))
    file.unlink()
    result = bicert.solve(model)
    assert result.values["price"] == 12 and result.values["order['2024-03-01']"] == 4.0625
    assert bicert.check(result.certificate, model=model)
