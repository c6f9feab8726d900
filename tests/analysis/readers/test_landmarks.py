import gzip

import numpy as np
import pytest

from kinetar import (
    InputError,
    Placement,
    ReadOptions,
    Recording,
    Sensor,
    assess,
    orient,
    read,
    read_all,
)
from kinetar.readers.summary import summarise
from tests.support.landmarks import hand, landmark_csv

SAVED = {
    "as written": lambda text: text,
    "with empty cells": lambda text: text.replace(b"nan", b""),
    "compressed": gzip.compress,
    "by a German spreadsheet": lambda text: (
        b"\xef\xbb\xbf"
        + text.replace(b"nan", b"").replace(b",", b";").replace(b".", b",").replace(b"\n", b"\r\n")
    ),
    "with reversed columns": lambda text: b"\n".join(
        b",".join(line.split(b",")[::-1]) for line in text.splitlines()
    ),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_landmark_file_reads_back_exactly(how):
    sensor = read(SAVED[how](landmark_csv()), name="hand.csv")
    assert np.array_equal(sensor.landmarks, hand().landmarks, equal_nan=True)
    assert np.array_equal(sensor.time_s, hand().time_s)


def test_a_frame_rate_replaces_the_times():
    text = b"\n".join(line.partition(b",")[2] for line in landmark_csv().splitlines())
    with pytest.raises(InputError, match="no times"):
        read(text)
    assert read(text, options=ReadOptions(rate_hz=25)).time_s[50] == 2


def test_an_absent_column_is_named():
    with pytest.raises(InputError, match="lack the column z8"):
        read(landmark_csv().replace(b"z8,", b"other,"))


def test_an_empty_column_is_named():
    header, *rows = landmark_csv().splitlines()
    with pytest.raises(InputError, match="column z20 is empty"):
        read(b"\n".join([header, *(row.rpartition(b",")[0] + b"," for row in rows)]))


def test_inspection_reports_the_time_in_which_the_hand_was_not_seen():
    summary = summarise(read_all(landmark_csv()))
    [sensor], [warning] = summary.sensors, summary.warnings
    assert (summary.format, sensor.name, round(sensor.rate_hz)) == ("landmarks", "camera", 30)
    assert (warning.code, "0.4 s" in warning.message) == ("gaps", True)


def test_landmarks_and_only_landmarks_are_placed_at_the_camera():
    assert list(Recording({"index": hand()}).sensors) == [Placement.CAMERA]
    with pytest.raises(InputError, match="takes a hand's landmarks"):
        Recording({"camera": Sensor([0], gyro_rads=[[0, 0, 0]])})


def test_what_landmarks_cannot_give_is_refused_by_name():
    with pytest.raises(InputError, match="cannot be measured from a hand's landmarks"):
        assess(Recording({"camera": hand()}), "rest-tremor")
    with pytest.raises(InputError, match="landmarks"):
        orient(hand())
