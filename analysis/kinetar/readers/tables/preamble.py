"""The sample rate and the units that the lines above a table's header state."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kinetar.readers.tables import headings
from kinetar.readers.tables.headings import ACCEL_UNITS, GYRO_UNITS, TIME_UNITS

_RATES_HZ = (0.1, 1e5)
_RATE = re.compile(
    r"(?:\b(?:sampl(?:e|ing)|update|output|data|measurement|recording)[ _-]?"
    r"(?:rate|freq(?:uency)?)|\b(?:fs|odr|(?:sampled|recorded) at)|^\W*(?:rate|frequency))"
    r"(?P<label>[\s_(\[]*hz[)\]]?)?[\s\"':=,;]*(?P<number>\d+(?:[.,]\d+)?)(?![\d.])"
    r"[\s\"',;]*(?P<unit>[a-z]*)"
)
_SUBJECTS = {
    "accel": r"acc(?:el(?:erometer|eration)?)?s?(?:_?[xyz])?|a_?[xyz]",
    "gyro": r"gyro?(?:scope)?s?(?:_?[xyz])?|[gw]_?[xyz]|angular|rotation",
    "time": r"time(?:stamp)?s?|t",
    "any": r"units?",
}
_UNITS = {"accel": ACCEL_UNITS, "gyro": GYRO_UNITS, "time": TIME_UNITS}
# Only a bracket, a colon, a cell's end or the word "in" may lead from a subject to its unit. That
# rules out a range such as "accelerometer: 16 g".
_STATEMENT = re.compile(
    rf"\b(?:{'|'.join(f'(?P<{name}>{words})' for name, words in _SUBJECTS.items())})"
    r"(?:[ _](?:units?|data|values|velocity|rate|is|are|given|measured))*"
    r"(?:\s*[(\[:=,;]\s*|\s+in\s+|(?<=unit)\s+|(?<=units)\s+)"
    r"(?=(?P<unit>[^\s,;)\]]+))"
)


@dataclass(frozen=True)
class Preamble:
    """What a file states above its header. A field is None unless it is stated, in one way only.

    Attributes:
        rate_hz: The sample rate.
        accel_scale: The factor that converts the acceleration to m/s².
        gyro_scale: The factor that converts the angular rate to rad/s.
        time_unit_s: The length of the timestamps' unit in seconds.
    """

    rate_hz: float | None
    accel_scale: float | None
    gyro_scale: float | None
    time_unit_s: float | None


def parse_preamble(lines: Sequence[str]) -> Preamble:
    """Find statements such as `Sample rate: 50 Hz` or `gyro in deg/s` in `lines`."""
    stated: dict[str, set[float]] = defaultdict(set)
    for line in map(headings.normalise, lines):
        stated["rate"].update(_rates_hz(line))
        for match in _STATEMENT.finditer(line):
            unit = headings.canonical_unit(match["unit"].strip("\"'.([]"))
            for subject, units in _UNITS.items():
                # A bare "Units: s" may be about any column, but a unit of motion cannot be.
                if unit in units and (match[subject] or (match["any"] and subject != "time")):
                    stated[subject].add(units[unit])
    return Preamble(*(min(stated[k]) if len(stated[k]) == 1 else None for k in ("rate", *_UNITS)))


def _rates_hz(line: str) -> Iterator[float]:
    for match in _RATE.finditer(line):
        factor = 1 if match["label"] else {"": 1, "hz": 1, "khz": 1000}.get(match["unit"], 0)
        rate_hz = float(match["number"].replace(",", ".")) * factor
        if _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
            yield rate_hz
