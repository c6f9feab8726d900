"""Repeated movements with and without symptoms, and disturbances of a plausible size for each."""

from kinetar.simulate import (
    Dyskinesia,
    GripAdjustment,
    ScreenPresses,
    SecondBout,
    Tapping,
    Turning,
)

HEALTHY_DEG = {
    Turning.task: 160,
    "finger-tapping": 60,
    "hand-movements": 200,
    "toe-tapping": 20,
    "leg-agility": 14,
}
SYMPTOMS = {
    "none": {},
    "one halt": {"halts": 1},
    "four halts": {"halts": 4},
    "a freeze": {"halts": 1, "halt_s": 4.0},
    "a fade to tiny strokes": {"decrement": 0.85, "decrement_onset": 0.0},
}


def movement_for(task, **changes):
    changes = {"cycles": 10} | changes
    return Turning(**changes) if task == Turning.task else Tapping(task=task, **changes)


def random_disturbances(task, random):
    """Draw one disturbance of each kind, with sizes in proportion to the task's healthy stroke."""
    size_deg = HEALTHY_DEG[task]

    def dyskinesia(low, high):
        return Dyskinesia(
            rms_deg=random.uniform(low, high) * size_deg,
            band_hz=[(0.4, 2.0), (0.5, 3.0)][random.integers(2)],
            during_bout=bool(random.integers(2)),
        )

    return {
        "Dyskinesia of 1 to 7 % of a healthy stroke, RMS": dyskinesia(0.01, 0.07),
        "Dyskinesia of 7 to 20 %": dyskinesia(0.07, 0.2),
        "Adjusting the grip by 10 to 35 % of a stroke": GripAdjustment(
            when=["before", "after"][random.integers(2)],
            pause_s=random.uniform(0.8, 4),
            angle_deg=random.uniform(0.1, 0.35) * size_deg,
            duration_s=random.uniform(0.6, 1.2),
        ),
        "Five presses of 0.5 to 3°": ScreenPresses(angle_deg=random.uniform(0.5, 3)),
        "A second bout, after 0.8 to 20 s": SecondBout(rest_s=random.uniform(0.8, 20)),
    }
