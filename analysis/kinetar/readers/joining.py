"""Joining of the consecutive blocks of a device into one."""

import numpy as np

from kinetar.readers.formats.series import Device, Kind, Series


class Joiner:
    """The readings of one device, which grow in place as blocks are added.

    Concatenating the blocks at the end would need twice the memory.
    """

    def __init__(self) -> None:
        self._device = Device()
        self._times: dict[Kind, bytearray] = {}
        self._values: dict[Kind, bytearray] = {}
        self._widths: dict[Kind, int] = {}

    def add(self, block: Device) -> None:
        """Append the readings of `block`, and take over its caveats and signs."""
        self._device.caveats |= block.caveats
        self._device.ios_signs |= block.ios_signs
        self._device.role = self._device.role or block.role
        for kind, series in block.series.items():
            self._widths[kind] = series.values.shape[1]
            self._times.setdefault(kind, bytearray()).extend(series.time_s.astype(float).tobytes())
            self._values.setdefault(kind, bytearray()).extend(
                series.values.astype(np.float32).tobytes()
            )

    def joined(self) -> Device:
        """Return all readings that were added. Equal timestamps are stored once and shared."""
        series = self._device.series
        for kind, width in self._widths.items():
            time_s = np.frombuffer(self._times.pop(kind), np.float64)
            time_s = next(
                (s.time_s for s in series.values() if np.array_equal(s.time_s, time_s)), time_s
            )
            if len(time_s):
                values = np.frombuffer(self._values.pop(kind), np.float32).reshape(-1, width)
                series[kind] = Series(time_s, values)
        return self._device
