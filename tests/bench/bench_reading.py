"""Time and peak memory of `kinetar inspect` on a simulated day at 100 Hz, and on a quarter."""

import numpy as np
import pytest

from tests.bench.measuring import run_measured

DAY_ROWS = 24 * 3600 * 100
TARGET_MB = 1000
_BLOCK_ROWS = 10_000
_LOGGER = "time,seconds_elapsed,z,y,x"

# Each file has a header, the means of its readings, and its clock's offset in seconds.
EXPORTS = {
    "plain, nine axes": {
        "a.csv": ("t,ax,ay,az,gx,gy,gz,mx,my,mz", [0, 0, 9.8, 0, 0, 0, 20, 5, 40], 0)
    },
    "Sensor Logger, four clocks": {
        "Accelerometer.csv": (_LOGGER, [0, 0, 0], 0.001),
        "Gravity.csv": (_LOGGER, [9.8, 0, 0], 0.002),
        "Gyroscope.csv": (_LOGGER, [0, 0, 0], 0),
        "Magnetometer.csv": (_LOGGER, [20, 5, 40], 0.003),
    },
}


def write(path, rows, header, means, lead_s):
    noise = np.random.default_rng(0).normal(means, 0.1, (_BLOCK_ROWS, len(means)))
    readings = [",".join(f"{value:.6f}" for value in row) for row in noise]
    first = "1772000000000000000," if header == _LOGGER else ""
    with path.open("w") as file:
        file.write(header + "\n")
        for start in range(0, rows, _BLOCK_ROWS):
            numbered = enumerate(readings, start)
            file.writelines(f"{first}{n / 100 + lead_s:.3f},{row}\n" for n, row in numbered)


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("rows", [DAY_ROWS // 4, DAY_ROWS])
def test_reading(name, rows, tmp_path):
    for file, content in EXPORTS[name].items():
        write(tmp_path / file, rows, *content)
    printed, taken_s, peak_mb = run_measured("inspect", tmp_path)
    [sensor], size_mb = printed["sensors"], 0
    for path in tmp_path.iterdir():
        size_mb += path.stat().st_size / 1e6
        path.unlink()
    print(f"\n{name}, {rows / 360_000:.0f} h, {size_mb:.0f} MB: {taken_s:.0f} s, {peak_mb:.0f} MB")
    assert (sensor["samples"], sensor["gravity"]) == (rows, True)
    assert peak_mb < TARGET_MB
