"""What the rules for tremor have been compared with."""

from kinetar.scoring.evidence import Evidence, RatedComparison

UNCALIBRATED = Evidence(
    remarks="The threshold for 1 was chosen on the wrists of 40 healthy people, and the others are "
    "the scale's centimetres. The score may run low, as rest tremor's did before its calibration."
)

# tests/validation/test_rated_tremor.py computes these figures.
AT_REST = Evidence(
    rated=RatedComparison(
        data="563 recordings of an unknown number of people, from a phone in the hand",
        kappa_linear=0.75,
        interval=(0.69, 0.83),
        held_out="each of ten blocks of files",
        experts_kappa_linear=None,
    ),
    remarks="The source left out faint tremors, which flatters the kappa, and a tremor rated 1 "
    "often scores 2. A leg, or a wrist sensor with a gyroscope, has uncalibrated thresholds and "
    "may score low.",
)

AT_REST_NOT_HANDHELD = Evidence(
    remarks="Rest tremor is calibrated only for a sensor in the hand. This sensor's thresholds are "
    "the scale's centimetres, so the score may run low."
)
