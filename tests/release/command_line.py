"""Describes the `kinetar` command and its settings, and finds incompatible changes to them.

Both are found by running the console entry point, so it does not matter which modules hold them.
That changes the state of the interpreter, and so happens in a process of its own.
"""

import inspect
import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from importlib.metadata import entry_points
from typing import Annotated, Any, Literal, get_args, get_origin
from unittest.mock import patch

from tests.release.goldens import ROOT, differences
from tests.release.openapi import Json, SchemaComparison
from tests.release.server import TIMEOUT_S, environment


def describe() -> Json:
    """Return the present `commands`, and the `settings` as a JSON schema of the environment."""
    command = [sys.executable, "-m", __name__]
    options = {"cwd": ROOT.parents[1], "env": environment(), "timeout": TIMEOUT_S}
    return json.loads(subprocess.check_output(command, **options))


def command_changes(released: Json, present: Json) -> Iterator[str]:
    """Yield each change to the commands that would break a released command line."""
    for name, old in released.items():
        if (new := present.get(name)) is None:
            yield f"{name}: command removed"
            continue
        successors = []
        for key, parameter in old.items():
            # An option is found by its flags, and an argument by its position.
            matches = [each for each in new.values() if key in each["names"]]
            successors += matches
            if matches:
                yield from _parameter_changes(parameter, matches[0], f"{name} {key}")
            else:
                yield f"{name} {key}: removed"
        for key, parameter in new.items():
            if parameter["required"] and parameter not in successors:
                yield f"{name} {key}: newly required"


def setting_changes(released: Json, present: Json) -> list[str]:
    """Return each setting that was removed, narrowed or given another default."""
    return list(SchemaComparison({}, {}, is_input=True).changes(released, present, "settings"))


def _parameter_changes(old: Json, new: Json, where: str) -> Iterator[str]:
    for key in ("names", "negations", "variables", "choices"):
        if new[key] or key != "choices":
            yield from (f"{where}: {each} removed" for each in old[key] if each not in new[key])
    if new["choices"] and not old["choices"]:
        yield f"{where}: narrowed to choices"
    if new["required"] and not old["required"]:
        yield f"{where}: newly required"
    if old["repeatable"] and not new["repeatable"]:
        yield f"{where}: no longer repeatable"
    (old_min, old_max), (new_min, new_max) = _range(old), _range(new)
    if new_min > old_min or new_max < old_max:
        yield f"{where}: range narrowed"
    yield from differences({key: old[key] for key in ("type", "default")}, new, where)


def _range(parameter: Json) -> tuple[float, float]:
    low, high = parameter["range"]
    return -math.inf if low is None else low, math.inf if high is None else high


def _describe_commands(command: Any, name: str) -> Json:
    signature = inspect.signature(command.callback, eval_str=True) if command.callback else None
    parameters, position = {}, 0
    for each in command.params:
        names = sorted(each.opts, key=len, reverse=True)
        if each.param_type_name == "argument":
            names = [f"argument {(position := position + 1)}"]
        types = list(_leaf_types(signature.parameters[each.name].annotation))
        limits = getattr(each, "type", each)  # Typer's versions keep the range in either place.
        parameters[names[0]] = {
            "names": names,
            "negations": each.secondary_opts,
            "variables": [each.envvar] if isinstance(each.envvar, str) else each.envvar or [],
            "type": next((t.__name__ for t in (bool, int, float) if t in types), "text"),
            "choices": [choice for kind in types for choice in _choices(kind)],
            "range": [getattr(limits, "min", None), getattr(limits, "max", None)],
            "default": each.default,
            "required": each.required,
            "repeatable": each.multiple or each.nargs == -1,
        }
    found = {name: parameters}
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= _describe_commands(subcommand, f"{name} {word}")
    return found


def _leaf_types(annotation: Any) -> Iterator[Any]:
    """Yield the types inside `Annotated`, unions and lists."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (None, Literal):
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _leaf_types(argument)


def _choices(kind: Any) -> list[Any]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    return list(get_args(kind))


def _describe_settings(base: type) -> Json:
    variables = {}
    for model in base.__subclasses__():
        variables |= _describe_settings(model)
        if (prefix := model.model_config["env_prefix"].upper()).startswith("KINETAR_"):
            schema = model.model_json_schema()
            for name, field in schema["properties"].items():
                variables[prefix + name.upper()] = _inline(field, schema.get("$defs", {}))
    return variables


def _inline(node: Any, named: Json) -> Any:
    """Return a schema without references, because the names of settings' types are private."""
    if isinstance(node, list):
        return [_inline(child, named) for child in node]
    if not isinstance(node, dict):
        return node
    node = named[node["$ref"].rpartition("/")[2]] | node if "$ref" in node else node
    ignored = ("$ref", "title", "description")
    return {key: _inline(child, named) for key, child in node.items() if key not in ignored}


def _print_description() -> None:
    import typer
    from pydantic_settings import BaseSettings

    main = entry_points(group="console_scripts")["kinetar"].load()
    with patch.object(typer.Typer, "__call__", autospec=True) as call:
        main()
    commands = _describe_commands(typer.main.get_command(call.call_args.args[0]), "kinetar")

    # `serve` loads the settings, and then refuses this port before it opens anything.
    os.environ["KINETAR_PORT"], sys.argv = "no port", ["kinetar", "serve"]
    with suppress(SystemExit):
        main()
    settings = {"type": "object", "properties": _describe_settings(BaseSettings)}
    description = {"commands": commands, "settings": settings}
    print(json.dumps(description, default=lambda value: getattr(value, "value", str(value))))


if __name__ == "__main__":
    _print_description()
