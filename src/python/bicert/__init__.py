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
from ._pyomo import PyomoModel, from_pyomo
from ._result import Check, Point, Progress, Result, Verdict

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
    "Progress",
    "PyomoModel",
    "Result",
    "Vector",
    "Verdict",
    "atan",
    "check",
    "cos",
    "exp",
    "from_pyomo",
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
