import gzip

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from kinetar import InputError, Recording, Sensor, read
from kinetar.readers import MAX_FILE_BYTES

CLEAN = "t,ax,ay,az,gx,gy,gz\n0,0.5,0,9.75,1.25,0,0\n0.5,0.25,0,9.75,-1.5,0,0\n"

SAVED_AS = {
    "clean": CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n").encode(),
    "mac lines": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "capitals and spaces": CLEAN.upper().replace(",", " , ").encode(),
    "title in a code page": f"Messung für Übung 3\n\n{CLEAN}".encode("cp1252"),
    "empty rows": CLEAN.replace("\n", "\n,,,,,,\n\n").encode(),
    "other columns": CLEAN.replace("\n", ",note\n").encode(),
    "an error in another column": "".join(
        f"{cell},{line}\n" for cell, line in zip(["n", "#REF!", "2"], CLEAN.split(), strict=True)
    ).encode(),
    "typeset minus": CLEAN.replace("-", "\N{MINUS SIGN}").encode(),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(content):
    sensor = read(content)
    assert sensor.time_s.tolist() == [0, 0.5]
    assert sensor.accel_ms2.tolist() == [[0.5, 0, 9.75], [0.25, 0, 9.75]]
    assert sensor.gyro_rads.tolist() == [[1.25, 0, 0], [-1.5, 0, 0]]
    assert sensor.mag_ut is None


def test_an_empty_cell_loses_its_own_triple_only():
    sensor = read(CLEAN.replace("1.25", "").encode())
    assert np.isnan(sensor.gyro_rads[0]).all()
    assert sensor.accel_ms2[0].tolist() == [0.5, 0, 9.75]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"t,gx,gy,gz\n", "no samples"),
        (b"time,x,y,z\n0,1,2,3\n", "No known header"),
        (b"t,gx,gy\n0,1,2\n", "gz is missing"),
        (b"t,mx,my,mz\n0,1,2,3\n", "no accelerometer or gyroscope"),
        (b"t,gx,gy,gz,gx\n0,1,2,3,4\n", "gx appears twice"),
        (b"t,gx,gy,gz\n0,1,2,3\n1,1,two,3\n", "Line 3 has 'two' in the column gy"),
        (b"t,gx,gy,gz\n0,5,1,5,2,5,3,5\n", "Line 2 has more cells"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (b"PK\x03\x04workbook", "save it as CSV"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_cause(content, cause):
    with pytest.raises(InputError, match=f"^visit.csv: .*{cause}"):
        read(content, name="visit.csv")


def test_the_size_limit_holds_after_decompression():
    with pytest.raises(InputError, match="more than 128 MiB"):
        read(gzip.compress(bytes(2**20)) * (MAX_FILE_BYTES // 2**20 + 1))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read(tmp_path / "absent.csv")


def movella(names, columns, start_us=0):
    clock = (start_us + 10_000 * np.arange(len(columns))) % 2**32
    rows = [", ".join(map(str, [n, clock[n], *row])) + ", " for n, row in enumerate(columns)]
    return "\n".join(["sep=,", f"PacketCounter,SampleTimeFine,{names},", *rows]).encode()


def test_movella_units_clock_overflow_and_blank_first_row():
    rows = [[0] * 6] + [[0, 0, 9.75, 180, 0, 0]] * 3
    sensor = read(movella("Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z", rows, start_us=2**32 - 15_000))
    assert_allclose(np.diff(sensor.time_s), 0.01)
    assert np.isnan(sensor.accel_ms2[0]).all()
    assert_allclose(sensor.gyro_rads[1:], [[np.pi, 0, 0]] * 3)


def test_movella_fused_mode_gives_rate_and_gravity_back():
    turning = Rotation.from_rotvec(np.outer(np.arange(20) * 0.01, [2, 0, 0]))
    rows = np.column_stack([turning.as_quat(scalar_first=True), np.zeros((20, 3))])
    sensor = read(movella("Quat_W,Quat_X,Quat_Y,Quat_Z,FreeAcc_X,FreeAcc_Y,FreeAcc_Z", rows))
    assert_allclose(sensor.gyro_rads, [[2, 0, 0]] * 20, atol=1e-5)
    assert_allclose(sensor.accel_ms2, turning.inv().apply([0, 0, 9.80665]), atol=1e-5)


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
        (lambda: Recording({"nose": read(CLEAN.encode())}), "Unknown placement 'nose'"),
        (lambda: Recording(dict.fromkeys(["wrist", "forearm"], read(CLEAN.encode()))), "same"),
    ],
)
def test_arrays_are_validated(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
