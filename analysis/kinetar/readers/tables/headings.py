"""Parsing of column headings into a name, a unit and an axis."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.constants import g

from kinetar.errors import InputError

NOMINAL_FIELD_UT = 50.0
"""The field strength assumed for a magnetometer that reports in arbitrary units.

The exact value does not matter, because only the field's direction and changes are used.
"""

# Factors that convert to seconds, m/s², rad/s and µT.
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
ACCEL_UNITS = {"m/s2": 1.0, "g": g, "mg": g / 1000}
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.radians(1), "mdeg/s": math.radians(1e-3)}
FIELD_UNITS = {
    **{"ut": 1.0, "t": 1e6, "mt": 1e3, "nt": 1e-3, "a.u.": NOMINAL_FIELD_UT},
    **{"g": 100.0, "gauss": 100.0, "mg": 0.1},
}

# Matches °, µ or ², also when a wrong encoding garbled it.
_GARBLED_SYMBOL = r"(?:[^\x00-\x7f]|\?)+"
_PER_SECOND = r"(?:[/_]|_?per_?)?s(?:ec(?:ond)?)?(?:\^?-1)?"
_UNIT_PATTERNS = {
    "ms": r"ms|msecs?|millis(?:econds?)?",
    "m/s2": r"m(?:[/_*.]|_?p(?:er)?_?)?\(?s(?:ec)?(?:\^?-?2|\*\*2|/?s|[^\x00-\x7f]+2?|\?+)\)?",
    "mdeg/s": rf"mdps|mdeg{_PER_SECOND}",
    "deg/s": rf"dps|deg(?:rees?)?{_PER_SECOND}|(?:{_GARBLED_SYMBOL}|o|[^\x00-\x7f]o)/s(?:ec)?",
    "rad/s": rf"rad(?:ians?)?{_PER_SECOND}",
    "s": r"s|secs?|seconds?",
    "us": rf"(?:u|{_GARBLED_SYMBOL})s(?:ec)?|micros(?:econds?)?",
    "ns": r"ns|nanos(?:econds?)?",
    "ut": rf"(?:u|{_GARBLED_SYMBOL})t|microtesla",
    "a.u.": r"a\.?u\.?|local_?flux",
    "gauss": r"gauss",
    "mg": r"mg",
    "g": r"g|g's|gs",
}
_UNIT = re.compile("|".join(f"({pattern})" for pattern in _UNIT_PATTERNS.values()))
_BRACKETED = re.compile(r"(.*?)\s*[(\[{](.*)[)\]}]")
_SEPARATOR = re.compile(r"\s+in\s+|\s*[_/,\s]\s*")
_MAX_HEADING_CHARS = 200


class Heading(NamedTuple):
    """A parsed column heading. All fields are trimmed and in lower case.

    Attributes:
        text: The whole heading.
        name: The heading without its unit, reduced to letters and digits.
        unit: The unit in its canonical spelling if it is a known one, and otherwise as written.
    """

    text: str
    name: str
    unit: str


@dataclass(frozen=True)
class Triple:
    """Three columns whose headings differ only in the axis letter x, y or z.

    Attributes:
        stem: The name that the headings share, without the axis letter.
        unit: The unit that the headings share.
        candidates: For each axis, the indices of all columns whose heading matches it.
        names: For each axis, the name that its heading must have.
    """

    stem: str
    unit: str
    candidates: tuple[tuple[int, ...], ...]
    names: tuple[str, ...]

    @property
    def columns(self) -> tuple[int, ...]:
        """The column indices of x, y and z.

        Raises:
            InputError: If an axis has no column, or more than one.
        """
        for text, candidates in zip(self.names, self.candidates, strict=True):
            if not candidates:
                raise InputError(
                    f"The column {text} is missing: give all of {', '.join(self.names)}"
                    f"{' in one unit,' if self.unit else ''} or none."
                )
            if len(candidates) > 1:
                raise InputError(
                    f"The column {text} appears twice: rename one, or choose by their numbers "
                    "with --accel and --gyro."
                )
        return tuple(candidates[0] for candidates in self.candidates)


def parse_heading(cell: str, unit_below: str = "") -> Heading:
    """Parse the header `cell`. If it names no unit, use `unit_below` from a row of units."""
    text = normalise(cell)
    name, unit = _split_unit(text)
    return Heading(
        text, alphanumeric(name), unit or canonical_unit(normalise(unit_below).strip("()[]"))
    )


def normalise(cell: str) -> str:
    """Return `cell` in lower case, with Unicode and white space normalised and quotes removed."""
    text = unicodedata.normalize("NFKC", cell[:_MAX_HEADING_CHARS]).replace("\N{MINUS SIGN}", "-")
    return " ".join(text.lower().split()).strip("\"'")


def alphanumeric(text: str) -> str:
    """Return only the letters and digits of `text`."""
    return "".join(filter(str.isalnum, text))


def canonical_unit(text: str) -> str:
    """Return the usual spelling of the unit in the normalised `text`, or `text` if it is none."""
    text = text.replace(" ", "")
    match = _UNIT.fullmatch(text)
    return list(_UNIT_PATTERNS)[match.lastindex - 1] if match and match.lastindex else text


def is_unit(cell: str) -> bool:
    """Return whether `cell` holds nothing but a known unit, with or without brackets."""
    return canonical_unit(normalise(cell).strip("()[]")) in _UNIT_PATTERNS


def find_triples(headings: Sequence[Heading]) -> Iterator[Triple]:
    """Yield the x, y, z triples among `headings`.

    A triple that lacks one axis is included, so that the missing column can be reported.
    """
    columns_by_name: dict[str, list[int]] = {}
    for column, heading in enumerate(headings):
        columns_by_name.setdefault(heading.name, []).append(column)
    seen = set()
    for heading in headings:
        for axis in re.finditer("[xyz]", heading.name):
            before, after = heading.name[: axis.start()], heading.name[axis.end() :]
            names = tuple(before + letter + after for letter in "xyz")
            # The headings x, y and z may appear twice, and differ only in their units.
            matching = [
                [c for c in columns_by_name.get(name, ()) if headings[c].unit == heading.unit]
                for name in names
            ]
            if not all(matching) and all(len(columns_by_name.get(n, ())) == 1 for n in names):
                # A unit that only some of the three headings state applies to them all.
                matching = [columns_by_name[name] for name in names]
                if len({headings[c].unit for [c] in matching} - {""}) > 1:
                    matching = [[c] * (headings[c].unit == heading.unit) for [c] in matching]
                elif not heading.unit:
                    continue
            if sum(map(bool, matching)) > 1 and (names, heading.unit) not in seen:
                seen.add((names, heading.unit))
                stem = (before + after).replace("axis", "")
                yield Triple(stem, heading.unit, tuple(map(tuple, matching)), names)


def _split_unit(text: str) -> tuple[str, str]:
    """Split a heading such as `acc x (g)` or `acc_x_g` into its name and its unit."""
    if (match := _BRACKETED.fullmatch(text)) and match[2] not in (*"xyz123",):
        return match[1], canonical_unit(match[2])
    for separator in _SEPARATOR.finditer(text):
        if (
            separator.start()
            and (unit := canonical_unit(text[separator.end() :])) in _UNIT_PATTERNS
        ):
            return text[: separator.start()], unit
    return text, ""
