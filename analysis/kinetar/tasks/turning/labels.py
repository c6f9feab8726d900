"""The labels of hand turning's own measures, and what the patient's page says about the task."""

from kinetar.tasks.description import Wording
from kinetar.tasks.labels import FIRM_GRIP, WRIST_STRAP, Wordings, from_paper, reworded

PIRO = from_paper(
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
SANCHEZ = from_paper(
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

WORDING: Wordings = {
    "en": Wording(
        left="Turn your left hand",
        right="Turn your right hand",
        grip=FIRM_GRIP["en"],
        movement=(
            "Hold your arm out. Turn your hand over and back ten times, as far and "
            "as fast as you can. Then rest it on your thigh."
        ),
        posture="Rest your hand on your thigh, with the screen facing down.",
        cue="Arm out. Ten big, fast turns, then rest.",
    ),
    "de": Wording(
        left="Linke Hand drehen",
        right="Rechte Hand drehen",
        grip=FIRM_GRIP["de"],
        movement=(
            "Strecken Sie den Arm vor. Drehen Sie die Hand zehnmal hin und her, so "
            "weit und so schnell es geht. Legen Sie sie dann wieder ab."
        ),
        posture="Legen Sie die Hand auf den Oberschenkel, den Bildschirm nach unten.",
        cue="Arm vor. Zehnmal weit und schnell drehen, dann ablegen.",
    ),
}

WORN_WORDING = reworded(
    WORDING,
    grip=WRIST_STRAP,
    posture={
        "en": "Rest your hand on your thigh, with the palm down.",
        "de": "Legen Sie die Hand auf den Oberschenkel, die Handfläche nach unten.",
    },
)
