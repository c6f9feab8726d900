"""Reading of a table of ratings.

The table may be long, with a row for each rating, or wide, with a column for each rater.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kinetar.agreement.ratings import (
    AVATAR,
    MACHINE,
    VIDEO,
    Column,
    Ratings,
    RecordingInfo,
    SingleRating,
)
from kinetar.errors import InputError
from kinetar.readers.tables import cells
from kinetar.readers.tables.sheets import SUMMARY_NAMES, Row, Sheet, normalise_heading, read_sheet

_HEADINGS_BY_ROLE = {
    "recording": ("recording", "recordingid", "clip", "case", "dataset", "file", "id"),
    "rater": ("rater", "raterid", "judge", "examiner"),
    "medium": ("medium", "media", "modality"),
    "score": ("score", "rating"),
    "group": ("group", "diagnosis", "cohort"),
    "patient": ("patient", "patientid", "subject", "subjectid", "participant", "participantid"),
    "repeat": ("repeat",),
    "simulated": ("simulated",),
}
_NON_SCORE_HEADINGS = frozenset({"", "task", "item", "side", "visit", "position", "note", "notes"})
_CANNOT_RATE = frozenset({"x", "nan", "?", ".", "cannot rate", "unable"})
_FALSE_WORDS = frozenset({"", "0", "false", "falsch", "no"})
_MEDIUM = re.compile(rf"(?<![^\W_])({AVATAR}|{VIDEO})(?![^\W_])", re.IGNORECASE)
_UNSTATED = "unstated"


def read_ratings(path: Path) -> Ratings:
    """Read the ratings in a CSV file or workbook. docs/studies.md describes its columns.

    Args:
        path: The file to read.

    Returns:
        The ratings. A second rating by the same rater in the same medium counts as a repeat.

    Raises:
        InputError: If the file is unreadable, holds no ratings, or has an invalid or contradictory
            row.
    """
    sheet = read_sheet(
        path,
        lambda names: not names.isdisjoint(_HEADINGS_BY_ROLE["recording"]),
        "recording,rater,medium,score, or recording and then each rater",
    )
    return _RatingsReader(sheet).ratings()


class _RatingsReader:
    """A converter from the rows of one sheet to ratings."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._columns = {role: sheet.find(names) for role, names in _HEADINGS_BY_ROLE.items()}
        self._spellings: dict[tuple[str, str], str] = {}
        self._notes: list[str] = []
        self._about: dict[str, RecordingInfo] = {}

    def ratings(self) -> Ratings:
        judgements: dict[tuple[str, Column], SingleRating] = {}
        repeats = 0
        for row, judgement in self._judgements():
            earlier = judgements.get((judgement.recording, judgement.column))
            if earlier and judgement.score is None:
                continue
            if earlier and earlier.score is not None:
                judgement = replace(judgement, column=replace(judgement.column, repeat=True))
                repeats += 1
                if (judgement.recording, judgement.column) in judgements:
                    raise InputError(
                        f"Line {row.line} has one rating too many of {judgement.recording[:30]!r} "
                        f"by {judgement.column.rater[:30]!r}: keep the first and one repeat."
                    )
            judgements[judgement.recording, judgement.column] = judgement
        if not any(each.score is not None for each in judgements.values()):
            raise InputError("The table holds no rating: give scores from 0 to 4.")
        if repeats:
            self._notes.append(
                f"Second ratings of a recording by the same rater in the same medium: {repeats}. "
                "They are taken for repeats, and compared with the first ones only."
            )
        if any(parse_flag(self._cell(row, "simulated")) for row in self._sheet.rows):
            self._notes.insert(0, "Simulated: the table marks some or all ratings as simulated.")
        return Ratings.from_single_ratings(list(judgements.values()), self._about, self._notes)

    def _judgements(self) -> Iterator[tuple[Row, SingleRating]]:
        sources = self._score_columns()
        for row in self._sheet.rows:
            if sum(map(bool, row.cells)) == 1:
                continue  # Skip a remark, or a recording that nobody rated.
            recording = self._cell(row, "recording")
            if not recording:
                raise InputError(f"Line {row.line} names no recording: fill it in.")
            self._record_about(recording, row)
            for index, (rater, medium) in sources.items():
                rater = self._canonical_spelling("rater", rater or self._cell(row, "rater"))
                medium = medium or self._cell(row, "medium").casefold().rstrip(".")
                if not rater:
                    raise InputError(f"Line {row.line} names no rater: fill it in.")
                medium = medium or (MACHINE if rater.casefold() == MACHINE else _UNSTATED)
                column = Column(rater, medium, parse_flag(self._cell(row, "repeat")))
                yield row, SingleRating(recording, column, parse_score(self._sheet, row, index))

    def _score_columns(self) -> dict[int, tuple[str, str]]:
        """Map each column of scores to the rater and medium that its heading names, if any."""
        has_raters = self._columns["rater"] is not None
        if (score_column := self._columns["score"]) is not None:
            if not has_raters:
                raise InputError("There is a column of scores but none of raters: add `rater`.")
            return {score_column: ("", "")}
        columns = {}
        for index, heading in enumerate(self._sheet.headings):
            if index in self._columns.values() or normalise_heading(heading) in _NON_SCORE_HEADINGS:
                continue
            medium = named[1].casefold() if (named := _MEDIUM.search(heading)) else ""
            rater = "" if has_raters else _MEDIUM.sub("", heading).strip(" _-./:,()[]") or heading
            is_named = medium if has_raters else normalise_heading(rater) not in SUMMARY_NAMES
            if is_named and self._holds_scores(index):
                columns[index] = (rater, medium)
            else:
                self._notes.append(f"The column {heading} holds no ratings, and is left out.")
        if not columns:
            raise InputError("No column holds scores from 0 to 4: head one `score`.")
        return columns

    def _holds_scores(self, index: int) -> bool:
        """Return whether at least half of the column's filled cells are scores.

        If so, its other cells are later reported as mistakes.
        """
        filled = [cell for row in self._sheet.rows if not _is_blank(cell := row.cells[index])]
        return 2 * sum(_to_score(cell) is not None for cell in filled) >= len(filled)

    def _record_about(self, recording: str, row: Row) -> None:
        """Record the group and patient that `row` gives, and reject a contradiction."""
        known = vars(self._about.get(recording, RecordingInfo())).copy()
        for role, before in known.items():
            value = self._cell(row, role)
            value = "" if cells.is_missing(value) else self._canonical_spelling(role, value)
            if before and value and value != before:
                raise InputError(
                    f"Line {row.line} gives {recording[:30]!r} the {role} {value[:30]!r}, and an "
                    f"earlier line {before[:30]!r}: give each recording a name of its own."
                )
            known[role] = before or value
        self._about[recording] = RecordingInfo(**known)

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._columns[role])

    def _canonical_spelling(self, role: str, text: str) -> str:
        """Return the first spelling seen of `text`, since spreadsheets auto-capitalise names."""
        return self._spellings.setdefault((role, text.casefold()), text)


def parse_score(sheet: Sheet, row: Row, index: int) -> int | None:
    """Parse a cell that should hold a score.

    Args:
        sheet: The table, whose heading an error message quotes.
        row: The cell's row.
        index: The cell's column.

    Returns:
        The score from 0 to 4, or None if the cell is empty or says that it could not be rated.

    Raises:
        InputError: If the cell holds anything else.
    """
    cell = row.cells[index]
    if (score := _to_score(cell)) is None and not _is_blank(cell):
        raise InputError(
            f"Line {row.line} has {cell[:30]!r} in the column {sheet.headings[index]}: "
            "put a whole score from 0 to 4 there, or leave it empty."
        )
    return score


def parse_flag(flag: str) -> bool:
    """Return whether the cell `flag` means yes, which is anything but empty, 0, false or no."""
    return flag.casefold() not in _FALSE_WORDS


def _is_blank(cell: str) -> bool:
    return cells.is_missing(cell) or cell.casefold() in _CANNOT_RATE


def _to_score(cell: str) -> int | None:
    with suppress(ValueError):
        if (value := cells.parse_number(cell)) in range(5):
            return int(value)
    return None
