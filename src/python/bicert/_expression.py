"""Expressions and constraints from ordinary operators, alone or in NumPy arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._numbers import NUMBER_TYPES, exact_text


@dataclass(frozen=True, eq=False)
class Constraint:
    """A comparison of two expressions, for `subject_to`."""

    left: Expression
    relation: str
    right: Expression

    def __bool__(self) -> bool:
        raise TypeError(
            "a constraint has no truth value: write a <= x <= b as two constraints, "
            "and use bicert.minimum and bicert.maximum in place of min and max"
        )

    def __repr__(self) -> str:
        return f"{self.left} {self.relation} {self.right}"


class Vector(np.ndarray[Any, np.dtype[np.object_]]):
    """An array of expressions. Comparing it gives an array of constraints, not of booleans."""

    def __le__(self, other: object) -> Any:
        return _combine("<=", self, other)

    def __ge__(self, other: object) -> Any:
        return _combine(">=", self, other)

    def __eq__(self, other: object) -> Any:
        return _combine("=", self, other)

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:
        return array[()] if array.ndim == 0 else array.view(Vector)


def _operator(name: str, reflected: bool = False) -> Callable[[Expression, object], Any]:
    def method(self: Expression, other: object) -> Any:
        if not isinstance(other, (Expression, np.ndarray, *NUMBER_TYPES)):
            return NotImplemented
        return _combine(name, other, self) if reflected else _combine(name, self, other)

    return method


def _function(name: str) -> Callable[[object], Any]:
    def function(value: object) -> Any:
        if isinstance(value, np.ndarray | list | tuple):
            return _each(function, value)
        return Expression(as_expression(value).native.unary(name))

    function.__name__ = name
    function.__doc__ = f"{name} of an expression or a number, or of each entry of an array."
    return function


exp, log, log10, sqrt = _function("exp"), _function("log"), _function("log10"), _function("sqrt")
sin, cos, tan = _function("sin"), _function("cos"), _function("tan")
atan, tanh = _function("atan"), _function("tanh")


class Expression:
    """An immutable formula in the variables of one ModelBuilder."""

    __slots__ = ("native",)
    __array_priority__ = 100  # NumPy leaves `array <= expression` to this class.

    def __init__(self, native: _native.Expression) -> None:
        self.native = native

    def __repr__(self) -> str:
        return self.native.text()

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth value")

    def __pos__(self) -> Expression:
        return self

    def __neg__(self) -> Expression:
        return Expression(self.native.unary("-"))

    def __abs__(self) -> Expression:
        return Expression(self.native.unary("abs"))

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__, __rpow__ = _operator("^"), _operator("^", reflected=True)
    __le__, __ge__, __eq__ = _operator("<="), _operator(">="), _operator("=")

    # np.exp(x) and its kin look for a method of their own name.
    exp, log, log10, sqrt = exp, log, log10, sqrt
    sin, cos, tan, arctan, tanh = sin, cos, tan, atan, tanh


pi = Expression(_native.Expression.pi())


def as_expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if isinstance(value, np.ndarray) and value.size == 1:
        return as_expression(value.item())
    return Expression(_native.Expression(exact_text(value)))


def _each(function: Callable[..., Any], *operands: object) -> Any:
    arrays = [np.asarray(operand, dtype=object) for operand in operands]
    result = np.frompyfunc(function, len(arrays), 1)(*arrays)
    return result.view(Vector) if isinstance(result, np.ndarray) else result


def _combine(name: str, a: object, b: object) -> Any:
    if isinstance(a, np.ndarray | list | tuple) or isinstance(b, np.ndarray | list | tuple):
        return _each(lambda left, right: _combine(name, left, right), a, b)
    left, right = as_expression(a), as_expression(b)
    if name in ("<=", ">=", "="):
        return Constraint(left, name, right)
    return Expression(left.native.binary(name, right.native))


def minimum(a: object, b: object) -> Any:
    """The smaller of two expressions, entry by entry for arrays."""
    return _combine("min", a, b)


def maximum(a: object, b: object) -> Any:
    """The larger of two expressions, entry by entry for arrays."""
    return _combine("max", a, b)
