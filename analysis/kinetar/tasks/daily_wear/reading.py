"""Reads a table of motor totals, and the rounds that were worn at their times."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from kinetar.agreement.reading import parse_flag
from kinetar.errors import InputError
from kinetar.modelling.datasets import SUBJECT_HEADINGS, find_index_table
from kinetar.progress import Progress
from kinetar.readers import read
from kinetar.readers.tables import cells
from kinetar.readers.tables.sheets import Row, read_sheet
from kinetar.tasks.daily_wear.rounds import Limbs, distance_s, measure_wear
from kinetar.tasks.daily_wear.severity import MAX_TOTAL
from kinetar.tasks.daily_wear.training import (
    FARTHEST_ROUND_S,
    STATES,
    Exam,
    State,
    Totals,
    check_counts,
)

_ROLES = {
    "subject": SUBJECT_HEADINGS,
    "total": ("total", "motortotal", "updrs", "updrs3", "updrsiii"),
    "wrist": ("wristfile", "wrist", "file"),
    "ankle": ("anklefile", "ankle"),
    "time_s": ("times",),
    "state": ("state",),
    "simulated": ("simulated",),
}


@dataclass(frozen=True)
class _Entry:
    line: int
    subject: str
    total: float
    time_s: float
    state: State | None


def read_totals(source: Path, progress: Progress) -> Totals:
    index = find_index_table(source)
    wanted = "subject,total,wrist_file"
    sheet = read_sheet(index, lambda names: not names.isdisjoint(SUBJECT_HEADINGS), wanted)
    columns = {role: sheet.find(names) for role, names in _ROLES.items()}
    if columns["total"] is None or columns["wrist"] is None:
        raise InputError(f"Daily wear needs the columns {wanted}: add what is missing.")
    by_files: dict[tuple[str, str], list[_Entry]] = defaultdict(list)
    for row in sheet.rows:
        if not cells.is_missing(row.cell(columns["total"])):
            names = row.cell(columns["wrist"]), row.cell(columns["ankle"])
            by_files[names].append(_entry(row, columns))
    check_counts([each.subject for own in by_files.values() for each in own])

    exams, unworn = [], []
    for number, (names, entries) in enumerate(by_files.items()):
        progress(number / len(by_files), "Measuring the rounds")
        try:
            wrist, ankle = (read(index.parent / n.replace("\\", "/")) if n else None for n in names)
            if wrist is None:
                raise InputError("It names no wrist's file: fill it in.")
            times_s = [each.time_s for each in entries]
            wear = measure_wear(Limbs.of(wrist, ankle), with_features=True, only_at_s=times_s)
        except InputError as error:
            raise InputError(f"Line {entries[0].line}: {error}") from None
        taken = set()
        for each in entries:
            distances_s = [distance_s(own, each.time_s) for own in wear.rounds]
            if min(distances_s, default=FARTHEST_ROUND_S + 1) > FARTHEST_ROUND_S:
                unworn.append(each.line)
                continue
            if (place := distances_s.index(min(distances_s))) in taken:
                raise InputError(
                    f"Line {each.line} falls on another total's round: give each its own time_s."
                )
            taken.add(place)
            exams.append(
                Exam(
                    subject=each.subject,
                    total=each.total,
                    state=each.state,
                    features=wear.features[place],
                    rate_hz=wear.rate_hz,
                )
            )
    left_out = f"{len(unworn)} totals have no wear within ten minutes, first in line"
    return Totals(
        exams,
        any(parse_flag(row.cell(columns["simulated"])) for row in sheet.rows),
        [f"{left_out} {min(unworn)}."] if unworn else [],
    )


def _entry(row: Row, columns: dict[str, int | None]) -> _Entry:
    def number(role: str, most: float) -> float:
        try:
            value = cells.parse_number(cell := row.cell(columns[role]) or "0")
        except ValueError:
            value = -1
        if not 0 <= value <= most:
            raise InputError(f"Line {row.line} has {cell[:30]!r} as {role}: give 0 to {most:,}.")
        return value

    if cells.is_missing(subject := row.cell(columns["subject"])):
        raise InputError(f"Line {row.line} names no subject: fill it in.")
    state = "" if cells.is_missing(said := row.cell(columns["state"])) else said.casefold()
    if state not in STATES:
        raise InputError(f"Line {row.line} has {said[:30]!r} as state: give on, off or nothing.")
    total, time_s = number("total", MAX_TOTAL), number("time_s", 10**7)
    return _Entry(row.line, subject.casefold(), total, time_s, STATES[state])
