"""Time a model whose data is a long sheet, and the same with ten times the rows.

    python3 tests/benchmarks/long_sheets.py [--rows N] [--repeat N] [xlsx] [csv]

The model only adds up the rows, so that the time is that of reading them. The answer is held
against the sum. Each time is the least of --repeat runs.
"""

import math
import random
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import Harness, options, run_parts, yes
from timing import header, note, row

MODEL = """set CUSTOMERS; param worth {CUSTOMERS}; param size {CUSTOMERS};
param total := sum {c in CUSTOMERS} worth[c]*size[c];
leader: var price >= 0; maximize income: price*order;
follower: var order; maximize surplus: (2 - price/total - order/2)*order;
"""  # The best price is the total, and one unit is ordered.
SECONDS = 120
MAX_GROWTH = 12

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"
SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def customers(count: int) -> Iterator[tuple[str, float, int]]:
    rng = random.Random(count)
    for k in range(count):
        yield f"customer {k}", rng.randint(100, 9999) / 100, rng.randint(1, 50)


def write_csv(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write("customer,worth,size\n")
        file.writelines(f"{name},{worth},{size}\n" for name, worth, size in customers(count))


def write_xlsx(path: Path, count: int) -> None:
    """With its text in a table of shared strings, as spreadsheets save it."""

    def relations(*targets: tuple[str, str]) -> str:
        entries = "".join(
            f'<Relationship Id="r{k}" Type="{RELATION}/{kind}" Target="{target}"/>'
            for k, (kind, target) in enumerate(targets)
        )
        namespace = f"{SCHEMAS}/package/2006/relationships"
        return f'<Relationships xmlns="{namespace}">{entries}</Relationships>'

    def strings() -> Iterator[str]:
        yield f"<sst {MAIN}>"
        yield from (f"<si><t>{text}</t></si>" for text in ("customer", "worth", "size"))
        yield from (f"<si><t>{name}</t></si>" for name, _, _ in customers(count))
        yield "</sst>"

    def sheet() -> Iterator[str]:
        yield f'<worksheet {MAIN}><sheetData><row r="1">'
        yield from (f'<c r="{letter}1" t="s"><v>{k}</v></c>' for k, letter in enumerate("ABC"))
        for k, (_, worth, size) in enumerate(customers(count), 2):
            yield f'</row><row r="{k}"><c r="A{k}" t="s"><v>{k + 1}</v></c>'
            yield f'<c r="B{k}"><v>{worth}</v></c><c r="C{k}"><v>{size}</v></c>'
        yield "</row></sheetData></worksheet>"

    kinds = {"workbook": "sheet.main", "sheet": "worksheet", "strings": "sharedStrings"}
    parts = {
        "[Content_Types].xml": [
            f'<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default Extension="rels" ',
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
            *(
                f'<Override PartName="/xl/{name}.xml" ContentType="{SPREADSHEET}.{kind}+xml"/>'
                for name, kind in kinds.items()
            ),
            "</Types>",
        ],
        "_rels/.rels": [relations(("officeDocument", "xl/workbook.xml"))],
        "xl/_rels/workbook.xml.rels": [
            relations(("worksheet", "sheet.xml"), ("sharedStrings", "strings.xml"))
        ],
        "xl/workbook.xml": [
            f'<workbook {MAIN} xmlns:r="{RELATION}"><sheets>',
            '<sheet name="customers" sheetId="1" r:id="r0"/></sheets></workbook>',
        ],
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, pieces in [
            *parts.items(),
            ("xl/strings.xml", strings()),
            ("xl/sheet.xml", sheet()),
        ]:
            with book.open(name, "w") as part:
                part.writelines(piece.encode() for piece in pieces)


class LongSheets(Harness):
    def growth(self, name: str, write: Callable[[Path, int], None]) -> None:
        header(f"rows of `{name}`", "CPU", "memory", "the right answer")
        model, data, times = self.model(MODEL), self.folder / name, []
        for count in (self.arguments.rows, 10 * self.arguments.rows):
            write(data, count)
            runs = [
                self.solve(model, SECONDS, "--data", data) for _ in range(self.arguments.repeat)
            ]
            answer = min(runs, key=lambda each: each.run.cpu)
            total = math.fsum(worth * size for _, worth, size in customers(count))
            right = answer.value is not None and math.isclose(answer.value, total, rel_tol=1e-9)
            row(f"{count:,}", *answer.cells()[2:], yes(right))
            times.append(answer.run.cpu)
        ratio = times[1] / times[0]
        note(
            f"That is {ratio:.1f} times the CPU; at most {MAX_GROWTH}: {yes(ratio <= MAX_GROWTH)}."
        )

    def xlsx(self) -> None:
        self.growth("customers.xlsx", write_xlsx)

    def csv(self) -> None:
        self.growth("customers.csv", write_csv)


def main() -> None:
    parser = options(__doc__, ["xlsx", "csv"])
    parser.add_argument("--rows", type=int, default=20_000, help="of the shorter sheet")
    parser.add_argument("--repeat", type=int, default=3)
    run_parts(LongSheets, parser)


if __name__ == "__main__":
    main()
