"""Options that several commands share, handed to each as one object."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

Command = Callable[..., None]


def with_option_group(
    command: Command,
    name: str,
    build: Callable[..., object],
    shown: Sequence[inspect.Parameter] = (),
) -> Command:
    """Puts the parameters of `build`, or those `shown`, in place of the command's one `name`."""
    added = shown or [
        each.replace(kind=each.KEYWORD_ONLY)
        for each in inspect.signature(build).parameters.values()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        bundle = build(**{each.name: arguments.pop(each.name) for each in added})
        command(**arguments, **{name: bundle})

    own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in [*own, *added]}
    return run
