import numpy as np
import pytest
from numpy.testing import assert_array_equal

from kinetar import InputError, Recording, Sensor

SENSOR = Sensor([0], gyro_rads=[[0, 0, 1]])


def test_a_sensor_keeps_its_own_copy():
    gyro = np.ones((2, 3), np.float32)
    sensor = Sensor([0, 1], gyro_rads=gyro)
    gyro[:] = 0
    assert_array_equal(sensor.gyro_rads, 1)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Sensor([], gyro_rads=[]), "no samples"),
        (lambda: Sensor([0, np.nan], gyro_rads=np.ones((2, 3))), "not a number"),
        (lambda: Sensor([0, 1], gyro_rads=np.ones((3, 2))), r"must be \(2, 3\)"),
        (lambda: Recording({}), "at least one sensor"),
        (lambda: Recording({"nose": SENSOR}), "Unknown placement 'nose'"),
        (lambda: Recording(dict.fromkeys(["wrist", "forearm"], SENSOR)), "same"),
    ],
)
def test_arrays_are_validated(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
