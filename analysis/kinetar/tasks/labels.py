"""The labels of measures, and the patient's wording, that several kinds of task share.

docs/measures.md defines the measures.
"""

from dataclasses import replace
from typing import Literal

from kinetar.tasks.description import Measure, Wording

Wordings = dict[Literal["en", "de"], Wording]

FIRM_GRIP = {
    "en": "Sit down and grip the phone firmly, with its back against your palm.",
    "de": "Setzen Sie sich. Halten Sie das Handy gut fest, mit der Rückseite in der Handfläche.",
}

WRIST_STRAP = {
    "en": "Sit down and put the phone aside. The sensor should sit firmly on your wrist.",
    "de": "Setzen Sie sich und legen Sie das Handy weg. Der Sensor sitzt fest am Handgelenk.",
}

REPETITION = (
    Measure("cycles", "Cycles"),
    Measure("frequency_hz", "Rate", "Hz"),
    Measure("amplitude_deg", "Amplitude", "°"),
    Measure("speed_deg_s", "Peak speed", "°/s"),
    Measure("interruptions", "Interruptions"),
    Measure("longest_halt_s", "Longest halt", "s"),
    Measure("decrement_pct", "Amplitude decrement", "%"),
    Measure("decrement_onset_cycle", "Decrement begins in cycle"),
    Measure("speed_decrement_pct", "Speed decrement", "%"),
    Measure("rhythm_cv_pct", "Variation of cycle time", "%"),
    Measure("rhythm_spread_pct", "Irregularity, halts aside", "%"),
    Measure("amplitude_cv_pct", "Variation of amplitude", "%"),
)

TREMOR = (
    Measure("tremor_hz", "Tremor's frequency", "Hz"),
    Measure("tremor_amplitude_cm", "Tremor's amplitude", "cm"),
    Measure("tremor_rms_deg_s", "Tremor's rotation (RMS)", "°/s"),
    Measure("tremor_time_pct", "Time with tremor", "%"),
)

INVOLUNTARY = Measure("involuntary_deg_s", "Involuntary movement (unvalidated)", "°/s")

_BUTT = {
    "cycles": ("Cycles in 10 s",),
    "amplitude_deg": ("Mean amplitude", "°"),
    "outward_deg_s": ("Outward velocity", "°/s"),
    "inward_deg_s": ("Inward velocity", "°/s"),
    "iav_m_s": ("Integral of acceleration in 10 s", "m/s"),
    "accel_tremor_power_pct": ("Acceleration's power in 3.5–7.5 Hz", "%"),
    "gyro_tremor_power_pct": ("Rotation's power in 3.5–7.5 Hz", "%"),
    "mean_power_m2_s3": ("Acceleration's mean spectral density", "m²/s³"),
    "fundamental_hz": ("Acceleration's fundamental frequency", "Hz"),
    "peak_power_m2_s3": ("Acceleration's peak spectral density", "m²/s³"),
}


def reworded(wordings: Wordings, **texts: dict[str, str]) -> Wordings:
    """Return `wordings` with some `texts` replaced. Each is a field's name and its translations."""
    return {
        language: replace(wording, **{field: text[language] for field, text in texts.items()})
        for language, wording in wordings.items()
    }


def from_paper(source: str, *measures: tuple[str, ...]) -> tuple[Measure, ...]:
    """Describe the `measures` of the paper `source`. Each is a key, a label and maybe a unit."""
    return tuple(Measure(key, label, "".join(unit), source) for key, label, *unit in measures)


def butt(*names: str) -> tuple[Measure, ...]:
    """Describe the parameters of Butt et al. with these `names`, and their integral, last."""
    rows = ((f"butt_{name}", *_BUTT[name]) for name in (*names, "iav_m_s"))
    return from_paper("Butt et al.", *rows)
