"""The binary files of research wearables give the movement that was written into them."""

import gzip
import json
import struct

import numpy as np
import pytest
from scipy.constants import g

from kinetar import InputError, ReadOptions, read, read_all
from kinetar.caveats import Caveat
from kinetar.readers.binary import actigraph, actigraph_log, axivity, edf, geneactiv, tsdf
from kinetar.readers.tables.containers import NamedBytes
from tests.support import devices
from tests.support.devices import activity_record, archive, edf_signals, gt3x_files, log_record

GYRO_SIGNALS = edf_signals("Gyro {}", "°/s", 1, devices.gyro_dps, samples=25)
# The parameter ACCEL_SCALE, as 0.78125 × 2⁹ = 400 counts per g.
SCALE_RECORD = log_record(21, 0, struct.pack("<HHI", 0, 55, 9 << 24 | 0x640000))


def log(record_type, counts_per_g):
    return [activity_record(record_type, s, lambda a: counts_per_g * a) for s in range(12)]


FILES = {
    "ax3-packed": ("axivity-cwa", 1200, devices.cwa),
    "ax3-unpacked": ("axivity-cwa", 800, lambda: devices.cwa(0x32)),
    "ax3-whole-seconds": ("axivity-cwa", 1600, lambda: devices.cwa(0x32, 20, fractions=False)),
    "ax6": ("axivity-cwa", 1200, lambda: devices.cwa(0x62, 30)),
    "ax6-magnetometer": ("axivity-cwa", 780, lambda: devices.cwa(0x92, 30)),
    "geneactiv": ("geneactiv-bin", 1200, devices.geneactiv),
    "geneactiv-comma": ("geneactiv-bin", 1200, lambda: devices.geneactiv(4, "\n", "85,7")),
    "activity2": ("actigraph-gt3x", 300, lambda: archive(gt3x_files())),
    "activity": ("actigraph-gt3x", 300, lambda: archive(gt3x_files(log(0, 341), "CLE"))),
    "activity3": (
        "actigraph-gt3x",
        300,
        lambda: archive(gt3x_files(log(27, 512), info="Acceleration Scale: 512,0")),
    ),
    "scale-parameter": (
        "actigraph-gt3x",
        300,
        lambda: archive(gt3x_files([SCALE_RECORD, *log(26, 400)])),
    ),
    "activity.bin": ("actigraph-gt3x", 301, lambda: archive(devices.old_gt3x_files())),
    "edf": ("edf", 300, devices.edf),
    "edf-bare-axes": ("edf", 300, lambda: devices.edf(edf_signals("{}-axis", "G", 1))),
    "bdf+": ("edf", 300, lambda: devices.edf(edf_signals() + GYRO_SIGNALS, bits=24, variant="+C")),
    "tsdf-differences": ("tsdf", 600, lambda: archive(devices.tsdf_files())),
    "tsdf-unnamed-differences": ("tsdf", 600, lambda: archive(devices.tsdf_files("ms"))),
    "tsdf-relative": ("tsdf", 600, lambda: archive(devices.tsdf_files("relative_s"))),
    "tsdf-unix": ("tsdf", 600, lambda: archive(devices.tsdf_files("time_absolute_unix_ms"))),
    "parquet": ("parquet", 600, devices.parquet),
    "parquet-index": ("parquet", 600, lambda: devices.parquet("ns", "__index_level_0__")),
}


def assert_is_the_movement(sensor, tolerance_g=0.005):
    time_s = sensor.time_s - devices.START_S
    assert 0 <= time_s[0] + 0.01 < time_s[-1] < 500
    assert sensor.accel_ms2 / g == pytest.approx(devices.accel_g(time_s), abs=tolerance_g)
    if sensor.gyro_rads is not None:
        assert np.degrees(sensor.gyro_rads) == pytest.approx(devices.gyro_dps(time_s), abs=0.05)
    if sensor.mag_ut is not None:
        assert sensor.mag_ut == pytest.approx(devices.field_ut(time_s))


def warnings(sensor):
    return set(sensor.caveats) - {Caveat.GRAVITY_ASSUMED}


def gaps_s(sensor):
    steps_s = np.diff(sensor.time_s)
    return list(steps_s[steps_s > 0.1] - np.median(steps_s))


@pytest.mark.parametrize("case", FILES)
def test_a_file_without_a_name_gives_the_movement_on_the_devices_clock(case):
    format_name, samples, write = FILES[case]
    export = read_all(write())
    [(name, sensor)] = export.sensors.items()
    assert (export.format, name, len(sensor)) == (format_name, "sensor-1", samples)
    assert not warnings(sensor)
    assert (sensor.gyro_rads is not None) == case.startswith(("ax6", "bdf", "tsdf"))
    assert (sensor.mag_ut is not None) == case.endswith("magnetometer")
    assert_is_the_movement(sensor, 0.007 if case == "ax3-whole-seconds" else 0.005)


@pytest.mark.parametrize(
    ("name", "case"),
    [
        ("a.CWA", "ax6"),
        ("a.bin", "geneactiv"),
        ("a.gt3x", "activity2"),
        ("a.edf", "edf"),
        ("a.parquet", "parquet"),
    ],
)
def test_a_file_is_found_in_an_archive_and_behind_gzip(name, case):
    _, samples, write = FILES[case]
    for packed in (
        archive({name: write(), "other.mat": b"MATLAB 5.0 MAT"}),
        gzip.compress(write()),
    ):
        assert (len(sensor := read(packed)), warnings(sensor)) == (samples, set())


def test_the_size_of_the_blocks_changes_nothing(monkeypatch):
    long_log = [activity_record(0, second) for second in range(12)]
    padded = [record + log_record(99, 0, bytes(9000)) for record in long_log]
    contents = [devices.cwa(0x62, 90), devices.geneactiv(40), archive(gt3x_files(padded))]
    contents += [FILES[case][2]() for case in ("activity.bin", "bdf+", "tsdf-differences")]
    whole = [read(content) for content in contents]
    monkeypatch.setattr(axivity, "_SECTORS_PER_BLOCK", 7)
    monkeypatch.setattr(geneactiv, "_BLOCK_BYTES", 5003)
    monkeypatch.setattr(actigraph, "_BLOCK_SAMPLES", 50)
    monkeypatch.setattr(actigraph_log, "_BLOCK_BYTES", 1001)
    monkeypatch.setattr(edf, "_BLOCK_BYTES", 1500)
    monkeypatch.setattr(tsdf, "_BLOCK_ROWS", 77)
    for content, expected in zip(contents, whole, strict=True):
        sensor = read(content)
        assert np.abs(sensor.time_s - expected.time_s).max() < 1e-5
        assert np.array_equal(sensor.accel_ms2, expected.accel_ms2)
        assert not warnings(sensor)


def test_a_parquet_file_of_several_batches_is_read_whole():
    sensor = read(devices.parquet("us", rows=20_000, compression="zstd(1)"))
    assert len(sensor) == 20_000
    assert_is_the_movement(sensor)


@pytest.mark.parametrize(
    ("accel_scale", "gyro_scale", "caveats"),
    [
        (1, 1, {Caveat.G_ASSUMED, Caveat.DEGREES_ASSUMED}),
        (g, np.radians(1), {Caveat.UNITS_ASSUMED, Caveat.RADIANS_ASSUMED}),
    ],
)
def test_a_parquet_file_without_units_is_read_with_the_assumption(accel_scale, gyro_scale, caveats):
    readings = {
        "acc_{}": lambda time_s: accel_scale * devices.accel_g(time_s),
        "gyro_{}": lambda time_s: gyro_scale * devices.gyro_dps(time_s),
    }
    sensor = read(devices.parquet(readings=readings))
    assert warnings(sensor) == caveats
    assert_is_the_movement(sensor)


def test_bare_axes_of_a_parquet_file_are_an_accelerometer_only_if_they_show_gravity():
    sensor = read(devices.parquet(readings={"{}": devices.accel_g}))
    assert warnings(sensor) == {Caveat.G_ASSUMED}
    assert_is_the_movement(sensor)
    with pytest.raises(InputError, match="name them with --accel"):
        read(devices.parquet(readings={"{}": devices.gyro_dps}))


def test_a_parquet_file_of_raw_counts_needs_a_unit():
    with pytest.raises(InputError, match="--accel-unit"):
        read(devices.parquet(readings={"acc_{}": lambda time_s: 256 * devices.accel_g(time_s)}))


def _changed(content, position, new=b"?"):
    return content[:position] + new + content[position + len(new) :]


def _with(files, name, change):
    return archive(files | {name: change(files[name])})


@pytest.mark.parametrize(
    ("content", "samples"),
    [
        (devices.cwa()[:-100], 1080),
        (devices.geneactiv()[:-1207], 1099),
        (_with(gt3x_files(), "log.bin", lambda content: content[:-20]), 275),
        (devices.edf()[:-10], 275),
        (_with(devices.tsdf_files(), "values.bin", lambda content: content[:-20]), 598),
    ],
    ids=["cwa", "geneactiv", "gt3x", "edf", "tsdf"],
)
def test_a_file_that_is_cut_short_is_read_up_to_the_cut(content, samples):
    sensor = read(content)
    assert (len(sensor), warnings(sensor)) == (samples, {Caveat.CUT_SHORT})
    assert_is_the_movement(sensor)


@pytest.mark.parametrize(
    ("content", "lost_s"),
    [
        (_changed(devices.cwa(), 1024 + 4 * 512 + 99), 120 / 98),
        (_changed(devices.geneactiv(), 6000), 3.5),
        (_with(gt3x_files(), "log.bin", lambda content: _changed(content, 600)), 1),
        (devices.edf(variant="+D").replace(b"+5\x14", b"???"), 1),
    ],
    ids=["cwa", "geneactiv", "gt3x", "edf"],
)
def test_a_damaged_block_is_a_gap(content, lost_s):
    sensor = read(content)
    assert warnings(sensor) == {Caveat.DAMAGED_BLOCKS}
    assert gaps_s(sensor) == pytest.approx([lost_s], abs=0.002)
    assert_is_the_movement(sensor)


def test_idle_sleep_and_a_usb_connection_are_gaps():
    records = [*log(26, 256)[:5], log_record(3, 5, b"\x08"), b"\0\0\0", log_record(3, 60, b"\x09")]
    records += [
        activity_record(26, 60),
        log_record(26, 61, b"\x01"),
        log_record(26, 62, bytes(150)),
    ]
    sensor = read(archive(gt3x_files([*records, activity_record(26, 63)])))
    assert (gaps_s(sensor), warnings(sensor)) == (pytest.approx([55, 2]), {Caveat.IDLE_SLEEP})
    assert_is_the_movement(sensor)


def test_an_actigraphs_imu_records_are_reported_as_left_out():
    sensor = read(archive(gt3x_files([*log(26, 256), log_record(25, 11, bytes(20))])))
    assert warnings(sensor) == {Caveat.IMU_LEFT_OUT}


def test_an_actigraphs_calibration_is_applied_unless_the_device_did():
    fields = {"offsetX": 30, "offsetY": -20, "offsetZ": 9, "sensitivityXY": -2500}
    fields |= {"sensitivityXX": 25000, "sensitivityYY": 20000, "sensitivityZZ": 40000}
    fields |= {"sensitivityXZ": 0, "sensitivityYZ": 0}
    calibration = {f"{name}_25": value for name, value in fields.items()}
    to_g = np.array([[1 / 250, 1 / 2250, 0], [1 / 2250, 1 / 200, 0], [0, 0, 1 / 400]])
    raw = [
        activity_record(26, s, lambda a: a @ np.linalg.inv(to_g) + [30, -20, 9]) for s in range(9)
    ]
    for records, is_calibrated in ((raw, False), (None, True)):
        text = json.dumps(calibration | {"calibrationMethod": 2, "isCalibrated": is_calibrated})
        assert_is_the_movement(read(archive(gt3x_files(records) | {"calibration.json": text})))


def test_a_discontinuous_edf_file_keeps_its_gap():
    sensor = read(devices.edf(onsets_s=[0, 1, 2, 10.5, 11.5], variant="+D"))
    assert gaps_s(sensor) == pytest.approx([7.5])
    assert_is_the_movement(sensor)


def test_the_sensors_of_an_edf_file_keep_their_own_rates_and_units():
    signals = edf_signals("Left Acc {}") + edf_signals("Right Acc {}", "m/s^2", 9.807, samples=50)
    sensors = read_all(devices.edf(signals)).sensors.values()
    assert [len(sensor) for sensor in sensors] == [300, 600]
    for sensor in sensors:
        assert_is_the_movement(sensor)


def test_options_name_the_signals_of_an_edf_file():
    content = devices.edf(edf_signals("Channel {}", "", 1))
    with pytest.raises(InputError, match="--accel"):
        read(content)
    options = ReadOptions(accel=("2", "3", "4"), accel_unit="g")
    assert_is_the_movement(read(content, options=options))


def test_tsdf_is_read_from_its_folder_its_metadata_or_an_upload(tmp_path):
    files = devices.tsdf_files()
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for source in (tmp_path, tmp_path / "meta.json", [NamedBytes(*each) for each in files.items()]):
        assert (len(sensor := read(source)), warnings(sensor)) == (600, set())
    with pytest.raises(InputError, match="TSDF recording, give its folder"):
        read(tmp_path / "values.bin")
    with pytest.raises(InputError, match="that the TSDF metadata names is missing"):
        read(files["meta.json"])


@pytest.mark.parametrize("name", ["../values.bin", "..\\values.bin", "{}/values.bin"])
def test_tsdf_metadata_cannot_name_a_file_outside_its_folder(tmp_path, name):
    files = devices.tsdf_files(file_name=name.format(tmp_path))
    (tmp_path / "values.bin").write_bytes(files.pop("values.bin"))
    (folder := tmp_path / "recording").mkdir()
    for file_name, content in files.items():
        (folder / file_name).write_bytes(content)
    with pytest.raises(InputError, match="another folder"):
        read(folder)


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a", b"MATLAB 5.0 MAT-file, Platform", "MATLAB file.*writetable"),
        ("a.csv", b"\x89HDF\r\n\x1a\n", "HDF5 file.*Motion Studio"),
        ("a", b"\xfa\xff\x0d", "Xsens.*MT Manager"),
        ("a", b"Obj\x01", "Avro"),
        ("a.agd", b"SQLite format 3\0", "SQLite.*gt3x"),
        ("a.c3d", bytes(range(32)) * 9, "C3D"),
        ("a", b"\x0e\x10\0\0\0\0\0\0.FIT", "FIT"),
        ("a", b"\x93NUMPY", "NumPy"),
        ("a.npz", archive({"a.npy": b"\x93NUMPY"}), "NumPy"),
        ("a", b"7z\xbc\xaf\x27\x1c", "7z.*unpack"),
        ("a", b"%PDF-1.7\n", "PDF"),
        ("a", b"\xff\xd8\xff\xe0", "image"),
        ("a", b"\0\0\0\x18ftypisom", "video"),
        ("a", np.random.default_rng(0).bytes(2000), "unknown format"),
        ("a", np.arange(-300, 300, dtype="<i2").tobytes(), "unknown format"),
        ("a.zip", archive({"notes.txt": b"Left", "a.mat": b"MATLAB 7.3 MAT"}), "a.mat: .*MATLAB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_binary_format_is_named_even_if_a_table_follows(name, start, words):
    with pytest.raises(InputError, match=words):
        read(start + b"\nt,ax,ay,az\n0,0,0,9.8\n0.01,0,0,9.8\n", name=name)


def test_tsdf_metadata_in_utf_16_is_read_and_a_scale_that_is_no_number_is_refused():
    assert (
        len(read(_with(devices.tsdf_files(), "meta.json", lambda c: c.decode().encode("utf-16"))))
        == 600
    )
    with pytest.raises(InputError, match="scale_factors"):
        read(archive(devices.tsdf_files(scale_factors=[np.nan, *5 * [0.01]])))


@pytest.mark.parametrize("share", [0.1, 0.6, 0.99])
def test_an_archive_that_is_cut_short_is_said_to_be(share):
    content = archive(gt3x_files())
    with pytest.raises(InputError, match="cut short"):
        read(content[: int(share * len(content))], name="a.gt3x")
