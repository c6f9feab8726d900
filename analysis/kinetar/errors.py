"""The error that the library raises for input that it cannot use."""


class InputError(ValueError):
    """Unusable input. The message is one line that names the cause and the remedy."""


def require(value: object, kind: type, remedy: str) -> None:
    """Check the type of a public function's argument that is easily mixed up with another.

    Args:
        value: The argument.
        kind: The class that it must have.
        remedy: An expression that makes such a value, for the message.

    Raises:
        TypeError: The argument has another type.
    """
    if not isinstance(value, kind):
        raise TypeError(f"Expected a {kind.__name__}, not a {type(value).__name__}: use {remedy}.")
