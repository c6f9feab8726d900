"""Trained scorers: how they are trained, stored and applied to a recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike

from kinetar.errors import InputError
from kinetar.learning import evaluation
from kinetar.learning.card import Card
from kinetar.learning.core.examples import Example, Examples
from kinetar.learning.core.learner import Learner
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.extraction import extract_example
from kinetar.learning.methods import learner_class
from kinetar.learning.methods.latent import LatentKnn
from kinetar.learning.novelty import NoveltyDetector
from kinetar.modelling import files
from kinetar.progress import Progress, ignore_progress, sub_progress
from kinetar.recording import Recording
from kinetar.results import METHOD_VERSION, Assessment, Notice
from kinetar.scoring.evidence import unlike_training
from kinetar.tasks import TASKS, is_standing

_KIND = "scorer"
_NOVELTY_PREFIX = "familiar."  # The prefix of the novelty detector's arrays in a model file.
_MAX_ANOMALIES = 3


@dataclass(frozen=True, kw_only=True)
class ScoredExample:
    """A scorer's result for one example.

    Attributes:
        example: The name of the example.
        subject: The subject of the example.
        score: The whole score or the group's index, or None if the example cannot be scored.
        score_continuous: The continuous score. With two groups, it runs from 0 for the first to 1
            for the second.
        group: The name of the predicted group, if the model classifies two groups.
        reasons: Sentences that explain the score.
        warnings: Why there is no score, or why the score is doubtful.
    """

    example: str
    subject: str
    score: int | None = None
    score_continuous: float | None = None
    group: str | None = None
    reasons: tuple[str, ...] = ()
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Scorer:
    """A trained model that scores recordings in place of the built-in rules.

    Open one with `Scorer.load`, and pass it to `assess` as `scorer`. The other methods and the
    attributes are for Kinetar's own use. docs/scorers.md explains how to train one.

    Attributes:
        card: How the model was trained, and how well it did in cross-validation.
        learner: The trained model.
        novelty_detector: The detector of recordings that are unlike the training data.
    """

    card: Card
    learner: Learner
    novelty_detector: NoveltyDetector

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Scorer":
        """Open a model file. The file holds only JSON and arrays, so opening it runs no code.

        Args:
            path: A file that `kinetar train` wrote.

        Returns:
            The scorer.

        Raises:
            InputError: If the file is unreadable, damaged, larger than 64 MiB, from a newer Kinetar
                or not a scorer, or if its method needs torch and that is not installed.
        """
        return files.load(path, cls.unpack)

    @classmethod
    def unpack(cls, content: bytes) -> "Scorer":
        """Build a scorer from the bytes of a model file.

        Args:
            content: The bytes that `pack` returned.

        Returns:
            The scorer.

        Raises:
            InputError: In the same cases as `load`.
        """
        with files.damage_as_input_error():
            card, arrays = files.unpack(content, _KIND, Card)
            learner = learner_class(card.method).restore(card.features, arrays)
            novelty_arrays = files.arrays_with_prefix(_NOVELTY_PREFIX, arrays)
            if _model_name(card.method, learner) != card.name:
                raise ValueError("its weights are not those that it is named after")
            return cls(
                card, learner, NoveltyDetector.from_arrays(novelty_arrays, f=len(card.features))
            )

    def pack(self) -> bytes:
        """Return the bytes of this scorer's model file."""
        novelty_arrays = {
            _NOVELTY_PREFIX + name: array for name, array in vars(self.novelty_detector).items()
        }
        return files.pack(_KIND, self.card, {**self.learner.arrays(), **novelty_arrays})

    def require_task(self, task: str) -> None:
        """Check that this scorer can score a task.

        Args:
            task: The name of the task.

        Raises:
            InputError: If the model classifies two groups, was trained for another task, or uses a
                feature that the task does not measure, or if the task is a standing one.
        """
        if self.card.evaluation.groups:
            raise InputError(
                "This model tells two groups apart, and gives no score: use `predict`."
            )
        require_learnable(task)
        if self.card.task not in (task, None):
            raise InputError(f"This model scores {self.card.task}: train one for {task}.")
        if unknown := set(self.card.features) - {each.key for each in TASKS[task].measures}:
            raise InputError(f"This model uses {min(unknown)!r}, which is no measure of {task}.")

    def rescore(self, recording: Recording, by_rules: Assessment) -> Assessment:
        """Replace the rules' score of a recording with this model's.

        Args:
            recording: The samples.
            by_rules: The recording's assessment by the built-in rules.

        Returns:
            The assessment with this model's score, reasons and validation. What the rules could not
            score, such as a phone left on a table, stays unscored. If the model lacks its input,
            or learnt from the other of camera and sensor, the score is kept and a warning is added.

        Raises:
            InputError: If the model does not suit the task.
        """
        self.require_task(by_rules.task)
        if by_rules.score is None:
            return by_rules
        item = extract_example(
            Example(), recording, by_rules, with_windows=self.card.method.needs_samples
        )
        scored = self.score_example(item)
        with_warnings = replace(by_rules, warnings=(*by_rules.warnings, *scored.warnings))
        if scored.score is None:
            return with_warnings
        return replace(
            with_warnings,
            score=scored.score,
            score_continuous=scored.score_continuous,
            # The probabilities were fitted to the rules' score, and say nothing about this one.
            score_probabilities=None,
            scorer=self.card.name,
            validation=self.card.validation,
            reasons=scored.reasons,
        )

    def score_example(self, item: Example) -> ScoredExample:
        """Score one example.

        Args:
            item: The example, with the measures or windows that the model uses.

        Returns:
            The score and its reasons, with warnings if the example is unlike the training data or
            the inputs have changed. If the model lacks its input, there is only a warning.
        """
        if reason := self._other_modality(item) or self.learner.missing_input(item):
            unused = Notice("scorer-unused", f"{self.card.name} cannot score this: {reason}.")
            return ScoredExample(example=item.name, subject=item.subject, warnings=(unused,))
        prediction, groups = self.learner.predict([item]), self.card.evaluation.groups
        score = int(prediction.scores[0])
        return ScoredExample(
            example=item.name,
            subject=item.subject,
            score=score,
            score_continuous=round(float(prediction.continuous[0]), 2),
            group=groups[score] if groups else None,
            reasons=tuple(self.learner.explain(item)),
            warnings=(*self._novelty_warnings(item), *self._version_warnings()),
        )

    def _other_modality(self, item: Example) -> str | None:
        if item.is_camera == self.card.is_for_camera:
            return None
        learnt, given = ("sensor", "camera") if item.is_camera else ("camera", "sensor")
        return f"it learnt from a {learnt}'s recordings, and this counts as a {given}'s"

    def _version_warnings(self) -> list[Notice]:
        changes = self.card.changed_inputs
        return [Notice("inputs-changed", changes)] if changes else []

    def _novelty_warnings(self, item: Example) -> list[Notice]:
        anomalies = self.novelty_detector.anomalies(item, self.card.features)[:_MAX_ANOMALIES]
        if item.placement and self.card.placements and item.placement not in self.card.placements:
            anomalies.insert(0, f"none of those had a sensor on the {item.placement}")
        return [unlike_training(anomalies)] if anomalies else []

    def relabelled(self, examples: Examples) -> "Scorer":
        """Return a latent-knn scorer with new reference examples, without training its encoder.

        Args:
            examples: The examples that replace the stored ones.

        Raises:
            InputError: If the method is not latent-knn, or if the examples are too few, lack the
                model's features, or have another kind of label or of input.
        """
        if not isinstance(self.learner, LatentKnn):
            raise InputError(
                f"Only latent-knn and its variant can be relabelled: train {self.card.method} anew."
            )
        if examples.groups != self.card.evaluation.groups:
            raise InputError("These labels are of another kind than the model's: train anew.")
        if any(map(self._other_modality, examples.items)):
            raise InputError("One scorer cannot serve both a camera and a sensor: train anew.")
        usable = examples.with_items(
            each for each in examples.items if not self.learner.missing_input(each)
        )
        if not usable.items:
            raise InputError("These examples lack the model's features: train anew.")
        usable.require_enough()
        learner = self.learner.relabelled(usable)
        card = replace(
            self.card,
            name=_model_name(self.card.method, learner),
            method_version=_oldest_version(
                [self.card.method_version, *(usable.method_versions or [METHOD_VERSION])]
            ),
            medium=usable.medium,
            rater=usable.rater,
            simulated=self.card.simulated or usable.simulated,
            recordings=len(usable.rated),
            subjects=usable.rated.subject_count,
            relabelled=True,
            description=learner.describe(),
        )
        return replace(self, card=card, learner=learner)

    def without_subject(self, subject: str) -> "Scorer":
        """Return this scorer without the stored examples of a subject who has withdrawn.

        Only latent-knn and its variant store examples. Any other scorer is returned unchanged.

        Args:
            subject: The identifier that the subject had in the training data.

        Raises:
            InputError: If no example would be left.
        """
        if not isinstance(self.learner, LatentKnn):
            return self
        learner = self.learner.without_subject(subject)
        card = replace(
            self.card, name=_model_name(self.card.method, learner), description=learner.describe()
        )
        return replace(self, card=card, learner=learner)


def require_learnable(task: str) -> None:
    """Check that a learned scorer may replace the rules of `task`.

    Raises:
        InputError: If it is a standing task.
    """
    if is_standing(task):
        raise InputError(
            f"Only the rules score {task}: its higher scores rest on the help that the patient "
            "reports, and a learned scorer sees only what the sensors measured."
        )


def train(examples: Examples, settings: Settings, progress: Progress = ignore_progress) -> Scorer:
    """Cross-validate a method, and then fit it to all examples.

    Args:
        examples: The training data.
        settings: The method and its options.
        progress: The callback that receives progress reports.

    Returns:
        The scorer, whose card holds the results of the cross-validation.

    Raises:
        InputError: If there are too few subjects or classes, if no feature is usable, if the
            method is not installed, or if the labels are scores of a standing task.
    """
    if not examples.groups:
        for each in examples.rated.items:
            require_learnable(each.task or "")
    validation = evaluation.evaluate(examples, settings, sub_progress(progress, 0, 0.8))
    method, learner = evaluation.fit(examples, settings, sub_progress(progress, 0.8, 1))
    if settings.method is Method.AUTO:
        choice = (
            f"The figures are of auto as a whole. Its folds chose {', '.join(validation.chosen)}; "
            f"with all examples it chose {method}."
        )
        validation = replace(validation, notes=[choice, *validation.notes])
    rated, features = examples.rated.items, list(learner.features)
    tasks = {each.task for each in rated}
    task = (tasks.pop() or None) if len(tasks) == 1 else None
    units = {each.key: each.unit for each in TASKS[task].measures} if task and task in TASKS else {}
    card = Card(
        name=_model_name(method, learner),
        method=method,
        settings=settings,
        task=task,
        of_visits=examples.of_visits,
        placements=_placements(rated),
        features=features,
        units=[units.get(name, "") for name in features],
        method_version=_oldest_version(examples.method_versions),
        medium=examples.medium,
        rater=examples.rater,
        simulated=examples.simulated,
        recordings=validation.n,
        subjects=validation.subjects,
        relabelled=False,
        description=learner.describe(),
        evaluation=validation,
    )
    return Scorer(card, learner, NoveltyDetector.fit(rated, features))


def _oldest_version(versions: Sequence[str]) -> str:
    """Return the oldest of the method `versions`, or the current one if none is stated."""
    return min(filter(str.isdecimal, versions), key=int, default=METHOD_VERSION)


def _placements(items: Sequence[Example]) -> list[str]:
    return sorted({each.placement for each in items} - {""})


def _model_name(method: str, learner: Learner) -> str:
    digest = files.digest(learner.arrays(), "\n".join(learner.features))
    return f"{method}-{digest}"
