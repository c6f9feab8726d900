"""The groups of placements that the standing tasks treat alike, each with the best one first."""

from kinetar.recording import Placement

TRUNK = (Placement.LOWERBACK, Placement.PELVIS)
THIGHS = (Placement.THIGH, Placement.LEFT_THIGH, Placement.RIGHT_THIGH)
SHANKS = (Placement.SHIN, Placement.LEFT_SHIN, Placement.RIGHT_SHIN)
FEET = (Placement.FOOT, Placement.LEFT_FOOT, Placement.RIGHT_FOOT)
UPPER_BODY = (
    Placement.CHEST, Placement.HEAD, Placement.FOREARM,
    Placement.LEFT_UPPERARM, Placement.LEFT_FOREARM, Placement.LEFT_HAND,
    Placement.RIGHT_UPPERARM, Placement.RIGHT_FOREARM, Placement.RIGHT_HAND,
)  # fmt: skip

HIPS = (Placement.POCKET, *TRUNK, *THIGHS)
LOWER_LEGS = (*SHANKS, *FEET)
WHOLE_BODY = (*HIPS, *LOWER_LEGS, *UPPER_BODY)
