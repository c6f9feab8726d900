"""What a scorer learns from."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean, median

import numpy as np

from kinetar.arrays import Floats, Floats32, Indices
from kinetar.errors import InputError

MAX_EXAMPLES = 10_000
FEWEST_SUBJECTS = 10
FEWEST_SUBJECTS_OF_A_CLASS = 3
_MODERATE = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Example:
    name: str = ""
    subject: str = ""
    measures: Mapping[str, float | None] = field(default_factory=dict)
    label: int | None = None
    """A score, or the index of a group. Without one, it serves pre-training alone."""
    ratings: Mapping[str, int] = field(default_factory=dict)
    """By rater."""
    rules: tuple[int, float] | None = None
    """Their score, and their continuous one."""
    windows: Mapping[str, Floats32] = field(default_factory=dict)
    """By the quantity sensed. See `windows.py`."""
    task: str = ""
    placement: str = ""
    visit: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Examples:
    items: Sequence[Example]
    groups: tuple[str, str] | None = None
    """Where labels are no scores. The second is the positive one."""
    medium: str = "unstated"
    """In which the labels were given."""
    rater: str | None = None
    """Whose labels they are, if not the raters' mode."""
    of_visits: bool = False
    simulated: bool = False
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.items)

    @cached_property
    def rated(self) -> "Examples":
        return self.only(each for each in self.items if each.label is not None)

    @cached_property
    def features(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.items for name in each.measures))

    @cached_property
    def labels(self) -> Indices:
        return np.array([each.label for each in self.items], dtype=np.intp)

    @cached_property
    def subjects(self) -> Indices:
        """A number for each, which is the same wherever they appear."""
        return np.array([subject_key(each.subject) for each in self.items], dtype=np.intp)

    @property
    def subject_count(self) -> int:
        return len({each.subject for each in self.items})

    def only(self, items: Iterable[Example]) -> "Examples":
        return replace(self, items=list(items))

    def require_enough(self) -> None:
        rated = self.rated.items
        if len(self) > MAX_EXAMPLES:
            raise InputError(f"There are {len(self):,} examples: give up to {MAX_EXAMPLES:,}.")
        if (count := self.rated.subject_count) < FEWEST_SUBJECTS:
            raise InputError(
                f"There are ratings of {count} subjects, and validation by subject needs "
                f"{FEWEST_SUBJECTS}: add {FEWEST_SUBJECTS - count} more."
            )
        holders = Counter(label for label, _ in {(each.label, each.subject) for each in rated})
        if sum(count >= FEWEST_SUBJECTS_OF_A_CLASS for count in holders.values()) < 2:
            found = ", ".join(f"{self.name_of(n)} in {holders[n]}" for n in range(5) if holders[n])
            raise InputError(
                f"Two classes are needed, each in {FEWEST_SUBJECTS_OF_A_CLASS} subjects or more, "
                f"and there is {found}: add subjects of another class."
            )

    def name_of(self, label: int) -> str:
        return self.groups[label] if self.groups else f"score {label}"

    def of_rater(self, rater: str) -> "Examples":
        """For a scorer that is to rate as this one does."""
        raters = sorted({name for each in self.items for name in each.ratings})
        if rater not in raters:
            raise InputError(f"No rating is by {rater!r}. Raters: {', '.join(raters) or 'none'}.")
        items = [replace(each, label=each.ratings.get(rater)) for each in self.items]
        return replace(self, items=items, rater=rater)

    def extremes(self) -> "Examples":
        """Singh et al.'s two groups, between which a 2 is left unrated."""
        if self.groups:
            raise InputError("These are two groups already, not scores: leave the option out.")
        sides: dict[int | None, int] = {0: 0, 1: 0, 3: 1, 4: 1}
        items = [
            replace(each, label=sides.get(each.label), ratings={}, rules=None)
            for each in self.items
        ]
        return replace(self, items=items, groups=("0 or 1", "3 or 4"))

    def by_visit(self) -> "Examples":
        """Butt et al.'s two groups. A row has each task's measures, averaged over sides."""
        visits = defaultdict(list)
        for each in self.items:
            if each.visit:
                visits[each.subject, each.visit].append(each)
        if not visits:
            raise InputError("No example names its visit: add a column `visit`.")
        items = [self._visit(*key, parts) for key, parts in visits.items()]
        return replace(
            self,
            items=items,
            of_visits=True,
            groups=self.groups or ("up to mild", "moderate or severe"),
        )

    def _visit(self, subject: str, visit: str, parts: Sequence[Example]) -> Example:
        values = defaultdict(list)
        for part in parts:
            for key, value in part.measures.items():
                if value is not None:
                    values[f"{part.task}: {key}" if part.task else key].append(value)
        labels = {part.label for part in parts if part.label is not None}
        if self.groups and len(labels) > 1:
            raise InputError(f"The visit {visit[:30]!r} of {subject[:30]!r} is in both groups.")
        worst = max(labels, default=None)
        return Example(
            name=f"{subject} {visit}",
            subject=subject,
            measures={key: fmean(each) for key, each in values.items()},
            label=worst if self.groups or worst is None else int(worst >= _MODERATE),
        )


def subject_key(subject: str) -> int:
    return int.from_bytes(hashlib.sha256(subject.encode()).digest()[:7])


def table_of(items: Sequence[Example], features: Sequence[str]) -> Floats:
    """Shaped (examples, features). NaN where one could not be measured."""
    rows = [[each.measures.get(name) for name in features] for each in items]
    return np.array(rows, dtype=np.float64).reshape(len(items), len(features))


def consensus(scores: Iterable[int]) -> int | None:
    """The mode. Of several, the one nearest the median, and then the lower."""
    counts = Counter(scores)
    middle = median(counts.elements()) if counts else 0
    return min(counts, key=lambda n: (-counts[n], abs(n - middle), n), default=None)
