"""The fluctuation model: a forest for the wrist alone, and optionally one for wrist and ankle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike

from kinetar.errors import InputError
from kinetar.modelling import files
from kinetar.modelling.parameters import Arrays
from kinetar.progress import Progress, ignore_progress, sub_progress
from kinetar.results import METHOD_VERSION
from kinetar.tasks.daily_wear import features, training
from kinetar.tasks.daily_wear.forest import Forest
from kinetar.tasks.daily_wear.training import Exam, Pairs, TrainingData, WearValidation

FEATURE_COUNTS = {"wrist and ankle": 2 * features.FEATURE_COUNT, "wrist": features.FEATURE_COUNT}
"""The number of features in a window for each set of sensors, with the preferred set first."""
_MODEL_KIND = "fluctuation"


@dataclass(frozen=True, kw_only=True)
class WearCard:
    """The description and validation of a fluctuation model."""

    name: str
    """The model's name, which includes a digest of its weights."""
    method_version: str
    simulated: bool
    totals: int
    """The number of motor totals that it was trained on."""
    lowest_rate_hz: float
    """The lowest sample rate in its training data."""
    validations: list[WearValidation]
    """The validation of each of its forests."""
    notes: list[str]

    @property
    def changed_inputs(self) -> str | None:
        """How the analysis has changed this model's inputs since training. None if it has not."""
        if self.method_version == METHOD_VERSION:
            return None
        change = (
            "The rows of a stalled sensor count as missing data. Its inputs have changed on such "
            "recordings only. Train it again to include this."
            if self.method_version == "1"
            else "Its inputs may have been measured differently."
        )
        return (
            f"This model was trained under method version {self.method_version}, "
            f"not {METHOD_VERSION}. {change}"
        )

    def validation(self, sensors: str) -> str:
        """Return a summary for users of how the forest for the set `sensors` was validated."""
        [result] = [each for each in self.validations if each.sensors == sensors]
        return (
            f"{'Trained on SIMULATED data. ' * self.simulated}"
            f"On {result.subjects} unseen people ({sensors}), it told the change between two "
            f"rounds right in {result.pairs.accuracy:.0%} of pairs, and a constant guess in "
            f"{result.majority.accuracy:.0%}. "
            f"{' '.join([*result.notes, 'Not clinically validated.'])}"
        )


@dataclass(frozen=True, eq=False)
class WearModel:
    """A trained fluctuation model.

    Attributes:
        card: Its description and validation.
        forests: Its forests, by the name of their set of sensors: "wrist" or "wrist and ankle".
    """

    card: WearCard
    forests: dict[str, Forest]

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "WearModel":
        """Read the model file at `path`.

        Raises:
            InputError: If the file is unreadable or damaged, or holds another kind of model.
        """
        return files.load(path, cls.unpack)

    @classmethod
    def unpack(cls, content: bytes) -> "WearModel":
        """Parse `content`, the bytes of a model file.

        Raises:
            WrongModelKindError: If it holds another kind of model.
            InputError: If it is damaged.
        """
        with files.damage_as_input_error():
            card, arrays = files.unpack(content, _MODEL_KIND, WearCard)
            forests = {
                each.sensors: Forest.restore(
                    files.arrays_with_prefix(f"{FEATURE_COUNTS[each.sensors]}.", arrays),
                    FEATURE_COUNTS[each.sensors],
                )
                for each in card.validations
            }
            if "wrist" not in forests or _model_name(forests) != card.name:
                raise ValueError("its weights are not those that it is named after")
            return cls(card, forests)

    def pack(self) -> bytes:
        """Return the bytes of the model file."""
        return files.pack(_MODEL_KIND, self.card, _arrays(self.forests))


def train(totals: TrainingData, progress: Progress = ignore_progress) -> WearModel:
    """Validate and fit a forest for each set of sensors that has enough data.

    Args:
        totals: The motor totals, each with the round that was worn at its time.
        progress: Takes the fraction that is done, and the name of the stage.

    Raises:
        InputError: If there are too many totals, or too few to train the wrist's forest.
    """
    exams, simulated, notes = totals.exams, totals.simulated, totals.notes
    training.check_counts([each.subject for each in exams])
    usable = {
        sensors: Pairs.of(_exams_with_width(width, exams))
        for sensors, width in FEATURE_COUNTS.items()
    }
    if shortfall := usable["wrist"].shortfall:
        raise InputError(" ".join([shortfall, *notes]))
    usable = {sensors: pairs for sensors, pairs in usable.items() if not pairs.shortfall}
    validations = [
        training.validate(
            pairs, sensors, sub_progress(progress, n / len(usable), (n + 1) / len(usable))
        )
        for n, (sensors, pairs) in enumerate(usable.items())
    ]
    forests = {sensors: pairs.fit() for sensors, pairs in usable.items()}
    card = WearCard(
        name=_model_name(forests),
        method_version=METHOD_VERSION,
        simulated=simulated,
        totals=len(exams),
        lowest_rate_hz=min(each.rate_hz for each in exams),
        validations=validations,
        notes=["Simulated data: these figures say nothing about patients."] * simulated + [*notes],
    )
    return WearModel(card, forests)


def _exams_with_width(width: int, exams: Sequence[Exam]) -> list[Exam]:
    """Return the exams that have at least `width` features, cut down to that many."""
    return [
        replace(each, features=each.features[:, :width])
        for each in exams
        if each.features.shape[1] >= width
    ]


def _arrays(forests: dict[str, Forest]) -> Arrays:
    """Return the arrays of all `forests`, each name prefixed by its forest's number of features."""
    return {
        f"{FEATURE_COUNTS[sensors]}.{name}": array
        for sensors, forest in forests.items()
        for name, array in forest.arrays().items()
    }


def _model_name(forests: dict[str, Forest]) -> str:
    return f"forest-{files.digest(_arrays(forests))}"
