"""--tables, and the digits and the multipliers that they share with --csv."""

import csv
import io
import json
import shutil
import zipfile
from decimal import Decimal, getcontext
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import IRRATIONAL, ROOT, TARIFF, result, run, status_of, write


def rows(file):
    return list(csv.reader(io.StringIO(Path(file).read_text(encoding="utf-8-sig"))))


def sheets(file):
    """Each sheet's rows, with a float for a number and a str for text. It has no formula."""
    with zipfile.ZipFile(file) as book:

        def part(name):
            return ElementTree.fromstring(book.read(f"xl/{name}.xml"))

        texts = ["".join(entry.itertext()) for entry in part("sharedStrings")]

        def value(cell):
            [stored] = cell
            assert stored.tag.endswith("}v")
            return texts[int(stored.text)] if cell.get("t") == "s" else float(stored.text)

        return {
            sheet.get("name"): [
                [value(cell) for cell in row]
                for row in part(f"worksheets/sheet{number}").iterfind(".//{*}row")
            ]
            for number, sheet in enumerate(part("workbook").iterfind(".//{*}sheet"), 1)
        }


def test_a_folder_has_a_table_for_each_name():
    answer = result("solve", write("m.blp", TARIFF), "--tables", "out")
    names = {"summary", "price", "load", "total", "profit", "gain", "line.dual"}
    assert {file.stem for file in Path("out").iterdir()} == names
    assert rows("out/price.csv")[:3] == [["HOURS", "price"], ["1", "7.5"], ["2", "8"]]
    load = rows("out/load.csv")
    assert load[0] == ["GROUPS", "HOURS", "load"] and len(load) == 13
    assert ["homes", "1", "3.5"] in load and ["'=shops, inc", "6", "10"] in load
    assert rows("out/total.csv")[1] == ["1", "11"] and answer["defined"]["total[1]"] == 11
    assert rows("out/line.dual.csv")[6] == ["6", "0"]
    assert ["bilevel_feasible", "proved"] in rows("out/summary.csv")


def test_in_a_workbook_text_stays_text():
    long = "a_name_that_is_longer_than_a_sheet_allows"
    model = f"""set S := {{'007', '=1+1', 'MARCH1', 'Zürich', "a'b", 'x]', 2.5, 12345678901234567}};
        leader: var x {{S}} >= 1; var {long}1 >= 1; var {long}2 >= 2; var history >= 3;
        minimize F: sum {{s in S}} x[s] + {long}1 + {long}2 + history;
        follower: var y; minimize f: (y - 1/3)^2;"""
    run("solve", write("m.blp", model), "--tables", "out.XLSX")
    book = sheets("out.XLSX")
    members = ["007", "=1+1", "MARCH1", "Zürich", "a'b", "x]", 2.5, "12345678901234567"]
    assert book["x"] == [["S", "x"]] + [[member, 1] for member in members]
    assert book["F"] == [["F"], [14]] and book["f (2)"] == [["f"], [0]]
    assert book[long[:31]] == [[long + "1"], [1]] and book[long[:27] + " (2)"][1] == [2]
    assert book["history (2)"][1] == [3] and book["y"][1] == [pytest.approx(1 / 3, rel=1e-15)]


def test_many_names_without_subscripts_share_a_table():
    variables = "".join(f"var x{i} >= {i};" for i in range(60))
    total = " + ".join(f"x{i}" for i in range(60))
    text = f"leader: {variables} minimize F: {total}; follower: var y; minimize f: y^2;"
    run("solve", write("m.blp", text), "--tables", "out")
    assert sorted(file.name for file in Path("out").iterdir()) == ["scalars.csv", "summary.csv"]
    assert ["x59", "leader", "59"] in rows("out/scalars.csv")


def test_tables_never_replace_an_input():
    write("supply.blp", Path("supply.blp").read_text().replace(":= 6", ""))
    data = write("price.csv", "capacity\n6\n")
    done = run("solve", "supply.blp", data, "--tables", ".", status=2)
    assert "destroy" in done.stderr and "price" in done.stdout
    assert data.read_text() == "capacity\n6\n" and not Path("summary.csv").exists()
    assert "folder" in run("solve", "supply.blp", data, "--tables", "t.ods", status=2).stderr


def test_a_result_without_a_point_has_its_summary():
    run("solve", "supply.blp", "--set", "capacity=-1", "--tables", "t.xlsx", status=1)
    assert ["infeasible", "proved"] in sheets("t.xlsx")["summary"]


@pytest.mark.parametrize("precision, digits", [("quad", 32), (200, 197)])
@pytest.mark.parametrize("more", [[], ["--lambda", 2], ["--lambda", 2, "--method", "paper"]])
def test_a_precision_goes_on_to_its_own_accuracy(precision, digits, more):
    getcontext().prec = 300
    text = "leader: var x >= 1, <= 2; minimize F: x^3 - 6*x;"
    text += "follower: var y; minimize f: (y - x)^2;"
    words = ["solve", write("m.blp", text), "--precision", precision, *more]
    root, error = Decimal(2).sqrt(), Decimal(10) ** -digits
    done = run(*words, "--json", "--tables", "out", "--certificate", "c.json")
    answer = result(*words)
    low, high = map(Decimal, answer["enclosure"]["x"][0])
    assert answer["status"] == "converged" and low <= root <= high < low + error
    run("check", "c.json")
    values = {row[0]: row[2] for row in csv.reader(io.StringIO(run(*words, "--csv").stdout))}
    assert abs(Decimal(values["x"]) - root) < error
    assert abs(Decimal(values["F"]) + 4 * root) < 100 * error
    assert rows("out/x.csv")[1] == [values["x"]]

    run("report", write("r.json", done.stdout), "--tables", "again.xlsx")
    assert sheets("again.xlsx")["x"][1] == [values["x"]]  # as text, since a sheet would round it
    if more:
        assert answer["residual"] < 100 * error and status_of(answer, "residual") == "proved"
        assert abs(Decimal(values["z of y"]) - root) < error and values["u of x.lower"] == "0"
        assert rows("out/zero.z.csv") == [["name", "z"], ["y", values["z of y"]]]


def test_the_iteration_itself_goes_on_unless_a_tolerance_is_given():
    words = ["solve", write("m.blp", IRRATIONAL), "--lambda", 2, "--precision", 200, "--no-verify"]
    assert result(*words)["residual"] < 1e-195
    assert 1e-50 < result(*words, "--tolerance", "1e-8")["residual"] < 1e-8


def test_a_workbook_is_an_input_wherever_its_result_goes():
    shutil.copy(ROOT / "docs" / "tariff.xlsx", "book.xlsx")
    text = "set H; param spot {H}; leader: var x; minimize F: x^2 + y;"
    model = write("m.blp", text + "follower: var y; minimize f: (y - sum {t in H} spot[t])^2;")
    words = ["batch", model, "--data", "book.xlsx", "--out", "b.jsonl", "--resume"]
    run(*words)
    assert "changed" not in run(*words).stderr
    again = run("batch", "--rerun", "b.jsonl", "--require", "infeasible", status=1).stdout
    assert json.loads(again)["F"] == 230
    for command in (["solve", model, "book.xlsx"], ["report", "b.jsonl"]):
        assert "destroy" in run(*command, "--tables", "book.xlsx", status=2).stderr
    run("report", "b.jsonl", "--html", "page.html")
    assert "reply curve" in Path("page.html").read_text(encoding="utf-8")
