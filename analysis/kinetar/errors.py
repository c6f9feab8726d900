"""The one error that the library raises for input it cannot use."""


class InputError(ValueError):
    """Unusable input. The message is one line that names the cause and the remedy."""
