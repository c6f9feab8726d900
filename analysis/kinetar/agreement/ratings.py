"""Ratings as the statistics take them: a score for each recording and column."""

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
    """One rater's ratings in one medium."""

    rater: str
    medium: str
    repeat: bool = False
    """Of recordings that were shown a second time."""

    @property
    def is_machine(self) -> bool:
        return MACHINE in (self.medium, self.rater.casefold())


@dataclass(frozen=True)
class Judgement:
    recording: str
    column: Column
    score: int | None
    """None where the rater could not rate it, or has not yet."""


@dataclass(frozen=True)
class About:
    """What is known of a recording."""

    group: str = ""
    patient: str = ""


@dataclass(frozen=True, eq=False)
class Ratings:
    scores: Mapping[Column, Floats]
    """For each recording; NaN where there is none. Columns without any score are left out."""
    about: Sequence[About]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, judgements: Sequence[Judgement], about: Mapping[str, About], notes: Iterable[str] = ()
    ) -> "Ratings":
        """Sorted, so that the order of a table's rows changes no interval."""
        given = [each for each in judgements if each.score is not None]
        recordings = {name: n for n, name in enumerate(sorted({each.recording for each in given}))}
        columns = sorted({each.column for each in given}, key=_order)
        if len(recordings) > MAX_RECORDINGS or len(columns) > MAX_COLUMNS:
            raise InputError(
                f"There are {len(recordings):,} recordings and {len(columns):,} raters, counting "
                f"each medium apart: give up to {MAX_RECORDINGS:,} and {MAX_COLUMNS}."
            )
        scores = {column: np.full(len(recordings), np.nan) for column in columns}
        for each in given:
            scores[each.column][recordings[each.recording]] = each.score
        silent = {each.column.rater for each in judgements} - {each.rater for each in columns}
        said = [*notes, *(f"{rater} gave no score, and is left out." for rater in sorted(silent))]
        return cls(scores, [about.get(name, About()) for name in recordings], tuple(said))

    @cached_property
    def people(self) -> list[Column]:
        """Without the machine, and without repeats."""
        return [column for column in self.scores if not (column.is_machine or column.repeat)]

    @cached_property
    def raters(self) -> list[str]:
        return list(dict.fromkeys(column.rater for column in self.people))

    @cached_property
    def media(self) -> list[str]:
        return list(dict.fromkeys(column.medium for column in self.people))

    @cached_property
    def groups(self) -> dict[str, Mask]:
        names = np.array([each.group for each in self.about], dtype=object)
        return {name: names == name for name in sorted(set(names) - {""})}

    @cached_property
    def clusters(self) -> Indices:
        """Numbers the patients. A recording without one stands for itself."""
        keys = [each.patient or n for n, each in enumerate(self.about)]
        numbers = {key: n for n, key in enumerate(dict.fromkeys(keys))}
        return np.array([numbers[key] for key in keys], dtype=np.intp)

    def table(self, medium: str | None = None, rater: str | None = None) -> Floats:
        """People's scores, shaped (recordings, columns)."""
        chosen = [
            self.scores[column]
            for column in self.people
            if medium in (None, column.medium) and rater in (None, column.rater)
        ]
        return np.column_stack(chosen) if chosen else np.empty((len(self.about), 0))

    def twins(self, rater: str | None = None) -> tuple[Floats, Floats]:
        """Scores on the avatar and on video, by (recording, rater), where both were given."""
        both = [
            name
            for name in self.raters
            if rater in (None, name)
            and all(Column(name, medium) in self.scores for medium in (AVATAR, VIDEO))
        ]
        avatar, video = (
            np.array([self.scores[Column(name, medium)] for name in both])
            .reshape(len(both), len(self.about))
            .T
            for medium in (AVATAR, VIDEO)
        )
        lacking = np.isnan(avatar + video)
        return np.where(lacking, np.nan, avatar), np.where(lacking, np.nan, video)

    def label(self, column: Column) -> str:
        """The rater's name, with what else it takes to tell the column from the others."""
        media = {other.medium for other in self.scores if other.rater == column.rater}
        details = [column.medium] * (len(media) > 1) + ["repeat"] * column.repeat
        return f"{column.rater} ({', '.join(details)})" if details else column.rater


def _order(column: Column) -> tuple[bool, bool, str, int, str, bool]:
    """The machine, then the avatar, then video: a later column is an earlier one's reference."""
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
    """Of the recordings that have a score."""
    rated: Floats = table[np.isfinite(table).any(axis=1)]
    return np.asarray(np.nanmean(rated, axis=1)) if rated.size else np.empty(0)
