"""Writers of research wearables' binary files, which all hold the same simulated movement."""

import io
import json
import struct
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from zipfile import ZipFile

import numpy as np
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet
from scipy.constants import g

START_S = datetime(2025, 2, 28, 23, 59, 55, tzinfo=UTC).timestamp()
PRIVATE = "Subject0815"


def accel_g(time_s):
    """Return the acceleration at times since the start. It differs between all three axes."""
    wave = np.sin(2 * np.pi * 1.3 * time_s)
    return np.column_stack([0.3 + 0.05 * wave, -0.5 + 0.02 * wave, 0.81 - 0.006 * wave])


def gyro_dps(time_s):
    return np.cos(2 * np.pi * 1.3 * time_s)[:, None] * [-5.0, -17.0, -9.0]


def field_ut(time_s):
    return np.tile([20.0, -5.0, -40.0], (len(time_s), 1))


def _counts(values):
    return np.round(values).astype(np.int64)


def cwa(layout=0x30, sectors=10, true_rate_hz=98.0, fractions=True):
    """Return an Axivity file that is set to 100 Hz, and whose sensor runs at `true_rate_hz`."""
    samples = {0x30: 120, 0x32: 80, 0x62: 40, 0x92: 26}[layout]
    parts = [(b"MD\xfc\x03" + PRIVATE.encode()).ljust(1024, b"\xff")]
    for number in range(sectors):
        time_s = (number * samples + np.arange(samples)) / true_rate_hz
        scales = 0
        if layout == 0x30:
            x, y, z = (_counts(128 * accel_g(time_s)) & 0x3FF).T
            data = (x | y << 10 | z << 20 | 1 << 30).astype("<u4")
        elif layout == 0x32:
            data = _counts(256 * accel_g(time_s)).astype("<i2")
        else:
            scales = 4 << 13 | 5 << 10 | 77
            parts_of_sample = [gyro_dps(time_s) * 2**15 / 250, 4096 * accel_g(time_s)]
            data = _counts(np.hstack([*parts_of_sample, 16 * field_ut(time_s)])).astype("<i2")
            data = data[:, : layout >> 4]
        whole_s = int(time_s[-1])
        if fractions:
            ticks = int((time_s[-1] - whole_s) * 2**15)
            fraction, offset = 0x8000 | ticks, samples - 1 - ticks * 100 // 2**15
        else:
            fraction, offset = 0, round(whole_s * true_rate_hz) - number * samples
        at = datetime.fromtimestamp(START_S + whole_s, UTC)
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17
        stamp |= at.hour << 12 | at.minute << 6 | at.second
        fields = (fraction, 1, number, stamp, scales, 0x4A, layout, offset, samples)
        sector = b"AX\xfc\x01" + struct.pack("<HIIIH4xBBhH", *fields)
        sector = (sector + data.tobytes()).ljust(510, b"\0")
        parts.append(sector + struct.pack("<H", -sum(struct.unpack("<255H", sector)) % 2**16))
    return b"".join(parts)


def geneactiv(pages=4, newline="\r\n", frequency="85.7"):
    gain, offset = np.array([25000, 26000, 24500]), np.array([400, -700, -3000])
    lines = ["Device Identity", f"Device Unique Serial Code:{PRIVATE}", "", "Calibration Data"]
    for axis, axis_gain, axis_offset in zip("xyz", gain, offset, strict=True):
        lines += [f"{axis} gain:{axis_gain}", f"{axis} offset:{axis_offset}"]
    for number in range(pages):
        time_s = 3.5 * (number + np.arange(300) / 300)
        counts = _counts((accel_g(time_s) * gain + offset) / 100) & 0xFFF
        at = datetime.fromtimestamp(START_S + time_s[0], UTC)
        lines += [
            "Recorded Data",
            f"Device Unique Serial Code:{PRIVATE}",
            f"Sequence Number:{number}",
            f"Page Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}",
            "Temperature:21.5",
            f"Measurement Frequency:{frequency}",
            "".join(f"{x:03X}{y:03X}{z:03X}FFC" for x, y, z in counts),
        ]
    return (newline.join(lines) + newline).encode()


def _twelve_bits(counts):
    digits = "".join(f"{count & 0xFFF:03x}" for count in counts.ravel())
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def log_record(record_type, second, payload):
    record = struct.pack("<BBIH", 0x1E, record_type, int(START_S) + second, len(payload)) + payload
    return record + bytes([reduce(xor, record) ^ 0xFF])


def activity_record(record_type, second, to_counts=lambda accel: 256 * accel):
    counts = _counts(to_counts(accel_g(second + np.arange(25) / 25)))
    if record_type == 26:
        return log_record(26, second, counts.astype("<i2").tobytes())
    return log_record(
        record_type, second, _twelve_bits(counts if record_type else counts[:, [1, 0, 2]])
    )


def gt3x_files(log=None, serial="TAS", info=""):
    """Return the members of an ActiGraph file at 25 Hz, with the records `log` if given."""
    ticks = (int(START_S) + 62_135_596_800) * 10**7
    text = f"Serial Number: {serial}{PRIVATE}\r\nSample Rate: 25\r\nStart Date: {ticks}\r\n{info}"
    records = [activity_record(26, second) for second in range(12)] if log is None else log
    metadata = log_record(6, 0, json.dumps({"SubjectName": PRIVATE}).encode())
    return {"log.bin": metadata + b"".join(records), "info.txt": text.encode()}


def old_gt3x_files():
    counts = _counts(341 * accel_g(np.arange(301) / 25))[:, [1, 0, 2]]
    info = gt3x_files(serial="NEO")["info.txt"]
    return {"activity.bin": _twelve_bits(counts), "lux.bin": bytes(range(64)), "info.txt": info}


def archive(files):
    content = io.BytesIO()
    with ZipFile(content, "w") as zipped:
        for name, member in files.items():
            zipped.writestr(name, member)
    return content.getvalue()


def edf_signals(label="Accelerometer_{}", unit="mg", scale=1000, values=accel_g, samples=25):
    """Return three signals: each a label, a unit, a range, samples per record and a function."""
    limit = 2 * scale if values is accel_g else 250
    return [
        (label.format(axis), unit, limit, samples, lambda t, n=n: scale * values(t)[:, n])
        for n, axis in enumerate("XYZ")
    ]


def edf(signals=None, onsets_s=range(12), bits=16, variant=""):
    """Return an EDF or BDF file with records of 1 s. `variant` is empty, `+C` or `+D`."""
    signals = [("ECG", "uV", 5000, 50, np.sin), *(edf_signals() if signals is None else signals)]
    letter, top = "E" if bits == 16 else "B", 2 ** (bits - 1)
    rows = [
        (a, "", unit, -limit, limit, -top, top - 1, "", n, "") for a, unit, limit, n, _ in signals
    ]
    if variant:
        rows.append((f"{letter}DF Annotations", "", "", -1, 1, -top, top - 1, "", 10, ""))
    text = f"{'0' if bits == 16 else chr(255) + 'BIOSEMI':8}{PRIVATE:160}28.02.2523.59.55"
    text += f"{256 * (len(rows) + 1):<8}{variant and letter + 'DF' + variant:44}"
    text += f"{len(onsets_s):<8}{1:<8}{len(rows):<4}"
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        text += "".join(f"{row[column]:<{width}}" for row in rows)
    parts = [text.encode("latin-1")]
    for onset_s in onsets_s:
        for _, _, limit, samples, values in signals:
            share = (values(onset_s + np.arange(samples) / samples) + limit) / (2 * limit)
            digital = _counts(share * (2 * top - 1) - top).astype("<i4")
            parts.append(digital.view(np.uint8).reshape(-1, 4)[:, : bits // 8].tobytes())
        if variant:
            parts.append(f"+{onset_s}\x14\x14".encode().ljust(10 * bits // 8, b"\0"))
    return b"".join(parts)


def tsdf_files(time_unit="time_delta_ms", rows=600, **changes):
    """Return a TSDF recording at 50 Hz. `changes` replace fields of the array of values."""
    time_s = np.arange(rows) / 50
    stamps = {"relative_s": time_s, "time_absolute_unix_ms": 1000 * (START_S + time_s)}.get(
        time_unit, 1000 * np.diff(time_s, prepend=0)
    )
    counts = _counts(np.hstack([g * accel_g(time_s) / 0.005, gyro_dps(time_s) / 0.01]))
    times = {"file_name": "time.bin", "channels": ["time"], "units": [time_unit]}
    values = {
        "file_name": "values.bin",
        "channels": [f"{name}_{axis}" for name in ("acceleration", "rotation") for axis in "xyz"],
        "units": 3 * ["m/s/s"] + 3 * ["deg/s"],
        "scale_factors": 3 * [0.005] + 3 * [0.01],
        "data_type": "int",
        "bits": 16,
        "endianness": "big",
    }
    metadata = {
        "subject_id": PRIVATE,
        "metadata_version": "0.1",
        "start_iso8601": "2025-03-01T00:59:55+01:00",
        "rows": rows,
        "endianness": "little",
        "data_type": "float",
        "bits": 64,
        "sensors": [times, values | changes],
    }
    return {
        "meta.json": json.dumps(metadata).encode(),
        "time.bin": stamps.astype("<f8").tobytes(),
        "values.bin": counts.astype(">i2").tobytes(),
    }


def parquet(time_unit="ms", time_name="timestamp", rows=600, compression="snappy", readings=None):
    """Return a Parquet file at 50 Hz. `readings` maps a heading's pattern to a function of time."""
    time_s = np.arange(rows) / 50
    per_s = {"ms": 10**3, "us": 10**6, "ns": 10**9}[time_unit]
    stamps = Array.from_numpy(int(START_S) * per_s + np.arange(rows) * (per_s // 50))
    columns = {"subject": Array([PRIVATE] * rows, DataType.string())}
    for heading, function in (readings or {"acc_{}_g": accel_g}).items():
        for axis, values in zip("xyz", function(time_s).T, strict=True):
            columns[heading.format(axis)] = Array.from_numpy(values.astype(np.float32))
    columns[time_name] = stamps.cast(DataType.timestamp(time_unit, tz="+01:00"))
    content = io.BytesIO()
    write_parquet(Table.from_pydict(columns), content, compression=compression)
    return content.getvalue()
