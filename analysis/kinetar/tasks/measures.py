"""The measures' names, labels and units. docs/measures.md defines them."""

from kinetar.tasks.entry import Measure


def _of(source: str, *measures: tuple[str, ...]) -> tuple[Measure, ...]:
    return tuple(Measure(key, label, "".join(unit), source) for key, label, *unit in measures)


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

THUMB = (
    Measure("thumb_amplitude_deg", "Thumb's amplitude", "°"),
    Measure("aperture_deg", "Opening of both fingers", "°"),
)

TREMOR = (
    Measure("tremor_hz", "Tremor's frequency", "Hz"),
    Measure("tremor_amplitude_cm", "Tremor's amplitude", "cm"),
    Measure("tremor_rms_deg_s", "Tremor's rotation (RMS)", "°/s"),
    Measure("tremor_time_pct", "Time with tremor", "%"),
)
CONSTANCY = (Measure("constancy_score", "Constancy (item 3.18)"),)

PIRO = _of(
    "Piro et al.",
    ("mean_ang_rate_deg_s", "Pair-segments: mean peak rate", "°/s"),
    ("median_rot_angle_deg", "Pair-segments: median range", "°"),
    ("up_quart_rot_angle_deg", "Pair-segments: mean of own 75th percentile", "°"),
    ("ratio_q13_ang_rate", "Rate, first third over last"),
    ("ratio_q13_rot_angle", "Angle, first third over last"),
    ("std_rsquare_1n", "One-sine fit: SD of R²"),
    ("mean_rsquare_3n", "Three-sine fit: mean R²"),
    ("std_rsquare_3n", "Three-sine fit: SD of R²"),
)

_STAGES = {"first": "first third", "second": "middle third", "last": "last third"}
SANCHEZ = _of(
    "Sánchez-Fernández et al.",
    ("mean_amplitude_deg", "L1: mean amplitude", "°"),
    ("sd_amplitude_deg", "L2: SD of amplitude", "°"),
    ("mean_velocity_deg_s", "L3: mean velocity", "°/s"),
    ("sd_velocity_deg_s", "L4: SD of velocity", "°/s"),
    ("halts_and_hesitations", "L5: halts and hesitations"),
    *(
        (f"amplitude_loss_{stage}_deg", f"L{n}: amplitude lost in the {words}", "°")
        for n, (stage, words) in enumerate(_STAGES.items(), start=6)
    ),
    ("wobble_cm", "L9: wobble", "cm"),
    ("wobble_across_cm", "L10: wobble across the arm", "cm"),
    ("median_amplitude_deg", "L11: median amplitude", "°"),
    ("iqr_amplitude_deg", "L12: IQR of amplitude", "°"),
    ("median_velocity_deg_s", "L13: median velocity", "°/s"),
    ("iqr_velocity_deg_s", "L14: IQR of velocity", "°/s"),
    *(
        (f"velocity_loss_{stage}_pct", f"L{n}: velocity lost in the {words}", "%")
        for n, (stage, words) in enumerate(_STAGES.items(), start=15)
    ),
    *(
        (f"velocity_slope_{stage}_deg_s2", f"L{n}: velocity's slope in the {words}", "°/s²")
        for n, (stage, words) in enumerate(_STAGES.items(), start=18)
    ),
)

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


def butt(*names: str) -> tuple[Measure, ...]:
    return _of("Butt et al.", *((f"butt_{name}", *_BUTT[name]) for name in (*names, "iav_m_s")))
