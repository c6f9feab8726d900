"""The one error that the library raises for input it cannot use."""


class InputError(ValueError):
    """Unusable input. The message is one line that names the cause and the remedy."""


def require(value: object, kind: type, remedy: str) -> None:
    """For the public functions' arguments that are easily mixed up."""
    if not isinstance(value, kind):
        raise TypeError(f"Expected a {kind.__name__}, not a {type(value).__name__}: use {remedy}.")
