"""Models, read from text or built with operators."""

from __future__ import annotations

import contextlib
import os
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _native
from ._data import File, data_files, is_single
from ._expression import Constraint, Expression, Vector, as_expression
from ._numbers import Number, exact_text

Params: TypeAlias = "Mapping[str, Any]"

_LARGEST_FILE = 64 << 20  # as in the library


class Names(NamedTuple):
    """What a model calls its variables, objectives and rows, in the order of a result's arrays."""

    x: list[str]
    y: list[str]
    F: str
    f: str
    G: list[str]
    g: list[str]


def _settings(params: Params | None) -> dict[str, str]:
    return {name: exact_text(value) for name, value in (params or {}).items() if is_single(value)}


def _files(text: str | bytes, params: Params | None, data: Any) -> list[File]:
    if isinstance(text, bytes):  # only the names that it declares matter here
        if text.startswith(b"\x1f\x8b"):
            with contextlib.suppress(zlib.error):  # the library says what is wrong with it
                text = zlib.decompressobj(wbits=31).decompress(text, _LARGEST_FILE)
        text = text.replace(b"\0", b"").decode(errors="replace")
    indexed = {name: value for name, value in (params or {}).items() if not is_single(value)}
    return data_files(text, data) + data_files(text, indexed)


def _restored(text: str, name: str, settings: dict[str, str], files: list[File]) -> Model:
    model = Model.__new__(Model)
    model._read(text, name, settings, files)
    return model


class Model:
    """A bilevel problem in bicert's notation or BASBLib's, or as MPS with the AUX file as `data`.

    `params` replaces single values of params. `data` gives sets and params their data: a path, a
    DataFrame, a mapping from names to dicts, arrays or pandas objects, or a list of those.
    """

    def __init__(
        self, text: str | bytes, name: str = "model", params: Params | None = None, data: Any = None
    ):
        self._read(text, name, _settings(params), _files(text, params, data))

    def _read(
        self, text: str | bytes, name: str, settings: dict[str, str], files: list[File]
    ) -> None:
        self._settings, self._files = settings, files
        self._native = _native.Model.parse(text, name, settings, files)

    @classmethod
    def load(
        cls,
        file: str | os.PathLike[str],
        params: Params | None = None,
        data: Any = None,
        *,
        aux: str | os.PathLike[str] | None = None,
    ) -> Model:
        """Reads a model file, or an MPS file with `aux` or else the AUX file beside it."""
        model = cls.__new__(cls)
        if data is None and len(_settings(params)) == len(params or {}):
            model._settings = _settings(params)
            model._native = _native.Model.load(
                os.fsencode(file), model._settings, os.fsencode(aux or "")
            )
            model._files = model._native.data_files()
            return model
        [(_, text)] = data_files("", file)
        name = Path(Path(file).name.removesuffix(".gz")).stem
        files = _files(text, params, data) + data_files("", aux)
        model._read(text, name, _settings(params), files)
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
        return _restored, (self.text, self.name, self._settings, self._files)

    def __repr__(self) -> str:
        return f"<bicert.Model {self.name}>"


class LevelBuilder:
    """The variables, objective and constraints of the leader or of a follower."""

    def __init__(self, native: _native.LevelBuilder) -> None:
        self._native = native

    def variable(
        self,
        name: str,
        lower: Number | str | None = None,
        upper: Number | str | None = None,
        start: Number | str | None = None,
        *,
        integer: bool = False,
        binary: bool = False,
    ) -> Expression:
        texts = [None if value is None else exact_text(value) for value in (lower, upper, start)]
        return Expression(
            self._native.variable(name, texts[0], texts[1], texts[2], integer, binary)
        )

    def variables(
        self,
        name: str,
        shape: int | tuple[int, ...],
        lower: object = None,
        upper: object = None,
        start: object = None,
        *,
        integer: bool = False,
        binary: bool = False,
    ) -> Vector:
        """An array of variables name_1, name_2, ...; bounds and starts may be arrays too."""
        array = np.empty(shape, dtype=object)
        values: list[Any] = [
            np.broadcast_to(np.asarray(v, object), shape) for v in (lower, upper, start)
        ]
        for index in np.ndindex(array.shape):
            label = "_".join([name, *(str(i + 1) for i in index)])
            own = [value[index] for value in values]
            array[index] = self.variable(label, *own, integer=integer, binary=binary)
        return array.view(Vector)

    def dual(self, constraint: str) -> Expression:
        """The dual of the follower's constraint of that name, for the leader's functions."""
        return Expression(self._native.dual(constraint))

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

    def add_follower(self, name: str) -> LevelBuilder:
        """One of several followers, who play a Nash equilibrium."""
        return LevelBuilder(self._native.add_follower(name))

    def __str__(self) -> str:
        return self._native.text()

    def build(self) -> Model:
        return Model(str(self), self._name)
