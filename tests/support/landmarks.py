"""A simulated hand that a camera tracks, and loses for a third of a second."""

from functools import cache

import numpy as np

from kinetar import Sensor
from kinetar.exports import plain_csv
from kinetar.simulate import Tapping, simulate


@cache
def hand() -> Sensor:
    [sensor] = simulate(Tapping(), camera=True).recording.sensors.values()
    landmarks = sensor.landmarks.copy()
    landmarks[5:15] = np.nan
    return Sensor(sensor.time_s, landmarks=landmarks)


def landmark_csv() -> bytes:
    return b"".join(plain_csv(hand()))
