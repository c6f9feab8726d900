"""XceptionTime as a scorer: each window is classified, and they vote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import torch

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Floats32
from kinetar.errors import InputError
from kinetar.learning.deep import training
from kinetar.learning.deep.network import Body, Classifier
from kinetar.learning.examples import Example, Examples, table_of
from kinetar.learning.learner import Arrays, Learner, Prediction
from kinetar.learning.settings import FineTuning, Progress, Settings, within
from kinetar.learning.windows import QUANTITIES
from kinetar.tasks.measures import REPETITION, TREMOR

NOISE = 0.05
MAX_FILTERS = 32
_WEIGHTS = "network."


@dataclass(frozen=True, eq=False)
class XceptionTime(Learner):
    features: Sequence[str]
    """The network uses none of them. They only tell when a recording is unlike its examples."""
    quantity: str
    network: Classifier

    @classmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        if settings.fine_tuning is FineTuning.NONE:
            return cls.tuned(None, examples, settings, progress)
        body = cls.pre_trained(examples, settings, within(progress, 0, 0.6))
        return cls.tuned(body, examples, settings, within(progress, 0.6, 1))

    @staticmethod
    def pre_trained(examples: Examples, settings: Settings, progress: Progress) -> Body:
        """On all recordings, rated or not."""
        quantity = _shared_quantity(examples)
        windows = [each.windows[quantity] for each in examples.items if quantity in each.windows]
        return training.pre_train(np.concatenate(windows), settings, progress)

    @classmethod
    def tuned(
        cls, body: Body | None, examples: Examples, settings: Settings, progress: Progress
    ) -> Self:
        quantity, rated = _shared_quantity(examples), examples.rated
        windows = [each.windows[quantity] for each in rated.items]
        labels = np.repeat(rated.labels, list(map(len, windows)))
        network = training.fine_tune(body, np.concatenate(windows), labels, settings, progress)
        names = [measure.key for measure in (*REPETITION, *TREMOR)]
        known = np.isfinite(table_of(rated.items, names)).sum(axis=0)
        return cls(
            [name for name, is_known in zip(names, known, strict=True) if is_known],
            quantity,
            network,
        )

    @classmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        quantity, filters, levels = map(int, arrays["layout"])
        if not (0 < filters <= MAX_FILTERS and 1 < levels <= LEVELS):
            raise ValueError("its layout is wrong")
        weights = {
            name.removeprefix(_WEIGHTS): torch.tensor(array)
            for name, array in arrays.items()
            if name.startswith(_WEIGHTS)
        }
        if not all(each.isfinite().all() for each in weights.values()):
            raise ValueError("a weight is not finite")
        network = Classifier(Body(filters), levels)
        network.load_state_dict(weights)
        return cls(features, QUANTITIES[quantity], network.eval())

    def arrays(self) -> Arrays:
        weights = {
            _WEIGHTS + name: each.numpy() for name, each in self.network.state_dict().items()
        }
        layout = (QUANTITIES.index(self.quantity), self.network.filters, self.network.levels)
        return {"layout": np.array(layout, dtype=np.int64), **weights}

    def lacks(self, item: Example) -> str | None:
        return None if self.quantity in item.windows else f"it needs the sensor's {self.quantity}"

    def predict(self, items: Sequence[Example]) -> Prediction:
        shares = [self._shares(windows) for windows in self.windows(items)]
        continuous = Prediction.voting(np.array([each.mean(axis=0) for each in shares])).continuous
        return Prediction(np.array(list(map(_vote, shares))), continuous)

    def probe(self, items: Sequence[Example]) -> dict[str, Floats]:
        chance, right = np.random.default_rng(0), []
        for item, windows in zip(items, self.windows(items), strict=True):
            noisy = self._shares(
                windows + chance.normal(0, NOISE, windows.shape).astype(np.float32)
            )
            by_window = np.mean(self._shares(windows).argmax(axis=1) == item.label)
            right.append((by_window, _vote(noisy) == item.label))
        by_windows, with_noise = np.array(right, dtype=np.float64).T
        return {"accuracy_of_windows": by_windows, "accuracy_with_noise": with_noise}

    def describe(self) -> list[str]:
        count = sum(each.numel() for each in self.network.parameters())
        return [f"A network of {count:,} weights, on 5 s windows of {self.quantity}"]

    def explain(self, item: Example) -> list[str]:
        votes = self._shares(item.windows[self.quantity]).argmax(axis=1)
        return [f"Its 5 s windows were scored {', '.join(map(str, votes))}, and the commonest wins"]

    def windows(self, items: Sequence[Example]) -> list[Floats32]:
        if any(map(self.lacks, items)):
            raise InputError(f"Some recordings lack {self.quantity}, and some not: give one kind.")
        return [each.windows[self.quantity] for each in items]

    def _shares(self, windows: Floats32) -> Floats:
        with torch.no_grad():
            return np.asarray(self.network(torch.tensor(windows)).softmax(dim=1), dtype=np.float64)


def _vote(shares: Floats) -> int:
    """The windows' mean probability breaks a tie."""
    votes = np.bincount(shares.argmax(axis=1), minlength=shares.shape[1])
    return int((votes + shares.mean(axis=0) / 2).argmax())


def _shared_quantity(examples: Examples) -> str:
    for quantity in QUANTITIES:
        if all(quantity in each.windows for each in examples.rated.items):
            return quantity
    raise InputError("The recordings share neither accelerometer nor gyroscope: give one kind.")
