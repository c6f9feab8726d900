"""`kinetar inspect` and `fluctuation` on a simulated week of six axes at 100 Hz, all awake.

Each file repeats one hour, and is written an hour at a time. This process must stay small, as a
child's peak memory includes it.
"""

import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.constants import g

from tests.bench.measuring import run_measured
from tests.support.wear import worn

HOURS, RATE_HZ, TARGET_MB = 7 * 24, 100, 1000
START = datetime(2026, 3, 2, 9)  # noqa: DTZ001
_SECTOR_SAMPLES = 40
_SECTOR = np.dtype(
    {
        "names": ["mark", "fraction", "number", "stamp", "scales", "rate", "layout", "offset",
                  "count", "data"],
        "formats": ["S4", "<u2", "<u4", "<u4", "<u2", "u1", "u1", "<i2", "<u2", ("<i2", 240)],
        "offsets": [0, 4, 10, 14, 18, 24, 25, 26, 28, 30],
        "itemsize": 512,
    }
)  # fmt: skip


def cwa(sensor):
    """Yield an AX6's file, with ranges of 8 g and 2,000 deg/s."""
    yield b"MD\xfc\x03".ljust(1024, b"\xff")
    counts = np.hstack([np.degrees(sensor.gyro_rads) * 2**15 / 2000, sensor.accel_ms2 / g * 4096])
    sectors = np.zeros(len(sensor) // _SECTOR_SAMPLES, _SECTOR)
    sectors["mark"], sectors["scales"] = b"AX\xfc\x01", 4 << 13 | 2 << 10
    sectors["rate"], sectors["layout"], sectors["count"] = 0x4A, 0x62, _SECTOR_SAMPLES
    sectors["data"] = counts.round().clip(-(2**15), 2**15 - 1).reshape(len(sectors), -1)
    second, sample = np.divmod(np.arange(len(sectors)) * _SECTOR_SAMPLES, RATE_HZ)
    sectors["offset"] = -sample
    words = sectors.view("<u2").reshape(len(sectors), -1)
    for hour in range(HOURS):
        at = START + timedelta(hours=hour)
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17 | at.hour << 12
        sectors["stamp"] = stamp | second // 60 << 6 | second % 60
        sectors["number"] = hour * len(sectors) + np.arange(len(sectors))
        words[:, -1] = -words[:, :-1].sum(axis=1, dtype=np.uint16)
        yield sectors.tobytes()


def _rows(*readings):
    text = io.BytesIO()
    np.savetxt(text, np.hstack(readings), "%.5f", ",")
    return text.getvalue().splitlines()


def plain_csv(sensor):
    yield b"t,ax,ay,az,gx,gy,gz\n"
    rows = _rows(sensor.accel_ms2, sensor.gyro_rads)
    template = b"".join(b"%%d.%02d,%s\n" % (n % RATE_HZ, row) for n, row in enumerate(rows))
    for hour in range(HOURS):
        yield template % tuple((3600 * hour + np.arange(len(rows)) // RATE_HZ).tolist())


def axivity_csv(sensor):
    """Yield Axivity's export, whose dates and times are text."""
    rows = _rows(sensor.accel_ms2 / g, np.degrees(sensor.gyro_rads))
    template = b"".join(
        b"@:%02d:%02d.%02d0,%s\n" % (*divmod(n // RATE_HZ, 60), n % RATE_HZ, row)
        for n, row in enumerate(rows)
    )
    for hour in range(HOURS):
        yield template.replace(b"@", f"{START + timedelta(hours=hour):%Y-%m-%d %H}".encode())


FILES = {"axivity.cwa": cwa, "plain.csv": plain_csv, "axivity.csv": axivity_csv}


@pytest.fixture(scope="module", params=FILES)
def week(request, tmp_path_factory):
    wrist, _ = worn(lambda s: 15 + s / 150, 3600, rate_hz=RATE_HZ)
    path = tmp_path_factory.mktemp("week") / request.param
    with path.open("wb") as file:
        file.writelines(FILES[request.param](wrist))
    yield path
    path.unlink()


def measured(path, *arguments):
    found, taken_s, peak_mb = run_measured(*arguments, path)
    size_mb = path.stat().st_size / 1e6
    print(f"\n{arguments[0]} {path.name} ({size_mb:.0f} MB): {taken_s:.0f} s, {peak_mb:.0f} MB")
    assert peak_mb < TARGET_MB
    return found


def test_measuring_a_week(week):
    assert len(measured(week, "fluctuation", "--wrist")["rounds"]) == 20 * HOURS


def test_inspecting_a_week(week):
    [sensor] = measured(week, "inspect")["sensors"]
    assert sensor["samples"] == HOURS * 3600 * RATE_HZ
