"""How much a series of strokes fades, and from where on."""

from dataclasses import dataclass

import numpy as np

from kinetar.arrays import Floats

_LEAST_STROKES = 6
_MOST_KNOTS = 24
_ONSET_LOSS = 0.1


@dataclass(frozen=True)
class Decrement:
    loss_pct: float
    """From the starting level to the final one; negative where the strokes grow."""
    onset: float | None
    """The position at which a tenth is lost, if it ever is."""


def fit_decrement(positions: Floats, values: Floats) -> Decrement | None:
    """Fits level, ramp, level by least squares. None for too few strokes to tell."""
    if len(values) < _LEAST_STROKES:
        return None
    # Each level spans two strokes at least, so that one odd stroke makes no trend.
    knots = np.unique(
        np.quantile(positions[1:-1], np.linspace(0, 1, _MOST_KNOTS), method="nearest")
    )
    begins, ends = (knots[index] for index in np.triu_indices(len(knots), 1))
    ramps = ((positions - begins[:, None]) / (ends - begins)[:, None]).clip(0, 1)
    centred = ramps - ramps.mean(axis=1, keepdims=True)
    changes = centred @ values / (centred**2).sum(axis=1)
    best = np.argmax(changes * (centred @ values))
    loss = -changes[best] / (values.mean() - changes[best] * ramps[best].mean())
    if loss <= _ONSET_LOSS:
        return Decrement(float(100 * loss), None)
    onset = begins[best] + (ends[best] - begins[best]) * _ONSET_LOSS / loss
    return Decrement(float(100 * min(loss, 1)), float(onset))
