"""The input of the statistics: a score for each recording, rater and medium."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kinetar.arrays import Floats, Indices, Mask
from kinetar.errors import InputError

LEVELS = 5
AVATAR, VIDEO, MACHINE = "avatar", "video", "machine"
MAX_RECORDINGS = 10_000
MAX_COLUMNS = 64


@dataclass(frozen=True)
class Column:
    """The key of one rater's ratings in one medium.

    Attributes:
        rater: The name of the rater.
        medium: The medium, such as `avatar` or `video`.
        repeat: Whether these are the ratings of recordings that were shown a second time.
    """

    rater: str
    medium: str
    repeat: bool = False

    @property
    def is_machine(self) -> bool:
        """Whether the scores come from an automatic scorer."""
        return MACHINE in (self.medium, self.rater.casefold())


@dataclass(frozen=True)
class SingleRating:
    """One rating of one recording.

    Attributes:
        recording: The name of the recording.
        column: Who rated it, and in which medium.
        score: The score from 0 to 4, or None if the rater could not rate it or has not yet.
    """

    recording: str
    column: Column
    score: int | None


@dataclass(frozen=True)
class RecordingInfo:
    """The group and the patient of a recording. Either is empty if it is unknown."""

    group: str = ""
    patient: str = ""


@dataclass(frozen=True, eq=False)
class Ratings:
    """A table of scores with a row for each recording.

    Attributes:
        scores: For each column, the score of each recording, with NaN where there is none. Columns
            without any score are omitted.
        about: The group and the patient of each recording.
        notes: Remarks on the data, for the reader of the report.
    """

    scores: Mapping[Column, Floats]
    about: Sequence[RecordingInfo]
    notes: tuple[str, ...]

    @classmethod
    def from_single_ratings(
        cls,
        judgements: Sequence[SingleRating],
        about: Mapping[str, RecordingInfo],
        notes: Iterable[str] = (),
    ) -> "Ratings":
        """Build the table from single ratings.

        Recordings and columns are sorted, so that the order of the input does not affect the
        bootstrap intervals.

        Args:
            judgements: The ratings. Those without a score are dropped.
            about: The group and the patient of each recording, by its name.
            notes: Remarks on the data, for the reader of the report.

        Returns:
            The table, with a further note for each rater who gave no score.

        Raises:
            InputError: If there are too many recordings or columns.
        """
        given = [each for each in judgements if each.score is not None]
        recordings = {name: n for n, name in enumerate(sorted({each.recording for each in given}))}
        columns = sorted({each.column for each in given}, key=_sort_key)
        if len(recordings) > MAX_RECORDINGS or len(columns) > MAX_COLUMNS:
            raise InputError(
                f"There are {len(recordings):,} recordings and {len(columns):,} raters, counting "
                f"each medium apart: give up to {MAX_RECORDINGS:,} and {MAX_COLUMNS}."
            )
        scores = {column: np.full(len(recordings), np.nan) for column in columns}
        for each in given:
            scores[each.column][recordings[each.recording]] = each.score
        without_scores = {each.column.rater for each in judgements} - {
            each.rater for each in columns
        }
        all_notes = [
            *notes,
            *(f"{rater} gave no score, and is left out." for rater in sorted(without_scores)),
        ]
        return cls(
            scores, [about.get(name, RecordingInfo()) for name in recordings], tuple(all_notes)
        )

    @cached_property
    def human_columns(self) -> list[Column]:
        """The columns of human raters, without their repeats."""
        return [column for column in self.scores if not (column.is_machine or column.repeat)]

    @cached_property
    def raters(self) -> list[str]:
        """The names of the human raters."""
        return list(dict.fromkeys(column.rater for column in self.human_columns))

    @cached_property
    def media(self) -> list[str]:
        """The media in which human raters gave scores."""
        return list(dict.fromkeys(column.medium for column in self.human_columns))

    @cached_property
    def groups(self) -> dict[str, Mask]:
        """A mask of the recordings in each group, by the group's name."""
        names = np.array([each.group for each in self.about], dtype=object)
        return {name: names == name for name in sorted(set(names) - {""})}

    @cached_property
    def clusters(self) -> Indices:
        """The bootstrap cluster of each recording: its patient, or its own if it has none."""
        keys = [each.patient or n for n, each in enumerate(self.about)]
        numbers = {key: n for n, key in enumerate(dict.fromkeys(keys))}
        return np.array([numbers[key] for key in keys], dtype=np.intp)

    def table(self, medium: str | None = None, rater: str | None = None) -> Floats:
        """Return human scores as (recordings, columns), optionally of one `medium` or `rater`."""
        chosen = [
            self.scores[column]
            for column in self.human_columns
            if medium in (None, column.medium) and rater in (None, column.rater)
        ]
        return np.column_stack(chosen) if chosen else np.empty((len(self.about), 0))

    def paired_scores(self, rater: str | None = None) -> tuple[Floats, Floats]:
        """Return the scores of the avatar and of video that the same rater gave.

        Args:
            rater: The one rater to include, or None for all.

        Returns:
            Two arrays of shape (recordings, raters), which are both NaN unless the rater scored the
            recording in both media.
        """
        raters = [
            name
            for name in self.raters
            if rater in (None, name)
            and all(Column(name, medium) in self.scores for medium in (AVATAR, VIDEO))
        ]
        avatar, video = (
            np.array([self.scores[Column(name, medium)] for name in raters])
            .reshape(len(raters), len(self.about))
            .T
            for medium in (AVATAR, VIDEO)
        )
        incomplete = np.isnan(avatar + video)
        return np.where(incomplete, np.nan, avatar), np.where(incomplete, np.nan, video)

    def label(self, column: Column) -> str:
        """Return the rater's name, with the medium or `repeat` if needed to identify `column`."""
        media = {other.medium for other in self.scores if other.rater == column.rater}
        details = [column.medium] * (len(media) > 1) + ["repeat"] * column.repeat
        return f"{column.rater} ({', '.join(details)})" if details else column.rater


def _sort_key(column: Column) -> tuple[bool, bool, str, int, str, bool]:
    """Order the machine first, then the avatar, then video.

    The order matters because the later column of a pair is its reference.
    """
    number = column.rater[len(column.rater.rstrip("0123456789")) :]
    stem = column.rater.removesuffix(number).casefold()
    return (
        not column.is_machine,
        column.medium == VIDEO,
        f"{column.medium}\n{stem}",
        len(number),
        number,
        column.repeat,
    )


def means_by_recording(table: Floats) -> Floats:
    """Return the mean of each row of `table`, omitting rows without a score."""
    rated: Floats = table[np.isfinite(table).any(axis=1)]
    return np.asarray(np.nanmean(rated, axis=1)) if rated.size else np.empty(0)
