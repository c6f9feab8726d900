"""A model's parameters as plain arrays, which are validated when they come from a file."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]


class ValidatedArrays:
    """A base for dataclasses of arrays that are validated when they are read from a file.

    Attributes:
        shapes: For each field, a string with one letter per axis. Axes with the same letter must
            have the same length. A leading `#` means int64 instead of float64.
    """

    shapes: ClassVar[Mapping[str, str]]

    @classmethod
    def from_arrays(cls, arrays: Arrays, **sizes: int) -> Self:
        """Build an instance from arrays, checking their types, shapes and values.

        Args:
            arrays: The arrays by field name. Others are ignored.
            **sizes: The required lengths of axes, by their letters in `shapes`.

        Returns:
            The instance, which holds the given arrays without copying them.

        Raises:
            KeyError: If an array is missing.
            ValueError: If an array has the wrong type or shape, is not finite or fails `check`.
        """
        for name, axes in cls.shapes.items():
            array = arrays[name]
            if array.dtype != (np.int64 if "#" in axes else np.float64):
                raise ValueError(f"{name} has the wrong type")
            for axis, size in zip(axes.lstrip("#"), array.shape, strict=True):
                if size != sizes.setdefault(axis, size) or not size:
                    raise ValueError(f"{name} has the wrong shape")
            if not np.isfinite(array).all():
                raise ValueError(f"{name} is not finite")
        instance = cls(**{name: arrays[name] for name in cls.shapes})
        instance.check(sizes)
        return instance

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` if a further invariant fails. `sizes` holds each axis's length."""
