"""Orientation against optical capture in the BROAD trials."""

import csv

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from kinetar import Sensor, orient, read
from tests.support.poses import rms_deg
from tests.support.recordings import arrays_of
from tests.validation.intervals import bootstrap

RATE_HZ = 60


@pytest.fixture(scope="module")
def trials(shared_data):
    """Each trial interpolated linearly to 60 Hz, as the baselines were, and its truth."""
    trials = {}
    for path in sorted((shared_data / "orientation").glob("broad_*.csv.gz")):
        native, rows = read(path), np.genfromtxt(path, delimiter=",", names=True)
        time_s = np.arange(native.time_s[0], native.time_s[-1], 1 / RATE_HZ)
        readings = {
            name: np.column_stack([np.interp(time_s, native.time_s, axis) for axis in values.T])
            for name, values in arrays_of(native).items()
            if name != "time_s"
        }
        xyzw = np.column_stack([rows[name] for name in ("qx", "qy", "qz", "qw")])
        known = np.isfinite(xyzw).all(axis=1)
        scored = np.interp(time_s, rows["t"], known & (rows["moving"] > 0)) == 1
        truth = Slerp(rows["t"][known], Rotation.from_quat(xyzw[known]))(time_s[scored])
        trials[path.name] = (time_s, readings, scored, truth)
    return trials


def baseline_deg(shared_data, filter, axes):
    rows = csv.DictReader((shared_data / "orientation/baselines.csv").read_text().splitlines())
    wanted = ("60 Hz", filter, str(axes))
    return np.mean(
        [
            float(r["total_rmse_deg"])
            for r in rows
            if (r["sampling"], r["filter"], r["axes"]) == wanted
        ]
    )


@pytest.mark.parametrize(
    ("baseline", "axes", "method"),
    [
        ("vqf_offline", 9, {}),
        ("vqf_offline", 6, {}),
        ("vqf", 9, {"causal": True}),
        ("madgwick", 9, {"filter": "madgwick"}),
    ],
)
def test_the_error_is_no_worse_than_the_filters_own(
    shared_data, trials, figures, baseline, axes, method
):
    errors_deg = []
    for time_s, readings, scored, truth in trials.values():
        sensor = Sensor(time_s, **(readings if axes == 9 else readings | {"mag_ut": None}))
        error = orient(sensor, **method)[scored] * truth.inv()
        if axes == 6:  # No north is known, so one constant heading is taken out.
            _, _, z, w = error.mean().as_quat()
            error = Rotation.from_quat([0, 0, -z, w]) * error
        errors_deg.append(rms_deg(error))
    expected_deg = baseline_deg(shared_data, baseline, axes)
    figures[f"{baseline}_{axes}"] = f"{bootstrap(np.mean, errors_deg):.2f} | {expected_deg:.2f}"
    assert np.mean(errors_deg) <= expected_deg + 0.2
