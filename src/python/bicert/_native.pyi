from collections.abc import Callable, Sequence
from typing import TypeAlias, final

_Texts: TypeAlias = tuple[str, bytes, bytes, bytes, bytes]
_Computed: TypeAlias = tuple[float, str]
_Progress: TypeAlias = Callable[[str, float, float | None, float | None, float | None], bool]

class InputError(ValueError): ...

def plain(text: str, /) -> str: ...

@final
class Model:
    @staticmethod
    def load(file: bytes, settings: dict[str, str], aux: bytes, /) -> Model: ...
    @staticmethod
    def parse(
        text: str | bytes,
        name: str,
        settings: dict[str, str],
        data: Sequence[tuple[bytes, bytes]],
        /,
    ) -> Model: ...
    def name(self) -> bytes: ...
    def text(self) -> str: ...
    def notices(self) -> list[str]: ...
    def data_files(self) -> list[tuple[bytes, bytes]]: ...
    def names(self) -> tuple[list[str], list[str], str, str, list[str], list[str]]: ...

@final
class Expression:
    def __init__(self, number: str, /) -> None: ...
    @staticmethod
    def pi() -> Expression: ...
    def text(self) -> str: ...
    def unary(self, name: str, /) -> Expression: ...
    def binary(self, name: str, other: Expression, /) -> Expression: ...

@final
class LevelBuilder:
    def variable(
        self,
        name: str,
        lower: str | None,
        upper: str | None,
        start: str | None,
        integer: bool,
        binary: bool,
        /,
    ) -> Expression: ...
    def dual(self, constraint: str, /) -> Expression: ...
    def minimize(self, objective: Expression, name: str, /) -> None: ...
    def maximize(self, objective: Expression, name: str, /) -> None: ...
    def subject_to(self, a: Expression, relation: str, b: Expression, name: str, /) -> None: ...

@final
class ModelBuilder:
    def __init__(self, name: str, /) -> None: ...
    def leader(self) -> LevelBuilder: ...
    def follower(self) -> LevelBuilder: ...
    def add_follower(self, name: str, /) -> LevelBuilder: ...
    def text(self) -> str: ...

@final
class Options:
    precision: str
    digits: int
    radius: float
    verify: bool
    trace: bool
    time_limit: float
    jobs: int
    seed: int
    global_: bool
    local: bool
    from_: list[str | bytes]
    shard: int
    shards: int
    max_work: float
    pessimistic: bool
    start: str | bytes
    statistics: bool
    def set_numbers(
        self, lambda_: str | None, tolerance: str | None, gap: str, slack: str, /
    ) -> None: ...
    def set_method(self, name: str, /) -> None: ...

def solve(
    model: Model,
    options: Options,
    progress: _Progress | None,
    checkpoint: Callable[[str], object] | None,
    /,
) -> tuple[_Texts, BaseException | None]: ...
def verify(
    model: Model, point: str | bytes, origin: str, options: Options, progress: _Progress | None, /
) -> tuple[_Texts, BaseException | None]: ...
def check(
    text: str | bytes, origin: str, model: Model | None, options: Options, /
) -> tuple[str, bytes]: ...
def check_file(file: bytes, model: Model | None, options: Options, /) -> tuple[str, bytes]: ...
def sweep_values(text: str, /) -> list[str]: ...
def sweep(
    model: Model,
    axes: Sequence[tuple[str, list[str]]],
    options: Options,
    progress: _Progress | None,
    /,
) -> tuple[list[_Texts], BaseException | None]: ...

@final
class TableCell:
    text: str
    is_number: bool

@final
class ResultTable:
    name: str
    kind: str
    header: list[str]
    rows: list[list[TableCell]]

def tables(lines: list[str], is_sweep: bool, /) -> list[ResultTable]: ...
def write_tables(path: bytes, lines: list[str], is_sweep: bool, /) -> None: ...
def phi(
    model: Model, point: str | bytes, origin: str, options: Options, /
) -> tuple[
    list[str], list[_Computed], _Computed, list[_Computed], list[tuple[int, int, _Computed]]
]: ...
def identities(model: Model, options: Options, cases: int, /) -> str: ...
def run_program(arguments: list[bytes], /) -> int: ...
def version() -> str: ...
