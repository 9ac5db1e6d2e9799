"""Python's containers as data files, which the library reads and a certificate holds."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ._native import InputError
from ._numbers import NUMBER_TYPES, exact_text

File: TypeAlias = tuple[bytes, bytes]  # a name and a text

_POSITION = "(position)"  # the heading of a subscript that counts the members of its set from 1


def is_single(value: object) -> bool:
    return isinstance(value, (str, *NUMBER_TYPES))


def _is_pandas(value: object) -> bool:
    return type(value).__module__.startswith("pandas") or any(
        base.__module__.startswith("pandas") for base in type(value).__mro__
    )


def _cell(value: Any) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if not isinstance(value, NUMBER_TYPES):
        return '"' + str(value).replace('"', '""') + '"'
    text = exact_text(value)
    return "" if text == "nan" else text.replace("inf", "Infinity")


def _csv(name: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> File:
    lines = [",".join(map(_cell, row)) for row in ([str(h) for h in header], *rows)]
    return f"{name}.csv".encode(), "\n".join(lines).encode() + b"\n"


def _parts(key: object) -> tuple[object, ...]:
    return tuple(key) if isinstance(key, tuple | list | np.ndarray) else (key,)


def _word(part: object) -> str:
    if isinstance(part, NUMBER_TYPES):
        return exact_text(part)
    return "'" + str(part).replace("'", "''") + "'"


def _set_file(name: str, members: Any) -> File:
    if isinstance(members, Mapping) or is_single(members):
        raise InputError(f"{name} is a set, so its data must be a list of members")
    if hasattr(members, "itertuples"):
        members = members.itertuples(index=False)
    keys = [_parts(member) for member in members]
    if isinstance(members, set | frozenset):  # it has no order of its own
        keys.sort(key=lambda key: [(isinstance(part, str), part) for part in key])
    words = [_word(k[0]) if len(k) == 1 else f"({','.join(map(_word, k))})" for k in keys]
    return f"{name}.dat".encode(), f"set {name} := {' '.join(words)};\n".encode()


def _keyed_file(name: str, entries: Iterable[tuple[object, object]]) -> File:
    rows = [(*_parts(key), value) for key, value in entries]
    if not rows:
        return f"{name}.dat".encode(), f"param {name} := ;\n".encode()
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"the keys of {name} do not all have the same number of subscripts")
    return _csv(name, [*(f"(subscript {k})" for k in range(1, len(rows[0]))), name], rows)


def _flattened(entries: Any) -> Iterable[tuple[object, object]]:
    """The entries of a mapping, a Series or a DataFrame's rows, with nested ones opened."""
    for key, value in entries.iterrows() if hasattr(entries, "iterrows") else entries.items():
        if hasattr(value, "items"):
            yield from (((*_parts(key), *_parts(k)), v) for k, v in _flattened(value))
        else:
            yield key, value


def _param_file(name: str, value: Any) -> File:
    if is_single(value):
        return _csv(name, [name], [[value]])
    if hasattr(value, "items"):
        return _keyed_file(name, _flattened(value.astype(object) if _is_pandas(value) else value))
    array = np.asarray(value, dtype=None if isinstance(value, np.ndarray) else object)
    if array.ndim == 0 and not is_single(array.item()):
        raise TypeError(
            f"{name} has data of the type {type(value).__name__}, which bicert cannot read"
        )
    rows = [(*(i + 1 for i in index), array[index]) for index in np.ndindex(array.shape)]
    return _csv(name, [*[_POSITION] * array.ndim, name], rows)


def _table_file(name: str, table: Any) -> File:
    """A DataFrame as the CSV file that it would be saved as. A plain row count is no column."""
    is_count = type(table.index).__name__ == "RangeIndex" and table.index.name is None
    frame = table if is_count else table.reset_index()
    return _csv(name, list(frame.columns), frame.itertuples(index=False))


def data_files(model_text: str, data: Any) -> list[File]:
    """`data` is a path, a DataFrame, a mapping by the names of sets and params, or a list."""
    code = re.sub(r"#.*|(?s:/\*.*?\*/)", " ", model_text)
    sets = set(re.findall(r"\b(?i:set)\s+(\w+)", code))
    declared = sets | set(re.findall(r"\b(?i:param)\s+(\w+)", code))
    files: list[File] = []
    for source in [] if data is None else data if isinstance(data, list | tuple) else [data]:
        if isinstance(source, str | os.PathLike):
            try:
                files.append((os.fsencode(source), Path(source).read_bytes()))
            except OSError as error:
                raise InputError(f"{source}: {error.strerror}") from error
        elif isinstance(source, Mapping):
            for name in sorted(source, key=lambda name: name not in sets):
                if name not in declared:
                    raise InputError(f"the model has no set or param named {name!r}")
                files.append((_set_file if name in sets else _param_file)(name, source[name]))
        elif hasattr(source, "itertuples"):
            files.append(_table_file(f"table {len(files) + 1}", source))
        elif _is_pandas(source) and getattr(source, "name", None) is not None:
            files += data_files(model_text, {source.name: source})
        else:
            raise TypeError(
                f"expected a path, a mapping or a DataFrame, not {type(source).__name__}"
            )
    return files
