"""Choosing among the sensors of one file."""

import json

import numpy as np
import pytest

from tests.support.server import kinetar


@pytest.fixture
def two_sensors(tmp_path):
    """A file whose first sensor moves at 1 Hz, and whose second has a tremor at 5 Hz."""
    rows = [
        f"{name},{t},{np.sin(2 * np.pi * hz * t):.4f},0,0"
        for name, hz in [("a", 1), ("b", 5)]
        for t in np.arange(1500) / 50
    ]
    header = "sensor,time (s),gyro x (rad/s),gyro y (rad/s),gyro z (rad/s)"
    (path := tmp_path / "two.csv").write_text("\n".join([header, *rows]))
    return path


def test_fluctuation_reads_the_wrist_that_device_names(two_sensors):
    files = ["--wrist", two_sensors, "--device=2", "--ankle", f"{two_sensors}#1"]
    [found] = json.loads(kinetar("fluctuation", *files, "--json").stdout)["rounds"]
    assert (found["tremor_time_pct"], found["ankle"]["tremor_time_pct"]) == (100, 0)


def test_an_additional_file_s_error_names_the_way_that_works(two_sensors):
    done = kinetar("fluctuation", "--wrist", f"{two_sensors}#2", "--ankle", two_sensors)
    assert "choose one after the file's name, as in FILE#2." in done.stderr
