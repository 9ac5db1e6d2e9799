"""The paper's system Phi^lambda on one's own model: its value, its Jacobian and its identities."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._commands import AnyPoint, _integer, _native_model, _options, _point_and_origin
from ._model import Model, ModelBuilder
from ._numbers import Number


@dataclass(frozen=True)
class Phi:
    """Row i and column i belong to entry i of (x, y, z, u, v, w), which is `names[i]`.

    The numbers are floats in double precision, and Decimals in any other.
    """

    names: list[str]
    values: NDArray[Any]
    merit: float | Decimal  # half the squared norm of the values
    merit_gradient: NDArray[Any]
    entries: dict[tuple[int, int], float | Decimal]  # the nonzero ones of the Jacobian

    @property
    def jacobian(self) -> NDArray[Any]:
        """The element of the B-subdifferential that the method uses, as a dense array."""
        matrix = np.full((len(self.names),) * 2, self.merit * 0, dtype=self.values.dtype)
        for place, value in self.entries.items():
            matrix[place] = value
        return matrix


@dataclass(frozen=True)
class Identity:
    """One identity, tested at random points. It is true if no case failed."""

    name: str
    statement: str
    cases: int
    failures: int
    counterexample: str | None = None

    def __bool__(self) -> bool:
        return self.failures == 0


def phi(
    model: Model | ModelBuilder,
    point: AnyPoint,
    *,
    lambda_: Number | str | None = None,
    precision: Literal["double", "quad"] | int = "double",
) -> Phi:
    """Phi^lambda and its Jacobian at a point with z, u, v and w. `lambda_` replaces its own."""
    if lambda_ is not None and isinstance(point, Mapping):
        point = {**point, "lambda": lambda_}
    options = _options(lambda_=lambda_, precision=precision)
    names, values, merit, gradient, entries = _native.phi(
        _native_model(model), *_point_and_origin(point), options
    )

    def number(computed: tuple[float, str]) -> float | Decimal:
        return computed[0] if precision == "double" else Decimal(computed[1])

    return Phi(
        names,
        np.array([number(value) for value in values]),
        number(merit),
        np.array([number(value) for value in gradient]),
        {(row, column): number(value) for row, column, value in entries},
    )


def identities(
    model: Model | ModelBuilder,
    *,
    lambda_: Number | str | None = None,
    cases: int = 100,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 0,
) -> list[Identity]:
    """Tests each identity of Phi^lambda on this model, so `all(identities(model))` should hold."""
    options = _options(lambda_=lambda_, seed=seed, time_limit=time_limit, jobs=jobs)
    line = _native.identities(_native_model(model), options, _integer("cases", cases))
    return [Identity(**fields) for fields in json.loads(line)["identities"]]
