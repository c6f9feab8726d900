"""The two ways of standardising windows before a network sees them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from kinetar.arrays import Floats, Floats32
from kinetar.learning.core.examples import WINDOW_CHANNELS
from kinetar.modelling.parameters import ValidatedArrays

_MIN_STD = 1e-12


@dataclass(frozen=True, eq=False)
class PerWindow(ValidatedArrays):
    """Singh et al.'s standardisation of each window on its own, which removes its amplitude."""

    shapes: ClassVar = {}

    @classmethod
    def fit(cls, windows: Floats32) -> Self:
        """Return the standardisation, which learns nothing from the training `windows`."""
        return cls()

    def transform(self, windows: Floats32) -> Floats32:
        """Return `windows` with a mean of 0 and a standard deviation of 1 in every channel."""
        centred = windows - windows.mean(axis=2, keepdims=True, dtype=np.float64)
        return np.asarray(centred / (centred.std(axis=2, keepdims=True) + _MIN_STD), np.float32)


@dataclass(frozen=True, eq=False)
class PerDataset(ValidatedArrays):
    """One standardisation for all windows, which keeps the differences in their amplitude.

    Attributes:
        channel_means: The mean of each channel in the training data.
        channel_stds: The standard deviation of each channel in the training data.
    """

    channel_means: Floats
    channel_stds: Floats
    shapes: ClassVar = {"channel_means": "c", "channel_stds": "c"}

    @classmethod
    def fit(cls, windows: Floats32) -> Self:
        """Measure the channels of the training `windows`, of shape (windows, channels, samples)."""
        values = windows.astype(np.float64)
        return cls(values.mean(axis=(0, 2)), values.std(axis=(0, 2)) + _MIN_STD)

    def check(self, sizes: Mapping[str, int]) -> None:
        """Raise `ValueError` unless every channel has a positive standard deviation."""
        if sizes["c"] != WINDOW_CHANNELS or (self.channel_stds <= 0).any():
            raise ValueError("its standardisation is wrong")

    def transform(self, windows: Floats32) -> Floats32:
        """Return `windows` standardised, and at half their rate, which halves the training time."""
        halved = (windows[..., ::2] + windows[..., 1::2]) / 2
        centred = halved - self.channel_means[:, None]
        return np.asarray(centred / self.channel_stds[:, None], np.float32)
