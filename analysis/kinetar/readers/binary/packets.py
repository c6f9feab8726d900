"""Sample times for devices that store packets of samples, with one timestamp for each packet."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from kinetar.arrays import Floats, Floats32

Packets = NDArray[np.void]
"""An array of packets, with the fields that `empty_packets` describes."""

# A timestamp may belong to a sample of a neighbouring packet, so each batch is timed together with
# this many packets before it and after it.
_CONTEXT_PACKETS = 16
_TOLERANCE_SAMPLES = 3


def empty_packets(count: int, max_samples: int, axes: int) -> Packets:
    """Return `count` packets with room for `max_samples` samples of `axes` values each.

    The fields are `sequence`, which counts the packets; `rate_hz`, the nominal sample rate;
    `stamp_s`, a time; `stamp_sample`, the index of the sample that was taken at that time, counted
    from the packet's first; `values`; and `samples`, the number of rows of `values` that are used.
    """
    fields = [(name, np.int64) for name in ("sequence", "stamp_sample", "samples")]
    times = [("rate_hz", np.float64), ("stamp_s", np.float64)]
    return np.zeros(count, [*fields, *times, ("values", np.float32, (max_samples, axes))])


def timed_samples(
    batches: Iterable[Packets], max_rate_error: float
) -> Iterator[tuple[Floats, Floats32]]:
    """Give each sample a time, by interpolating between the timestamps of the packets.

    Args:
        batches: The intact packets of a file, in order.
        max_rate_error: The fraction by which the true sample rate may differ from the nominal one.
            A larger difference between two timestamps is a gap, as is a missing packet.

    Yields:
        The times and the values of consecutive samples.
    """
    held, done = None, 0
    for batch in batches:
        held = batch if held is None else np.concatenate([held, batch])
        if (end := len(held) - _CONTEXT_PACKETS) > done:
            yield _samples(held, done, end, max_rate_error)
            done = min(end, _CONTEXT_PACKETS)
            held = held[end - done :]
    if held is not None and len(held) > done:
        yield _samples(held, done, len(held), max_rate_error)


def _samples(
    packets: Packets, start: int, end: int, max_rate_error: float
) -> tuple[Floats, Floats32]:
    """Return the times and values of `packets[start:end]`. The others only help to time them."""
    first = np.concatenate([[0], np.cumsum(packets["samples"])])
    stamped, stamp_s = first[:-1] + packets["stamp_sample"], packets["stamp_s"]
    expected = np.diff(stamped)
    error = np.abs(np.diff(stamp_s) * packets["rate_hz"][1:] - expected)
    is_break = np.diff(packets["sequence"]) != 1
    is_break |= error > max_rate_error * np.abs(expected) + _TOLERANCE_SAMPLES
    time_s = np.arange(first[-1], dtype=np.float64)
    for low, high in pairwise([0, *(np.flatnonzero(is_break) + 1), len(packets)]):
        rows = slice(first[low], first[high])
        time_s[rows] = _interpolate(
            time_s[rows], stamped[low:high], stamp_s[low:high], packets["rate_hz"][low]
        )
    values, samples = packets["values"][start:end], packets["samples"][start:end]
    return time_s[first[start] : first[end]], values[np.arange(values.shape[1]) < samples[:, None]]


def _interpolate(
    samples: Floats, stamped: NDArray[np.int64], stamp_s: Floats, rate_hz: float
) -> Floats:
    """Return the times of `samples` in a run without gaps, whose ends keep its mean rate."""
    stamped, distinct = np.unique(stamped, return_index=True)
    stamp_s = stamp_s[distinct]
    step_s = 1 / rate_hz
    if stamp_s[-1] > stamp_s[0]:
        step_s = (stamp_s[-1] - stamp_s[0]) / (stamped[-1] - stamped[0])
    beyond = samples - samples.clip(stamped[0], stamped[-1])
    time_s: Floats = np.interp(samples, stamped, stamp_s) + beyond * step_s
    return time_s
