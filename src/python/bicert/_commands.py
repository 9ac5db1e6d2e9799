"""solve, verify and check. Each releases the GIL, and stops soon after Ctrl-C."""

from __future__ import annotations

import json
import math
import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _native
from ._model import Model, ModelBuilder
from ._numbers import Number, exact_text
from ._result import Check, Point, Result, read_verdicts

_POINT_FIELDS = ("x", "y", "lambda", "z", "u", "v", "w")


def _integer(field: str, value: int, bits: int = 31) -> int:
    if not 0 <= operator.index(value) < 2**bits:
        raise _native.InputError(f"{field} is {value}, but must not be negative or past 2^{bits}")
    return operator.index(value)


def _options(
    *,
    lambda_: Number | str | None = None,
    method: str = "safeguarded",
    precision: str | int = "double",
    digits: int = 30,
    tolerance: Number | str = "1e-8",
    radius: float = 1e-6,
    verify: bool = True,
    trace: bool = False,
    time_limit: float | None = None,
    jobs: int = 0,
    seed: int = 0,
) -> _native.Options:
    return _native.Options(
        None if lambda_ is None else exact_text(lambda_),
        method,
        str(precision),
        _integer("digits", digits),
        exact_text(tolerance),
        float(radius),
        bool(verify),
        bool(trace),
        math.inf if time_limit is None else float(time_limit),
        _integer("jobs", jobs),
        _integer("seed", seed, 64),
    )


def _native_model(model: Model | ModelBuilder) -> _native.Model:
    if isinstance(model, ModelBuilder):
        model = model.build()
    if not isinstance(model, Model):
        raise TypeError("expected a model: use bicert.Model(text) or bicert.Model.load(file)")
    return model._native


def _text_and_origin(source: str | bytes | os.PathLike[str], kind: str) -> tuple[str | bytes, str]:
    if isinstance(source, os.PathLike):
        return Path(source).read_bytes(), os.fsencode(source).decode(errors="replace")
    return source, kind


def _point_file(point: Mapping[str, Any] | Point) -> str:
    if isinstance(point, Result):
        return point.to_json()
    if isinstance(point, Point):
        point = {key: getattr(point, key.replace("lambda", "lambda_")) for key in _POINT_FIELDS}
    fields: dict[str, Any] = {}
    for key in _POINT_FIELDS:
        value = point.get(key, point.get(key + "_"))
        if value is not None:
            texts = [exact_text(entry) for entry in np.asarray(value, dtype=object).flat]
            fields[key] = texts[0] if key == "lambda" and len(texts) == 1 else texts
    return json.dumps(fields)


def solve(
    model: Model | ModelBuilder,
    *,
    lambda_: Number | str | None = None,
    method: Literal["safeguarded", "paper"] = "safeguarded",
    precision: Literal["double", "quad"] | int = "double",
    digits: int = 30,
    tolerance: Number | str = "1e-8",
    verify: bool = True,
    trace: bool = False,
    time_limit: float | None = None,
    jobs: int = 0,
    seed: int = 0,
) -> Result:
    """Solves the bilevel problem or, with `lambda_`, finds one zero of Phi^lambda."""
    options = _options(
        lambda_=lambda_,
        method=method,
        precision=precision,
        digits=digits,
        tolerance=tolerance,
        verify=verify,
        trace=trace,
        time_limit=time_limit,
        jobs=jobs,
        seed=seed,
    )
    return Result(*_native.solve(_native_model(model), options))


def verify(
    model: Model | ModelBuilder,
    point: Mapping[str, Any] | Point | str | bytes | os.PathLike[str],
    *,
    digits: int = 30,
    tolerance: Number | str = "1e-8",
    radius: float = 1e-6,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """The verdicts on a point: a mapping such as {"x": ..., "y": ...}, a result, JSON or a Path."""
    options = _options(
        digits=digits, tolerance=tolerance, radius=radius, time_limit=time_limit, seed=seed
    )
    source = _point_file(point) if isinstance(point, Mapping | Point) else point
    text, origin = _text_and_origin(source, "point")
    return Result(*_native.verify(_native_model(model), text, origin, options))


def check(
    certificate: str | bytes | os.PathLike[str] | None, *, time_limit: float | None = None
) -> Check:
    """Proves the claims of a certificate again. It takes the certificate's text, or a Path."""
    if certificate is None:
        raise _native.InputError("there is no certificate: the result has no verified point")
    text, origin = _text_and_origin(certificate, "certificate")
    data = json.loads(_native.check(text, origin, _options(time_limit=time_limit)))
    return Check(data["accepted"], data["name"], data["faults"], read_verdicts(data["verdicts"]))
