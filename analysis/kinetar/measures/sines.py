"""Fits sums of sines, y = Σ aᵢ sin(bᵢ x + cᵢ), to many short curves at once."""

import numpy as np

from kinetar.arrays import Floats

_TRIAL_CYCLES = np.arange(0.25, 8.01, 0.25)
_ITERATIONS = 12
_SETTLED_R2 = 1e-6  # A step that changes less ends a curve's fit.


def sine_fit_r2(curves: Floats, terms: int) -> Floats:
    """R² for each row of `curves` and each number of terms up to `terms`: shape (terms, rows).

    Each new term starts at the frequency that best explains what is left; then Levenberg-Marquardt
    refines all frequencies. Amplitudes and phases are linear, and are solved for directly.
    """
    x = np.linspace(-np.pi, np.pi, curves.shape[1])
    curves = curves / np.maximum(curves.std(axis=1, keepdims=True), 1e-12)
    trials = _waves(_TRIAL_CYCLES[None], x)[0].T
    trials /= np.linalg.norm(trials, axis=0)
    cycles, left, r2 = np.empty((len(curves), 0)), curves, []
    for _ in range(terms):
        explained = ((left @ trials) ** 2).reshape(len(curves), 2, -1).sum(axis=1)
        cycles = np.column_stack([cycles, _TRIAL_CYCLES[explained.argmax(axis=1)]])
        cycles, left = _refine(cycles, curves, x)
        r2.append(1 - (left**2).mean(axis=1))
    return np.array(r2)


def _refine(cycles: Floats, curves: Floats, x: Floats) -> tuple[Floats, Floats]:
    terms, rows = cycles.shape[1], np.arange(len(curves))
    damping = np.full(len(curves), 1e-3)
    waves, weights, left = _fit(cycles, curves, x)
    for _ in range(_ITERATIONS):
        own, own_weights, own_left = waves[rows], weights[rows, :, None], left[rows]
        sines, cosines = own[:, :terms], own[:, terms:]
        slopes = x * (own_weights[:, :terms] * cosines - own_weights[:, terms:] * sines)
        step = _solve(np.concatenate([slopes, own], axis=1), own_left, damping[rows])[:, :terms]
        trial_waves, trial_weights, trial_left = _fit(cycles[rows] + step, curves[rows], x)
        gain = (own_left**2).mean(axis=1) - (trial_left**2).mean(axis=1)
        better, improved = gain > 0, rows[gain > 0]
        cycles[improved] += step[better]
        waves[improved], weights[improved] = trial_waves[better], trial_weights[better]
        left[improved] = trial_left[better]
        damping[rows] *= np.where(better, 0.2, 10)
        if not len(rows := rows[np.abs(gain) > _SETTLED_R2]):
            break
    return cycles, left


def _fit(cycles: Floats, curves: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The waves, their best weights, and what they leave unexplained."""
    weights = _solve(waves := _waves(cycles, x), curves)
    return waves, weights, curves - (weights[:, None] @ waves)[:, 0]


def _waves(cycles: Floats, x: Floats) -> Floats:
    """Shape (rows, 2 × terms, points): the sines, then the cosines."""
    # `x` is evenly spaced, and a product is far cheaper than a sine.
    turns = np.repeat(np.exp(1j * (x[1] - x[0]) * cycles)[..., None], len(x), axis=-1)
    turns[..., 0] = np.exp(1j * x[0] * cycles)
    circling = turns.cumprod(axis=-1)
    return np.concatenate([circling.imag, circling.real], axis=1)


def _solve(basis: Floats, targets: Floats, damping: Floats | float = 1e-9) -> Floats:
    """The weights of least squares, for each row."""
    ridge = np.reshape(damping, (-1, 1, 1)) * np.eye(basis.shape[1])
    moments = basis @ basis.transpose(0, 2, 1) + ridge
    return np.linalg.solve(moments, basis @ targets[..., None])[..., 0]
