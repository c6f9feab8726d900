"""The parameters of the person who demonstrates a standing task, and of simulated patients."""

from random import Random

from kinetar.recording import Placement, Side, Support
from kinetar.tasks.standing.simulation.parameters import Standing

_LIMBS = ("thigh", "shin", "foot", "forearm")
_SEVERE = 0.75
"""Above this severity, a patient pushes up with their hands and freezes repeatedly."""


def demonstration(task: str, side: Side) -> Standing:
    """Return a short, unhurried `task`, with enough sensors that the avatar assumes little."""
    limbs = [Placement(f"{each}{limb}") for limb in _LIMBS for each in Side]
    return Standing(
        task=task,
        side=side,
        placements=(Placement.LOWERBACK, *limbs),
        distance_m=3.3,
        cadence_spm=100,
        turn_s=2.2,
        circles=2,
    )


def impaired(task: str, side: Side, severity: float, freezes: int, random: Random) -> Standing:
    """Return `task` at a `severity` from 0 to 1, with one sensor and at least `freezes` freezes."""
    severity = min(1.0, max(0.0, severity))
    is_severe = severity > _SEVERE
    return Standing(
        task=task,
        side=side,
        support=Support.HANDS if is_severe else Support.NONE,
        rise_s=1.3 + 4.5 * severity**2,
        attempts=1 + (severity > 0.85),
        distance_m=5 - 2 * severity,
        cadence_spm=110 - 20 * severity + random.uniform(-3, 3),
        step_length_m=0.68 - 0.48 * severity,
        variability=0.02 + 0.05 * severity,
        asymmetry=0.1 * severity,
        arm_swing_deg=(40 - 34 * severity, 40 - 34 * severity),
        turn_s=1.8 + 4 * severity**2,
        circles=3 if is_severe else 5,
        freezes=max(freezes, 2 * is_severe),
        freeze_s=4 + 4 * severity,
        trembling_hz=random.uniform(4, 6.5),
    )
