"""solve, verify and check. Each releases the GIL, and stops soon after Ctrl-C."""

from __future__ import annotations

import json
import math
import operator
import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._data import is_single
from ._model import Model, ModelBuilder
from ._numbers import Number, exact_text
from ._result import Check, Point, Progress, Result, read_enclosure, read_exact, read_verdicts

Source: TypeAlias = "str | bytes | os.PathLike[str]"
AnyPoint: TypeAlias = "Mapping[str, Any] | Point | Source"
OnProgress: TypeAlias = "Callable[[Progress], bool | None] | None"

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
    tolerance: Number | str | None = None,
    radius: float = 1e-6,
    verify: bool = True,
    trace: bool = False,
    time_limit: float | None = None,
    jobs: int = 0,
    seed: int = 0,
    global_: bool = False,
    local: bool = False,
    gap: Number | str = "1e-6",
    pessimistic: bool = False,
    slack: Number | str = 0,
    start: AnyPoint | None = None,
    statistics: bool = False,
) -> _native.Options:
    options = _native.Options()
    weight = None if lambda_ is None else exact_text(lambda_)
    limit = None if tolerance is None else exact_text(tolerance)
    options.set_numbers(weight, limit, exact_text(gap), exact_text(slack))
    options.pessimistic, options.statistics = bool(pessimistic), bool(statistics)
    if start is not None:
        options.start = _point_and_origin(start)[0]
    options.set_method(method)
    options.precision, options.digits = str(precision), _integer("digits", digits)
    options.radius, options.verify, options.trace = float(radius), bool(verify), bool(trace)
    options.time_limit = math.inf if time_limit is None else float(time_limit)
    options.jobs, options.seed = _integer("jobs", jobs), _integer("seed", seed, 64)
    options.global_, options.local = bool(global_), bool(local)
    return options


def _listener(progress: OnProgress) -> Callable[..., bool] | None:
    def goes_on(*fields: Any) -> bool:
        answer = progress(Progress(*fields)) if progress else None
        return answer is None or bool(answer)

    return goes_on if progress else None


def _finished(texts: tuple[str, bytes, bytes, bytes, bytes], error: BaseException | None) -> Result:
    """An exception that stopped the run is raised again, with the result so far as `result`."""
    result = Result(*texts)
    if error is None:
        return result
    vars(error)["result"] = result
    raise error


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
        lists = {key: getattr(point, key.replace("lambda", "lambda_")) for key in _POINT_FIELDS}
        point = {**lists, "duals": point.duals or None}
    fields: dict[str, Any] = {}
    for name, value in point.items():
        key = "lambda" if name == "lambda_" else name
        if isinstance(value, Mapping) and key == "duals":
            fields[key] = {row: exact_text(dual) for row, dual in value.items()}
        elif value is not None and (key in _POINT_FIELDS or is_single(value)):
            texts = [exact_text(entry) for entry in np.asarray(value, dtype=object).flat]
            fields[key] = (
                texts[0] if is_single(value) or (key == "lambda" and len(texts) == 1) else texts
            )
    return json.dumps(fields)


def _point_and_origin(point: AnyPoint) -> tuple[str | bytes, str]:
    source = _point_file(point) if isinstance(point, Mapping | Point) else point
    return _text_and_origin(source, "point")


def solve(
    model: Model | ModelBuilder,
    *,
    lambda_: Number | str | None = None,
    method: Literal["safeguarded", "paper"] = "safeguarded",
    precision: Literal["double", "quad"] | int = "double",
    digits: int = 30,
    tolerance: Number | str | None = None,
    verify: bool = True,
    trace: bool = False,
    time_limit: float | None = None,
    jobs: int = 0,
    seed: int = 0,
    global_: bool = False,
    local: bool = False,
    gap: Number | str = "1e-6",
    from_: Source | Iterable[Source] = (),
    shard: tuple[int, int] = (1, 1),
    progress: OnProgress = None,
    checkpoint: Callable[[str], object] | None = None,
    pessimistic: bool = False,
    slack: Number | str = 0,
    start: AnyPoint | None = None,
    statistics: bool = False,
) -> Result:
    """Solves the bilevel problem or, with `lambda_`, finds one zero of Phi^lambda.

    `from_` has certificates to continue, as texts or Paths. `progress` stops the run by returning
    False. `start` is a point, as `verify` takes it. Without a `tolerance` (1e-8), more `precision`
    goes on to its own accuracy. After Ctrl-C, the KeyboardInterrupt has the result so far as
    `result`.
    """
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
        global_=global_,
        local=local,
        gap=gap,
        pessimistic=pessimistic,
        slack=slack,
        start=start,
        statistics=statistics,
    )
    sources = [from_] if isinstance(from_, str | bytes | os.PathLike) else from_
    options.from_ = [_text_and_origin(source, "certificate")[0] for source in sources]
    options.shard, options.shards = (_integer("shard", part) for part in shard)
    return _finished(*_native.solve(_native_model(model), options, _listener(progress), checkpoint))


def verify(
    model: Model | ModelBuilder,
    point: AnyPoint,
    *,
    digits: int = 30,
    tolerance: Number | str | None = None,
    radius: float = 1e-6,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int = 0,
    global_: bool = False,
    gap: Number | str = "1e-6",
    progress: OnProgress = None,
    pessimistic: bool = False,
    slack: Number | str = 0,
) -> Result:
    """The verdicts on a point: a mapping by name or with "x" and "y", a result, JSON or a Path."""
    options = _options(
        digits=digits,
        tolerance=tolerance,
        radius=radius,
        time_limit=time_limit,
        seed=seed,
        jobs=jobs,
        global_=global_,
        gap=gap,
        pessimistic=pessimistic,
        slack=slack,
    )
    text, origin = _point_and_origin(point)
    return _finished(
        *_native.verify(_native_model(model), text, origin, options, _listener(progress))
    )


def check(
    certificate: Source | None,
    *,
    time_limit: float | None = None,
    model: Model | ModelBuilder | None = None,
    jobs: int = 0,
    max_work: float | None = None,
) -> Check:
    """Proves the claims of a certificate again, and with `model` that it is about that model.

    It takes the certificate's text, or a Path.
    """
    if certificate is None:
        raise _native.InputError("there is no certificate: the result has no verified point")
    options = _options(time_limit=time_limit, jobs=jobs)
    options.max_work = options.max_work if max_work is None else float(max_work)
    about = None if model is None else _native_model(model)
    if isinstance(certificate, os.PathLike):
        os.stat(certificate)  # a missing file is Python's own error
        line, report = _native.check_file(os.fsencode(certificate), about, options)
    else:
        line, report = _native.check(certificate, "certificate", about, options)
    data = json.loads(line)
    return Check(
        data["accepted"],
        data["name"],
        data["faults"],
        read_verdicts(data["verdicts"]),
        data.get("set", {}),
        read_enclosure(data),
        (Decimal(data["F"][0]), Decimal(data["F"][1])) if "F" in data else None,
        bound=read_exact(data.get("bound")),
        gap=read_exact(data.get("gap")),
        lambda_=read_exact(data.get("lambda")),
        tolerance=read_exact(data.get("tolerance")),
        report=report.decode(errors="replace"),
        pessimistic=data.get("pessimistic", False),
        slack=read_exact(data.get("slack")),
        out_of_time=data.get("out_of_time", False),
        duals={
            name: (Decimal(low), Decimal(high))
            for name, (low, high) in data.get("duals", {}).items()
        },
    )
