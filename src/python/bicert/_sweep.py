"""One model, solved for each value of its params."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native, _tables
from ._commands import OnProgress, _listener, _native_model, _options
from ._model import Model, ModelBuilder
from ._numbers import Number, exact_text
from ._result import Result


class Results(tuple[Result, ...]):
    """pandas copies a frame's `attrs` deeply at each operation, and these need no copy."""

    def __deepcopy__(self, memo: Any) -> Results:
        return self


def sweep(
    model: Model | ModelBuilder,
    grid: Mapping[str, str | Iterable[Number | str]],
    *,
    tables: str | os.PathLike[str] | None = None,
    progress: OnProgress = None,
    **options: Any,
) -> Any:
    """A DataFrame with a row for each value: the params, F, bound, gap and what is proved.

    `grid` has a list of values for each param, or text such as "60:90:10" for FROM:TO:STEP. The
    other options are those of `solve`. `tables` is a folder or an .xlsx file for all the values.
    `frame.attrs["results"]` has each row's Result. After Ctrl-C, the KeyboardInterrupt has the
    finished rows as `result`.
    """
    _tables.sweep_frame([])  # without pandas, fail before the work
    axes = [
        (name, _native.sweep_values(f"{name}={values}"))
        if isinstance(values, str)
        else (name, [exact_text(value) for value in values])
        for name, values in grid.items()
    ]
    texts, error = _native.sweep(
        _native_model(model), axes, _options(**options), _listener(progress)
    )
    results = Results(Result(*each) for each in texts)
    lines = [result.to_json() for result in results]
    frame = _tables.sweep_frame(lines)
    frame.attrs["results"] = results
    try:
        if error is not None:
            raise error
        if tables is not None:
            _tables.write(tables, lines, is_sweep=True)
    except BaseException as failure:
        vars(failure)["result"] = frame
        raise
    return frame
