"""report: the paper's tables from results made up for the purpose, and the pages."""

import csv
import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from program import PENALTY, UNBOUNDED_FOLLOWER, result, run, write

STORED = Path(__file__).with_name("format-1.json")


def line(name, lambda_, F, **fields):
    point = {"x": [0], "y": [1], "F": F, "f": 0, "lambda": lambda_, "z": [1], "v": [1], "w": [1]}
    run_ = {"iterations": 10, "full_last_step": True, "eoc": 2, "seconds": 1}
    answer = {"format": 1, "name": name, "status": "converged", **point, **run_, **fields}
    return json.dumps(answer, separators=(",", ":")) + "\n"


@pytest.fixture
def batch():
    write(
        "published.csv",
        "name,number,status,F_known,f_known\na,1,optimal,10,0\nb,2,known,4,2\nc,3,unknown,,\n",
    )
    return write(
        "batch.jsonl",
        line("a", 1, 8, z=[1.02], eoc=1.05, iterations=20, seconds=3)
        + line("a", 2, 10.1, z=[1.005], w=[2], full_last_step=False, eoc=1.1)
        + line("b", 1, 3, eoc=1.5)
        + line("b", 2, 5, status="stalled", iterations=2000)
        + line("c", 1, -7, eoc=None, iterations=0, seconds=2),
    )


def table(name, *arguments):
    text = run("report", *arguments, "--table", name, "--csv").stdout
    return {row[0]: row[1:] for row in csv.reader(text.splitlines())}


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(Path(file).read_text(encoding="utf-8"))
        assert not {"script", "img", "link", "iframe"} & set(self.tags)
        assert not {"src", "href", "onerror"} & self.attributes

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}
        assert not any("nan" in value or "inf" in value for _, value in attributes)

    def handle_data(self, data):
        self.text += data


def test_table_1_has_the_papers_delta(batch):
    rows = table("1", batch, "--published", "published.csv")
    assert rows["name"] == ["status", "F_known", "lambda=1", "lambda=2", "delta*"]
    assert rows["a"][:4] == ["optimal", "10", "8", "10.1"]
    assert float(rows["a"][4]) == pytest.approx(0.01)  # a lower F is no closer to an optimum
    assert float(rows["b"][4]) == -0.25  # but it beats a value that is only known
    assert rows["c"] == ["unknown", "", "-7", "", ""]
    text = run("report", batch, "--published", "published.csv").stdout
    assert "5*" in text and "delta* < 0.05 in 2 of 2" in text


def test_table_2_and_the_eoc_counts(batch):
    assert table("2", batch) == {
        "lambda": ["1", "2"],
        "runs": ["3", "2"],
        "failures": ["0", "1"],
        "full last steps": ["3", "0"],
        "y ~ z": ["2", "1"],
        "v ~ w": ["3", "0"],
        "average iterations": ["10", "10"],
        "average time (s)": ["2", "1"],
    }
    assert [*table("eoc", batch).values()][1:] == [["1", "0"], ["0", "1"], ["1", "0"], ["1", "1"]]


def test_a_later_line_replaces_an_earlier_one(batch):
    again = write("again.jsonl", line("b", 2, 4.5))
    assert table("2", batch, again)["failures"] == ["0", "0"]
    assert table("1", batch, again)["b"] == ["3", "4.5"]


def test_a_batch_without_lambda_and_with_an_error():
    write("bad.blp", "leader: var")
    write("other/supply.blp", PENALTY)
    run("batch", ".", "--out", "out.jsonl", "--jobs", 1, status=2)
    rows = table("1", "out.jsonl")
    assert rows["name"] == ["F", "bilevel_feasible", "local_minimum", "bound", "gap", "global"]
    assert rows["penalty"] == rows["supply"]
    assert rows["penalty"][:4] == ["0.5", "proved", "proved", "0.5"]
    assert rows["supply (supply.blp)"][0] == "40.5"
    assert table("verdicts", "out.jsonl")["bilevel_feasible"] == ["3", "0", "0"]
    assert "bad.blp:1:" in table("errors", "out.jsonl")["bad"][0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_that_went_through_a_shell_or_a_spreadsheet(batch, encoding):
    expected = table("1", batch, "--published", "published.csv")
    for file in (batch, Path("published.csv")):
        text = file.read_text().replace("\n", "\r\n")
        file.write_bytes((text if file == batch else text.replace(",", ";")).encode(encoding))
    assert table("1", batch, "--published", "published.csv") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no result"),
        ("hello\n", "not a result"),
        ('{"format":2,"status":"converged"}\n', "format 2"),
        (line("a", 1, 1) + "oops\n" + line("b", 1, 1), "in.jsonl:2"),
        (line("a", 1, "many"), '"F"'),
        ("[" * 100_000, "deeper"),
    ],
    ids=range(6),
)
def test_what_is_no_result_is_refused(text, cause):
    assert cause in run("report", write("in.jsonl", text), status=2).stderr


def test_a_batch_cut_short_is_still_reported(batch):
    done = run("report", write("cut.jsonl", batch.read_text()[:-20]))
    assert "cut short" in done.stderr and "Table 2" in done.stdout


def test_names_stay_text():
    names = ["=1+1", "+1", "-1", "@SUM(A1)", 'a,"b"', "<img src=x onerror=y>", "\x1b[2J"]
    batch = write("odd.jsonl", "".join(line(name, 1, -1) for name in names))
    rows = table("1", batch)
    assert all(rows["'" + name] == ["-1"] for name in names[:4]) and names[4] in rows
    assert "\x1b" not in run("report", batch).stdout
    run("report", batch, "--html", "page.html")
    assert names[5] in Page("page.html").text

    model = write("<script>.blp", "# </pre><script>alert(1)</script>\n" + PENALTY)
    write("r.json", json.dumps(result("solve", model)))
    run("report", "r.json", "--html", "page.html")
    assert "</pre><script>alert(1)" in Page("page.html").text


@pytest.mark.parametrize("more", [[], ["--lambda", 2], ["--lambda", 2, "--trace", "--no-verify"]])
def test_the_page_of_a_result_needs_only_the_result(more):
    write("r.json", json.dumps(result("solve", "supply.blp", *more), indent=2))
    Path("supply.blp").unlink()
    run("report", "r.json", "--html", "page.html")
    page = Page("page.html")
    assert page.tags.count("svg") == (4 if more else 5)  # with the bound against time
    for words in ("reply curve", "Residual by iteration", "F against λ", "gap against λ", "price"):
        assert words in page.text


def test_the_page_of_a_result_without_a_point():
    answer = result("solve", write("m.blp", UNBOUNDED_FOLLOWER), status=1)
    run("report", write("r.json", json.dumps(answer)), "--html", "page.html")
    assert answer["message"] in Page("page.html").text


def test_the_page_of_a_batch_is_whole_and_destroys_nothing(batch):
    run("report", batch, "--published", "published.csv", "--html", "page.html")
    page = Page("page.html")
    assert (page.tags.count("svg"), page.tags.count("table")) == (1, 3)
    for output in (batch, Path("published.csv"), Path("page.html")):
        before = output.read_bytes()
        limit = 100 if output.name == "page.html" else None
        run(
            "report",
            batch,
            "--published",
            "published.csv",
            "--html",
            output,
            status=2,
            file_size=limit,
        )
        assert output.read_bytes() == before


def test_a_stored_result_of_format_1_opens_forever():
    """Never write format-1.json again: it stands for the files that users have kept."""
    text = run("report", STORED, "--verbose").stdout
    assert "x = 0.5" in text and "Proved: the point is feasible" in text
    assert "NOT at the returned point" in text
    run("report", STORED, "--html", "page.html")
    assert Page("page.html").tags.count("svg") == 4
    run("verify", "penalty.blp", "--point", STORED, "--require", "strict_local_minimum")

    def fields(value, path=""):
        if not isinstance(value, dict) or path.endswith(("verdicts", "omitted")):
            return {path}
        return {field for key in value for field in fields(value[key], f"{path}/{key}")}

    assert fields(json.loads(STORED.read_text())) <= fields(
        result("solve", "penalty.blp", "--trace")
    )
