"""XceptionTime as a learning method: it classifies each window, and the windows vote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import torch

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Floats32
from kinetar.errors import InputError
from kinetar.learning.core.examples import WINDOW_QUANTITIES, Example, Examples, feature_matrix
from kinetar.learning.core.learner import Learner, Prediction
from kinetar.learning.core.settings import FineTuning, Method, Settings
from kinetar.learning.deep import training
from kinetar.learning.deep.network import Backbone, Classifier
from kinetar.learning.deep.standardisation import PerDataset, PerWindow
from kinetar.modelling.parameters import Arrays
from kinetar.progress import Progress, sub_progress
from kinetar.tasks.labels import REPETITION, TREMOR

_NOISE_STD = 0.05
_MAX_FILTERS = 32
_WEIGHTS_PREFIX = "network."


@dataclass(frozen=True, eq=False)
class XceptionTime(Learner):
    """A network that scores 5 s windows of a recording.

    Attributes:
        features: The measures by which novelty detection compares a recording with the training
            data. The network itself uses none of them.
        quantity: The signal that the network was trained on, one of `WINDOW_QUANTITIES`.
        standardisation: How windows are scaled for the network.
        network: The trained network.
        standardisation_type: The class of `standardisation`.
        quantities: The signals that the method can use, in order of preference.
        balanced: Whether the loss is weighted so that every class counts equally.
        windows_per_epoch: How many windows of each recording an epoch draws, or None for all.
    """

    features: Sequence[str]
    quantity: str
    standardisation: PerWindow | PerDataset
    network: Classifier

    standardisation_type: ClassVar[type[PerWindow | PerDataset]] = PerWindow
    quantities: ClassVar[Sequence[str]] = WINDOW_QUANTITIES
    balanced: ClassVar[bool] = True
    windows_per_epoch: ClassVar[int | None] = None

    @classmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        """Pre-train a network, unless `settings` turn that off, and fine-tune it."""
        if settings.fine_tuning is FineTuning.NONE:
            return cls.fine_tune(None, examples, settings, progress)
        backbone = cls.pre_train(examples, settings, sub_progress(progress, 0, 0.6))
        return cls.fine_tune(backbone, examples, settings, sub_progress(progress, 0.6, 1))

    @classmethod
    def pre_train(cls, examples: Examples, settings: Settings, progress: Progress) -> Backbone:
        """Return a backbone that is pre-trained on all `examples`, whether rated or not."""
        quantity, standardisation = cls._fit_input(examples)
        windows, sampler = cls._training_windows(examples, quantity)
        return training.pre_train(standardisation.transform(windows), sampler, settings, progress)

    @classmethod
    def fine_tune(
        cls, backbone: Backbone | None, examples: Examples, settings: Settings, progress: Progress
    ) -> Self:
        """Train on the rated `examples`, starting from `backbone` or else from random weights."""
        quantity, standardisation = cls._fit_input(examples)
        rated = examples.rated
        windows, sampler = cls._training_windows(rated, quantity)
        network = training.fine_tune(
            backbone,
            standardisation.transform(windows),
            np.repeat(rated.labels, sampler.counts),
            sampler,
            settings,
            progress,
            balanced=cls.balanced,
        )
        names = [measure.key for measure in (*REPETITION, *TREMOR)]
        known = np.isfinite(feature_matrix(rated.items, names)).sum(axis=0)
        return cls(
            [name for name, is_known in zip(names, known, strict=True) if is_known],
            quantity,
            standardisation,
            network,
        )

    @classmethod
    def _fit_input(cls, examples: Examples) -> tuple[str, PerWindow | PerDataset]:
        """Return the first quantity that all rated examples have, and its standardisation."""
        for quantity in cls.quantities:
            if all(quantity in each.windows for each in examples.rated.items):
                windows, _ = cls._training_windows(examples.rated, quantity)
                return quantity, cls.standardisation_type.fit(windows)
        raise InputError("The recordings share neither accelerometer nor gyroscope: give one kind.")

    @classmethod
    def _training_windows(
        cls, examples: Examples, quantity: str
    ) -> tuple[Floats32, training.WindowSampler]:
        """Return the windows of all `examples` that have `quantity`, and their sampler."""
        windows = [each.windows[quantity] for each in examples.items if quantity in each.windows]
        sampler = training.WindowSampler(list(map(len, windows)), cls.windows_per_epoch)
        return np.concatenate(windows), sampler

    @classmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        """Rebuild the network from validated `arrays`."""
        quantity, filters, levels = map(int, arrays["layout"])
        if not (0 < filters <= _MAX_FILTERS and 1 < levels <= LEVELS):
            raise ValueError("its layout is wrong")
        weights = {
            name.removeprefix(_WEIGHTS_PREFIX): torch.tensor(array)
            for name, array in arrays.items()
            if name.startswith(_WEIGHTS_PREFIX)
        }
        if not all(each.isfinite().all() for each in weights.values()):
            raise ValueError("a weight is not finite")
        network = Classifier(Backbone(filters), levels)
        network.load_state_dict(weights)
        standardisation = cls.standardisation_type.from_arrays(arrays)
        return cls(features, WINDOW_QUANTITIES[quantity], standardisation, network.eval())

    def arrays(self) -> Arrays:
        """Return the weights, the standardisation, and a `layout` of quantity, filters, levels."""
        weights = {
            _WEIGHTS_PREFIX + name: each.numpy() for name, each in self.network.state_dict().items()
        }
        layout = (WINDOW_QUANTITIES.index(self.quantity), self.network.filters, self.network.levels)
        return {"layout": np.array(layout, dtype=np.int64), **weights, **vars(self.standardisation)}

    def missing_input(self, item: Example) -> str | None:
        """Return a reason if `item` lacks the signal that the network was trained on."""
        return None if self.quantity in item.windows else f"it needs the sensor's {self.quantity}"

    def predict(self, items: Sequence[Example]) -> Prediction:
        """Return each item's majority vote, and the expected score averaged over its windows."""
        probabilities = [self._probabilities(windows) for windows in self.windows(items)]
        continuous = Prediction.from_votes(
            np.array([each.mean(axis=0) for each in probabilities])
        ).continuous
        return Prediction(np.array(list(map(_vote, probabilities))), continuous)

    def probe(self, items: Sequence[Example]) -> dict[str, Floats]:
        """Return each item's accuracy by single windows, and by vote after adding noise."""
        rng, correct = np.random.default_rng(0), []
        for item, windows in zip(items, self.windows(items), strict=True):
            noisy = self._probabilities(
                windows + rng.normal(0, _NOISE_STD, windows.shape).astype(np.float32)
            )
            by_window = np.mean(self._probabilities(windows).argmax(axis=1) == item.label)
            correct.append((by_window, _vote(noisy) == item.label))
        by_windows, with_noise = np.array(correct, dtype=np.float64).T
        return {"accuracy_of_windows": by_windows, "accuracy_with_noise": with_noise}

    def describe(self) -> list[str]:
        """Return the size and the input of the network."""
        count = sum(each.numel() for each in self.network.parameters())
        return [f"A network of {count:,} weights, on 5 s windows of {self.quantity}"]

    def explain(self, item: Example) -> list[str]:
        """Return the score of each window of `item`."""
        votes = self._probabilities(*self.windows([item])).argmax(axis=1)
        return [f"Its 5 s windows were scored {', '.join(map(str, votes))}, and the commonest wins"]

    def windows(self, items: Sequence[Example]) -> list[Floats32]:
        """Return the standardised windows of all `items`. Raise `InputError` if one has none."""
        if any(map(self.missing_input, items)):
            raise InputError(f"Some recordings lack {self.quantity}, and some not: give one kind.")
        return [self.standardisation.transform(each.windows[self.quantity]) for each in items]

    def outer_activations(self, windows: Floats32) -> list[Floats]:
        """Return the outputs of the first and the last module, with a row for each window."""
        with torch.no_grad():
            first, *_, last = self.network.body.activations(torch.tensor(windows))
        return [np.asarray(each.flatten(1), dtype=np.float64) for each in (first, last)]

    def _probabilities(self, windows: Floats32) -> Floats:
        with torch.no_grad():
            return np.asarray(self.network(torch.tensor(windows)).softmax(dim=1), dtype=np.float64)


class AmplitudeXceptionTime(XceptionTime):
    """The same network, on windows that keep their amplitude.

    It departs from Singh et al. in these ways:

    - All windows share one standardisation, because the size and speed of a movement are the main
      signs of bradykinesia.
    - The classes are not balanced. Balancing trades accuracy for the recall of the rare class.
    - An epoch draws only two windows of each recording. A recording's windows are nearly alike, so
      training on all of them takes longer and did no better.
    - Its windows have half the sample rate, which halves the training time.
    - It prefers rotation, on which it was validated, to acceleration.
    """

    standardisation_type = PerDataset
    quantities = WINDOW_QUANTITIES[::-1]
    balanced = False
    windows_per_epoch = 2


NETWORK_METHODS: dict[Method, type[XceptionTime]] = {
    Method.XCEPTIONTIME: XceptionTime,
    Method.XCEPTIONTIME_AMPLITUDE: AmplitudeXceptionTime,
}


def _vote(probabilities: Floats) -> int:
    """Return the score that most windows get. Their mean probability breaks a tie."""
    votes = np.bincount(probabilities.argmax(axis=1), minlength=probabilities.shape[1])
    return int((votes + probabilities.mean(axis=0) / 2).argmax())
