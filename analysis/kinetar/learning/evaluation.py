"""Cross-validation by subject, and the nested selection of a method for `auto`."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from kinetar.agreement import coefficients
from kinetar.agreement.bootstrap import Bootstrap, Estimate
from kinetar.arrays import Floats, Indices
from kinetar.learning.core import folds
from kinetar.learning.core.examples import Example, Examples, feature_matrix
from kinetar.learning.core.learner import Learner, Prediction
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.methods import AUTO_CANDIDATES, learner_class
from kinetar.modelling import metrics
from kinetar.progress import Progress, ignore_progress

_SMALL_SUBJECT_COUNT = 30
_SMALL_CLASS_SIZE = 10


@dataclass(frozen=True, kw_only=True)
class Evaluation(metrics.Figures):
    """The accuracy of predictions for subjects who were not in the model's training data."""

    method: str
    subjects: int
    folds: int
    chosen: list[str]
    """The method that was used in each fold."""
    groups: tuple[str, str] | None
    """The names of the two groups, if the labels are groups instead of scores."""
    confusion: list[list[int]]
    """The confusion matrix. Rows are predictions, and columns are labels."""
    per_class: list[metrics.OfClass]
    majority: metrics.Figures
    """The accuracy of always predicting the most common label of the training folds."""
    gain_over_majority: Estimate
    """The mean absolute error of `majority` minus that of the model."""
    rules: metrics.Figures | None
    """The accuracy of the built-in rules on the same examples, where their scores are known."""
    raters: metrics.LikeWithLike | None
    roc: metrics.Roc | None
    probes: dict[str, Estimate]
    """Further metrics that are specific to the method, by name."""
    doubts: list[str]
    """Reasons not to trust the model. They are repeated with each of its scores."""
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Fold:
    """One split into training and test subjects.

    Attributes:
        training: The examples of the training subjects, including unrated ones.
        rows: The indices of the test examples among all rated examples.
        test: The rated examples of the test subjects.
    """

    training: Examples
    rows: Indices
    test: Sequence[Example]


@dataclass(eq=False)
class CrossValidation:
    """The out-of-fold predictions of one method, collected fold by fold.

    Attributes:
        examples: All examples.
        method: The method that was requested, which may be `auto`.
        chosen: The method that was used in each fold so far.
    """

    examples: Examples
    method: str
    chosen: list[str] = field(default_factory=list)
    _columns: dict[str, Floats] = field(init=False)
    _probes: dict[str, Floats] = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.examples.rated)
        self._columns, self._probes = (defaultdict(lambda: np.zeros(count)) for _ in range(2))

    def add(self, fold: Fold, method: str, learner: Learner) -> None:
        """Record what `learner`, trained by `method`, predicts for the test examples of `fold`."""
        prediction = learner.predict(fold.test)
        majority_label = np.bincount(fold.training.rated.labels).argmax()
        for name, values in (*vars(prediction).items(), ("majority", majority_label)):
            self._columns[name][fold.rows] = values
        for name, values in learner.probe(fold.test).items():
            self._probes[name][fold.rows] = values
        self.chosen.append(method)

    @property
    def prediction(self) -> Prediction:
        """The out-of-fold prediction for each rated example."""
        return Prediction(self._columns["scores"].astype(np.intp), self._columns["continuous"])

    def summary(self) -> Evaluation:
        """Return the metrics of the predictions, once all folds have been added."""
        return _summarise(self, self._columns["majority"], self._probes)


def split(examples: Examples, count: int = folds.OUTER_FOLDS) -> list[Fold]:
    """Split `examples` into at most `count` folds, keeping each subject on one side.

    A test subject's unrated recordings are also kept out of the training data.
    """
    rated, result = examples.rated, []
    for _, rows in folds.by_subject(rated.labels, rated.subjects, count):
        test = [rated.items[row] for row in rows]
        test_subjects = {each.subject for each in test}
        result.append(
            Fold(
                examples.with_items(e for e in examples.items if e.subject not in test_subjects),
                rows,
                test,
            )
        )
    return result


def evaluate(
    examples: Examples, settings: Settings, progress: Progress = ignore_progress
) -> Evaluation:
    """Cross-validate a method by subject.

    Args:
        examples: The examples. Unrated ones are used only for pre-training.
        settings: The method and its options. With `auto`, each fold selects its own method.
        progress: The callback that receives progress reports.

    Returns:
        The metrics of the out-of-fold predictions, with 95 % intervals.

    Raises:
        InputError: If there are too few subjects or classes, or no usable feature.
    """
    examples.require_enough()
    validation, outer = CrossValidation(examples, settings.method), split(examples)
    for number, fold in enumerate(outer):
        validation.add(
            fold, *fit(fold.training, settings, fold_progress(progress, number, len(outer)))
        )
    return validation.summary()


def fold_progress(progress: Progress, number: int, count: int) -> Progress:
    """Return a callback that reports to `progress` for fold `number` (from 0) of `count`."""
    stage = f"Validating, fold {number + 1} of {count}"
    return lambda share, _: progress((number + share) / count, stage)


def fit(examples: Examples, settings: Settings, progress: Progress) -> tuple[Method, Learner]:
    """Train one model on all the given examples.

    Args:
        examples: The training data.
        settings: The method and its options.
        progress: The callback that receives progress reports.

    Returns:
        The method that was used, which `auto` selects, and the trained model.

    Raises:
        InputError: If the method is not installed, or no feature is usable.
    """
    progress(0, "Training")
    with _fitting_context(settings):
        method = (
            _select_method(examples, settings, progress)
            if settings.method is Method.AUTO
            else settings.method
        )
        return method, learner_class(method).fit(
            examples, replace(settings, method=method), progress
        )


def _select_method(examples: Examples, settings: Settings, progress: Progress) -> Method:
    """Return the method with the lowest mean absolute error in an inner cross-validation."""
    inner = [
        fold
        for fold in split(examples, folds.INNER_FOLDS)
        if len(set(fold.training.rated.labels)) > 1
    ]
    errors = dict.fromkeys(AUTO_CANDIDATES, 0.0)
    for number, method in enumerate(AUTO_CANDIDATES):
        progress(number / len(AUTO_CANDIDATES), f"Trying {method}")
        learner = learner_class(method)
        for fold in inner:
            prediction = learner.fit(fold.training, settings, ignore_progress).predict(fold.test)
            errors[method] += np.abs(prediction.continuous - examples.rated.labels[fold.rows]).sum()
    return min(errors, key=errors.__getitem__)


@contextmanager
def _fitting_context(settings: Settings) -> Iterator[None]:
    """Limit the feature-based methods to one thread, and silence convergence warnings.

    The tables are so small that more threads only add overhead. The iteration limits that cause the
    warnings are deliberate.
    """
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    with (
        threadpool_limits(None if settings.method.needs_samples else 1),
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
    ):
        yield


def _summarise(
    validation: CrossValidation, majority: Floats, probes: Mapping[str, Floats]
) -> Evaluation:
    examples, prediction = validation.examples, validation.prediction
    rated = examples.rated
    bootstrap, truth, ones = (
        Bootstrap(rated.subjects),
        rated.labels.astype(float),
        np.ones(len(rated)),
    )
    tallies = coefficients.one_hot_confusion(prediction.scores.astype(float), truth)
    by_rules = np.array([each.rules or (np.nan, np.nan) for each in rated.items]).T
    has_rules = np.isfinite(by_rules).any() and not examples.groups
    gains = np.abs(majority - truth) - np.abs(prediction.continuous - truth)
    gain = Estimate.from_draws(bootstrap.mean(gains, ones))
    roc = metrics.roc(bootstrap, rated.labels, prediction.continuous) if examples.groups else None
    model = metrics.compute_metrics(
        bootstrap, truth, prediction.scores.astype(float), prediction.continuous
    )
    rules = metrics.compute_metrics(bootstrap, truth, *by_rules) if has_rules else None
    levels = slice(2 if examples.groups else None)
    return Evaluation(
        **vars(model),
        method=validation.method,
        subjects=rated.subject_count,
        folds=len(validation.chosen),
        chosen=validation.chosen,
        groups=examples.groups,
        confusion=tallies.sum(axis=0)[levels, levels].astype(int).tolist(),
        per_class=metrics.per_class_metrics(bootstrap, tallies),
        majority=metrics.compute_metrics(bootstrap, truth, majority, majority),
        gain_over_majority=gain,
        rules=rules,
        raters=metrics.compare_with_raters(
            bootstrap, [each.ratings.values() for each in rated.items], prediction.scores
        ),
        roc=roc,
        probes={
            name: Estimate.from_draws(bootstrap.mean(values, ones))
            for name, values in probes.items()
        },
        doubts=[*_doubts(model, gain, roc, rules), *_label_leaks(rated), *_mixed_versions(rated)],
        notes=[*_notes(examples)],
    )


def _clearly_exceeds(estimate: Estimate, baseline: float) -> bool:
    """Return whether the lower bound of `estimate`, or else its value, is above `baseline`."""
    return (estimate.interval[0] if estimate.interval else estimate.value or 0) > baseline


def _doubts(
    model: metrics.Figures, gain: Estimate, roc: metrics.Roc | None, rules: metrics.Figures | None
) -> Iterator[str]:
    """Yield warnings if the model shows no skill, or does worse than the built-in rules."""
    if roc:
        if not _clearly_exceeds(roc.auc, 0.5):
            yield "No skill is shown: its AUC is not clearly above 0.5."
    elif not _clearly_exceeds(gain, 0):
        yield "No skill is shown: its mean error is not clearly below a constant guess's."
    # A constant near the middle of the scale can have a lower error than the most common label. Its
    # kappa is 0, so this test catches it.
    elif not _clearly_exceeds(Estimate(model.kappa_linear, model.intervals["kappa_linear"]), 0):
        yield "No skill is shown: its kappa is not clearly above 0."
    if rules and rules.n == model.n and rules.mae < model.mae:
        yield f"The rules did better, with a mean error of {rules.mae:.2f}."


def _label_leaks(rated: Examples) -> Iterator[str]:
    """Yield a warning for each feature whose values map one-to-one onto the labels."""
    for name, values in zip(
        rated.features, feature_matrix(rated.items, rated.features).T, strict=True
    ):
        known = np.isfinite(values)
        pairs = np.unique([values[known], rated.labels[known]], axis=1)
        if 2 * known.sum() > len(known) and 1 < pairs.shape[1] == min(map(len, map(set, pairs))):
            yield f"The feature {name} only repeats the label, it seems: leave it out."


def _mixed_versions(examples: Examples) -> Iterator[str]:
    """Yield a warning if the features come from more than one version of the analysis."""
    if len(examples.method_versions) > 1:
        yield (
            f"The table mixes the method versions {', '.join(examples.method_versions[:5])}: "
            "run `kinetar reanalyze`, and export the measures again."
        )


def _notes(examples: Examples) -> Iterator[str]:
    rated = examples.rated
    if examples.simulated:
        yield "Simulated data: these figures say nothing about patients."
    if (count := rated.subject_count) < _SMALL_SUBJECT_COUNT:
        yield f"With {count} subjects the intervals are rough, and likely too narrow."
    counts = Counter(rated.labels.tolist())
    levels = range(2 if examples.groups else 5)
    if rare := [
        f"{examples.label_name(n)} ({counts[n]})" for n in levels if counts[n] < _SMALL_CLASS_SIZE
    ]:
        yield f"These labels have few examples: {', '.join(rare)}."
    yield from examples.notes
