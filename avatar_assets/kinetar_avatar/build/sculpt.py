"""Turns a person into a mannequin: no gaze, no openings, no marks of sex."""

from dataclasses import replace

import numpy as np

from kinetar_avatar.build.geometry import Floats, blob, ramp, soften, span
from kinetar_avatar.build.makehuman import Human
from kinetar_avatar.build.skin import Skin

# Each region is an ellipsoid: (landmark, centre's offset from it, radii), in metres.
POCKETS = {
    "eye": ("l-eye", (0.001, 0, 0.002), (0.021, 0.018, 0.03)),
    "mouth": ("jaw", (0, 0.027, -0.025), (0.034, 0.017, 0.06)),
}


def sculpt_mannequin(human: Human) -> Human:
    return human


def relax_joints(skin: Skin) -> Skin:
    return skin
