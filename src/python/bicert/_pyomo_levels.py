"""Which level each component of a Pyomo model belongs to. The leader is level 0."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ._native import InputError

# Components that state nothing by themselves.
_PASSIVE = {"Param", "Set", "RangeSet", "SetOf", "Expression", "BuildAction", "BuildCheck"}


class Part(NamedTuple):
    """A variable, or an active objective or constraint."""

    kind: str
    data: Any
    level: int


def _members(component: Any) -> list[Any]:
    return list(component.values()) if component.is_indexed() else [component]


def _active_members(component: Any) -> list[Any]:
    return [part for part in _members(component) if getattr(part, "active", True)]


def is_component(value: Any) -> bool:
    from pyomo.core.base.component import ComponentBase

    return isinstance(value, ComponentBase)


def _listed(value: Any) -> list[Any]:
    """The members of a component, or of the components in nested lists, slices or iterators."""
    if value is None:
        return []
    if is_component(value):
        return _members(value)
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return [member for entry in value for member in _listed(entry)]


def ancestors(part: Any) -> Iterator[Any]:
    while (part := part.parent_block()) is not None:
        yield part


def find_followers(model: Any, given: Any) -> list[Any]:
    """The blocks that `given` stands for, or with None the model's SubModels."""
    if given is None:
        found = [c for c in model.component_objects(active=True) if c.ctype.__name__ == "SubModel"]
        if not found:
            raise InputError("the model has 0 SubModels; give its follower as follower=")
        given = found
    blocks = []
    for entry in given if isinstance(given, list) else [given]:
        block = model.find_component(entry) if isinstance(entry, str) else entry
        if not is_component(block) or block is model:
            raise InputError(f"a follower must be a block of the model, and {entry} is not")
        blocks += _active_members(block) if block.is_indexed() else [block]
    known = {id(block) for block in blocks}
    if len(known) < len(blocks) or not blocks:
        raise InputError("follower= must give at least one active block, and none of them twice")
    for block in blocks:
        if not hasattr(block, "component_objects"):
            raise InputError(f"a follower must be a block of the model, and {block.name} is not")
        if any(id(outer) in known for outer in ancestors(block)):
            raise InputError(f"{block.name} lies inside another follower; bicert takes two levels")
    return blocks


def _fixed_in(follower: Any) -> set[int] | None:
    """The variables that a SubModel takes as given, or None for a plain block."""
    component = follower.parent_component()
    if not hasattr(component, "_fixed"):
        return None
    fixed = component._fixed
    entries = fixed if isinstance(fixed, list | tuple) else [fixed]
    if any(isinstance(entry, Iterator) for entry in entries):
        # An iterator such as m.x.values() can be read only once, so its members take its place.
        lists = [_listed(entry) for entry in entries]
        if any(isinstance(e, Iterator) and not own for e, own in zip(entries, lists, strict=True)):
            raise InputError(f"the fixed= of {follower.name} is a spent iterator; give it a list")
        fixed = component._fixed = [var for own in lists for var in own]
    return {id(var) for var in _listed(fixed)}


class Levels:
    def __init__(self, model: Any, followers: list[Any]) -> None:
        self.followers = followers
        self._numbers = {id(block): number for number, block in enumerate(followers, 1)}
        self._fixed = [None, *map(_fixed_in, followers)]
        self._parts: dict[int, Part] = {}
        self._entered = {id(model), *self._numbers}
        self._references: list[tuple[Any, int]] = []
        for level, block in enumerate([model, *followers]):
            self._enter(block, level)
        for component, level in self._references:  # which may add to the list
            self._add(component, level)
        self.parts = list(self._parts.values())

    def _enter(self, block: Any, level: int) -> None:
        for component in block.component_objects(active=True, descend_into=False):
            kind = component.ctype.__name__
            if kind == "Suffix":
                if component.local_name == "sosno" and any(component.values()):
                    raise InputError(
                        f"{component.name} cannot be translated: it declares special ordered sets"
                    )
            elif kind not in _PASSIVE and component.is_reference():
                self._references.append((component, level))
            elif kind not in _PASSIVE:
                self._add(component, level)

    def _add(self, component: Any, level: int) -> None:
        kind = component.ctype.__name__
        for part in _active_members(component):
            if id(part) in self._parts or id(part) in self._entered:
                # A Reference is another name for a component, and does not move it.
                if kind != "Var" and level not in (0, self._home(part)):
                    raise InputError(
                        f"{component.name} cannot be translated: it refers to {part.name}, "
                        "which belongs to another level"
                    )
            elif kind in ("Var", "Objective", "Constraint"):
                self._parts[id(part)] = Part(kind, part, level)
            elif kind == "Block":
                self._entered.add(id(part))
                self._enter(part, level)
            else:
                cause = "it is not given as a follower" if kind == "SubModel" else f"it is a {kind}"
                raise InputError(f"{part.name} cannot be translated: {cause}")

    def _home(self, part: Any) -> int:
        """The level of the block in which it is declared, whether that is active or not."""
        blocks = (part, *ancestors(part))
        return next((self._numbers[id(b)] for b in blocks if id(b) in self._numbers), 0)

    def owner(self, var: Any, users: set[int]) -> int:
        """A block owns the variables that it declares. A SubModel also owns those that it uses, but
        none that it lists as fixed."""
        home = self._home(var)
        claims = [
            level
            for level in sorted({home, *users} - {0})
            if (level == home if (fixed := self._fixed[level]) is None else id(var) not in fixed)
        ]
        if len(claims) > 1:
            first, second = (self.followers[level - 1].name for level in claims[:2])
            raise InputError(
                f"both {first} and {second} would choose {var.name}; "
                "list it as fixed in the SubModels that take it as given"
            )
        return claims[0] if claims else 0
