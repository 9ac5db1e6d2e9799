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
from ._phi import Identity, Phi, identities, phi
from ._pyomo import PyomoModel, from_pyomo
from ._result import Check, Follower, Point, Progress, Result, Tie, Verdict
from ._sweep import sweep

__version__ = _native.version()

__all__ = [
    "Check",
    "Constraint",
    "Expression",
    "Follower",
    "Identity",
    "InputError",
    "LevelBuilder",
    "Model",
    "ModelBuilder",
    "Names",
    "Phi",
    "Point",
    "Progress",
    "PyomoModel",
    "Result",
    "Tie",
    "Vector",
    "Verdict",
    "atan",
    "check",
    "cos",
    "exp",
    "from_pyomo",
    "identities",
    "log",
    "log10",
    "maximum",
    "minimum",
    "phi",
    "pi",
    "sin",
    "solve",
    "sqrt",
    "sweep",
    "tan",
    "tanh",
    "verify",
]
