"""Bilevel models written in Pyomo, with the follower as a block or as a SubModel of PAO."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import Any

from . import _commands
from ._model import Model
from ._native import InputError
from ._pyomo_expressions import Untranslatable, expression_text, number_text
from ._result import Point, Result

# Components that state nothing by themselves.
_PASSIVE = {
    "Param",
    "Set",
    "RangeSet",
    "SetOf",
    "Expression",
    "Suffix",
    "BuildAction",
    "BuildCheck",
}


def _parts(block: Any, skipped: Any = None) -> Iterator[tuple[str, Any]]:
    """The variables and the active objectives and constraints of a block and of those in it."""
    for component in block.component_objects(active=True, descend_into=False):
        kind = component.ctype.__name__
        for part in [] if kind in _PASSIVE else _active_data(component):
            if kind in ("Var", "Objective", "Constraint"):
                yield kind, part
            elif part is skipped:
                continue
            elif kind == "Block":
                yield from _parts(part, skipped)
            else:
                cause = "bicert takes one follower" if kind == "SubModel" else f"it is a {kind}"
                raise InputError(f"{part.name} cannot be translated: {cause}")


def _active_data(component: Any) -> list[Any]:
    parts = component.values() if component.is_indexed() else [component]
    return [part for part in parts if getattr(part, "active", True)]


def _find_follower(model: Any) -> Any:
    blocks = [c for c in model.component_objects(active=True) if c.ctype.__name__ == "SubModel"]
    if len(blocks) != 1:
        raise InputError(f"the model has {len(blocks)} SubModels; give its follower as follower=")
    return blocks[0]


@functools.cache
def _is_free_word(word: str) -> bool:
    try:
        Model(f"leader: minimize F0_: 0; follower: var {word}; minimize f0_: sin({word}) + pi;")
    except InputError:
        return False
    return True


class _Translation:
    def __init__(self, model: Any, follower: Any) -> None:
        self.variables: dict[str, Any] = {}
        self.rows: dict[str, Any] = {}
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()
        self._seen: set[int] = set()
        upper, lower = list(_parts(model, follower)), list(_parts(follower))
        lower_text = self._statements(lower, follower.name)
        own = self._followers_variables(follower, lower, self._seen.copy())
        upper_text = self._statements(upper, "the leader")
        place = {id(part): k for k, (_, part) in enumerate(upper + lower)}
        declared: tuple[list[str], list[str]] = ([], [])
        for name, var in sorted(
            self.variables.items(), key=lambda item: place.get(id(item[1]), -1)
        ):
            declared[id(var) in own].append(self._declaration(name, var, id(var) in own))
        lines = ["leader:", *declared[0], *upper_text, "follower:", *declared[1], *lower_text]
        self.text = "\n".join(lines) + "\n"

    @staticmethod
    def _followers_variables(
        follower: Any, parts: list[tuple[str, Any]], used: set[int]
    ) -> set[int]:
        """Those that a block declares, or those that a SubModel uses and does not list as fixed."""
        declared = {id(part) for kind, part in parts if kind == "Var"}
        if not hasattr(follower, "_fixed"):
            return declared
        fixed = {
            id(part)
            for var in follower._fixed or []
            if var is not None
            for part in _active_data(var)
        }
        return (declared | used) - fixed

    def _name(self, part: Any) -> str:
        if id(part) not in self._names:
            word = re.sub(r"[^A-Za-z0-9_]+", "_", part.name).strip("_")
            word = word if word[:1].isalpha() else f"v{word}"
            while word in self._taken or ("_" not in word and not _is_free_word(word)):
                word += "_"
            self._taken.add(word)
            self._names[id(part)] = word
        return self._names[id(part)]

    def _variable(self, var: Any) -> str:
        self._seen.add(id(var))
        self.variables[self._name(var)] = var
        return self._name(var)

    def _declaration(self, name: str, var: Any, of_follower: bool) -> str:
        if not var.is_continuous() and (of_follower or not var.is_integer()):
            cause = (
                "the follower's variables must be continuous"
                if of_follower
                else "its domain is no range"
            )
            raise InputError(f"{var.name} cannot be translated: {cause}")
        words = [] if var.is_continuous() else ["integer"]
        for sign, number in ((">=", var.lb), ("<=", var.ub), (":=", var.value)):
            words += [] if number is None else [f"{sign} {number_text(number)}"]
        return f"  var {name} {', '.join(words)}".rstrip() + ";"

    def _statements(self, parts: list[tuple[str, Any]], level: str) -> list[str]:
        objectives = [part.name for kind, part in parts if kind == "Objective"]
        if len(objectives) != 1:
            raise InputError(f"{level} needs one active objective, but has {objectives or 'none'}")
        lines = []
        for kind, part in parts:
            try:
                if kind == "Objective":
                    sense = "minimize" if part.is_minimizing() else "maximize"
                    lines.append(f"  {sense} {self._name(part)}: {self._text(part.expr)};")
                elif kind == "Constraint" and (part.has_lb() or part.has_ub()):
                    self.rows[self._name(part)] = part
                    lines.append(f"  subject to {self._name(part)}: {self._relation(part)};")
            except (Untranslatable, ValueError) as error:
                raise InputError(f"{part.name} cannot be translated: it has {error}") from None
        return lines

    def _text(self, expression: Any) -> str:
        return expression_text(expression, self._variable)

    def _relation(self, row: Any) -> str:
        body = self._text(row.body)
        if row.equality:
            return f"{body} = {self._text(row.upper)}"
        if not row.has_ub():
            return f"{body} >= {self._text(row.lower)}"
        below = f"{self._text(row.lower)} <= " if row.has_lb() else ""
        return f"{below}{body} <= {self._text(row.upper)}"


class PyomoModel(Model):
    """A Pyomo model as it was when it was translated. `variables` and `constraints` lead from the
    names in its results back to the components."""

    def __init__(self, model: Any, follower: Any = None) -> None:
        if not model.is_constructed():
            raise InputError("the model is abstract; call create_instance first")
        if isinstance(follower, str):
            follower = model.find_component(follower) or follower
        follower = _find_follower(model) if follower is None else follower
        if not hasattr(follower, "component_objects") or follower.is_indexed() or follower is model:
            raise InputError(f"the follower must be one block of the model, and {follower} is not")
        translation = _Translation(model, follower)
        self.variables, self.constraints = translation.variables, translation.rows
        super().__init__(translation.text, model.name)

    def load_values(self, point: Point) -> None:
        """Sets Pyomo's variables to the values of a result."""
        if not point.values:
            raise InputError("the result has no point to load")
        for name, value in point.values.items():
            self.variables[name].set_value(value, skip_validation=True)

    def current_values(self) -> dict[str, float]:
        """The values that Pyomo's variables have now, as a point for `verify`."""
        for var in self.variables.values():
            if var.value is None:
                raise InputError(f"{var.name} has no value")
        return {name: var.value for name, var in self.variables.items()}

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
    """`follower` is a block or a SubModel, or its name. A model's only SubModel needs no naming."""
    return PyomoModel(model, follower)
