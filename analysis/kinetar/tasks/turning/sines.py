"""Fits sums of sines, y = Σ aᵢ sin(bᵢ x + cᵢ), to many short curves at once."""

import numpy as np

from kinetar.arrays import Floats

_TRIAL_CYCLES = np.arange(0.25, 8.01, 0.25)
_ITERATIONS = 12
_CONVERGED_R2 = 1e-6  # A curve's fit ends at a step that changes R² by less than this.


def sine_fit_r2(curves: Floats, terms: int) -> Floats:
    """Return R² for each number of terms up to `terms` and each row of `curves`, in that order.

    Each new term starts at the frequency that best explains the residual; then Levenberg-Marquardt
    refines all frequencies. Amplitudes and phases are linear, and are solved for directly.
    """
    x = np.linspace(-np.pi, np.pi, curves.shape[1])
    curves = curves / np.maximum(curves.std(axis=1, keepdims=True), 1e-12)
    trials = _basis(_TRIAL_CYCLES[None], x)[0].T
    trials /= np.linalg.norm(trials, axis=0)
    cycles, residual, r2 = np.empty((len(curves), 0)), curves, []
    for _ in range(terms):
        explained = ((residual @ trials) ** 2).reshape(len(curves), 2, -1).sum(axis=1)
        cycles = np.column_stack([cycles, _TRIAL_CYCLES[explained.argmax(axis=1)]])
        cycles, residual = _refine(cycles, curves, x)
        r2.append(1 - (residual**2).mean(axis=1))
    return np.array(r2)


def _refine(cycles: Floats, curves: Floats, x: Floats) -> tuple[Floats, Floats]:
    terms, rows = cycles.shape[1], np.arange(len(curves))
    damping = np.full(len(curves), 1e-3)
    basis, weights, residual = _fit(cycles, curves, x)
    for _ in range(_ITERATIONS):
        own, own_weights, own_residual = basis[rows], weights[rows, :, None], residual[rows]
        sines, cosines = own[:, :terms], own[:, terms:]
        slopes = x * (own_weights[:, :terms] * cosines - own_weights[:, terms:] * sines)
        step = _solve(np.concatenate([slopes, own], axis=1), own_residual, damping[rows])[:, :terms]
        trial_basis, trial_weights, trial_residual = _fit(cycles[rows] + step, curves[rows], x)
        gain = (own_residual**2).mean(axis=1) - (trial_residual**2).mean(axis=1)
        better, improved = gain > 0, rows[gain > 0]
        cycles[improved] += step[better]
        basis[improved], weights[improved] = trial_basis[better], trial_weights[better]
        residual[improved] = trial_residual[better]
        damping[rows] *= np.where(better, 0.2, 10)
        if not len(rows := rows[np.abs(gain) > _CONVERGED_R2]):
            break
    return cycles, residual


def _fit(cycles: Floats, curves: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the basis functions, their least-squares weights, and the residual."""
    weights = _solve(basis := _basis(cycles, x), curves)
    return basis, weights, curves - (weights[:, None] @ basis)[:, 0]


def _basis(cycles: Floats, x: Floats) -> Floats:
    """Return the sines and then the cosines, shaped (rows, 2 × terms, points)."""
    # `x` is evenly spaced, so a cumulative product of phasors replaces the far slower sines.
    turns = np.repeat(np.exp(1j * (x[1] - x[0]) * cycles)[..., None], len(x), axis=-1)
    turns[..., 0] = np.exp(1j * x[0] * cycles)
    phasors = turns.cumprod(axis=-1)
    return np.concatenate([phasors.imag, phasors.real], axis=1)


def _solve(basis: Floats, targets: Floats, damping: Floats | float = 1e-9) -> Floats:
    """Return the damped least-squares weights for each row."""
    ridge = np.reshape(damping, (-1, 1, 1)) * np.eye(basis.shape[1])
    moments = basis @ basis.transpose(0, 2, 1) + ridge
    return np.linalg.solve(moments, basis @ targets[..., None])[..., 0]
