"""Reads a table of ratings: long, with a row for each, or wide, with a column for each rater."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kinetar.agreement.ratings import AVATAR, MACHINE, VIDEO, About, Column, Judgement, Ratings
from kinetar.errors import InputError
from kinetar.readers import cells
from kinetar.readers.sheets import SUMMARIES, Row, Sheet, name_of, read_sheet

_ROLES = {
    "recording": ("recording", "recordingid", "clip", "case", "dataset", "file", "id"),
    "rater": ("rater", "raterid", "judge", "examiner"),
    "medium": ("medium", "media", "modality"),
    "score": ("score", "rating"),
    "group": ("group", "diagnosis", "cohort"),
    "patient": ("patient", "patientid", "subject", "subjectid", "participant", "participantid"),
    "repeat": ("repeat",),
    "simulated": ("simulated",),
}
_NEVER_SCORES = frozenset({"", "task", "item", "side", "visit", "position", "note", "notes"})
_CANNOT_RATE = frozenset({"x", "nan", "?", ".", "cannot rate", "unable"})
_NO = frozenset({"", "0", "false", "falsch", "no"})
_MEDIUM = re.compile(rf"(?<![^\W_])({AVATAR}|{VIDEO})(?![^\W_])", re.IGNORECASE)
_UNSTATED = "unstated"


def read_ratings(path: Path) -> Ratings:
    sheet = read_sheet(
        path,
        lambda names: not names.isdisjoint(_ROLES["recording"]),
        "recording,rater,medium,score, or recording and then each rater",
    )
    return _Reader(sheet).ratings()


class _Reader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._columns = {role: sheet.find(names) for role, names in _ROLES.items()}
        self._spellings: dict[tuple[str, str], str] = {}
        self._notes: list[str] = []
        self._about: dict[str, About] = {}

    def ratings(self) -> Ratings:
        found: dict[tuple[str, Column], Judgement] = {}
        doubled = 0
        for row, judgement in self._judgements():
            earlier = found.get((judgement.recording, judgement.column))
            if earlier and judgement.score is None:
                continue
            if earlier and earlier.score is not None:
                judgement = replace(judgement, column=replace(judgement.column, repeat=True))
                doubled += 1
                if (judgement.recording, judgement.column) in found:
                    raise InputError(
                        f"Line {row.line} has one rating too many of {judgement.recording[:30]!r} "
                        f"by {judgement.column.rater[:30]!r}: keep the first and one repeat."
                    )
            found[judgement.recording, judgement.column] = judgement
        if not any(each.score is not None for each in found.values()):
            raise InputError("The table holds no rating: give scores from 0 to 4.")
        if doubled:
            self._notes.append(
                f"Second ratings of a recording by the same rater in the same medium: {doubled}. "
                "They are taken for repeats, and compared with the first ones only."
            )
        if any(is_set(self._cell(row, "simulated")) for row in self._sheet.rows):
            self._notes.insert(0, "Simulated: the table marks some or all of its ratings so.")
        return Ratings.of(list(found.values()), self._about, self._notes)

    def _judgements(self) -> Iterator[tuple[Row, Judgement]]:
        sources = self._score_columns()
        for row in self._sheet.rows:
            if sum(map(bool, row.cells)) == 1:
                continue  # A remark, or a recording that nobody rated.
            recording = self._cell(row, "recording")
            if not recording:
                raise InputError(f"Line {row.line} names no recording: fill it in.")
            self._describe(recording, row)
            for index, (rater, medium) in sources.items():
                rater = self._unified("rater", rater or self._cell(row, "rater"))
                medium = medium or self._cell(row, "medium").casefold().rstrip(".")
                if not rater:
                    raise InputError(f"Line {row.line} names no rater: fill it in.")
                medium = medium or (MACHINE if rater.casefold() == MACHINE else _UNSTATED)
                column = Column(rater, medium, is_set(self._cell(row, "repeat")))
                yield row, Judgement(recording, column, score_in(self._sheet, row, index))

    def _score_columns(self) -> dict[int, tuple[str, str]]:
        """Each with the rater and the medium that its heading names, if it does."""
        has_raters = self._columns["rater"] is not None
        if (long := self._columns["score"]) is not None:
            if not has_raters:
                raise InputError("There is a column of scores but none of raters: add `rater`.")
            return {long: ("", "")}
        found = {}
        for index, heading in enumerate(self._sheet.headings):
            if index in self._columns.values() or name_of(heading) in _NEVER_SCORES:
                continue
            medium = named[1].casefold() if (named := _MEDIUM.search(heading)) else ""
            rater = "" if has_raters else _MEDIUM.sub("", heading).strip(" _-./:,()[]") or heading
            is_named = medium if has_raters else name_of(rater) not in SUMMARIES
            if is_named and self._holds_scores(index):
                found[index] = (rater, medium)
            else:
                self._notes.append(f"The column {heading} holds no ratings, and is left out.")
        if not found:
            raise InputError("No column holds scores from 0 to 4: head one `score`.")
        return found

    def _holds_scores(self, index: int) -> bool:
        """A column of mostly scores is one, and its other cells are then mistakes."""
        filled = [cell for row in self._sheet.rows if not _is_blank(cell := row.cells[index])]
        return 2 * sum(_level(cell) is not None for cell in filled) >= len(filled)

    def _describe(self, recording: str, row: Row) -> None:
        known = vars(self._about.get(recording, About())).copy()
        for role, before in known.items():
            said = self._cell(row, role)
            said = "" if cells.is_missing(said) else self._unified(role, said)
            if before and said and said != before:
                raise InputError(
                    f"Line {row.line} gives {recording[:30]!r} the {role} {said[:30]!r}, and an "
                    f"earlier line {before[:30]!r}: give each recording a name of its own."
                )
            known[role] = before or said
        self._about[recording] = About(**known)

    def _cell(self, row: Row, role: str) -> str:
        return row.at(self._columns[role])

    def _unified(self, role: str, text: str) -> str:
        """Spreadsheets capitalise as one types, so the first spelling stands for the others."""
        return self._spellings.setdefault((role, text.casefold()), text)


def score_in(sheet: Sheet, row: Row, index: int) -> int | None:
    cell = row.cells[index]
    if (level := _level(cell)) is None and not _is_blank(cell):
        raise InputError(
            f"Line {row.line} has {cell[:30]!r} in the column {sheet.headings[index]}: "
            "put a whole score from 0 to 4 there, or leave it empty."
        )
    return level


def is_set(flag: str) -> bool:
    return flag.casefold() not in _NO


def _is_blank(cell: str) -> bool:
    return cells.is_missing(cell) or cell.casefold() in _CANNOT_RATE


def _level(cell: str) -> int | None:
    with suppress(ValueError):
        if (value := cells.number(cell)) in range(5):
            return int(value)
    return None
