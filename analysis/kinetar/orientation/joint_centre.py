"""Relates two sensors through the joint between them, whose centre has one acceleration.

Each sensor gives that acceleration from its own, its rotation, and its lever arm from the joint.
The two agree only at the right relative heading, and with the right lever arms.
"""

from collections.abc import Iterable

import numpy as np

from kinetar.arrays import Floats
from kinetar.orientation.lever_arm import lever_terms
from kinetar.orientation.motion import Motion
from kinetar.results import Span
from kinetar.signals.resampling import interpolate_linearly

_HEADINGS_RAD = np.radians(np.arange(-180, 180, 2))
_RIVAL_RAD = np.radians(45)
_RIDGE_RADS2 = 0.1
_GUESS_RADS2 = 0.3
_NOISE_MS2 = 0.05
_MIN_DURATION_S = 0.5
_LEVERS, _ACCELERATIONS = [0, 1, 2, 4, 5, 6], [3, 7]


class JointCentre:
    """The least-squares problem for a `parent` and a `child` sensor, which have accelerometers.

    Attributes:
        is_present: For each of the parent's samples, whether both sensors have data.
    """

    def __init__(self, parent: Motion, child: Motion) -> None:
        self._time_s, self._step_s = parent.signals.time_s, parent.signals.step_s
        child_s = child.signals.time_s
        is_lost = np.interp(self._time_s, child_s, child.signals.missing, 1, 1) > 0
        self.is_present = ~is_lost & ~parent.signals.missing
        of_child = interpolate_linearly(child_s, _world_terms(child).reshape(-1, 12), self._time_s)
        self._terms = np.concatenate([_world_terms(parent), of_child.reshape(-1, 3, 4)], axis=2)

    def heading(self, span: Span, child_m: Floats | None = None) -> tuple[float, float]:
        """Find the rotation about the vertical from the child's world frame to the parent's.

        Args:
            span: The time to use.
            child_m: A rough guess of the vector from the joint to the child, in its own axes. It
                rules out the mirrored solution that a slow movement nearly allows.

        Returns:
            The angle in rad within `span`, and its contrast: how many times larger the squared
            residual is at the best heading that lies 45° or more away. 1 means no evidence.
        """
        terms = self._within(span)
        if len(terms) * self._step_s < _MIN_DURATION_S:
            return 0.0, 1.0
        moments = _moments(terms, _HEADINGS_RAD) / len(terms)
        if child_m is not None:
            guess = _GUESS_RADS2 * np.column_stack([np.zeros((3, 4)), np.eye(3), child_m])
            moments = moments + guess.T @ guess
        _, residuals = _solve(moments)
        best = np.argmin(residuals)
        is_rival = np.cos(_HEADINGS_RAD - _HEADINGS_RAD[best]) <= np.cos(_RIVAL_RAD)
        contrast = (residuals[is_rival].min() + _NOISE_MS2**2) / (residuals[best] + _NOISE_MS2**2)
        return float(_HEADINGS_RAD[best]), float(contrast)

    def levers_m(self, headings_rad: Iterable[tuple[Span, float]]) -> tuple[Floats, Floats]:
        """Return the vectors from the joint to the parent and to the child, in their own axes.

        Args:
            headings_rad: The relative heading in each span of time.
        """
        moments, count = np.zeros((1, 8, 8)), 0
        for span, heading_rad in headings_rad:
            if len(terms := self._within(span)):
                moments += _moments(terms, np.array([heading_rad]))
                count += len(terms)
        [levers_m], _ = _solve(moments / max(count, 1))
        return levers_m[:3], levers_m[3:]

    def _within(self, span: Span) -> Floats:
        is_inside = (span.start_s <= self._time_s) & (self._time_s < span.end_s)
        return np.asarray(self._terms[is_inside & self.is_present])


def _world_terms(motion: Motion) -> Floats:
    return np.asarray(motion.orientation.as_matrix() @ lever_terms(motion))


def _moments(terms: Floats, headings_rad: Floats) -> Floats:
    """Sum the products of the parent's terms and the child's negated ones, for each heading."""
    terms = (terms - terms.mean(axis=0)) * np.repeat([1, -1], 4)
    level, vertical = terms[:, 0] + 1j * terms[:, 1], terms[:, 2]
    turns = np.exp(1j * np.outer(headings_rad, np.repeat([0, 1], 4)))
    turned = turns.conj()[:, :, None] * (level.conj().T @ level) * turns[:, None, :]
    return np.asarray(turned.real + vertical.T @ vertical)


def _solve(moments: Floats) -> tuple[Floats, Floats]:
    """Return both lever arms, and the mean squared residual, for each of the `moments`."""
    normal = moments[:, _LEVERS][:, :, _LEVERS] + _RIDGE_RADS2**2 * np.eye(6)
    target = moments[:, _LEVERS][:, :, _ACCELERATIONS].sum(axis=2)
    levers_m = np.linalg.solve(normal, target[..., None])[..., 0]
    total = moments[:, _ACCELERATIONS][:, :, _ACCELERATIONS].sum(axis=(1, 2))
    return levers_m, total - (levers_m * target).sum(axis=1)
