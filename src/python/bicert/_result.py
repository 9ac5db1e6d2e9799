"""Results, as views of their JSON form."""

from __future__ import annotations

import html
import json
import math
import os
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _tables
from ._model import Names
from ._spelling import ByName


@dataclass(frozen=True)
class Verdict:
    """`proved` and `refuted` are theorems about one exact point. Only a proved verdict is true."""

    status: Literal["proved", "refuted", "undecided"]
    reason: str
    evidence: dict[str, Any]
    hypotheses: dict[str, Verdict]

    def __bool__(self) -> bool:
        return self.status == "proved"


@dataclass(frozen=True)
class Progress:
    """The state of a run. These are the solver's estimates: only a result is proved."""

    stage: str
    seconds: float
    best: float | None = None
    bound: float | None = None
    gap: float | None = None


@dataclass(frozen=True)
class Follower:
    """One of several followers, with its objective in the sense written."""

    name: str
    f: float | None


@dataclass(frozen=True)
class Tie:
    """The leader's objective at another best reply, which `is_worst` says is proved the worst."""

    F: float
    is_worst: bool
    breaks_rows: bool


def read_names(data: dict[str, Any]) -> Names:
    return Names(*(data[key] for key in Names._fields))


def read_enclosure(data: dict[str, Any]) -> dict[str, list[tuple[Decimal, Decimal]]]:
    return {
        key: [(Decimal(low), Decimal(high)) for low, high in bounds]
        for key, bounds in data.get("enclosure", {}).items()
    }


def read_exact(text: str | None) -> Fraction | float | None:
    """A fraction, or a float if it is infinite."""
    if text is None:
        return None
    return float(text) if text.endswith("inf") else _fraction(text)


def read_verdicts(data: dict[str, Any]) -> dict[str, Verdict]:
    own = ("status", "reason", "hypotheses")
    return {
        key: Verdict(
            fields["status"],
            fields["reason"],
            {name: value for name, value in fields.items() if name not in own},
            read_verdicts(fields.get("hypotheses", {})),
        )
        for key, fields in data.items()
    }


def _array(values: list[float] | None) -> NDArray[np.float64] | None:
    return None if values is None else np.array(values, dtype=np.float64)


def _float(value: float | None) -> float | None:
    return None if value is None else float(value)


def _by_name(values: dict[str, float | None] | None) -> dict[str, float]:
    return ByName((name, math.nan if t is None else float(t)) for name, t in (values or {}).items())


def _fraction(text: str) -> Fraction:
    # Through Decimal, because int() refuses more than 4300 digits.
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


class Point:
    """A point and what is known about it. What it does not have is None, or empty."""

    def __init__(self, data: dict[str, Any], names: Names) -> None:
        self.names = names
        self.x, self.y = _array(data["x"]), _array(data["y"])
        self.F, self.f = _float(data["F"]), _float(data["f"])
        self.lambda_, self.residual = _float(data.get("lambda")), _float(data.get("residual"))
        self.z, self.u = _array(data.get("z")), _array(data.get("u"))
        self.v, self.w = _array(data.get("v")), _array(data.get("w"))
        self.enclosure = read_enclosure(data)
        self.duals, self.defined = _by_name(data.get("duals")), _by_name(data.get("defined"))
        self.followers = [
            Follower(each["name"], _float(each["f"])) for each in data.get("followers", [])
        ]
        self.exact: dict[str, list[Fraction]] = {
            key: [_fraction(text) for text in texts] for key, texts in data.get("exact", {}).items()
        }
        self.verdicts = read_verdicts(data["verdicts"])
        self.omitted: dict[str, str] = data.get("omitted", {})

    @property
    def values(self) -> dict[str, float]:
        """x and y by the names of their variables."""
        if self.x is None or self.y is None:
            return {}
        return ByName(zip(self.names.x + self.names.y, map(float, [*self.x, *self.y]), strict=True))

    def proved(self, key: str) -> bool:
        """False also when the verdict is absent."""
        return bool(self.verdicts.get(key))

    def __repr__(self) -> str:
        return f"<bicert.{type(self).__name__} F={self.F} x={self.x} y={self.y}>"


class Result(Point):
    """What `solve` and `verify` return. `str` gives the report that the program prints."""

    def __init__(
        self, json_text: str, report: bytes, long_report: bytes, csv: bytes, certificate: bytes
    ) -> None:
        data = json.loads(json_text)
        super().__init__(data, read_names(data["names"]))
        self._json = json_text
        self._report, self._long_report, self._csv = (
            text.decode(errors="replace") for text in (report, long_report, csv)
        )
        self.certificate: str | None = certificate.decode(errors="replace") or None
        self.name: str = data["name"]
        self.status: str = data["status"]
        self.message: str = data["message"]
        self.notices: list[str] = data.get("notices", [])
        self.iterations: int | None = data.get("iterations")
        self.trace: list[dict[str, Any]] = data.get("trace", [])
        self.moved = _float(data.get("moved"))
        self.seconds = float(data["seconds"])
        self.bound, self.gap = read_exact(data.get("bound")), _float(data.get("gap"))
        self.maximize = bool(data.get("maximize"))
        self.uses_duals = bool(data.get("uses_duals"))
        self.interrupted = bool(data.get("interrupted"))
        self.leaves: int = data.get("leaves", 0)
        self.open_leaves: int = data.get("open_leaves", 0)
        self.history = [Progress(**state) for state in data.get("history", [])]
        self.source_zero, self.best_proved, self.better = (
            Point(data[key], self.names) if key in data else None
            for key in ("source_zero", "best_proved", "better")
        )
        self.other_solutions = [Point(p, self.names) for p in data.get("other_solutions", [])]
        self.settings: dict[str, str] = data.get("set", {})
        self.pessimistic, self.slack = bool(data.get("pessimistic")), read_exact(data.get("slack"))
        self.conflict: list[str] = data.get("conflict", [])
        self.no_reply, self.ray = bool(data.get("no_reply")), _by_name(data.get("ray"))
        self.tie = Tie(**data["tie"]) if "tie" in data else None
        self.may_not_be_attained = bool(data.get("may_not_be_attained"))
        self.end: str | None = data.get("end")
        self.obstacles: list[str] = data.get("obstacles", [])
        self.statistics: list[dict[str, Any]] = data.get("statistics", [])

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier release pickled gains the fields of this one."""
        Result.__init__(self, state["_json"], b"", b"", b"", b"")
        renewed = ("source_zero", "best_proved", "better", "other_solutions", "duals")
        vars(self).update({key: value for key, value in state.items() if key not in renewed})

    def tables(self) -> dict[str, Any]:
        """A DataFrame for each name, with a column for each subscript, and a "summary"."""
        return _tables.frames([self._json], is_sweep=False)

    def series(self, name: str) -> Any:
        """A variable, a defined one or "ROW.dual" as a Series, indexed by its subscripts."""
        return _tables.series(self._json, name)

    def frame(self, name: str) -> Any:
        """The same as a DataFrame, whose columns are the last subscript if there are several."""
        series = self.series(name)
        return _tables.unstacked(series) if series.index.nlevels > 1 else series.to_frame()

    def __getitem__(self, name: str) -> Any:
        """A float for the name of one number, such as "price" or "order[Kiosk]"; else a Series."""
        objectives = {self.names.F: self.F, self.names.f: self.f}
        for numbers in (self.values, self.defined, objectives):
            if name in numbers:
                return numbers[name]
        row = name.removesuffix(".dual")
        return self.duals[row] if row in self.duals else self.series(name)

    __iter__ = None  # `__getitem__` alone would make it pass for a sequence

    def write_tables(self, path: str | os.PathLike[str]) -> None:
        """The tables as CSV files in that folder or, if it ends in .xlsx, as a workbook."""
        _tables.write(path, [self._json], is_sweep=False)

    def to_json(self) -> str:
        """The line that `bicert solve --json` prints, with every field and every digit."""
        return self._json

    def to_text(self, verbose: bool = False) -> str:
        return self._long_report if verbose else self._report

    def to_csv(self) -> str:
        """Every value of the result, with the columns name, kind and value."""
        return self._csv

    def __str__(self) -> str:
        return self._report

    def _repr_html_(self) -> str:
        """For a notebook: the short report, with the verdicts folded away under it."""
        title, _, rest = html.escape(self._report).partition("\n")
        lines = [line for line in rest.splitlines() if not line.startswith("More:")]
        rows = "".join(
            f"<tr><td><code>{key}</code></td><td>{verdict.status}</td>"
            f'<td style="text-align:left">{html.escape(verdict.reason)}</td></tr>'
            for key, verdict in self.verdicts.items()
        )
        report = '<pre style="white-space:pre-wrap">' + "\n".join(lines) + "</pre>"
        table = f"<details><summary>Verdicts</summary><table>{rows}</table></details>"
        return f"<div><strong>{title}</strong>{report}{table if rows else ''}</div>"


@dataclass(frozen=True)
class Check:
    """What `check` returns. It is true if the certificate is accepted."""

    accepted: bool
    name: str
    faults: list[str]
    verdicts: dict[str, Verdict]
    # What an accepted certificate is about, as the check has established it.
    settings: dict[str, str] = field(default_factory=dict)
    enclosure: dict[str, list[tuple[Decimal, Decimal]]] = field(default_factory=dict)
    F: tuple[Decimal, Decimal] | None = None
    bound: Fraction | float | None = None
    gap: Fraction | float | None = None
    lambda_: Fraction | float | None = None
    tolerance: Fraction | float | None = None
    report: str = field(default="", repr=False)
    pessimistic: bool = False
    slack: Fraction | float | None = None
    out_of_time: bool = False  # then it is neither accepted nor rejected
    duals: dict[str, tuple[Decimal, Decimal]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        return self.report or repr(self)
