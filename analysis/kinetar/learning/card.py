"""The model card, which records how a scorer was trained and how well it performed."""

from dataclasses import dataclass

from kinetar.agreement import formatting
from kinetar.learning.core.settings import Method, Settings
from kinetar.learning.evaluation import Evaluation
from kinetar.learning.input_changes import describe_changes
from kinetar.recording import Placement


@dataclass(frozen=True, kw_only=True)
class Card:
    """A record of how a scorer was trained and how well it did in cross-validation."""

    name: str
    """The method and a hash of the weights. Scores from this model give it as their `scorer`."""
    method: Method
    settings: Settings
    task: str | None
    """The task that it scores. None if the training data named no task, or several."""
    of_visits: bool
    """Whether each example was a whole visit instead of one recording."""
    placements: list[str]
    """The sensor placements in the training data."""
    features: list[str]
    units: list[str]
    """The unit of each of the `features`."""
    method_version: str
    """The version of the analysis that computed the features, or the oldest of several."""
    medium: str
    """The medium in which the labels were given. Ratings of the avatar may be higher than ratings
    of video.
    """
    rater: str | None
    """The rater whose scores were the labels. None if the labels were the raters' mode."""
    simulated: bool
    recordings: int
    subjects: int
    relabelled: bool
    """Whether the labels were replaced after training. If so, `evaluation` describes the earlier
    labels.
    """
    description: list[str]
    """What the model has learnt, in words."""
    evaluation: Evaluation

    @property
    def is_for_camera(self) -> bool:
        """Whether it learnt from a camera's recordings. It then scores no sensor's."""
        return Placement.CAMERA in self.placements

    @property
    def changed_inputs(self) -> str | None:
        """How the analysis has changed this scorer's inputs since training. None if it has not."""
        return describe_changes(
            self.method_version, self.task, self.features, uses_windows=self.method.needs_samples
        )

    @property
    def validation(self) -> str:
        """A short statement of the training data and accuracy, which accompanies each score."""
        evaluation = self.evaluation
        labeller = "group" if evaluation.groups else self.rater or "the raters' mode"
        bounds = formatting.interval(evaluation.intervals["mae"]) or "no interval"
        return (
            f"{'Trained on SIMULATED data. ' * self.simulated}"
            f"Learnt from {self.recordings} {'camera ' * self.is_for_camera}recordings "
            f"of {self.subjects} people, "
            f"labelled by {labeller} (medium: {self.medium}). "
            f"On unseen people its mean error was {evaluation.mae:.2f} "
            f"({bounds}), and a constant guess's {evaluation.majority.mae:.2f}"
            f"{', before it was relabelled' * self.relabelled}. "
            f"{' '.join([*evaluation.doubts, 'Not clinically validated.'])}"
        )
