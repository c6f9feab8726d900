"""The model card, which records how a scorer was trained and how well it performed."""

from dataclasses import dataclass

from kinetar.agreement import wording
from kinetar.learning.evaluation import Evaluation
from kinetar.learning.settings import Method, Settings


@dataclass(frozen=True, kw_only=True)
class Card:
    name: str
    """The method and a digest of the weights. Scores bear it as their `scorer`."""
    method: Method
    settings: Settings
    task: str | None
    """None where it was trained on a table that names none, or on several."""
    of_visits: bool
    placements: list[str]
    features: list[str]
    units: list[str]
    method_version: str
    """Of the analysis that gave the measures."""
    medium: str
    """In which the labels were given. Ratings of the avatar may run higher than those of video."""
    rater: str | None
    """Whose labels, if not the raters' mode."""
    simulated: bool
    recordings: int
    subjects: int
    relabelled: bool
    """If so, `evaluation` is of the labels that it had before."""
    description: list[str]
    evaluation: Evaluation

    @property
    def validation(self) -> str:
        """A short statement of the training data and accuracy, which accompanies each score."""
        evaluation = self.evaluation
        labeller = "group" if evaluation.groups else self.rater or "the raters' mode"
        bounds = wording.interval(evaluation.intervals["mae"]) or "no interval"
        return (
            f"{'Trained on SIMULATED data. ' * self.simulated}"
            f"Learnt from {self.recordings} recordings of {self.subjects} people, "
            f"labelled by {labeller} (medium: {self.medium}). "
            f"On unseen people its mean error was {evaluation.mae:.2f} "
            f"({bounds}), and a constant guess's {evaluation.majority.mae:.2f}"
            f"{', before it was relabelled' * self.relabelled}. "
            f"{' '.join([*evaluation.doubts, 'Not clinically validated.'])}"
        )
