"""The relative heading of two sensors on one arm, with and without their magnetometers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from kinetar import Recording, Sensor, animate
from kinetar.arrays import horizontal, unit
from kinetar.orientation.magnetic import clean_field
from kinetar.orientation.motion import FieldReadings
from kinetar.pose.upper_arm import UpperArm
from kinetar.simulate import Trembling, Turning
from kinetar.tasks import TASKS
from kinetar.tasks.preparation import prepare
from tests.support import arm
from tests.support.recordings import TASK

HANGING_RAD = np.radians(-70)
MOVEMENTS = ("npose", "pronation", "elbow_flexion", "shoulder_flexion", "drinking")


def load(path):
    """Return a file's motion, and its optical orientation with the times at which that exists."""
    rows = np.genfromtxt(path, delimiter=",", names=True)
    accel, gyro, mag, xyzw = (
        np.column_stack([rows[kind + axis] for axis in ("xyzw" if kind == "q" else "xyz")])
        for kind in "agmq"
    )
    sensor = Sensor(rows["t"], accel_ms2=accel, gyro_rads=gyro, mag_ut=mag)
    seen = np.isfinite(xyzw).all(axis=1)
    motion = prepare(Recording({"forearm": sensor}), TASKS[TASK]).lead
    return motion, rows["t"][seen], Rotation.from_quat(xyzw[seen])


def optical_heading(motion, time_s, optical):
    """Return the mean turn from the sensor's world frame to the cameras', as x + iy."""
    _, _, z, w = (optical * motion.at(time_s).inv()).as_quat().T
    return np.mean((w + 1j * z) ** 2)


def north(motion):
    return horizontal(motion.at(motion.field.time_s).apply(motion.field.vectors)).mean()


def test_two_real_sensors_on_one_arm(shared_data, figures):
    # The arm hangs in the still pose, which gives the forearm's axis.
    hanging, _, _ = load(shared_data / "arm/npose_forearm.csv.gz")
    along, lines = -unit(hanging.signals.accel_ms2.mean(axis=0)), []
    for name in MOVEMENTS:
        loaded = [load(shared_data / f"arm/{name}_{p}.csv.gz") for p in arm.SEGMENTS]
        (lead, _, _), (upper, _, _) = loaded
        true = optical_heading(*loaded[1]) / optical_heading(*loaded[0])
        chosen = UpperArm(upper, lead, along, HANGING_RAD).alignment
        moved = UpperArm(replace(upper, field=None), lead, along, HANGING_RAD).alignment
        offsets_rad = np.append(moved.offsets_rad, chosen.offsets_rad)
        turns = north(lead) / north(upper), *np.exp(1j * offsets_rad)
        field_deg, moved_deg, chosen_deg = np.abs(np.angle(np.array(turns) / true, deg=True))
        assert chosen_deg <= moved_deg + 3 < 18
        lines.append(f"| `{name}` | {field_deg:.0f}° | {moved_deg:.0f}° | {chosen.source} |")
    figures["real_headings"] = "\n".join(lines)


def test_a_field_that_passes_as_clean_points_north(shared_data, figures):
    errors_deg, counts = [], {"others": [], "magnet": []}
    for path in sorted(shared_data.glob("orientation/*.csv.gz")):
        rows = np.genfromtxt(path, delimiter=",", names=True, usecols=("t", "moving"))
        whole, time_s, optical = load(path)
        for start_s in np.arange(0, time_s[-1] - 15, 15):
            if np.interp(start_s + np.arange(15), rows["t"], rows["moving"]).mean() < 0.5:
                continue
            kept = (start_s <= whole.field.time_s) & (whole.field.time_s < start_s + 15)
            field = FieldReadings(whole.field.time_s[kept], whole.field.vectors[kept])
            found = clean_field(replace(whole, field=field))
            counts["magnet" if "magnet" in path.name else "others"].append(bool(found))
            if found:
                seen = (start_s <= time_s) & (time_s < start_s + 15)
                turn = optical_heading(whole, time_s[seen], optical[seen])
                errors_deg.append(abs(np.angle(found.north_at(start_s) * turn / 1j, deg=True)))
    figures["broad_clean"] = {name: f"{sum(each)} of {len(each)}" for name, each in counts.items()}
    figures["broad_north_deg"] = {"median": np.median(errors_deg), "worst": max(errors_deg)}
    assert max(errors_deg) < 10


FIELDS = {
    "Clean": lambda truth, seed: truth.recording,
    "Clean, polled once a second": lambda truth, seed: Recording(
        {place: arm.polled(sensor) for place, sensor in truth.recording.sensors.items()}
    ),
    **{
        f"Hard iron of {size} µT in the upper-arm sensor": lambda truth, seed, size=size: (
            arm.with_sensor(truth, "upperarm", lambda each: arm.with_hard_iron(each, size, seed))
        )
        for size in (3, 10)
    },
    **{
        f"Iron near the wrist, {size} µT": lambda truth, seed, size=size: arm.near_iron(
            truth, size, seed
        )
        for size in (3, 10)
    },
}


@pytest.mark.parametrize(
    ("name", "movement"),
    [("turning", Turning()), ("reaching", Trembling(task="kinetic-tremor", whole_arm=True))],
)
def test_simulated_fields(name, movement, figures):
    truths = [arm.simulated_arm(movement, seed) for seed in range(12)]

    def results(recordings):
        animations = [animate(each, movement.task, side="right") for each in recordings]
        errors_deg = [
            np.sqrt(np.mean(arm.bone_error_deg(truth, animation, "upperarm") ** 2))
            for truth, animation in zip(truths, animations, strict=True)
        ]
        return np.array(errors_deg), sum(each.aligned_by == "magnetometer" for each in animations)

    without_deg, _ = results(arm.without_field(truth.recording) for truth in truths)
    assert without_deg.mean() < 8
    lines = [f"| No magnetometer | 0 | {without_deg.mean():.1f}° | |"]
    for title, disturb in FIELDS.items():
        errors_deg, used = results(disturb(truth, seed) for seed, truth in enumerate(truths))
        loss_deg = (errors_deg - without_deg).max()
        assert loss_deg < 5, title
        lines.append(f"| {title} | {used} | {errors_deg.mean():.1f}° | {loss_deg:+.1f}° |")
    figures[f"{name}_fields"] = "\n".join(lines)
