"""bicert solves nonlinear bilevel problems and proves what its answers are."""

from . import _native
from ._commands import check, solve, verify
from ._expression import (
    Constraint,
    Expression,
    Vector,
    atan,
    cos,
    exp,
    log,
    log10,
    maximum,
    minimum,
    pi,
    sin,
    sqrt,
    tan,
    tanh,
)
from ._model import LevelBuilder, Model, ModelBuilder, Names
from ._native import InputError
from ._result import Check, Point, Result, Verdict

__version__ = _native.version()

__all__ = [
    "Check",
    "Constraint",
    "Expression",
    "InputError",
    "LevelBuilder",
    "Model",
    "ModelBuilder",
    "Names",
    "Point",
    "Result",
    "Vector",
    "Verdict",
    "atan",
    "check",
    "cos",
    "exp",
    "log",
    "log10",
    "maximum",
    "minimum",
    "pi",
    "sin",
    "solve",
    "sqrt",
    "tan",
    "tanh",
    "verify",
]
