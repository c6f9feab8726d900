"""The labelled examples that a scorer learns from."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean, median

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices
from kinetar.errors import InputError
from kinetar.modelling.datasets import MIN_SUBJECTS, MIN_SUBJECTS_PER_CLASS
from kinetar.recording import Placement
from kinetar.tasks.labels import INVOLUNTARY

MAX_EXAMPLES = 10_000
WINDOW_CHANNELS = 3
"""The channels of a window: the magnitude, its derivative, and the derivative's moving RMS."""
WINDOW_QUANTITIES = ("acceleration", "rotation")
"""The signals that windows are cut from, in order of preference.

Singh et al. use acceleration. Rotation is the fallback for recordings with only a gyroscope.
"""
_MODERATE_SCORE = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Example:
    """One recording, or one visit, as input to a scorer.

    Attributes:
        name: The name by which the user knows it.
        subject: The identifier of the person. Validation keeps a person's examples together.
        measures: The features by name, with None for one that could not be measured.
        label: A score from 0 to 4, or the index of a group. An example without a label is used only
            for pre-training.
        ratings: The individual scores, by rater.
        rules: The whole and the continuous score that the built-in rules gave.
        windows: The input of the deep network, keyed by the names in `WINDOW_QUANTITIES`. Each
            array has the shape (windows, channels, samples), and is not yet standardised.
        task: The name of the task.
        placement: Where the main sensor was worn, or `camera`.
        visit: The identifier of the visit.
    """

    name: str = ""
    subject: str = ""
    measures: Mapping[str, float | None] = field(default_factory=dict)
    label: int | None = None
    ratings: Mapping[str, int] = field(default_factory=dict)
    rules: tuple[int, float] | None = None
    windows: Mapping[str, Floats32] = field(default_factory=dict)
    task: str = ""
    placement: str = ""
    visit: str = ""

    @property
    def is_camera(self) -> bool:
        """Whether it comes from a camera, whose measures are not comparable with a sensor's."""
        return self.placement == Placement.CAMERA


@dataclass(frozen=True, kw_only=True, eq=False)
class Examples:
    """A data set of examples, with a description of its labels.

    Attributes:
        items: The examples.
        groups: The names of two groups, if the labels are groups instead of scores. The second is
            the positive class.
        medium: The medium in which the labels were given, such as `video`.
        rater: The rater whose scores are the labels, or None if the labels are the raters' mode.
        of_visits: Whether each example is a whole visit.
        simulated: Whether any of the data is simulated.
        notes: Remarks for the user, such as which columns were left out.
        method_versions: The versions of the analysis behind the features, if a table states them.
    """

    items: Sequence[Example]
    groups: tuple[str, str] | None = None
    medium: str = "unstated"
    rater: str | None = None
    of_visits: bool = False
    simulated: bool = False
    notes: tuple[str, ...] = ()
    method_versions: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def rated(self) -> "Examples":
        """The examples that have a label."""
        return self.with_items(each for each in self.items if each.label is not None)

    @cached_property
    def features(self) -> list[str]:
        """The names of the features that a model may use.

        They are sorted, because ties between features are broken by position, and the order of a
        table's columns must not change the model.

        Involuntary movement is left out. It is unvalidated, and it follows the medication, so a
        model could learn to score the dyskinesia instead of the task.
        """
        names = sorted({name for each in self.items for name in each.measures})
        return [name for name in names if name.rpartition(": ")[2] != INVOLUNTARY.key]

    @cached_property
    def labels(self) -> Indices:
        """The label of each example. All of them must be rated."""
        return np.array([each.label for each in self.items], dtype=np.intp)

    @cached_property
    def subjects(self) -> Indices:
        """The `subject_key` of each example."""
        return np.array([subject_key(each.subject) for each in self.items], dtype=np.intp)

    @property
    def subject_count(self) -> int:
        """The number of distinct subjects."""
        return len({each.subject for each in self.items})

    def with_items(self, items: Iterable[Example]) -> "Examples":
        """Return a data set with the same description that holds `items` instead."""
        return replace(self, items=list(items))

    def require_enough(self) -> None:
        """Check that the examples can be cross-validated.

        Raises:
            InputError: If there are too many examples, too few rated subjects, or fewer than two
                classes with enough subjects each; or if cameras and sensors are mixed.
        """
        rated = self.rated.items
        if len(self) > MAX_EXAMPLES:
            raise InputError(f"There are {len(self):,} examples: give up to {MAX_EXAMPLES:,}.")
        if len({each.is_camera for each in self.items}) > 1:
            raise InputError(
                "The examples mix a camera's recordings with a sensor's, and these measure "
                "different angles: choose one kind with --modality."
            )
        if (count := self.rated.subject_count) < MIN_SUBJECTS:
            raise InputError(
                f"There are ratings of {count} subjects, and validation by subject needs "
                f"{MIN_SUBJECTS}: add {MIN_SUBJECTS - count} more."
            )
        subjects_by_label = Counter(
            label for label, _ in {(each.label, each.subject) for each in rated}
        )
        if sum(count >= MIN_SUBJECTS_PER_CLASS for count in subjects_by_label.values()) < 2:
            found = ", ".join(
                f"{self.label_name(n)} in {subjects_by_label[n]}"
                for n in range(5)
                if subjects_by_label[n]
            )
            raise InputError(
                f"Two classes are needed, each in {MIN_SUBJECTS_PER_CLASS} subjects or more, "
                f"and there is {found}: add subjects of another class."
            )

    def label_name(self, label: int) -> str:
        """Return the name of `label` for use in messages."""
        return self.groups[label] if self.groups else f"score {label}"

    def labelled_by(self, rater: str) -> "Examples":
        """Return the examples labelled by one rater, to train a scorer that imitates that rater.

        Args:
            rater: The name of the rater. Examples that they did not rate become unrated.

        Raises:
            InputError: If no rating is by that rater.
        """
        raters = sorted({name for each in self.items for name in each.ratings})
        if rater not in raters:
            raise InputError(f"No rating is by {rater!r}. Raters: {', '.join(raters) or 'none'}.")
        items = [replace(each, label=each.ratings.get(rater)) for each in self.items]
        return replace(self, items=items, rater=rater)

    def as_extreme_groups(self) -> "Examples":
        """Return the examples in Singh et al.'s two groups: scores 0 or 1, and scores 3 or 4.

        Examples with a score of 2 become unrated.

        Raises:
            InputError: If the labels are already groups.
        """
        if self.groups:
            raise InputError("These are two groups already, not scores: leave the option out.")
        group_of_score: dict[int | None, int] = {0: 0, 1: 0, 3: 1, 4: 1}
        items = [
            replace(each, label=group_of_score.get(each.label), ratings={}, rules=None)
            for each in self.items
        ]
        return replace(self, items=items, groups=("0 or 1", "3 or 4"))

    def by_visit(self) -> "Examples":
        """Return one example per visit, in Butt et al.'s two groups.

        Its features are the measures of each task, averaged over both sides. Unless the labels are
        already groups, a visit is positive if its worst score is 3 or more.

        Raises:
            InputError: If no example names its visit, or a visit is in both groups.
        """
        visits = defaultdict(list)
        for each in self.items:
            if each.visit:
                visits[each.subject, each.visit].append(each)
        if not visits:
            raise InputError("No example names its visit: add a column `visit`.")
        items = [self._visit_example(*key, parts) for key, parts in visits.items()]
        return replace(
            self,
            items=items,
            of_visits=True,
            groups=self.groups or ("up to mild", "moderate or severe"),
        )

    def _visit_example(self, subject: str, visit: str, parts: Sequence[Example]) -> Example:
        values = defaultdict(list)
        for part in parts:
            source = f"{part.task} by camera".strip() if part.is_camera else part.task
            for key, value in part.measures.items():
                if value is not None:
                    values[f"{source}: {key}" if source else key].append(value)
        labels = {part.label for part in parts if part.label is not None}
        if self.groups and len(labels) > 1:
            raise InputError(f"The visit {visit[:30]!r} of {subject[:30]!r} is in both groups.")
        worst = max(labels, default=None)
        return Example(
            name=f"{subject} {visit}",
            subject=subject,
            measures={key: fmean(each) for key, each in values.items()},
            label=worst if self.groups or worst is None else int(worst >= _MODERATE_SCORE),
        )


def subject_key(subject: str) -> int:
    """Return a hash of `subject` as an integer that is the same in every data set."""
    return int.from_bytes(hashlib.sha256(subject.encode()).digest()[:7])


def feature_matrix(items: Sequence[Example], features: Sequence[str]) -> Floats:
    """Return the `features` of `items` as an (examples, features) array, with NaN if missing."""
    rows = [[each.measures.get(name) for name in features] for each in items]
    return np.array(rows, dtype=np.float64).reshape(len(items), len(features))


def consensus(scores: Iterable[int]) -> int | None:
    """Return the most common of the raters' `scores`, or None if there are none.

    A tie goes to the score nearest the median, and then to the lower one.
    """
    counts = Counter(scores)
    median_score = median(counts.elements()) if counts else 0
    return min(counts, key=lambda n: (-counts[n], abs(n - median_score), n), default=None)
