"""What a column's heading says: a name, a unit, and perhaps an axis."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.constants import g

from kinetar.errors import InputError

NOMINAL_FIELD_UT = 50.0
"""For a field in relative units. Only its direction and its changes are used."""

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
ACCEL_UNITS = {"m/s2": 1.0, "g": g, "mg": g / 1000}
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.radians(1), "mdeg/s": math.radians(1e-3)}
FIELD_UNITS = {
    **{"ut": 1.0, "t": 1e6, "mt": 1e3, "nt": 1e-3, "a.u.": NOMINAL_FIELD_UT},
    **{"g": 100.0, "gauss": 100.0, "mg": 0.1},
}

_ODD = r"(?:[^\x00-\x7f]|\?)+"  # What a code page has made of °, µ or ².
_PER_SECOND = r"(?:[/_]|_?per_?)?s(?:ec(?:ond)?)?(?:\^?-1)?"
_SPELLINGS = {
    "ms": r"ms|msecs?|millis(?:econds?)?",
    "m/s2": r"m(?:[/_*.]|_?p(?:er)?_?)?\(?s(?:ec)?(?:\^?-?2|\*\*2|/?s|[^\x00-\x7f]+2?|\?+)\)?",
    "mdeg/s": rf"mdps|mdeg{_PER_SECOND}",
    "deg/s": rf"dps|deg(?:rees?)?{_PER_SECOND}|(?:{_ODD}|o|[^\x00-\x7f]o)/s(?:ec)?",
    "rad/s": rf"rad(?:ians?)?{_PER_SECOND}",
    "s": r"s|secs?|seconds?",
    "us": rf"(?:u|{_ODD})s(?:ec)?|micros(?:econds?)?",
    "ns": r"ns|nanos(?:econds?)?",
    "ut": rf"(?:u|{_ODD})t|microtesla",
    "a.u.": r"a\.?u\.?|local_?flux",
    "gauss": r"gauss",
    "mg": r"mg",
    "g": r"g|g's|gs",
}
_UNIT = re.compile("|".join(f"({spelling})" for spelling in _SPELLINGS.values()))
_BRACKETED = re.compile(r"(.*?)\s*[(\[{](.*)[)\]}]")
_SEPARATOR = re.compile(r"\s+in\s+|\s*[_/,\s]\s*")
_LONGEST_HEADING = 200


class Heading(NamedTuple):
    text: str
    """Trimmed and in lower case, as are the others."""
    name: str
    """Letters and digits only."""
    unit: str
    """Spelt as in the tables above, if it is one of theirs."""


@dataclass(frozen=True)
class Triple:
    """Columns whose headings differ only in x, y and z."""

    stem: str
    unit: str
    places: tuple[tuple[int, ...], ...]
    """For each axis, all the columns that claim it."""
    texts: tuple[str, ...]

    @property
    def columns(self) -> tuple[int, ...]:
        for text, places in zip(self.texts, self.places, strict=True):
            if not places:
                raise InputError(
                    f"The column {text} is missing: give all of {', '.join(self.texts)} or none."
                )
            if len(places) > 1:
                raise InputError(
                    f"The column {text} appears twice: rename one, or choose by their numbers "
                    "with --accel and --gyro."
                )
        return tuple(places[0] for places in self.places)


def heading(cell: str, unit_below: str = "") -> Heading:
    text = normalised(cell)
    name, unit = _split(text)
    return Heading(text, squashed(name), unit or unit_of(normalised(unit_below).strip("()[]")))


def normalised(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell[:_LONGEST_HEADING]).replace("\N{MINUS SIGN}", "-")
    return " ".join(text.lower().split()).strip("\"'")


def squashed(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def unit_of(text: str) -> str:
    text = text.replace(" ", "")
    match = _UNIT.fullmatch(text)
    return list(_SPELLINGS)[match.lastindex - 1] if match and match.lastindex else text


def is_unit(cell: str) -> bool:
    return unit_of(normalised(cell).strip("()[]")) in _SPELLINGS


def triples(headings: Sequence[Heading]) -> Iterator[Triple]:
    """Also those that lack one axis, so that it can be missed."""
    places: dict[str, list[int]] = {}
    for column, each in enumerate(headings):
        places.setdefault(each.name, []).append(column)
    seen = set()
    for each in headings:
        for axis in re.finditer("[xyz]", each.name):
            before, after = each.name[: axis.start()], each.name[axis.end() :]
            names = tuple(before + letter + after for letter in "xyz")
            # Bare x, y and z may stand twice, told apart by their units alone.
            claims = [
                [c for c in places.get(name, ()) if headings[c].unit == each.unit] for name in names
            ]
            if sum(map(bool, claims)) > 1 and (names, each.unit) not in seen:
                seen.add((names, each.unit))
                stem = (before + after).replace("axis", "")
                yield Triple(stem, each.unit, tuple(map(tuple, claims)), names)


def _split(text: str) -> tuple[str, str]:
    if (match := _BRACKETED.fullmatch(text)) and match[2] not in (*"xyz123",):
        return match[1], unit_of(match[2])
    for gap in _SEPARATOR.finditer(text):
        if gap.start() and (unit := unit_of(text[gap.end() :])) in _SPELLINGS:
            return text[: gap.start()], unit
    return text, ""
