"""Python's and NumPy's numbers as the exact text that the library reads."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

Number: TypeAlias = "int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]"
NUMBER_TYPES = (int, float, Fraction, Decimal, np.integer, np.floating, np.bool_)


def exact_text(value: object) -> str:
    """A float stands for its shortest decimal, so 0.1 is 1/10. Text such as "1/3" is kept."""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, Decimal) and value.is_infinite():
        return str(float(value))
    if isinstance(value, (str, *NUMBER_TYPES)):
        return str(value)
    raise TypeError(f"expected a number, not {type(value).__name__}")
