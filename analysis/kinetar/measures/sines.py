"""Fits sums of sines, y = Σ aᵢ sin(bᵢ x + cᵢ), to many short curves at once."""

import numpy as np

from kinetar.arrays import Floats

_TRIAL_CYCLES = np.arange(0.25, 8.01, 0.25)
_ITERATIONS = 12


def sine_fit_r2(curves: Floats, terms: int) -> Floats:
    """R² for each row of `curves` and each number of terms up to `terms`: shape (terms, rows).

    Each new term starts at the frequency that best explains what is left; then Levenberg-Marquardt
    refines all frequencies. Amplitudes and phases are linear, and are solved for directly.
    """
    x = np.linspace(-np.pi, np.pi, curves.shape[1])
    curves = curves / np.maximum(curves.std(axis=1, keepdims=True), 1e-12)
    trials = _waves(_TRIAL_CYCLES[None], x)[0]
    trials /= np.linalg.norm(trials, axis=0)
    cycles, left, r2 = np.empty((len(curves), 0)), curves, []
    for _ in range(terms):
        explained = ((left @ trials) ** 2).reshape(len(curves), 2, -1).sum(axis=1)
        cycles = np.column_stack([cycles, _TRIAL_CYCLES[explained.argmax(axis=1)]])
        cycles, left = _refine(cycles, curves, x)
        r2.append(1 - (left**2).mean(axis=1))
    return np.array(r2)


def _refine(cycles: Floats, curves: Floats, x: Floats) -> tuple[Floats, Floats]:
    terms = cycles.shape[1]
    damping = np.full(len(curves), 1e-3)
    weights, left = _solve(_waves(cycles, x), curves)
    for _ in range(_ITERATIONS):
        waves = _waves(cycles, x)
        sines, cosines = waves[..., :terms], waves[..., terms:]
        slopes = x[:, None] * (
            weights[:, None, :terms] * cosines - weights[:, None, terms:] * sines
        )
        trial = cycles + _solve(np.dstack([slopes, waves]), left, damping)[0][:, :terms]
        trial_weights, trial_left = _solve(_waves(trial, x), curves)
        better = (trial_left**2).sum(axis=1) < (left**2).sum(axis=1)
        cycles[better], weights[better] = trial[better], trial_weights[better]
        left[better] = trial_left[better]
        damping *= np.where(better, 0.2, 10)
    return cycles, left


def _waves(cycles: Floats, x: Floats) -> Floats:
    """Shape (rows, points, 2 × terms): the sines, then the cosines."""
    phase = x[:, None] * cycles[:, None, :]
    return np.dstack([np.sin(phase), np.cos(phase)])


def _solve(basis: Floats, targets: Floats, damping: Floats | float = 1e-9) -> tuple[Floats, Floats]:
    """Least squares for each row: the weights, and what they leave unexplained."""
    across = basis.transpose(0, 2, 1)
    ridge = np.reshape(damping, (-1, 1, 1)) * np.eye(basis.shape[2])
    weights = np.linalg.solve(across @ basis + ridge, across @ targets[..., None])
    return weights[..., 0], targets - (basis @ weights)[..., 0]
