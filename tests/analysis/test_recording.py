import numpy as np
import pytest
from numpy.testing import assert_array_equal

from kinetar import InputError, Placement, Recording, Sensor

SENSOR = Sensor([0], gyro_rads=[[0, 0, 1]])


def test_a_sensor_keeps_its_own_copy():
    gyro = np.ones((2, 3), np.float32)
    sensor = Sensor([0, 1], gyro_rads=gyro)
    gyro[:] = 0
    assert_array_equal(sensor.gyro_rads, 1)


def test_a_recording_may_hold_the_trunk_and_both_sides_under_any_spelling():
    names = ["Lower back", "pocket", "left-wrist", "right_ankle", "LeftFoot", "foot"]
    assert list(Recording(dict.fromkeys(names, SENSOR)).sensors) == [
        Placement.LOWERBACK,
        Placement.POCKET,
        Placement.LEFT_FOREARM,
        Placement.RIGHT_SHIN,
        Placement.LEFT_FOOT,
        Placement.FOOT,
    ]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Sensor([], gyro_rads=[]), "no samples"),
        (lambda: Sensor([0, np.nan], gyro_rads=np.ones((2, 3))), "not a number"),
        (lambda: Sensor([0, 1], gyro_rads=np.ones((3, 2))), r"must be \(2, 3\)"),
        (lambda: Recording({}), "at least one sensor"),
        (lambda: Recording({"nose": SENSOR}), "Unknown placement 'nose'"),
        (lambda: Recording({"left-head": SENSOR}), "Unknown placement 'left-head'"),
        (lambda: Recording(dict.fromkeys(["wrist", "forearm"], SENSOR)), "same"),
    ],
)
def test_arrays_are_validated(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
