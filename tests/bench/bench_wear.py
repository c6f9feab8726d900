"""`kinetar fluctuation` with a model, on a simulated day of two sensors at 64 Hz, all awake."""

import io

import numpy as np

from kinetar.tasks.daily_wear.model import train
from tests.bench.measuring import run_measured
from tests.support.wear import cohort, worn

TARGET_S, TARGET_MB = 180, 1000


def write(path, sensor, hours):
    """Write one hour repeatedly. This process must stay small, as a child's peak includes it."""
    text = io.StringIO()
    np.savetxt(text, np.hstack([sensor.accel_ms2, sensor.gyro_rads]), "%.5f", ",")
    rows = text.getvalue().splitlines()
    with path.open("w") as file:
        file.write("t,ax,ay,az,gx,gy,gz\n")
        for hour in range(hours):
            file.writelines(f"{3600 * hour + n / 64},{row}\n" for n, row in enumerate(rows))


def test_a_day_of_wear(tmp_path):
    (tmp_path / "model").write_bytes(train(cohort(range(12), 3, 60)).pack())
    limbs = dict(zip(("wrist", "ankle"), worn(lambda s: 15 + s / 150, 3600), strict=True))
    taken_s = {}
    for hours in (6, 24):
        for limb, sensor in limbs.items():
            write(tmp_path / limb, sensor, hours)
        files = [f"--{name}={tmp_path / name}" for name in (*limbs, "model")]
        found, taken_s[hours], peak_mb = run_measured("fluctuation", *files)
        print(f"\nDaily wear, {hours} h of two sensors: {taken_s[hours]:.0f} s, {peak_mb:.0f} MB")
        assert len(found["rounds"]) == 20 * hours
        assert {each["sensors"] for each in found["periods"]} == {"wrist and ankle"}
    for limb in limbs:
        (tmp_path / limb).unlink()
    assert (taken_s[24] < TARGET_S, peak_mb < TARGET_MB) == (True, True)
    assert taken_s[24] < 4.4 * taken_s[6]
