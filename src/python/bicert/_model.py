"""Models, read from text or built with operators."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _native
from ._expression import Constraint, Expression, Vector, as_expression
from ._numbers import Number, exact_text

Params: TypeAlias = "Mapping[str, Number | str]"


class Names(NamedTuple):
    """What a model calls its variables, objectives and rows, in the order of a result's arrays."""

    x: list[str]
    y: list[str]
    F: str
    f: str
    G: list[str]
    g: list[str]


def _settings(params: Params | None) -> dict[str, str]:
    return {name: exact_text(value) for name, value in (params or {}).items()}


class Model:
    """A bilevel problem in bicert's notation or BASBLib's. `params` replaces values of params."""

    def __init__(self, text: str | bytes, name: str = "model", params: Params | None = None):
        self._settings = _settings(params)
        self._native = _native.Model.parse(text, name, self._settings)

    @classmethod
    def load(cls, file: str | os.PathLike[str], params: Params | None = None) -> Model:
        model = cls.__new__(cls)
        model._settings = _settings(params)
        model._native = _native.Model.load(os.fsencode(file), model._settings)
        return model

    @property
    def name(self) -> str:
        return self._native.name().decode(errors="replace")

    @property
    def text(self) -> str:
        return self._native.text()

    @property
    def names(self) -> Names:
        return Names(*self._native.names())

    @property
    def notices(self) -> list[str]:
        return self._native.notices()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.text, self.name, self._settings)

    def __repr__(self) -> str:
        return f"<bicert.Model {self.name}>"


class LevelBuilder:
    """The variables, objective and constraints of the leader or of the follower."""

    def __init__(self, native: _native.LevelBuilder) -> None:
        self._native = native

    def variable(
        self,
        name: str,
        lower: Number | str | None = None,
        upper: Number | str | None = None,
        start: Number | str | None = None,
    ) -> Expression:
        texts = [None if value is None else exact_text(value) for value in (lower, upper, start)]
        return Expression(self._native.variable(name, texts[0], texts[1], texts[2]))

    def variables(
        self,
        name: str,
        shape: int | tuple[int, ...],
        lower: object = None,
        upper: object = None,
        start: object = None,
    ) -> Vector:
        """An array of variables name_1, name_2, ...; bounds and starts may be arrays too."""
        array = np.empty(shape, dtype=object)
        values: list[Any] = [
            np.broadcast_to(np.asarray(v, object), shape) for v in (lower, upper, start)
        ]
        for index in np.ndindex(array.shape):
            label = "_".join([name, *(str(i + 1) for i in index)])
            array[index] = self.variable(label, *(value[index] for value in values))
        return array.view(Vector)

    def minimize(self, objective: Expression | Number, name: str = "") -> None:
        self._native.minimize(as_expression(objective).native, name)

    def maximize(self, objective: Expression | Number, name: str = "") -> None:
        self._native.maximize(as_expression(objective).native, name)

    def subject_to(self, constraint: Constraint | Iterable[Any], name: str = "") -> None:
        """Adds a constraint, or several, which are then named name_1, name_2, ..."""
        if isinstance(constraint, Constraint):
            left, right = constraint.left.native, constraint.right.native
            self._native.subject_to(left, constraint.relation, right, name)
        elif isinstance(constraint, Iterable) and not isinstance(constraint, str):
            for number, each in enumerate(constraint, 1):
                self.subject_to(each, name and f"{name}_{number}")
        else:
            raise TypeError(f"expected a constraint such as x <= 1, not {constraint!r}")


class ModelBuilder:
    """Writes a model from operators. `str` gives its text."""

    def __init__(self, name: str = "model") -> None:
        self._name = name
        self._native = _native.ModelBuilder(name)
        self.leader = LevelBuilder(self._native.leader())
        self.follower = LevelBuilder(self._native.follower())

    def __str__(self) -> str:
        return self._native.text()

    def build(self) -> Model:
        return Model(str(self), self._name)
