"""A name such as shop.order[in] may also be spelt shop_order_in."""

from __future__ import annotations

import functools
import re
from typing import Any, TypeVar

_Value = TypeVar("_Value")


def underscored(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_")


class ByName(dict[str, _Value]):
    """A dict that also finds a name by its underscored spelling, if only one name has that."""

    @functools.cached_property
    def _owners(self) -> dict[str, str | None]:
        owners: dict[str, str | None] = {}
        for name in self:
            word = underscored(name)
            word = word if word[:1].isalpha() else f"v{word}"
            owners[word] = None if word in owners else name
        return owners

    def __missing__(self, key: str) -> _Value:
        name = self._owners.get(key.rstrip("_")) if isinstance(key, str) else None
        if name is None or not super().__contains__(name):
            raise KeyError(key)
        return self[name]

    def __contains__(self, key: Any) -> bool:
        try:
            self[key]
        except KeyError:
            return False
        return True

    def get(self, key: str, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401
