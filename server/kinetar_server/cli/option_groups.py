"""Groups of options that several commands share, and receive as one object."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

Command = Callable[..., None]


def with_option_group(
    command: Command,
    name: str,
    build: Callable[..., object],
    parameters: Sequence[inspect.Parameter] = (),
) -> Command:
    """Return `command` with one of its parameters replaced by a group of options.

    Args:
        command: The command's function.
        name: The parameter that receives the group as one object.
        build: Makes that object from the options' values, which it takes as keyword arguments.
        parameters: The options, as Typer should see them. By default, the parameters of `build`.
    """
    added = parameters or [
        each.replace(kind=each.KEYWORD_ONLY)
        for each in inspect.signature(build).parameters.values()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        group = build(**{each.name: arguments.pop(each.name) for each in added})
        command(**arguments, **{name: group})

    remaining = [
        each for each in inspect.signature(command).parameters.values() if each.name != name
    ]
    run.__signature__ = inspect.Signature([*remaining, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in [*remaining, *added]}
    return run
