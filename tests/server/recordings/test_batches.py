import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from kinetar import InputError, Placement, Recording, Sensor
from kinetar_server.recordings.batches import Batch, join_batches, split_into_batches
from kinetar_server.relay.schedule import schedule
from tests.server.clients import sample_recording

FOREARM, UPPERARM = Placement.FOREARM, Placement.UPPERARM


def assert_same(found: Recording, expected: Recording):
    assert list(found.sensors) == list(expected.sensors)
    for placement, sensor in expected.sensors.items():
        np.testing.assert_equal(vars(found.sensors[placement]), vars(sensor))


@st.composite
def sensors(draw):
    count = draw(st.integers(1, 30))
    time_s = draw(arrays(float, count, elements=st.floats(-1e12, 1e12)))
    readings = arrays(np.float32, (count, 3))
    return Sensor(
        time_s,
        accel_ms2=draw(st.none() | readings),
        gyro_rads=np.ones((count, 3)),
        mag_ut=draw(st.none() | readings),
    )


def test_the_layout_is_that_of_the_protocol():
    sensor = Sensor([0.5, 0.75], accel_ms2=[[1, 2, 3], [4, 5, 6]], mag_ut=[[7, 8, 9], [10, 11, 12]])
    expected = struct.pack("<IBBH2d12f", 9, 1, 5, 2, 0.5, 0.75, *range(1, 13))
    assert Batch.pack(9, 1, sensor, slice(None)).payload == expected


@settings(derandomize=True, deadline=None, max_examples=50)
@given(sensors(), sensors())
def test_the_relay_sends_any_samples_unchanged_and_never_stalls(first, second):
    recording = Recording({FOREARM: first, UPPERARM: second})
    departures = schedule(recording)
    received = [Batch.parse(departure.batch.payload) for departure in departures]
    assert_same(join_batches(received, [FOREARM, UPPERARM]), recording)
    assert [batch.number for batch in received] == list(range(len(received)))
    assert departures[-1].due_s <= 5 * 30


def test_the_relay_sends_each_sample_within_50_ms_of_its_time():
    recording = sample_recording(upper_arm=True)
    origin_s = min(sensor.time_s[0] for sensor in recording.sensors.values())
    for departure in schedule(recording):
        waits_s = departure.due_s - (departure.batch.time_s - origin_s)
        assert waits_s.min() > -1e-6
        assert waits_s.max() < 0.05 + 1e-6


def test_a_long_sensor_with_a_stuck_clock_is_cut_into_legal_batches():
    sensor = Sensor(np.zeros(9000), gyro_rads=np.arange(27000).reshape(-1, 3))
    recording = Recording({FOREARM: sensor})
    for batches in (
        split_into_batches([sensor]),
        [departure.batch for departure in schedule(recording)],
    ):
        assert_same(
            join_batches([Batch.parse(batch.payload) for batch in batches], [FOREARM]), recording
        )


def test_a_triple_that_some_batches_lack_is_missing_there():
    first = Batch.pack(0, 0, Sensor([0], gyro_rads=[[1, 2, 3]]), slice(None))
    second = Batch.pack(1, 0, Sensor([1], accel_ms2=[[4, 5, 6]]), slice(None))
    hole = [np.nan] * 3
    sensor = Sensor([0, 1], gyro_rads=[[1, 2, 3], hole], accel_ms2=[hole, [4, 5, 6]])
    assert_same(join_batches([first, second], [FOREARM, UPPERARM]), Recording({FOREARM: sensor}))


def test_no_batches_make_no_recording():
    with pytest.raises(InputError, match="No samples arrived"):
        join_batches([], [FOREARM])
