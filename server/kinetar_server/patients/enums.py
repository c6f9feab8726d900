"""Enumerations of a patient's plan, which the command line can import quickly."""

from enum import StrEnum


class SensorModel(StrEnum):
    """A make of body-worn Bluetooth sensor for which Kinetar has a driver."""

    MOVELLA_DOT = "movella-dot"
    WITMOTION = "witmotion"


class WornPlacement(StrEnum):
    """Where a plan may put a body-worn sensor. Each value is also that of a `Placement`."""

    RIGHT_FOREARM = "rightforearm"
    LEFT_FOREARM = "leftforearm"
    RIGHT_UPPERARM = "rightupperarm"
    LEFT_UPPERARM = "leftupperarm"
    RIGHT_THIGH = "rightthigh"
    LEFT_THIGH = "leftthigh"
    RIGHT_SHIN = "rightshin"
    LEFT_SHIN = "leftshin"
    RIGHT_FOOT = "rightfoot"
    LEFT_FOOT = "leftfoot"
