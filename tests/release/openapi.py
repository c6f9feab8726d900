"""Finds the changes to an OpenAPI document or a JSON schema that would break a released client.

An input (what a client sends) may become more permissive. An output (what a client receives) may
gain fields, enum values and kinds of object. Descriptions, titles and ordering are ignored.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

Json = dict[str, Any]

# No path refers to the WebSocket's messages, so the document does not tell who sends them.
_SERVER_MESSAGES = (
    *("Ready", "Stored", "Assessed", "Kept", "Refusal"),
    *("PoseLayout", "SenderPresence", "Finished"),
)
_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_OTHER_CONSTRAINTS = ("pattern", "multipleOf", "uniqueItems")
_SUBSCHEMAS = ("items", "additionalProperties", "propertyNames", "contentSchema")


def breaking_changes(released: Json, present: Json) -> list[str]:
    """Return a sentence for each incompatible change between two OpenAPI documents."""
    old, new = released["components"]["schemas"], present["components"]["schemas"]
    inputs, outputs = (SchemaComparison(old, new, is_input=flag) for flag in (True, False))
    operations = [each for path in released["paths"].values() for each in path.values()]
    roots = [*_references([each["responses"] for each in operations]), *_SERVER_MESSAGES]
    output_names = _reachable(roots, old)
    requests = [[each.get("parameters"), each.get("requestBody")] for each in operations]
    input_names = _reachable([*_references(requests), *(old.keys() - output_names)], old)

    found = []
    for comparison, names in ((inputs, input_names), (outputs, output_names)):
        for name in sorted(names):
            if name in new:
                found += comparison.changes(old[name], new[name], name)
            else:
                found.append(f"{name}: schema removed")
    for path, methods in released["paths"].items():
        for method, operation in methods.items():
            where = f"{method.upper()} {path}"
            if successor := present["paths"].get(path, {}).get(method):
                found += _access_changes(operation, successor, where)
                found += _request_changes(operation, successor, inputs, where)
                found += _response_changes(operation, successor, outputs, where)
            else:
                found.append(f"{where}: operation removed")
    for name, scheme in released["components"]["securitySchemes"].items():
        successor = present["components"]["securitySchemes"].get(name, {})
        if any(successor.get(key) != scheme[key] for key in scheme.keys() - {"description"}):
            found.append(f"{name}: security scheme changed")
    return found


class SchemaComparison:
    """The compatibility rules for JSON schemas that travel in one direction.

    Args:
        released: The named schemas to which released references point.
        present: The named schemas to which present references point.
        is_input: Whether the client sends the values, rather than receives them.
    """

    def __init__(self, released: Json, present: Json, *, is_input: bool) -> None:
        self._released, self._present, self._is_input = released, present, is_input

    def changes(self, old: Json, new: Json, where: str) -> Iterator[str]:
        """Yield each incompatible change. Named schemas are compared by name alone."""
        if self._is_input and "default" in old and old["default"] != new.get("default"):
            yield f"{where}: default changed"
        old_variants, new_variants = _variants(old), _variants(new)
        for variant in old_variants:
            attempts = [list(self._variant_changes(variant, each, where)) for each in new_variants]
            yield from min(attempts, key=lambda found: ("retyped" in str(found), len(found)))
        if not self._is_input:
            known = {_resolve(each, self._released).get("type") for each in old_variants}
            for added in {_resolve(each, self._present).get("type") for each in new_variants}:
                if added not in known and None not in known:
                    yield f"{where}: {'newly nullable' if added == 'null' else 'retyped'}"

    def _variant_changes(self, old: Json, new: Json, where: str) -> Iterator[str]:
        if "$ref" in old and "$ref" in new:
            if old["$ref"] != new["$ref"]:
                yield f"{where}: retyped"
            return
        old, new = _resolve(old, self._released), _resolve(new, self._present)
        if any(old.get(key) != new.get(key) for key in ("type", "format", "contentMediaType")):
            yield f"{where}: retyped"
            return
        old_values, new_values = _enum_values(old), _enum_values(new)
        if old_values and new_values:
            yield from (f"{where}: value {v!r} removed" for v in old_values if v not in new_values)
        if self._is_input:
            yield from (f"{where}: narrowed by {key}" for key in _tightened(old, new))
        yield from self._property_changes(old, new, where)
        for key in _SUBSCHEMAS:
            if isinstance(old.get(key), dict):
                successor = new[key] if isinstance(new.get(key), dict) else {}
                yield from self.changes(old[key], successor, f"{where}/{key}")
        old_items, new_items = old.get("prefixItems", []), new.get("prefixItems", [])
        if len(old_items) != len(new_items):
            yield f"{where}: retyped"
        for index, pair in enumerate(zip(old_items, new_items, strict=False)):
            yield from self.changes(*pair, f"{where}/{index}")

    def _property_changes(self, old: Json, new: Json, where: str) -> Iterator[str]:
        for name, schema in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.changes(schema, new["properties"][name], f"{where}.{name}")
            else:
                yield f"{where}.{name}: property removed"
        was_required, is_required = set(old.get("required", ())), set(new.get("required", ()))
        if self._is_input:
            yield from (f"{where}.{name}: newly required" for name in is_required - was_required)
        else:
            yield from (f"{where}.{name}: newly optional" for name in was_required - is_required)


def _tightened(old: Json, new: Json) -> Iterator[str]:
    """Yield the keywords by which `new` refuses a value that `old` accepted."""
    yield from (key for key in _LOWER_BOUNDS if new.get(key, -math.inf) > old.get(key, -math.inf))
    yield from (key for key in _UPPER_BOUNDS if new.get(key, math.inf) < old.get(key, math.inf))
    yield from (key for key in _OTHER_CONSTRAINTS if key in new and new[key] != old.get(key))
    for key in _SUBSCHEMAS:
        if old.get(key, True) in (True, {}) and new.get(key, True) not in (True, {}):
            yield key
    if _enum_values(new) and not _enum_values(old):
        yield "enum"


def _access_changes(old: Json, new: Json, where: str) -> Iterator[str]:
    if old["operationId"] != new["operationId"]:
        yield f"{where}: operation id changed"
    # An empty list of security schemes means that anyone may call the operation.
    if schemes := new.get("security"):
        if not old["security"] or any(each not in schemes for each in old["security"]):
            yield f"{where}: credentials no longer accepted"
        if set(old["x-roles"]) - set(new.get("x-roles", ())):
            yield f"{where}: role removed"


def _request_changes(old: Json, new: Json, inputs: SchemaComparison, where: str) -> Iterator[str]:
    before, after = (
        {f"{each['in']} {each['name']}": each for each in operation.get("parameters", ())}
        for operation in (old, new)
    )
    for name, parameter in before.items():
        if name in after:
            yield from inputs.changes(parameter["schema"], after[name]["schema"], f"{where} {name}")
        else:
            yield f"{where} {name}: parameter removed"
    for name, parameter in after.items():
        if parameter.get("required") and not before.get(name, {}).get("required"):
            yield f"{where} {name}: newly required"
    old_body, new_body = old.get("requestBody", {}), new.get("requestBody", {})
    if new_body.get("required") and not old_body.get("required"):
        yield f"{where} body: newly required"
    yield from _content_changes(old_body, new_body, inputs, f"{where} body")


def _response_changes(old: Json, new: Json, outputs: SchemaComparison, where: str) -> Iterator[str]:
    for status, response in old["responses"].items():
        if status in new["responses"]:
            successor = new["responses"][status]
            yield from _content_changes(response, successor, outputs, f"{where} {status}")
        else:
            yield f"{where} {status}: status removed"


def _content_changes(old: Json, new: Json, rules: SchemaComparison, where: str) -> Iterator[str]:
    for media_type, content in old.get("content", {}).items():
        if successor := new.get("content", {}).get(media_type):
            yield from rules.changes(content["schema"], successor["schema"], where)
        else:
            yield f"{where}: media type {media_type} removed"


def _variants(schema: Json) -> list[Json]:
    """Return the members of a union, or else the schema alone."""
    members = schema.get("anyOf") or schema.get("oneOf")
    return [variant for each in members for variant in _variants(each)] if members else [schema]


def _enum_values(schema: Json) -> list[Any] | None:
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _resolve(schema: Json, named: Json) -> Json:
    return named.get(schema["$ref"].rpartition("/")[2], {}) if "$ref" in schema else schema


def _references(node: Any) -> Iterator[str]:
    """Yield the name of each schema to which a part of a document refers."""
    if isinstance(node, dict):
        if "$ref" in node:
            yield node["$ref"].rpartition("/")[2]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _references(child)


def _reachable(roots: Iterable[str], named: Json) -> set[str]:
    found, waiting = set(), list(roots)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _references(named[name])
    return found
