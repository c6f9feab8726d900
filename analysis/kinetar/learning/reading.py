"""Reading of examples from a table of features, or from a folder of labelled recordings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kinetar.agreement.reading import parse_flag, parse_score
from kinetar.errors import InputError
from kinetar.learning.core.examples import MAX_EXAMPLES, Example, Examples, consensus
from kinetar.learning.extraction import extract_example
from kinetar.modelling.datasets import INDEX_FILE_NAMES, SUBJECT_HEADINGS, find_index_table
from kinetar.pipeline.assessment import assess
from kinetar.progress import Progress
from kinetar.readers import read
from kinetar.readers.tables import cells
from kinetar.readers.tables.sheets import Row, Sheet, read_sheet
from kinetar.recording import Placement, Recording
from kinetar.tasks import find_task

_HEADINGS_BY_ROLE = {
    "subject": SUBJECT_HEADINGS,
    "score": ("score", "rating"),
    "group": ("group", "diagnosis"),
    "recording": ("recording", "recordingid", "id"),
    "method_version": ("methodversion",),
    **{name: (name,) for name in ("file", "task", "side", "visit", "placement")},
    **{name: (name,) for name in ("medium", "simulated", "rules", "modality")},
}
_NEGATIVE_GROUP_NAMES = (
    "healthy",
    "control",
    "controls",
    "ctrl",
    "no",
    "low",
    "mild",
    "slight-mild",
)


def read_examples(
    source: Path, task: str | None, *, with_windows: bool, progress: Progress
) -> Examples:
    """Read the examples for training, evaluation or prediction.

    Args:
        source: A table of features, a table that lists recordings, or a folder with such a table.
            docs/scorers.md describes the columns.
        task: If given, rows of other tasks are skipped, and rows that name no task get this one.
        with_windows: Whether to cut the signal windows that the deep network needs.
        progress: The callback that receives progress reports while recordings are analysed.

    Returns:
        The examples. Recordings that the rules cannot score are left out, with a note.

    Raises:
        InputError: If the table or a recording is unusable, or if windows are requested from a
            table of features.
    """
    source = find_index_table(source)
    sheet = read_sheet(
        source,
        lambda names: not names.isdisjoint(_HEADINGS_BY_ROLE["subject"]),
        "subject,score, then features",
    )
    reader = _ExampleReader(sheet, source.parent, task and find_task(task).name)
    return reader.examples(with_windows=with_windows, progress=progress)


def recording_as_examples(path: Path, task: str | None, *, with_windows: bool) -> Examples | None:
    """Read a single recording as a data set of one unlabelled example.

    Args:
        path: The recording's file or folder.
        task: The name of the task that was performed.
        with_windows: Whether to cut the signal windows that the deep network needs.

    Returns:
        The data set, or None if the task is unknown or `path` is not a single recording.

    Raises:
        InputError: If the recording can be read but the rules cannot score it.
    """
    try:
        if not task or any((path / name).is_file() for name in INDEX_FILE_NAMES):
            return None
        recording = Recording({find_task(task).placements[0]: read(path)})
    except InputError:
        return None
    by_rules = assess(recording, task)
    if by_rules.score is None:
        raise InputError(f"{path}: {by_rules.unscored}")
    item = extract_example(Example(name=path.name), recording, by_rules, with_windows=with_windows)
    return Examples(items=[item])


class _ExampleReader:
    """A converter from the rows of one sheet to examples."""

    def __init__(self, sheet: Sheet, folder: Path, task: str | None) -> None:
        self._sheet, self._folder, self._task = sheet, folder, task
        self._columns = {role: sheet.find(names) for role, names in _HEADINGS_BY_ROLE.items()}
        self._files = {p: n for p in Placement if (n := sheet.find([f"{p}file"])) is not None}
        self._raters = {
            heading[6:]: n
            for n, heading in enumerate(sheet.headings)
            if heading[:6].casefold() in ("rater_", "rater ", "rater-")
        }
        self._rows = [
            row
            for row in sheet.rows
            if sum(map(bool, row.cells)) > 1 and (not task or self._cell(row, "task") in ("", task))
        ]
        self._notes: list[str] = []

    def examples(self, *, with_windows: bool, progress: Progress) -> Examples:
        if not 0 < len(self._rows) <= MAX_EXAMPLES:
            of_task = f" of {self._task}" if self._task else ""
            raise InputError(
                f"There are {len(self._rows):,} rows{of_task}: give 1 to {MAX_EXAMPLES:,}."
            )
        groups = self._groups()
        labelled = [self._labelled_example(row, groups) for row in self._rows]
        features = dict(self._features())
        versions: set[str] = set()  # Recordings are measured now, whatever the table states.
        if self._files or (self._columns["file"] is not None and not self._has_measures(features)):
            items = list(self._measure_recordings(labelled, with_windows, progress))
        elif with_windows:
            raise InputError("This method learns from samples: give a folder of recordings.")
        else:
            items = [
                replace(item, measures={name: values[n] for name, values in features.items()})
                for n, item in enumerate(labelled)
            ]
            # A column with empty cells is often saved with decimals, as "1.0".
            versions = {self._cell(r, "method_version")[:20].removesuffix(".0") for r in self._rows}
        media = sorted({self._cell(row, "medium").casefold() for row in self._rows} - {""})
        return Examples(
            items=items,
            groups=groups,
            medium=" and ".join(media) or "unstated",
            simulated=any(parse_flag(self._cell(row, "simulated")) for row in self._rows),
            notes=tuple(self._notes),
            method_versions=tuple(sorted(versions - {""})),
        )

    def _has_measures(self, features: dict[str, list[float | None]]) -> bool:
        """Return whether this is a table of features, whose `file` column is only a label.

        Such a table may name the files that its features came from, although they are absent.
        """
        return bool(features) and not (self._folder / self._cell(self._rows[0], "file")).exists()

    def _groups(self) -> tuple[str, str] | None:
        if self._columns["group"] is None or self._columns["score"] is not None or self._raters:
            return None
        spellings = {(name := self._cell(row, "group")).casefold(): name for row in self._rows}
        names = sorted(
            set(spellings) - {""}, key=lambda name: (name not in _NEGATIVE_GROUP_NAMES, name)
        )
        if len(names) < 2:
            return None  # Training reports the missing group, and prediction needs no groups.
        if len(names) > 2:
            raise InputError(f"There are {len(names)} groups: give two, or a column `score`.")
        return spellings[names[0]], spellings[names[1]]

    def _labelled_example(self, row: Row, groups: tuple[str, str] | None) -> Example:
        if cells.is_missing(subject := self._cell(row, "subject")):
            raise InputError(f"Line {row.line} names no subject: fill it in.")
        scores = {rater: parse_score(self._sheet, row, n) for rater, n in self._raters.items()}
        ratings = {rater: score for rater, score in scores.items() if score is not None}
        label = consensus(ratings.values())
        if groups:
            label_of_group = {name.casefold(): n for n, name in enumerate(groups)}
            label = label_of_group.get(self._cell(row, "group").casefold())
        elif (column := self._columns["score"]) is not None:
            label = parse_score(self._sheet, row, column)
        rules = None if (n := self._columns["rules"]) is None else self._number(row, n, "")
        if rules is not None and not 0 <= rules <= 4:
            raise InputError(f"Line {row.line} has {rules:g} in the column rules: give 0 to 4.")
        sources = {self._cell(row, role).casefold() for role in ("modality", "placement")}
        return Example(
            name=self._cell(row, "recording") or self._cell(row, "file") or f"line {row.line}",
            subject=subject.casefold(),
            label=label,
            ratings=ratings,
            rules=None if rules is None else (int(rules + 0.5), rules),
            task=self._cell(row, "task") or self._task or "",
            placement=Placement.CAMERA if Placement.CAMERA in sources else "",
            visit=self._cell(row, "visit"),
        )

    def _features(self) -> Iterator[tuple[str, list[float | None]]]:
        sheet = self._sheet
        used_columns = {*self._columns.values(), *self._files.values(), *self._raters.values()}
        feature_columns = [
            n for n, heading in enumerate(sheet.headings) if n not in used_columns and heading
        ]
        marks = cells.decimal_marks(
            {n: [row.cells[n] for row in self._rows] for n in feature_columns}
        )
        for n in feature_columns:
            heading = sheet.headings[n]
            if sheet.headings.count(heading) > 1:
                raise InputError(f"Two columns are headed {heading}: remove or rename one.")
            filled = [cell for row in self._rows if not cells.is_missing(cell := row.cells[n])]
            if 2 * sum(map(_is_number, filled)) > len(filled):
                yield heading, [self._number(row, n, marks[n]) for row in self._rows]
            else:
                self._notes.append(f"The column {heading} holds no numbers, and is left out.")

    def _number(self, row: Row, column: int, mark: str) -> float | None:
        with suppress(ValueError):
            if not abs(value := cells.parse_number(row.cells[column], mark)) > 1e30:
                return None if math.isnan(value) else value
        raise InputError(
            f"Line {row.line} has {row.cells[column][:30]!r} in the column "
            f"{self._sheet.headings[column]}: put a plain number there, or leave it empty."
        )

    def _measure_recordings(
        self, labelled: list[Example], with_windows: bool, progress: Progress
    ) -> Iterator[Example]:
        # Drop the notes on feature columns, which are not used with recordings.
        self._notes.clear()
        unscored = []
        for number, (row, item) in enumerate(zip(self._rows, labelled, strict=True)):
            progress(number / len(labelled), "Measuring the recordings")
            try:
                recording = self._recording(row, item.task)
                by_rules = assess(recording, item.task, side=self._cell(row, "side") or None)
            except InputError as error:
                raise InputError(f"Line {row.line}: {error}") from None
            if by_rules.score is None:
                unscored.append(str(row.line))
                continue
            yield extract_example(item, recording, by_rules, with_windows=with_windows)
        if unscored:
            self._notes.append(
                f"Recordings that can get no score, and are left out: {len(unscored)}, "
                f"first in line {', '.join(unscored[:5])}."
            )

    def _recording(self, row: Row, task: str) -> Recording:
        if not task:
            raise InputError("It names no task: add a column `task`, or give --task.")
        names = {place: row.cells[n] for place, n in self._files.items() if row.cells[n]}
        if file := self._cell(row, "file"):
            names[Placement(self._cell(row, "placement") or find_task(task).placements[0])] = file
        paths = {place: self._folder / name.replace("\\", "/") for place, name in names.items()}
        return Recording({place: read(path) for place, path in paths.items()})

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._columns[role])


def _is_number(cell: str) -> bool:
    with suppress(ValueError):
        cells.parse_number(cell)
        return True
    return False
