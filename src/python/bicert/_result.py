"""Results, as views of their JSON form."""

from __future__ import annotations

import json
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._model import Names


@dataclass(frozen=True)
class Verdict:
    """`proved` and `refuted` are theorems about one exact point. Only a proved verdict is true."""

    status: Literal["proved", "refuted", "undecided"]
    reason: str
    evidence: dict[str, Any]
    hypotheses: dict[str, Verdict]

    def __bool__(self) -> bool:
        return self.status == "proved"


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
        self.enclosure: dict[str, list[tuple[Decimal, Decimal]]] = {
            key: [(Decimal(low), Decimal(high)) for low, high in bounds]
            for key, bounds in data.get("enclosure", {}).items()
        }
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
        return dict(zip(self.names.x + self.names.y, map(float, [*self.x, *self.y]), strict=True))

    def proved(self, key: str) -> bool:
        """False also when the verdict is absent."""
        return bool(self.verdicts.get(key))

    def __repr__(self) -> str:
        return f"<bicert.{type(self).__name__} F={self.F} x={self.x} y={self.y}>"


class Result(Point):
    """What `solve` and `verify` return. `str` gives the report that the program prints."""

    def __init__(self, json_text: str, report: bytes, certificate: bytes) -> None:
        data = json.loads(json_text)
        super().__init__(data, Names(**data["names"]))
        self._json, self._report = json_text, report.decode(errors="replace")
        self.certificate: str | None = certificate.decode(errors="replace") or None
        self.name: str = data["name"]
        self.status: str = data["status"]
        self.message: str = data["message"]
        self.notices: list[str] = data.get("notices", [])
        self.iterations: int | None = data.get("iterations")
        self.trace: list[dict[str, Any]] = data.get("trace", [])
        self.moved = _float(data.get("moved"))
        self.seconds = float(data["seconds"])
        self.source_zero, self.best_proved = (
            Point(data[key], self.names) if key in data else None
            for key in ("source_zero", "best_proved")
        )
        self.other_solutions = [Point(p, self.names) for p in data.get("other_solutions", [])]

    def to_json(self) -> str:
        """The line that `bicert solve --json` prints, with every field and every digit."""
        return self._json

    def __str__(self) -> str:
        return self._report


@dataclass(frozen=True)
class Check:
    """What `check` returns. It is true if the certificate is accepted."""

    accepted: bool
    name: str
    faults: list[str]
    verdicts: dict[str, Verdict]

    def __bool__(self) -> bool:
        return self.accepted
