"""The labels of the standing tasks' measures, and what the patient's page says about them."""

from kinetar.tasks.description import Measure, Wording
from kinetar.tasks.labels import Wordings

RISING = (
    Measure("rise_s", "Time to rise", "s"),
    Measure("rise_attempts", "Attempts to rise"),
    Measure("sit_s", "Time to sit down", "s"),
)

WALKING = (
    Measure("speed_m_s", "Walking speed", "m/s"),
    Measure("stride_length_m", "Stride length", "m"),
    Measure("cadence_spm", "Cadence", "steps/min"),
    Measure("steps", "Steps"),
    Measure("step_time_cv_pct", "Variation of step time", "%"),
    Measure("step_time_asymmetry_pct", "Asymmetry of step time", "%"),
    Measure("arm_swing_left_deg", "Left arm's swing", "°"),
    Measure("arm_swing_right_deg", "Right arm's swing", "°"),
    Measure("arm_swing_deg", "Arm's swing, side not given", "°"),
)

TURNING = (
    Measure("turns", "Turns"),
    Measure("turn_s", "Time for a turn", "s"),
    Measure("turn_peak_deg_s", "Peak speed of turning", "°/s"),
)

FREEZING = (
    Measure("frozen_pct", "Time frozen", "%"),
    Measure("freezes", "Freezes"),
    Measure("longest_freeze_s", "Longest freeze", "s"),
)

_POCKET = {
    "en": "Sit in a firm chair. After Start, the phone goes in a front trouser pocket.",
    "de": "Setzen Sie sich. Nach dem Start kommt das Handy in die vordere Hosentasche.",
}


def _wording(title: str, **texts: str) -> Wording:
    return Wording(left=title, right=title, **texts)


RISE: Wordings = {
    "en": _wording(
        "Stand up from a chair",
        grip=_POCKET["en"],
        movement="Fold your arms and stand up, in your own time. Use your hands if you need them.",
        posture="Put the phone in your pocket with the screen on. Then sit back and rest.",
        cue="When you are ready, stand up, and stay standing until the tone.",
    ),
    "de": _wording(
        "Vom Stuhl aufstehen",
        grip=_POCKET["de"],
        movement="Verschränken Sie die Arme und stehen Sie in Ruhe auf, wenn nötig mit den Händen.",
        posture="Stecken Sie das Handy eingeschaltet ein. Lehnen Sie sich dann ruhig zurück.",
        cue="Wenn Sie so weit sind, stehen Sie auf und bleiben Sie bis zum Ton stehen.",
    ),
}

WALK: Wordings = {
    "en": _wording(
        "Walk there and back",
        grip=_POCKET["en"],
        movement="Stand up, walk across the room at your usual pace, turn, walk back and sit down.",
        posture="Put the phone in your pocket with the screen on. Then sit back and rest.",
        cue="When you are ready, stand up, walk at your usual pace, turn, come back and sit down.",
    ),
    "de": _wording(
        "Hin und zurück gehen",
        grip=_POCKET["de"],
        movement="Stehen Sie auf, gehen Sie wie gewohnt hin und zurück, und setzen Sie sich.",
        posture="Stecken Sie das Handy eingeschaltet ein. Lehnen Sie sich dann ruhig zurück.",
        cue="Wenn Sie so weit sind, gehen Sie in Ruhe hin und zurück und setzen sich wieder.",
    ),
}

TURN: Wordings = {
    "en": _wording(
        "Turn on the spot",
        grip="You will stand next to something firm. The sensor should sit firmly on your ankle.",
        movement="Turn a full circle one way, then the other, at your own pace, until the tone.",
        posture="Put the phone down, and stand still within reach of something firm.",
        cue="When you are ready, turn one way, then the other, until the tone.",
    ),
    "de": _wording(
        "Auf der Stelle drehen",
        grip="Sie stehen gleich neben einem festen Halt. Der Sensor sitzt fest am Knöchel.",
        movement="Drehen Sie sich bis zum Ton in Ruhe ganz herum, abwechselnd in beide Richtungen.",
        posture="Legen Sie das Handy weg und stellen Sie sich neben einen festen Halt.",
        cue="Wenn Sie so weit sind, drehen Sie sich bis zum Ton, abwechselnd in beide Richtungen.",
    ),
}
