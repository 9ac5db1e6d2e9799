"""The library's tables as pandas objects. pandas is imported only when one is asked for."""

from __future__ import annotations

import difflib
import functools
import math
import os
from decimal import Decimal
from typing import Any

from . import _native

_DOUBLE_DIGITS = 17


def _pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("tables need pandas: pip install pandas") from error
    return pandas


def _value(cell: _native.TableCell) -> float | Decimal | str:
    """A Decimal if a float would lose digits."""
    if not cell.is_number:
        return float(cell.text) if cell.text in ("inf", "-inf") else cell.text or math.nan
    exact = Decimal(cell.text)
    return exact if len(exact.as_tuple().digits) > _DOUBLE_DIGITS else float(exact)


def _label(cell: _native.TableCell) -> int | float | str:
    if not cell.is_number:
        return cell.text
    return int(cell.text) if cell.text.lstrip("-").isdigit() else float(cell.text)


def _frame(table: _native.ResultTable) -> Any:
    header = table.header
    # A sweep's params come before F, and elsewhere the values come last.
    labels = len(header) - 1 - header[::-1].index("F") if table.kind == "sweep" else len(header) - 1
    rows = [[*map(_label, row[:labels]), *map(_value, row[labels:])] for row in table.rows]
    return _pandas().DataFrame(rows, columns=header)


def frames(lines: list[str], is_sweep: bool) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for table in _native.tables(lines, is_sweep):
        found[f"{table.name} ({table.kind})" if table.name in found else table.name] = _frame(table)
    return found


def sweep_frame(lines: list[str]) -> Any:
    return _frame(_native.tables(lines, True)[0]) if lines else _pandas().DataFrame()


@functools.lru_cache(maxsize=1)  # one name after another is asked of the same result
def _tables_by_name(line: str) -> dict[str, _native.ResultTable]:
    return {table.name: table for table in reversed(_native.tables([line], False)[1:])}


def series(line: str, name: str) -> Any:
    tables = _tables_by_name(line)
    table = tables.get(name) or tables.get(f"{name}.dual")
    if table is None:
        close = difflib.get_close_matches(name, tables)
        raise KeyError(f"{name} has no values here" + (f"; try {close[0]}" if close else ""))
    frame = _frame(table)
    *subscripts, values = frame.columns
    return (frame.set_index(subscripts) if subscripts else frame)[values]


def unstacked(values: Any) -> Any:
    """The last subscript across, with both sides in the model's order."""
    rows, columns = values.index.droplevel(-1).unique(), values.index.unique(level=-1)
    return values.unstack().reindex(index=rows, columns=columns)


def write(path: str | os.PathLike[str], lines: list[str], is_sweep: bool) -> None:
    """The files that the model was read from are never replaced."""
    _native.write_tables(os.fsencode(path), lines, is_sweep)
