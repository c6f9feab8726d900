"""Describes the public Python names, and finds the changes that would break a released caller.

Neither the module that defines a name nor any annotation is part of the description.
"""

import dataclasses
import inspect
from collections.abc import Iterator, Mapping
from enum import Enum
from functools import cached_property
from importlib import import_module
from typing import Any

from tests.release.goldens import differences

Json = dict[str, Any]

_MODULES = ("kinetar", "kinetar.simulate")
# Instances of these classes come from `load` alone. Their constructors and fields are private.
_ONLY_PUBLIC_MEMBERS = {"kinetar.Rules": ("load",), "kinetar.Scorer": ("load",)}


def describe() -> Json:
    """Return a description of each name in the `__all__` of the public modules."""
    found = {}
    for module in map(import_module, _MODULES):
        for name in module.__all__:
            found |= describe_object(f"{module.__name__}.{name}", getattr(module, name))
    return found


def describe_object(name: str, value: Any) -> Json:
    """Return a description of `value` and of each of its public members, by dotted name."""
    if not callable(value):
        return {name: {"kind": "constant", "value": _as_json(value)}}
    if not isinstance(value, type):
        return {name: {"kind": "function", "parameters": _parameters(value)}}
    bases = {base.__name__: True for base in value.__mro__ if base.__module__ == "builtins"}
    own: Json = {"kind": "class", "builtin_bases": bases}
    members = {}
    if issubclass(value, Enum):
        own["members"] = {key: member.value for key, member in value.__members__.items()}
    elif dataclasses.is_dataclass(value):
        members = {field.name: {"kind": "attribute"} for field in dataclasses.fields(value)}
    if not issubclass(value, Enum | Exception) and name not in _ONLY_PUBLIC_MEMBERS:
        own["parameters"] = _parameters(value)
    for base in value.__mro__:
        if base.__module__ not in ("builtins", "enum"):
            for key in vars(base).keys() - members.keys() - own.get("members", {}).keys():
                if not key.startswith("_"):
                    members[key] = _describe_member(value, key)
    public = _ONLY_PUBLIC_MEMBERS.get(name, members)
    return {name: own} | {f"{name}.{key}": members[key] for key in sorted(members) if key in public}


def breaking_changes(released: Json, present: Json) -> Iterator[str]:
    """Yield each name that was removed, and each change that a released call would notice."""
    for name, old in released.items():
        if (new := present.get(name)) is None:
            yield f"{name}: removed"
            continue
        yield from differences({key: old[key] for key in old.keys() - {"parameters"}}, new, name)
        if "parameters" in old:
            yield from _signature_changes(old["parameters"], new.get("parameters", {}), name)


def _signature_changes(old: Json, new: Json, where: str) -> Iterator[str]:
    for name, parameter in old.items():
        if name not in new:
            yield f"{where}({name}): removed"
        else:
            yield from differences(parameter, new[name], f"{where}({name})")
    for name, parameter in new.items():
        if name not in old and "default" not in parameter and "variadic" not in parameter:
            yield f"{where}({name}): newly required"


def _describe_member(owner: type, name: str) -> Json:
    member = inspect.getattr_static(owner, name)
    if isinstance(member, classmethod | staticmethod):
        return {"kind": "class method", "parameters": _parameters(getattr(owner, name))}
    if isinstance(member, property | cached_property) or not callable(member):
        return {"kind": "attribute"}
    return {"kind": "method", "parameters": _parameters(member)}


def _parameters(function: Any) -> Json:
    """Describe each way to pass each parameter, so that a further way counts as an addition."""
    factories = {}
    if dataclasses.is_dataclass(function):
        factories = {field.name: field.default_factory for field in dataclasses.fields(function)}
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        entry: Json = {}
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            entry["position"] = position
        if each.kind in (each.KEYWORD_ONLY, each.POSITIONAL_OR_KEYWORD):
            entry["keyword"] = True
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            entry["variadic"] = each.kind.name
        if each.default is not each.empty:
            factory = factories.get(each.name, dataclasses.MISSING)
            entry["default"] = _as_json(factory() if callable(factory) else each.default)
        found[each.name] = entry
    return found


def _as_json(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): _as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(each) for each in value]
    if isinstance(value, set | frozenset):
        return sorted(map(_as_json, value))
    return value if isinstance(value, str | int | float | None) else "an object"
