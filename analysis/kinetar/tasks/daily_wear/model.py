"""A trained model of fluctuation: a forest for the wrist alone, and perhaps one with the ankle."""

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
from kinetar.tasks.daily_wear.training import Exam, Pairs, Totals, WearValidation

WIDTHS = {"wrist and ankle": 2 * features.COUNT, "wrist": features.COUNT}
"""By the sensors, best first."""
_KIND = "fluctuation"


@dataclass(frozen=True, kw_only=True)
class WearCard:
    name: str
    method_version: str
    simulated: bool
    totals: int
    lowest_rate_hz: float
    validations: list[WearValidation]
    """One for each of its forests."""
    notes: list[str]

    def validation(self, sensors: str) -> str:
        [own] = [each for each in self.validations if each.sensors == sensors]
        return (
            f"{'Trained on SIMULATED data. ' * self.simulated}"
            f"On {own.subjects} unseen people ({sensors}), it told the change between two "
            f"rounds right in {own.pairs.accuracy:.0%} of pairs, and a constant guess in "
            f"{own.majority.accuracy:.0%}. {' '.join([*own.notes, 'Not clinically validated.'])}"
        )


@dataclass(frozen=True, eq=False)
class WearModel:
    card: WearCard
    forests: dict[str, Forest]

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "WearModel":
        return files.load(path, cls.unpack)

    @classmethod
    def unpack(cls, content: bytes) -> "WearModel":
        with files.damage_as_input_error():
            card, arrays = files.unpack(content, _KIND, WearCard)
            forests = {
                each.sensors: Forest.restore(
                    files.arrays_with_prefix(f"{WIDTHS[each.sensors]}.", arrays),
                    WIDTHS[each.sensors],
                )
                for each in card.validations
            }
            if "wrist" not in forests or _name(forests) != card.name:
                raise ValueError("its weights are not those that it is named after")
            return cls(card, forests)

    def pack(self) -> bytes:
        return files.pack(_KIND, self.card, _arrays(self.forests))


def train(totals: Totals, progress: Progress = ignore_progress) -> WearModel:
    exams, simulated, notes = totals.exams, totals.simulated, totals.notes
    training.check_counts([each.subject for each in exams])
    usable = {sensors: Pairs.of(_with(width, exams)) for sensors, width in WIDTHS.items()}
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
        name=_name(forests),
        method_version=METHOD_VERSION,
        simulated=simulated,
        totals=len(exams),
        lowest_rate_hz=min(each.rate_hz for each in exams),
        validations=validations,
        notes=["Simulated data: these figures say nothing about patients."] * simulated + [*notes],
    )
    return WearModel(card, forests)


def _with(width: int, exams: Sequence[Exam]) -> list[Exam]:
    return [
        replace(each, features=each.features[:, :width])
        for each in exams
        if each.features.shape[1] >= width
    ]


def _arrays(forests: dict[str, Forest]) -> Arrays:
    return {
        f"{WIDTHS[sensors]}.{name}": array
        for sensors, forest in forests.items()
        for name, array in forest.arrays().items()
    }


def _name(forests: dict[str, Forest]) -> str:
    return f"forest-{files.digest(_arrays(forests))}"
