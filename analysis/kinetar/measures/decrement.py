"""Measures how much the size or the speed of a series of strokes declines, and from when on."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats

_MIN_STROKES = 6
_MAX_KNOTS = 24
# A smaller loss has no onset. A deep one has begun when this much is lost.
_MIN_LOSS = 0.1
# The corner of the fitted ramp is poorly determined, so a shallow loss begins this far along it.
_ONSET_SHARE = 0.2


@dataclass(frozen=True)
class Decrement:
    """The decline of a quantity over a bout."""

    loss_pct: float
    """The loss from the starting level to the final one. It is negative if the strokes grow."""
    onset: float | None
    """Where a tenth of the level or a fifth of the loss is gone. It is None for a smaller loss."""
    scatter_pct: float
    """The standard deviation around the fitted course, as a share of its highest level."""


def fit_decrement(positions: Floats, values: Floats) -> Decrement | None:
    """Fit a constant, a linear ramp and another constant to a series, by least squares.

    Args:
        positions: Where each stroke lies in the bout, such as its cycle number.
        values: Each stroke's size or speed.

    Returns:
        The decrement, or None if there are too few strokes to tell.
    """
    if len(values) < _MIN_STROKES:
        return None
    # Each constant part spans at least two strokes, so that one outlier cannot make a trend.
    knots = np.unique(np.quantile(positions[1:-1], np.linspace(0, 1, _MAX_KNOTS), method="nearest"))
    begins, ends = (knots[index] for index in np.triu_indices(len(knots), 1))
    ramps = ((positions - begins[:, None]) / (ends - begins)[:, None]).clip(0, 1)
    centred = ramps - ramps.mean(axis=1, keepdims=True)
    changes = centred @ values / (centred**2).sum(axis=1)
    best = np.argmax(changes * (centred @ values))
    fitted = values.mean() + changes[best] * centred[best]
    loss = -changes[best] / (values.mean() - changes[best] * ramps[best].mean())
    scatter_pct = float(100 * np.std(values - fitted, ddof=2) / fitted.max())
    if loss <= _MIN_LOSS:
        return Decrement(float(100 * loss), None, scatter_pct)
    onset = begins[best] + (ends[best] - begins[best]) * min(_ONSET_SHARE, _MIN_LOSS / loss)
    return Decrement(float(100 * min(loss, 1)), float(onset), scatter_pct)
