"""Reading training data from a table of motor totals and the files of wear that it names."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from kinetar.agreement.reading import parse_flag
from kinetar.errors import InputError
from kinetar.modelling.datasets import SUBJECT_HEADINGS, find_index_table
from kinetar.progress import Progress
from kinetar.readers import ReadOptions
from kinetar.readers.reading import open_one
from kinetar.readers.tables import cells
from kinetar.readers.tables.sheets import Row, read_sheet
from kinetar.scale import MAX_MOTOR_TOTAL
from kinetar.tasks.daily_wear.rounds import Limbs, distance_s, measure_wear
from kinetar.tasks.daily_wear.training import (
    MAX_ROUND_DISTANCE_S,
    STATES,
    Exam,
    State,
    TrainingData,
    check_counts,
    left_out_note,
)

_HEADINGS_BY_ROLE = {
    "subject": SUBJECT_HEADINGS,
    "total": ("total", "motortotal", "updrs", "updrs3", "updrsiii"),
    "wrist": ("wristfile", "wrist", "file"),
    "ankle": ("anklefile", "ankle"),
    "time_s": ("times",),
    "state": ("state",),
    "simulated": ("simulated",),
}


@dataclass(frozen=True)
class _TotalRow:
    """One motor total of the table, with its line number for error messages."""

    line: int
    subject: str
    total: float
    time_s: float
    state: State | None


def read_totals(source: Path, progress: Progress) -> TrainingData:
    """Read a table of motor totals, and measure the round that was worn at the time of each.

    A total with no wear within ten minutes is left out, with a note.

    Args:
        source: The table, or a folder that holds it. File names in it are relative to the table.
        progress: Takes the fraction that is done, and the name of the stage.

    Raises:
        InputError: If the table or a file is unusable, there are too many totals, or two totals
            fall on the same round.
    """
    index = find_index_table(source)
    required_columns = "subject,total,wrist_file"
    sheet = read_sheet(
        index, lambda names: not names.isdisjoint(SUBJECT_HEADINGS), required_columns
    )
    columns = {role: sheet.find(names) for role, names in _HEADINGS_BY_ROLE.items()}
    if columns["total"] is None or columns["wrist"] is None:
        raise InputError(f"Daily wear needs the columns {required_columns}: add what is missing.")
    by_files: dict[tuple[str, str], list[_TotalRow]] = defaultdict(list)
    blank = []
    for row in sheet.rows:
        if cells.is_missing(row.cell(columns["total"])):
            blank += [f"line {row.line}"] * bool(row.cell(columns["wrist"]))
        else:
            names = row.cell(columns["wrist"]), row.cell(columns["ankle"])
            by_files[names].append(_parse_row(row, columns))
    check_counts([each.subject for group in by_files.values() for each in group])

    exams, unmatched = [], []
    for number, (names, entries) in enumerate(by_files.items()):
        progress(number / len(by_files), "Measuring the rounds")
        try:
            wrist, ankle = (
                open_one(index.parent / n.replace("\\", "/"), None, ReadOptions()) if n else None
                for n in names
            )
            if wrist is None:
                raise InputError("It names no wrist's file: fill it in.")
            if wrist.overview.gyro_rads is None:
                raise InputError("The wrist has no gyroscope, which a model needs: leave it out.")
            times_s = [each.time_s for each in entries]
            wear = measure_wear(
                Limbs.from_sensors(wrist, ankle), with_features=True, only_at_s=times_s
            )
        except InputError as error:
            raise InputError(f"Line {entries[0].line}: {error}") from None
        used_rounds = set()
        for each in entries:
            distances_s = [distance_s(round_, each.time_s) for round_ in wear.rounds]
            if min(distances_s, default=MAX_ROUND_DISTANCE_S + 1) > MAX_ROUND_DISTANCE_S:
                unmatched.append(each)
                continue
            if (nearest := distances_s.index(min(distances_s))) in used_rounds:
                raise InputError(
                    f"Line {each.line} falls on another total's round: give each its own time_s."
                )
            used_rounds.add(nearest)
            exams.append(
                Exam(
                    subject=each.subject,
                    total=each.total,
                    state=each.state,
                    features=wear.features[nearest],
                    rate_hz=wear.rate_hz,
                )
            )
    unworn = [
        f"line {each.line} ({each.subject[:30]}, total {each.total:g})"
        for each in sorted(unmatched, key=lambda each: each.line)
    ]
    return TrainingData(
        exams,
        any(parse_flag(row.cell(columns["simulated"])) for row in sheet.rows),
        left_out_note("with no wear within ten minutes", unworn)
        + left_out_note("because the cell is empty", blank),
    )


def _parse_row(row: Row, columns: dict[str, int | None]) -> _TotalRow:
    def number(role: str, maximum: float) -> float:
        try:
            value = cells.parse_number(cell := row.cell(columns[role]) or "0")
        except ValueError:
            value = -1
        if not 0 <= value <= maximum:
            raise InputError(f"Line {row.line} has {cell[:30]!r} as {role}: give 0 to {maximum:,}.")
        return value

    if cells.is_missing(subject := row.cell(columns["subject"])):
        raise InputError(f"Line {row.line} names no subject: fill it in.")
    state = (
        "" if cells.is_missing(state_cell := row.cell(columns["state"])) else state_cell.casefold()
    )
    if state not in STATES:
        raise InputError(
            f"Line {row.line} has {state_cell[:30]!r} as state: give on, off or nothing."
        )
    total, time_s = number("total", MAX_MOTOR_TOTAL), number("time_s", 10**7)
    return _TotalRow(row.line, subject.casefold(), total, time_s, STATES[state])
