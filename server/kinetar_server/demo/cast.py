"""Who is in the demo, and how they move. None of it is patient data."""

from dataclasses import dataclass

from kinetar.recording import Side
from kinetar.simulate import Turning

TASK = "pronation-supination"
LEFT, RIGHT = Side.LEFT, Side.RIGHT


@dataclass(frozen=True)
class Take:
    hours_ago: float
    movement: Turning
    upper_arm: bool = False
    """Whether two strapped-on sensors record it, instead of a phone."""


HISTORIES = {
    # Hardly affected.
    "SIM-01": (
        Take(171, Turning(side=RIGHT)),
        Take(170.9, Turning(side=LEFT, lift=False)),
        Take(4, Turning(side=RIGHT), upper_arm=True),
    ),
    # The left side is worse.
    "SIM-02": (
        Take(122, Turning(side=RIGHT, halts=1)),
        Take(121.9, Turning(side=LEFT, frequency_hz=1.5, amplitude_deg=140, halts=3)),
        Take(2, Turning(side=LEFT, frequency_hz=1.6, decrement=0.45, halts=3, tremor_deg=3)),
    ),
    # Severe on both sides.
    "SIM-03": (
        Take(75, Turning(side=RIGHT, frequency_hz=0.9, amplitude_deg=85, halts=2, tremor_deg=2)),
        Take(27, Turning(side=LEFT, frequency_hz=1.1, amplitude_deg=110, halts=1, halt_s=3.5)),
        Take(26.9, Turning(side=RIGHT, frequency_hz=0.7, amplitude_deg=28, cycles=8)),
    ),
}

LIVE_PATIENT = "SIM-04"
LIVE_MOVEMENTS = (
    Turning(side=RIGHT, cycles=40, frequency_hz=1.3, decrement=0.3, halts=2),
    Turning(side=LEFT, cycles=40, frequency_hz=1.1, amplitude_deg=130, halts=3, tremor_deg=2),
)
