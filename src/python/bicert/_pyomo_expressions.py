"""Pyomo's expressions in bicert's notation. Pyomo is imported only when one is translated."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from ._numbers import exact_text

_FUNCTIONS = "abs exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"


class Untranslatable(Exception):
    """Its text says what an expression has that bicert lacks."""


def number_text(value: Any) -> str:
    if not math.isfinite(value):
        raise Untranslatable(f"the number {value}")
    return f"({exact_text(value)})" if value < 0 or "/" in str(value) else exact_text(value)


def _operation(node: Any, operands: list[str]) -> str:
    from pyomo.core.expr import numeric_expr as kinds

    signs = [
        (kinds.SumExpression, " + "),
        (kinds.ProductExpression, "*"),
        (kinds.DivisionExpression, "/"),
        (kinds.PowExpression, "^"),
    ]
    for kind, sign in signs:
        if isinstance(node, kind):
            return f"({sign.join(operands) or 0})"
    if node.is_named_expression_type():
        return operands[0]
    if isinstance(node, kinds.NegationExpression):
        return f"(-{operands[0]})"
    name = node.getname() if isinstance(node, kinds.NumericExpression) else type(node).__name__
    is_function = isinstance(node, kinds.UnaryFunctionExpression) and (
        name in _FUNCTIONS.split() or (name in ("floor", "ceil") and node.is_fixed())
    )
    if is_function or isinstance(node, kinds.MinExpression | kinds.MaxExpression):
        return f"{name}({', '.join(operands)})"
    raise Untranslatable(f"the operation {name}")


def expression_text(expression: Any, name_of: Callable[[Any], str]) -> str:
    """Params and fixed variables become their values, and operations on them stay exact."""
    from pyomo.core.expr.visitor import StreamBasedExpressionVisitor
    from pyomo.environ import value

    def leaf(node: Any) -> str | None:
        if hasattr(node, "is_expression_type") and node.is_expression_type():
            return None
        if hasattr(node, "is_variable_type") and node.is_variable_type() and not node.fixed:
            return name_of(node)
        number = value(node, exception=False)
        if number is None or isinstance(number, str):
            raise Untranslatable(f"{node}, which has no numeric value")
        return number_text(number)

    def before_child(_parent: Any, child: Any, _index: int) -> tuple[bool, str | None]:
        text = leaf(child)
        return text is None, text

    walker = StreamBasedExpressionVisitor(beforeChild=before_child, exitNode=_operation)
    return leaf(expression) or str(walker.walk_expression(expression))
