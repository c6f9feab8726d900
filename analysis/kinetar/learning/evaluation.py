"""Cross-validation by subject, and `auto`, which does it once more within each fold."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate
from kinetar.arrays import Floats, Indices
from kinetar.learning import figures, folds
from kinetar.learning.examples import Example, Examples, table_of
from kinetar.learning.learner import Learner, Prediction
from kinetar.learning.methods import ON_FEATURES, learner_of
from kinetar.learning.settings import Method, Progress, Settings, silently

_FEW_SUBJECTS = 30
_FEW_OF_A_CLASS = 10


@dataclass(frozen=True, kw_only=True)
class Evaluation(figures.Figures):
    """Of predictions for subjects that the predicting model had never seen."""

    method: str
    subjects: int
    folds: int
    chosen: list[str]
    """The method of each fold."""
    groups: tuple[str, str] | None
    confusion: list[list[int]]
    """Rows are predictions, and columns labels."""
    per_class: list[figures.OfClass]
    majority: figures.Figures
    """Of always guessing the commonest label in the training folds."""
    gain_over_majority: Estimate
    """By how much its MAE is lower."""
    rules: figures.Figures | None
    raters: figures.LikeWithLike | None
    roc: figures.Roc | None
    probes: dict[str, Estimate]
    doubts: list[str]
    """Why not to use it. They go with each of its scores."""
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Fold:
    training: Examples
    rows: Indices
    """The test examples' places among the rated ones."""
    test: Sequence[Example]


@dataclass(eq=False)
class Trial:
    """Gathers the predictions of each fold."""

    examples: Examples
    method: str
    chosen: list[str] = field(default_factory=list)
    _columns: dict[str, Floats] = field(init=False)
    _probes: dict[str, Floats] = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.examples.rated)
        self._columns, self._probes = (defaultdict(lambda: np.zeros(count)) for _ in range(2))

    def add(self, fold: Fold, method: str, learner: Learner) -> None:
        found = learner.predict(fold.test)
        commonest = np.bincount(fold.training.rated.labels).argmax()
        for name, values in (*vars(found).items(), ("majority", commonest)):
            self._columns[name][fold.rows] = values
        for name, values in learner.probe(fold.test).items():
            self._probes[name][fold.rows] = values
        self.chosen.append(method)

    @property
    def prediction(self) -> Prediction:
        return Prediction(self._columns["scores"].astype(np.intp), self._columns["continuous"])

    def summary(self) -> Evaluation:
        return _summarise(self, self._columns["majority"], self._probes)


def split(examples: Examples, count: int = folds.OUTER_FOLDS) -> list[Fold]:
    """A test subject's unrated recordings are kept out of training too."""
    rated, made = examples.rated, []
    for _, rows in folds.by_subject(rated.labels, rated.subjects, count):
        test = [rated.items[row] for row in rows]
        unseen = {each.subject for each in test}
        made.append(
            Fold(examples.only(e for e in examples.items if e.subject not in unseen), rows, test)
        )
    return made


def evaluate(examples: Examples, settings: Settings, progress: Progress = silently) -> Evaluation:
    examples.require_enough()
    trial, outer = Trial(examples, settings.method), split(examples)
    for number, fold in enumerate(outer):
        trial.add(fold, *fit(fold.training, settings, of_fold(progress, number, len(outer))))
    return trial.summary()


def of_fold(progress: Progress, number: int, count: int) -> Progress:
    stage = f"Validating, fold {number + 1} of {count}"
    return lambda share, _: progress((number + share) / count, stage)


def fit(examples: Examples, settings: Settings, progress: Progress) -> tuple[Method, Learner]:
    progress(0, "Training")
    with _quietly(settings):
        method = (
            _choose(examples, settings, progress)
            if settings.method is Method.AUTO
            else settings.method
        )
        return method, learner_of(method).fit(examples, replace(settings, method=method), progress)


def _choose(examples: Examples, settings: Settings, progress: Progress) -> Method:
    """The one with the least MAE in a validation of its own."""
    inner = [
        fold
        for fold in split(examples, folds.INNER_FOLDS)
        if len(set(fold.training.rated.labels)) > 1
    ]
    errors = dict.fromkeys(ON_FEATURES, 0.0)
    for number, (method, learner) in enumerate(ON_FEATURES.items()):
        progress(number / len(ON_FEATURES), f"Trying {method}")
        for fold in inner:
            found = learner.fit(fold.training, settings, silently).predict(fold.test)
            errors[method] += np.abs(found.continuous - examples.rated.labels[fold.rows]).sum()
    return min(errors, key=errors.__getitem__)


@contextmanager
def _quietly(settings: Settings) -> Iterator[None]:
    """The tables are small, so threads would only wait on each other. Step limits are meant."""
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    with (
        threadpool_limits(None if settings.method is Method.XCEPTIONTIME else 1),
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
    ):
        yield


def _summarise(trial: Trial, guesses: Floats, probes: Mapping[str, Floats]) -> Evaluation:
    examples, found = trial.examples, trial.prediction
    rated = examples.rated
    bootstrap, truth, ones = (
        Bootstrap(rated.subjects),
        rated.labels.astype(float),
        np.ones(len(rated)),
    )
    tallies = coefficients.tallies(found.scores.astype(float), truth)
    by_rules = np.array([each.rules or (np.nan, np.nan) for each in rated.items]).T
    has_rules = np.isfinite(by_rules).any() and not examples.groups
    gains = np.abs(guesses - truth) - np.abs(found.continuous - truth)
    gain = Estimate.of(bootstrap.mean(gains, ones))
    roc = figures.roc(bootstrap, rated.labels, found.continuous) if examples.groups else None
    own = figures.against(bootstrap, truth, found.scores.astype(float), found.continuous)
    rules = figures.against(bootstrap, truth, *by_rules) if has_rules else None
    levels = slice(2 if examples.groups else None)
    return Evaluation(
        **vars(own),
        method=trial.method,
        subjects=rated.subject_count,
        folds=len(trial.chosen),
        chosen=trial.chosen,
        groups=examples.groups,
        confusion=tallies.sum(axis=0)[levels, levels].astype(int).tolist(),
        per_class=figures.by_class(bootstrap, tallies),
        majority=figures.against(bootstrap, truth, guesses, guesses),
        gain_over_majority=gain,
        rules=rules,
        raters=figures.like_with_like(bootstrap, rated.items, found.scores),
        roc=roc,
        probes={name: Estimate.of(bootstrap.mean(values, ones)) for name, values in probes.items()},
        doubts=[*_doubts(own, gain, roc, rules), *_giveaways(rated)],
        notes=[*_notes(examples)],
    )


def _exceeds(figure: Estimate, chance: float) -> bool:
    return (figure.interval[0] if figure.interval else figure.value or 0) > chance


def _doubts(
    own: figures.Figures, gain: Estimate, roc: figures.Roc | None, rules: figures.Figures | None
) -> Iterator[str]:
    if roc:
        if not _exceeds(roc.auc, 0.5):
            yield "No skill is shown: its AUC is not clearly above 0.5."
    elif not _exceeds(gain, 0):
        yield "No skill is shown: its mean error is not clearly below a constant guess's."
    # Any middling constant may beat the commonest label's MAE, but none has a kappa.
    elif not _exceeds(Estimate(own.kappa_linear, own.intervals["kappa_linear"]), 0):
        yield "No skill is shown: its kappa is not clearly above 0."
    if rules and rules.n == own.n and rules.mae < own.mae:
        yield f"The rules did better, with a mean error of {rules.mae:.2f}."


def _giveaways(rated: Examples) -> Iterator[str]:
    for name, values in zip(rated.features, table_of(rated.items, rated.features).T, strict=True):
        known = np.isfinite(values)
        pairs = np.unique([values[known], rated.labels[known]], axis=1)
        if 2 * known.sum() > len(known) and 1 < pairs.shape[1] == min(map(len, map(set, pairs))):
            yield f"The feature {name} only repeats the label, it seems: leave it out."


def _notes(examples: Examples) -> Iterator[str]:
    rated = examples.rated
    if examples.simulated:
        yield "Simulated data: these figures say nothing about patients."
    if (count := rated.subject_count) < _FEW_SUBJECTS:
        yield f"With {count} subjects the intervals are rough, and likely too narrow."
    counts = Counter(rated.labels.tolist())
    levels = range(2 if examples.groups else 5)
    if rare := [
        f"{examples.name_of(n)} ({counts[n]})" for n in levels if counts[n] < _FEW_OF_A_CLASS
    ]:
        yield f"These labels have few examples: {', '.join(rare)}."
    yield from examples.notes
