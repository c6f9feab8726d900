"""Simulated samples and video, small enough to keep, in the forms in which a server takes them."""

import io
import struct
from pathlib import Path

import av
import numpy as np

from kinetar import Sensor
from kinetar.simulate import Device, Turning, simulate

TURNING = Turning.task
_WEAR_RATE_HZ = 32


def simulated_sensor(movement: object, seed: int = 0, *, magnetometer: bool = False) -> Sensor:
    """Return the samples of a simulated task, coarsely rounded so that they compress well."""
    device = Device(rate_hz=64, magnetometer=magnetometer)
    [sensor] = simulate(movement, device=device, seed=seed).recording.sensors.values()
    return Sensor(
        np.arange(len(sensor.time_s)) / device.rate_hz,
        accel_ms2=_rounded(sensor.accel_ms2, 4),
        gyro_rads=_rounded(sensor.gyro_rads, 16),
        mag_ut=_rounded(sensor.mag_ut, 1) if magnetometer else None,
    )


def turning(level: int, seed: int = 0) -> Sensor:
    """Return hand turning that is slower and smaller at each level from 0 to 2."""
    pace = {"frequency_hz": 2.4 - 0.6 * level, "amplitude_deg": 160 - 45 * level}
    return simulated_sensor(Turning(cycles=6, lift=False, **pace), seed)


def daily_wear(motor_total: int, duration_s: int, seed: int) -> Sensor:
    """Return a gyroscope's samples with less movement and more tremor at a higher total."""
    random = np.random.default_rng(seed)
    time_s = np.arange(duration_s * _WEAR_RATE_HZ) / _WEAR_RATE_HZ
    phase = 2 * np.pi * time_s[:, None]
    movement = np.sin(phase * random.uniform(0.7, 1.5, 3)) * (1.2 + np.sin(phase / 17))
    tremor = np.sin(5 * phase) * [1, 0.4, 0.2]
    gyro_rads = (1 - motor_total / 70) * movement + motor_total / 70 * tremor
    return Sensor(time_s, gyro_rads=_rounded(gyro_rads, 16))


def as_csv(sensor: Sensor) -> bytes:
    """Return the samples in Kinetar's plain CSV format."""
    triples = _triples(sensor)
    header = ",".join(["t", *(letter + axis for letter in triples for axis in "xyz")])
    table, file = np.column_stack([sensor.time_s, *triples.values()]), io.BytesIO()
    np.savetxt(file, table, "%.17g", ",", header=header, comments="")
    return file.getvalue()


def as_batches(sensor: Sensor, size: int) -> list[bytes]:
    """Return the samples as batches of streaming protocol 1, with `size` samples in each."""
    triples = _triples(sensor)
    flags = sum({"a": 1, "g": 2, "m": 4}[letter] for letter in triples)
    batches = []
    for number, start in enumerate(range(0, len(sensor.time_s), size)):
        time_s = sensor.time_s[start : start + size].astype("<f8")
        readings = [each[start : start + size].astype("<f4") for each in triples.values()]
        header = struct.pack("<IBBH", number, 0, flags, len(time_s))
        batches.append(header + b"".join(each.tobytes() for each in (time_s, *readings)))
    return batches


def as_posted_stream(messages: list[str | bytes]) -> bytes:
    """Return the body of a request that carries a whole stream."""
    parts = [(1, each.encode()) if isinstance(each, str) else (0, each) for each in messages]
    return b"".join(struct.pack("<BI", is_text, len(part)) + part for is_text, part in parts)


def as_push_message(sensor: Sensor, start_ns: int) -> dict:
    """Return the samples as one message of the Sensor Logger app on Android."""
    times_ns = [start_ns + round(1e9 * time_s) for time_s in sensor.time_s.tolist()]
    channels = {"gyroscope": sensor.gyro_rads, "totalacceleration": sensor.accel_ms2}
    payload = [
        {"name": name, "time": time_ns, "values": dict(zip("xyz", xyz, strict=True))}
        for name, readings in channels.items()
        for time_ns, xyz in zip(times_ns, readings.tolist(), strict=True)
    ]
    return {"messageId": 0, "sessionId": "simulated", "deviceId": "simulated", "payload": payload}


def grey_video(path: Path) -> bytes:
    """Write a second of plain grey video, and return its content."""
    with av.open(str(path), "w") as file:
        stream = file.add_stream("libx264", 10)
        stream.width = stream.height = 64
        for shade in range(100, 200, 10):
            picture = np.full((64, 64, 3), shade, np.uint8)
            file.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
        file.mux(stream.encode())
    return path.read_bytes()


def _triples(sensor: Sensor) -> dict[str, np.ndarray]:
    triples = {"a": sensor.accel_ms2, "g": sensor.gyro_rads, "m": sensor.mag_ut}
    return {letter: each for letter, each in triples.items() if each is not None}


def _rounded(values: np.ndarray, steps_per_unit: int) -> np.ndarray:
    return np.round(values * steps_per_unit) / steps_per_unit + 0.0  # The sum turns -0 into 0.
