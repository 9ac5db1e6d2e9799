"""Bilevel models written in Pyomo, with each follower as a block or as a SubModel of PAO."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator
from typing import Any

from . import _commands
from ._model import Model
from ._native import InputError, plain
from ._native import Model as NativeModel
from ._pyomo_expressions import Untranslatable, expression_text, number_text
from ._pyomo_levels import Levels, Part, ancestors, find_followers, is_component
from ._result import Point, Result
from ._spelling import ByName


@functools.lru_cache(maxsize=4096)
def _written(name: str) -> str:
    """The name as a model has it: bare if the notation allows that, or else in backquotes."""
    try:
        if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            Model(f"leader: minimize F0_: 0; follower: var {name}; minimize f0_: sin({name}) + pi;")
            return name
    except InputError:
        pass
    return "`" + name.replace("`", "``") + "`"


class _Translation:
    def __init__(self, model: Any, followers: list[Any]) -> None:
        self.variables: ByName[Any] = ByName()
        self.rows: ByName[Any] = ByName()
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()
        self._users: dict[int, set[int]] = {}
        levels = Levels(model, followers)
        titles = ["the leader", *(block.name for block in followers)]
        parts: list[list[Part]] = [[] for _ in titles]
        for part in levels.parts:
            parts[part.level].append(part)
        statements = {
            level: self._statements(parts[level], titles[level])
            for level in [*range(1, len(titles)), 0]
        }
        place = {id(part.data): k for k, part in enumerate(levels.parts)}
        declared: list[list[str]] = [[] for _ in titles]
        for var in sorted(self.variables.values(), key=lambda var: place.get(id(var), -1)):
            declared[levels.owner(var, self._users[id(var)])].append(self._declaration(var))
        lines = ["leader:", *declared[0], *statements[0]]
        for level, block in enumerate(followers, 1):
            if not declared[level]:
                raise InputError(f"the follower {block.name} has no variable of its own")
            label = f"follower {_written(self._name(block))}" if len(followers) > 1 else "follower"
            lines += [f"{label}:", *declared[level], *statements[level]]
        self.text = "\n".join(lines) + "\n"

    def _name(self, part: Any) -> str:
        """Pyomo's own name, in the characters that the reader would make of it."""
        if id(part) not in self._names:
            name = part.name
            if not (name.isascii() and name.isprintable()):
                name = plain("".join(c if c.isprintable() else " " for c in name))
            while name in self._taken:
                name += "_"
            self._taken.add(name)
            self._names[id(part)] = name
        return self._names[id(part)]

    def _variable(self, var: Any, level: int) -> str:
        self._users.setdefault(id(var), set()).add(level)
        self.variables[self._name(var)] = var
        return _written(self._name(var))

    def _declaration(self, var: Any) -> str:
        if not var.is_continuous() and not var.is_integer():
            raise InputError(f"{var.name} cannot be translated: its domain is no range")
        words = [] if var.is_continuous() else ["integer"]
        try:
            for sign, bound, number in ((">=", var.lower, var.lb), ("<=", var.upper, var.ub)):
                words += [] if number is None else [f"{sign} {self._bound(bound, number)}"]
            words += [] if var.value is None else [f":= {number_text(var.value)}"]
        except (Untranslatable, ValueError) as error:
            raise InputError(f"{var.name} cannot be translated: it has {error}") from None
        return f"  var {_written(self._name(var))} {', '.join(words)}".rstrip() + ";"

    def _bound(self, expression: Any, number: float) -> str:
        if isinstance(expression, int | float):
            return number_text(number)
        try:
            return self._text(expression, 0)
        except Untranslatable:  # such as the lesser of an infinite param and the end of a domain
            return number_text(number)

    def _statements(self, parts: list[Part], title: str) -> list[str]:
        objectives = [part.data.name for part in parts if part.kind == "Objective"]
        if len(objectives) != 1:
            raise InputError(f"{title} needs one active objective, but has {objectives or 'none'}")
        lines = []
        for kind, data, level in parts:
            try:
                if kind == "Objective":
                    sense = "minimize" if data.is_minimizing() else "maximize"
                    name = _written(self._name(data))
                    lines.append(f"  {sense} {name}: {self._text(data.expr, level)};")
                elif kind == "Constraint" and (data.has_lb() or data.has_ub()):
                    self.rows[self._name(data)] = data
                    name = _written(self._name(data))
                    lines.append(f"  subject to {name}: {self._relation(data, level)};")
            except (Untranslatable, ValueError) as error:
                raise InputError(f"{data.name} cannot be translated: it has {error}") from None
        return lines

    def _text(self, expression: Any, level: int) -> str:
        return expression_text(expression, lambda var: self._variable(var, level))

    def _relation(self, row: Any, level: int) -> str:
        body = self._text(row.body, level)
        if row.equality:
            return f"{body} = {self._text(row.upper, level)}"
        if not row.has_ub():
            return f"{body} >= {self._text(row.lower, level)}"
        below = f"{self._text(row.lower, level)} <= " if row.has_lb() else ""
        return f"{below}{body} <= {self._text(row.upper, level)}"


def _dual_suffixes(row: Any) -> Iterator[Any]:
    for block in ancestors(row):
        suffix = block.component("dual")
        if suffix is not None and suffix.ctype.__name__ == "Suffix" and suffix.import_enabled():
            yield suffix


class PyomoModel(Model):
    """A Pyomo model, which is translated again each time that it is used. `variables` and
    `constraints` lead from the names in its results back to the components."""

    def __init__(self, model: Any, follower: Any = None) -> None:
        if not model.is_constructed():
            raise InputError("the model is abstract; call create_instance first")
        several = isinstance(follower, Iterable) and not isinstance(follower, str)
        self._pyomo = model
        self._follower = list(follower) if several and not is_component(follower) else follower
        self._settings, self._files = {}, []
        self._source = ""
        self._translate()

    def _translate(self) -> NativeModel:
        translation = _Translation(self._pyomo, find_followers(self._pyomo, self._follower))
        if translation.text != self._source:
            self._translated = NativeModel.parse(translation.text, self._pyomo.name, {}, [])
            self._source = translation.text
        self.variables, self.constraints = translation.variables, translation.rows
        return self._translated

    @property
    def _native(self) -> NativeModel:  # type: ignore[override]
        return self._translate()

    @property
    def name(self) -> str:
        return str(self._pyomo.name)

    def load_values(self, point: Point) -> None:
        """Sets Pyomo's variables to the values of a result, and fills a Suffix called `dual` with
        the duals of the followers' constraints."""
        if not point.values:
            raise InputError("the result has no point to load")
        for name, value in point.values.items():
            self.variables[name].set_value(value, skip_validation=True)
        for row in self.constraints.values():
            for suffix in _dual_suffixes(row):
                suffix.clear_value(row)  # a dual of an earlier point must not stay
        for name, dual in point.duals.items():
            for suffix in _dual_suffixes(self.constraints[name]):
                suffix[self.constraints[name]] = dual

    def current_values(self) -> dict[str, float]:
        """The values that Pyomo's variables have now, as a point for `verify`."""
        self._translate()
        for var in self.variables.values():
            if var.value is None:
                raise InputError(f"{var.name} has no value")
        return ByName({name: var.value for name, var in self.variables.items()})

    def solve(self, **options: Any) -> Result:
        """`bicert.solve`. If there is a point, its values are loaded into Pyomo's variables."""
        result = _commands.solve(self, **options)
        if result.values:
            self.load_values(result)
        return result

    def verify(self, **options: Any) -> Result:
        """`bicert.verify` on the values that Pyomo's variables have now."""
        return _commands.verify(self, self.current_values(), **options)


def from_pyomo(model: Any, follower: Any = None) -> PyomoModel:
    """`follower` is a block or a SubModel, or its name. An indexed one, or a list, gives several
    followers. Without it, the model's SubModels are its followers."""
    return PyomoModel(model, follower)
